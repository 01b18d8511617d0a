use super::Recipe;
use super::combinators::{Number, new_never, new_now, old_never, old_now};
use super::runtimes::{crossed, old_steps, see};
use futures::StreamExt;
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::Probe;
use futures01::{Future as Future01, Stream as _, future as f01};
use std::time::Duration;

const MOMENT: Duration = Duration::from_millis(2);
const HOUR: Duration = Duration::from_secs(3600);

/// A panic that prints nothing.
fn unwind() -> Number {
    std::panic::resume_unwind(Box::new("expected"))
}

pub(super) const SPAWN: Recipe = crossed!("spawn", old_spawn, new_spawn);

fn old_spawn(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::spawn::task;
    old_steps! { probe;
        "result" => task(old_now(Ok(1))),
        "error" => task(old_now(Err("down"))),
        "panic" => task(f01::lazy(unwind)),
        "aborted" => {
            let (held, released) = futures01::sync::oneshot::channel::<()>();
            drop(task(old_never().map(|_| drop(held))));
            released.then(|result| Ok::<_, ()>(result.is_err()))
        },
    }
}

async fn new_spawn(probe: Probe) {
    use new::spawn::task;
    see(&probe, "result", task(new_now(Ok(1))).await);
    see(&probe, "error", task(new_now(Err("down"))).await);
    see(&probe, "panic", task(async { unwind() }).await);
    let (held, released) = futures::channel::oneshot::channel::<()>();
    drop(task(async { new_never().await.map(|_| drop(held)) }));
    see(&probe, "aborted", Ok::<_, ()>(released.await.is_err()));
}

pub(super) const TIMEOUT: Recipe = crossed!("timeout", old_timeout, new_timeout);

fn old_timeout(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::timeout::{until, with_limit};
    old_steps! { probe;
        "in time" => with_limit(old_now(Ok(1)), HOUR),
        "failed in time" => with_limit(old_now(Err("down")), HOUR),
        "too late" => with_limit(old_never(), MOMENT),
        "cancelled" => until(old_never(), old_now(Ok(0))),
    }
}

async fn new_timeout(probe: Probe) {
    use new::timeout::{until, with_limit};
    see(&probe, "in time", with_limit(new_now(Ok(1)), HOUR).await);
    see(&probe, "failed in time", with_limit(new_now(Err("down")), HOUR).await);
    see(&probe, "too late", with_limit(new_never(), MOMENT).await);
    see(&probe, "cancelled", until(new_never(), new_now(Ok(0))).await);
}

pub(super) const BACKPRESSURE: Recipe =
    crossed!("backpressure", old_backpressure, new_backpressure);

fn old_backpressure(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::backpressure::{read_ahead, taken_by_bounded, taken_by_tokio, taken_by_unbounded};
    see(
        &probe,
        "taken of 100",
        (taken_by_bounded(2, 100), taken_by_tokio(2, 100), taken_by_unbounded(100)),
    );
    read_ahead(futures01::stream::iter_ok(0..6), 1)
        .collect()
        .map(move |items| see(&probe, "read", items))
}

async fn new_backpressure(probe: Probe) {
    use new::backpressure::{read_ahead, taken_by_bounded, taken_by_tokio, taken_by_unbounded};
    see(
        &probe,
        "taken of 100",
        (taken_by_bounded(2, 100), taken_by_tokio(2, 100), taken_by_unbounded(100)),
    );
    see(&probe, "read", read_ahead(futures::stream::iter(0..6), 1).collect::<Vec<_>>().await);
}

pub(super) const ACTOR: Recipe = crossed!("actor", old_actor, new_actor);

fn old_actor(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::actor::Counter;
    let (slow, quick) = (Counter::start(HOUR), Counter::start(MOMENT));
    drop(quick.add(9));
    old_steps! { probe;
        "totals" => slow.add(2).join(slow.add(3)),
        "after a tick" => f01::loop_fn((), move |()| quick.add(0).map(|total| if total == 0 { f01::Loop::Break(total) } else { f01::Loop::Continue(()) })),
    }
}

async fn new_actor(probe: Probe) {
    use new::actor::Counter;
    let (slow, quick) = (Counter::start(HOUR), Counter::start(MOMENT));
    drop(quick.add(9));
    see(&probe, "totals", futures::future::try_join(slow.add(2), slow.add(3)).await);
    let mut total = quick.add(0).await;
    while total.as_ref().is_ok_and(|total| *total != 0) {
        total = quick.add(0).await;
    }
    see(&probe, "after a tick", total);
}

pub(super) const SHARED_STATE: Recipe = crossed!("shared_state", old_dinner, new_dinner);

fn old_dinner(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    old::shared_state::dine(5, 2, MOMENT).map(move |uses| see(&probe, "fork uses", uses))
}

async fn new_dinner(probe: Probe) {
    see(&probe, "fork uses", new::shared_state::dine(5, 2, MOMENT).await);
}

pub(super) const BLOCKING_WORK: Recipe = crossed!("blocking_work", old_blocking, new_blocking);

fn old_blocking(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::blocking_work::{from_sync, in_place, on_pool};
    old_steps! { probe;
        "on the pool" => on_pool(|| 6 * 7),
        "in place" => in_place(|| 6 * 7),
        "from sync" => on_pool(|| from_sync(old::timeout::with_limit(old_never(), MOMENT)).ok()),
    }
}

async fn new_blocking(probe: Probe) {
    use new::blocking_work::{from_sync, in_place, on_pool};
    see(&probe, "on the pool", on_pool(|| 6 * 7).await);
    see(&probe, "in place", Ok::<_, ()>(in_place(|| 6 * 7).await));
    see(
        &probe,
        "from sync",
        on_pool(|| from_sync(async { new::timeout::with_limit(new_never(), MOMENT).await }).ok())
            .await,
    );
}
