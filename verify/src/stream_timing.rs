//! When each item comes out, for a fast caller and a slow one.

use crate::support::*;
use futures::stream;
use futures_migrate_legacy::stream_timing as old;
use futures_migrate_modern::stream_timing as new;
use std::time::Duration;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) merge: fn(NewStream, NewStream) -> NewStream,
    pub(crate) throttle: fn(BoxStream<'static, u32>, Duration) -> BoxStream<'static, u32>,
    pub(crate) per_item_timeout: fn(NewStream, Duration) -> NewStream<Option<u32>>,
}

pub(crate) const SHIPPED: Port = Port {
    merge: |a, b| new::merge(a, b).boxed(),
    throttle: |items, period| new::throttle(items, period).boxed(),
    per_item_timeout: |items, limit| new::per_item_timeout(items, limit).boxed(),
};

pub(crate) fn check(run: &Run, port: Port) {
    let merge = run.streams(|(a, b)| old::merge(a, b), move |(a, b)| (port.merge)(a, b));
    merge.collected("merged", (ready([1, 2]), ready([10, 20])));
    let throttle = run.streams(
        |(items, period)| old::throttle(items, period),
        move |(items, period)| (port.throttle)(infallible(items), period).map(Ok),
    );
    throttle.collected("throttled", (ready([1, 2, 3]).slow(), Plain(MOMENT)));
    let timed = run.streams(
        |(items, limit, most): (OldStream, _, u8)| {
            old::per_item_timeout(items, limit).take(most.into())
        },
        move |(items, limit, most): (_, _, u8)| {
            (port.per_item_timeout)(items, limit).take(most.into())
        },
    );
    timed.collected("timed", (ready([1]).and(Step::Never), Plain(MOMENT), Plain(3)));

    let failing = || ready([1]).and(Step::Error("down")).and(Step::Item(2)).slow();
    run.see("merged past an error and an end", merge.results((ready([]), failing())));
    run.see("timed past an error", timed.results((failing(), Plain(HOUR), Plain(9))));
    throttle.cancelled("throttle", (ready([]).and(Step::Never), Plain(HOUR)));
    run.alike(
        "made outside a runtime",
        || {
            let items = old::throttle(futures01::stream::iter_ok([1, 2]), MOMENT);
            let timed = old::per_item_timeout(items, HOUR);
            on_old(|| timed.collect()).ok()
        },
        move || {
            let items = (port.throttle)(stream::iter([1, 2]).boxed(), MOMENT);
            on_new((port.per_item_timeout)(items.map(Ok).boxed(), HOUR).try_collect()).ok()
        },
    );

    let periods = prop_oneof![4 => Just(Plain(OFFBEAT)), 1 => Just(Plain(OFFBEAT * 2))];
    throttle.lesson("a period follows each item", (items(delay(), item()), periods));
    let inputs = (items(delay(), outcome()), Just(Plain(OFFBEAT)), Just(Plain(u8::MAX)));
    timed.lesson("the limit runs from the call and from each item, again and again", inputs);
    let past_the_end = run.futures(
        |()| {
            let mut timed = old::per_item_timeout(futures01::stream::empty::<u32, Fault>(), HOUR);
            timed.poll().and(timed.poll()).map(|poll| poll.is_ready())
        },
        move |()| async move {
            let mut timed = (port.per_item_timeout)(stream::empty().boxed(), HOUR);
            Ok(timed.next().await.or(timed.next().await).is_none())
        },
    );
    past_the_end.example("timed stays at its end", Plain(()));

    // No two items are due together, so turns decide nothing.
    let every = |gap, results: &[Step<u32, Fault>]| {
        Items(results.iter().flat_map(|result| [Step::Delay(gap), result.clone()]).collect())
    };
    let results = [Step::Item(1), Step::Error("down"), Step::Item(2), Step::Item(3)];
    let lengths = (0..5).flat_map(|a| (0..5).map(move |b| (a, b)));
    merge.lesson_on(
        "items and errors come as they are due, until both have ended",
        lengths.map(|(a, b)| (every(BEAT * 2, &results[..a]), every(OFFBEAT, &results[4 - b..]))),
    );
    check_turns(run, port);
}

/// The left stream is not ready in its first turn.
fn check_turns(run: &Run, port: Port) {
    run.stated(
        "a stream that is not ready loses its turn",
        (Ok(vec![10, 1, 20]), || {
            let mut polls = [futures01::Async::NotReady, Some(1).into()].into_iter();
            let left = futures01::stream::poll_fn(move || Ok(polls.next().unwrap_or(None.into())));
            old::merge(left, futures01::stream::iter_ok([10, 20])).collect().wait()
        }),
        (Ok(vec![10, 20, 1]), move || {
            let mut polls = [std::task::Poll::Pending, Some(Ok(1)).into()].into_iter();
            let left = stream::poll_fn(move |_| polls.next().unwrap_or(None.into()));
            let right = stream::iter([10, 20]).map(Ok);
            futures::executor::block_on((port.merge)(left.boxed(), right.boxed()).try_collect())
        }),
    );
}
