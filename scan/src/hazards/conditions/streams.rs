use super::Table;
use super::channels::FRAMED;
use crate::hazards::code::Code;
use crate::hazards::site::{Operand, Site};
use ra_ap_syntax::SyntaxKind as K;

pub(super) const TABLE: Table = &[
    ("stream-map", |at| at.call(Code::takes_anything) && at.may_fail() && !is_ticks(&at.subject())),
    ("stream-filter", |at| at.may_fail()),
    ("stream-take", |at| at.may_fail() && at.call(Code::may_be_read_past_errors)),
    ("stream-skip", |at| at.may_fail()),
    ("stream-fold", |at| at.may_swallow_error()),
    ("stream-for-each", |at| at.may_swallow_error() && !is_ticks(&at.subject())),
    ("stream-while-let-ok", |at| at.may_lose_error() && !is_ticks(&at.subject())),
    ("stream-collect", |at| at.may_fail() && only_asks(at, &["len", "is_empty"])),
    ("stream-chunks", |at| at.may_fail()),
    ("stream-zip", |at| at.either_may_fail() && at.call(Code::may_be_read_past_errors)),
    ("peek-error", |at| at.may_fail() && at.file.has(&["peek"])),
    ("stream-select-gaps", |at| {
        !is_timed(&at.subject()) && !is_timed(&at.object()) && !at.function_has(FRAMED)
    }),
    ("stream-take-while", |at| at.may_fail()),
    ("stream-into-future", |at| at.may_fail() && only_asks(at, &["is_some", "is_none"])),
    ("buffered-error-first", |at| {
        at.expects_errors() && !at.object().is(|size| size.number() == Some(1))
    }),
    ("futures-ordered-error-first", |at| at.expects_errors()),
    ("unfold-after-end", |at| at.call(Code::is_polled_again)),
    ("unfold-after-error", |at| {
        at.expects_errors() && at.call(|it| !only_succeeds(it) && it.may_be_read_past_errors())
    }),
];

/// Whether what the call gives is at most asked `questions`, which compile whatever the items are.
fn only_asks(at: &Site<'_>, questions: &[&str]) -> bool {
    let is_only_asked = |item: Code<'_>| {
        let first = item.children().next().filter(|_| item.kind() == K::TUPLE_PAT);
        first.unwrap_or(item).is_only_asked(questions)
    };
    at.next(|it| {
        it.leaves()
            || it.is_method(&["map"])
                && (it.to.ignores_item() || it.to.item().is_some_and(is_only_asked))
    })
}

/// Whether it is an interval or a signal, whose ports give no errors.
fn is_ticks(stream: &Operand<'_>) -> bool {
    stream.is(|code| {
        let mut calls = code.upstream().filter(Code::is_call);
        calls
            .find(|it| !it.is(&["map", "map_err", "from_err", "take", "flatten_stream"]))
            .is_some_and(|made| {
                made.is(&["interval"])
                    || made.old().is_some_and(|it| it.api.starts_with("tokio_signal"))
            })
    })
}

/// Whether its items come when a clock or another task says, so that no order could be relied on.
fn is_timed(side: &Operand<'_>) -> bool {
    side.is_from(&[
        "mpsc",
        "oneshot",
        "Interval",
        "into_stream",
        "flatten_stream",
        "rx",
        "receiver",
        "split",
    ])
}

fn only_succeeds(unfold: &Code<'_>) -> bool {
    unfold.handler().is_some_and(|it| {
        it.tail().is_some_and(|it| it.is(&["None"]))
            || it.has(&["ok", "Ok"]) && !it.has(&["err", "Err", "and_then", "map_err", "map"])
    })
}
