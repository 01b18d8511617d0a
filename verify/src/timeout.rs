//! The clock starts at the call, work that is ready wins, and what loses is dropped.

use crate::support::*;
use futures_migrate_legacy::timeout as old;
use futures_migrate_modern::timeout as new;
use std::time::Duration;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) with_limit: fn(NewFuture, Duration) -> NewFuture<Option<u32>>,
    pub(crate) until: fn(NewFuture, NewFuture) -> NewFuture<Option<u32>>,
}

pub(crate) const SHIPPED: Port = Port {
    with_limit: |work, limit| new::with_limit(work, limit).boxed(),
    until: |work, cancel| new::until(work, cancel).boxed(),
};

pub(crate) fn check(run: &Run, port: Port) {
    let with_limit = run.futures(
        |(work, limit)| old::with_limit(work, limit),
        move |(work, limit)| (port.with_limit)(work, limit),
    );
    with_limit.example("in time", (ok(1).slow(), Plain(HOUR)));
    with_limit.example("failed in time", (err("down").slow(), Plain(HOUR)));
    with_limit.example("too late", (never(), Plain(MOMENT)));
    let until = run.futures(|(a, b)| old::until(a, b), move |(a, b)| (port.until)(a, b));
    until.example("cancelled", (never(), ok(0).slow()));
    until.example("cancelled by an error", (never(), err("down")));

    with_limit.example("ready with no time at all", (ok(1), Plain(Duration::ZERO)));
    with_limit.cancelled("with_limit", (never(), Plain(HOUR)));
    until.cancelled("until", (never(), never()));
    run.alike(
        "made outside a runtime",
        || {
            let limited = old::with_limit(futures01::empty::<u32, Fault>(), MOMENT);
            on_old(|| limited)
        },
        move || on_new((port.with_limit)(std::future::pending().boxed(), MOMENT)),
    );
    let limits = prop_oneof![Just(Plain(OFFBEAT)), Just(Plain(OFFBEAT * 3))];
    with_limit.lesson("the clock starts at the call", (later(delay(), outcome()), limits));
    until.lesson("the work wins a tie with its cancellation", (any_future(), any_future()));
}
