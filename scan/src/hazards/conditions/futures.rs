use super::Table;
use crate::hazards::closures::READY;
use crate::hazards::code::Code;
use crate::hazards::context::Context;
use crate::hazards::flow::{How, Step, names_any};
use crate::hazards::site::{Operand, Site};
use ra_ap_syntax::SyntaxKind as K;

const CELLS: &[&str] = &["Cell", "RefCell"];

pub(super) const TABLE: Table = &[
    ("loop-fn-eager", |at| at.call(acts_before_first_poll)),
    ("question-mark-scope", |at| at.may_fail() && at.call(cleans_up)),
    ("future-map-on-err", map_hides_error),
    ("future-inspect-on-err", |at| at.may_fail() && at.call(Code::takes_anything)),
    ("lazy-returns-future", lazy_goes_unpolled),
    ("join-short-circuit", |at| !at.is_in_test() && one_fails_while_the_other_waits(at)),
    ("join-all-short-circuit", |at| !at.is_in_test()),
    ("select-macro-random", |at| at.call(|call| !call.is_item_dropped()) && !at.is_in_test()),
    ("select-loser-dropped", |at| at.next(|it| it.how == How::Method && keeps_loser(&it.to))),
    ("select-loser-pinned", goes_on_without_loser),
    ("select-err-is-win", |at| {
        at.either_may_fail()
            && at.next(|it| it.is_method(&["map"]) && it.to.ignores_item())
            && at.call(Code::is_error_seen)
    }),
    ("select-all-order", |at| at.call(keeps_the_rest)),
    ("poll-fn-after-done", |at| at.call(Code::is_polled_again)),
    ("shared-repoll", |at| at.call(Code::is_polled_again)),
    ("shared-identity", |at| at.subject().is(|it| it.involves(CELLS) || has_cell_in_type(it))),
    ("nested-wait", |at| at.context() == Context::Waited),
];

/// Whether the first round of a `loop_fn` can be told from the first poll.
fn acts_before_first_poll(call: &Code<'_>) -> bool {
    let acts = |owner: &Code<'_>| {
        let list = owner.child(|kind| kind == K::BLOCK_EXPR).and_then(|it| it.children().last());
        list.is_some_and(|it| it.child(|kind| kind == K::EXPR_STMT).is_some())
    };
    let first_round_acts = call.handler().is_some_and(|closure| {
        let first = closure.tail().and_then(|it| it.upstream().last()?.callee());
        acts(&closure) || first.is_some_and(|it| acts(&it))
    });
    let is_returned =
        || call.consumers().find(|it| it.how != How::Method).is_some_and(|it| it.leaves());
    first_round_acts && is_returned()
}

fn one_fails_while_the_other_waits(at: &Site<'_>) -> bool {
    let (first, second) = (at.subject(), at.object());
    // With three sides or more, the last may be the one that waits.
    if !at.is(&["join"]) {
        return at.either_may_fail();
    }
    first.may_fail() && !is_ready(&second) || second.may_fail() && !is_ready(&first)
}

/// Whether it is made of a result that is there already.
fn is_ready(side: &Operand<'_>) -> bool {
    side.is(|code| {
        let mut calls = code.upstream().filter(Code::is_call);
        calls.find(|it| !it.is(&["map", "map_err", "from_err"])).is_some_and(|made| {
            let of_a_stream = made.old().is_some_and(|it| names_any(&it.api, &["Stream"]));
            made.is(READY) || made.is(&["into_future"]) && made.old().is_some() && !of_a_stream
        })
    })
}

fn has_cell_in_type(variable: &Code<'_>) -> bool {
    variable.binding().and_then(|it| it.holder()).is_some_and(|it| it.has(CELLS))
}

/// Whether the closure of a `then` does the same after a success and after an error.
fn cleans_up(call: &Code<'_>) -> bool {
    let is_passed_on = |result: Code<'_>| {
        let tail = call.handler().and_then(|it| it.tail());
        let tail = tail.map(|it| it.argument().filter(|_| it.is(READY)).unwrap_or(it));
        result.references().next().zip(tail).is_some_and(|(first, tail)| first.node == tail.node)
    };
    call.has_effect() && (call.ignores_item() || call.item().is_some_and(is_passed_on))
}

fn map_hides_error(at: &Site<'_>) -> bool {
    at.may_swallow_error() && at.call(|call| call.has_effect() || call.is_error_seen())
}

fn lazy_goes_unpolled(at: &Site<'_>) -> bool {
    let is_ready = |it: &Code<'_>| {
        it.is(READY) || it.kind() == K::MACRO_EXPR || it.is_from(&["ok_or", "ok_or_else"])
    };
    // The `spawn` of other runtimes takes only a future of `()`.
    let takes_any_output =
        |it: &Step<'_>| it.is_spawn() && (it.to.is_method() || it.to.old().is_some());
    at.call(|call| {
        let tail = call.handler().and_then(|it| it.tail()).filter(|it| !is_ready(it));
        tail.is_some_and(|tail| {
            at.next(|it| {
                takes_any_output(it)
                    || it.is_method(&["map", "then"]) && it.to.takes_anything()
                    || tail.kind() == K::PATH_EXPR && (it.leaves() || it.is_method(&["map"]))
            })
        })
    })
}

/// Whether the closure after a race holds the future that lost, while it does something.
fn keeps_loser(call: &Code<'_>) -> bool {
    let binds_loser = |it: Code<'_>| {
        it.kind() == K::TUPLE_PAT
            && it.children().nth(1).is_some_and(|it| it.references().next().is_some())
    };
    let holds_both = call.item().is_some_and(|it| it.kind() == K::IDENT_PAT && it.is_unused());
    holds_both && call.has_effect()
        || call.handler().is_some_and(|it| it.inwards().any(binds_loser))
}

fn goes_on_without_loser(at: &Site<'_>) -> bool {
    at.call(|call| {
        let mut steps = call.consumers().take_while(|it| it.how == How::Method);
        call.is_item_dropped()
            && steps.by_ref().any(|it| it.is_method(&["map", "then", "and_then"]))
            && steps.any(|it| it.is_method(&["map", "then", "and_then"]) && it.to.has_effect())
    })
}

/// Whether the futures that `select_all` leaves are taken up, or go to a caller.
fn keeps_the_rest(call: &Code<'_>) -> bool {
    let binds_rest = |it: Code<'_>| {
        it.kind() == K::TUPLE_PAT && it.children().nth(2).is_some_and(|it| !it.is_unused())
    };
    let is_returned = call.item_consumer().is_some_and(|it| it.leaves());
    is_returned || call.function().inwards().any(binds_rest)
}
