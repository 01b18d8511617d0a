use super::Recipe;
use super::runtimes::{crossed, old_steps, on_new, on_old, see};
use futures::{Stream, StreamExt, TryStreamExt};
use futures_migrate_compat::prelude::*;
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::Probe;
use futures01::{Async, Future as _, Stream as Stream01};
use std::time::Duration;

pub(super) const QUICK_STREAM: Recipe = Recipe {
    name: "quick_stream",
    old: |probe| {
        on_old(probe, |probe| old_countdown(probe, old::quick_stream::QuickStream::default()))
    },
    new: |probe| on_new(new_countdown(probe, new::quick_stream::QuickStream::default())),
    old_in_new: |probe| {
        on_new(new_countdown(probe, infallible(old::quick_stream::QuickStream::default())))
    },
    new_in_old: |probe| {
        on_old(probe, |probe| {
            old_countdown(probe, fallible(new::quick_stream::QuickStream::default()))
        })
    },
};

/// An old stream that never fails, for new code.
pub(super) fn infallible<S: Stream01<Error = ()>>(
    stream: S,
) -> impl Stream<Item = S::Item> + Unpin {
    stream.into_modern().map(|item| item.expect("this stream has no errors"))
}

/// A new stream without errors, for old code.
pub(super) fn fallible<S: Stream>(stream: S) -> impl Stream01<Item = S::Item, Error = ()> {
    stream.map(Ok).into_legacy()
}

fn old_countdown(
    probe: Probe,
    mut stream: impl Stream01<Item = usize, Error = ()>,
) -> Result<(), ()> {
    let poll = |stream: &mut dyn Stream01<Item = usize, Error = ()>| match stream.poll()? {
        Async::Ready(item) => Ok(item),
        Async::NotReady => Err(()),
    };
    see(&probe, "poll", poll(&mut stream)?);
    see(&probe, "poll", poll(&mut stream)?);
    see(&probe, "rest", stream.by_ref().collect().wait()?);
    see(&probe, "poll", poll(&mut stream)?);
    Ok(())
}

async fn new_countdown(probe: &Probe, mut stream: impl Stream<Item = usize> + Unpin) {
    see(probe, "poll", stream.next().await);
    see(probe, "poll", stream.next().await);
    see(probe, "rest", stream.by_ref().collect::<Vec<_>>().await);
    see(probe, "poll", stream.next().await);
}

pub(super) const ITERATE_STREAMS: Recipe = {
    use new::iterate_streams as n;
    use old::iterate_streams as o;
    Recipe {
        name: "iterate_streams",
        old: |probe| {
            on_old(probe, |probe| {
                old_iterate(probe, || o::iter_ok(o::ITEMS), || o::iter_result(o::RESULTS))
            })
        },
        new: |probe| new_iterate(probe, || n::iter_ok(n::ITEMS), || n::iter_result(n::RESULTS)),
        old_in_new: |probe| {
            new_iterate(
                probe,
                || infallible(o::iter_ok(o::ITEMS)),
                || o::iter_result(o::RESULTS).into_modern(),
            )
        },
        new_in_old: |probe| {
            on_old(probe, |probe| {
                old_iterate(
                    probe,
                    || fallible(n::iter_ok(n::ITEMS)),
                    || n::iter_result(n::RESULTS).into_legacy(),
                )
            })
        },
    }
};

fn old_iterate<A, B>(
    probe: Probe,
    items: fn() -> A,
    results: fn() -> B,
) -> impl futures01::Future<Item = (), Error = ()>
where
    A: Stream01<Item = u32, Error = ()>,
    B: Stream01<Item = u32, Error = &'static str>,
{
    use old::iterate_streams::{blocking, collect, step_through};
    see(&probe, "blocking", blocking(items()).flatten().collect::<Vec<_>>());
    see(&probe, "blocking", blocking(results()).collect::<Vec<_>>());
    collect(items()).join(step_through(results())).map(move |(collected, stepped)| {
        see(&probe, "collected", collected);
        see(&probe, "stepped", stepped);
    })
}

fn new_iterate<A, B>(probe: &Probe, items: fn() -> A, results: fn() -> B)
where
    A: Stream<Item = u32>,
    B: Stream<Item = Result<u32, &'static str>>,
{
    use new::iterate_streams::{blocking, collect, step_through};
    see(probe, "blocking", blocking(items()).collect::<Vec<_>>());
    see(probe, "blocking", blocking(results()).collect::<Vec<_>>());
    on_new(async {
        see(probe, "collected", collect(items().map(Ok::<_, ()>)).await.unwrap_or_default());
        see(probe, "stepped", step_through(results()).await);
    });
}

pub(super) const TIMING: Recipe = crossed!("stream_timing", old_timing, new_timing);

const PERIOD: Duration = Duration::from_millis(2);

fn old_timing(probe: Probe) -> impl futures01::Future<Item = (), Error = ()> {
    use futures01::stream::iter_ok;
    use old::stream_timing::{merge, per_item_timeout, throttle};
    let silence = || futures01::future::empty().into_stream();
    old_steps! { probe;
        "merged" => merge(iter_ok::<_, ()>([1, 2]), iter_ok([10, 20])).collect(),
        "throttled" => throttle(iter_ok([1, 2, 3]), PERIOD).collect(),
        "timed" => per_item_timeout(iter_ok::<_, ()>([1]).chain(silence()), PERIOD).take(3).collect(),
    }
}

async fn new_timing(probe: Probe) {
    use futures::stream::{iter, pending};
    use new::stream_timing::{merge, per_item_timeout, throttle};
    see(&probe, "merged", Ok::<Vec<_>, ()>(merge(iter([1, 2]), iter([10, 20])).collect().await));
    see(&probe, "throttled", Ok::<Vec<_>, ()>(throttle(iter([1, 2, 3]), PERIOD).collect().await));
    see(
        &probe,
        "timed",
        per_item_timeout(iter([Ok::<_, ()>(1)]).chain(pending()), PERIOD)
            .take(3)
            .try_collect::<Vec<_>>()
            .await,
    );
}
