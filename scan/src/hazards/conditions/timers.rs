use super::{ALWAYS, Table};
use crate::hazards::code::Code;
use crate::hazards::context::Context;
use crate::hazards::flow::{How, names_any};
use crate::hazards::site::Site;
use ra_ap_syntax::SyntaxKind as K;

/// The consumers that make one future of a whole stream.
const DRAINS: &[&str] = &["collect", "concat2", "fold", "for_each", "forward"];

pub(super) const TABLE: Table = &[
    ("timer-outside-runtime", |at| at.context() == Context::Thread),
    ("deadline-starts-late", |at| !is_on_stream(at) && at.call(is_polled_late)),
    ("interval-first-tick", ALWAYS),
    ("timeout-inner-error", |at| !is_on_stream(at) && at.may_fail() && at.call(asks_only_whether)),
    ("stream-timeout-repeats", |at| is_on_stream(at) && at.call(Code::may_be_read_past_errors)),
    ("stream-timeout-error-resets", |at| {
        is_on_stream(at) && at.may_fail() && at.call(Code::may_be_read_past_errors)
    }),
    ("stream-timeout-per-item", |at| is_on_stream(at) && at.later(|it| it.is_method(DRAINS))),
];

/// `Timeout::new` takes a future or a stream.
fn is_on_stream(at: &Site<'_>) -> bool {
    let is_of_stream = |it: &Code<'_>| it.old().is_some_and(|it| names_any(&it.api, &["Stream"]));
    at.is(&["StreamExt"])
        || at.is(&["Timeout"])
            && (at.next(|it| it.how == How::Method && (is_of_stream(&it.to) || it.to.is(DRAINS)))
                || at.subject().is_from(&["Stream", "mpsc"])
                    && !at.subject().is_from(DRAINS)
                    && !at.subject().is_from(&["into_future", "send"]))
}

/// Whether the timer is made in one place, and waits for something else before it is polled.
fn is_polled_late(timer: &Code<'_>) -> bool {
    timer.steps().next().is_some_and(|it| match it.how {
        How::Variable => !it.to.has_owner_of(timer),
        How::Argument => it.to.callee().is_some_and(|it| it.has(&["await", "and_then", "then"])),
        // A function that names the timer's type will not become an `async fn`.
        _ => {
            it.leaves()
                && !it
                    .to
                    .child(|kind| kind == K::RET_TYPE)
                    .is_some_and(|it| it.has(&["Delay", "Timeout"]))
        }
    })
}

/// Whether the code after a timeout asks whether it succeeded, and has no use for the item.
fn asks_only_whether(timeout: &Code<'_>) -> bool {
    const WHETHER: &[&str] = &["is_ok", "is_err"];
    let mut consumers = timeout.consumers();
    let next = consumers.find(|it| !it.is_method(&["wait"]) && !it.is_argument(&["block_on"]));
    next.is_some_and(|it| {
        it.is_method(WHETHER)
            || it.is_method(&["map", "and_then"]) && it.to.ignores_item()
            || it.is_method(&["then"])
                && !it.to.ignores_item()
                && it.to.item().is_some_and(|it| it.is_only_asked(WHETHER))
    })
}
