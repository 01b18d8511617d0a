use super::Recipe;
use super::runtimes::{crossed, old_steps, see};
use futures::future as f03;
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::Probe;
use futures01::{Future as Future01, future as f01};
use std::collections::HashMap;

pub(super) type Number = Result<u32, &'static str>;

pub(super) fn old_now(result: Number) -> f01::FutureResult<u32, &'static str> {
    f01::result(result)
}

pub(super) fn new_now(result: Number) -> f03::Ready<Number> {
    f03::ready(result)
}

pub(super) fn old_never() -> f01::Empty<u32, &'static str> {
    f01::empty()
}

pub(super) fn new_never() -> f03::Pending<Number> {
    f03::pending()
}

/// Fails twice, then gives the number of the attempt.
fn flaky() -> impl FnMut() -> Number {
    let mut attempts = 0;
    move || {
        attempts += 1;
        if attempts < 3 { Err("not yet") } else { Ok(attempts) }
    }
}

pub(super) const CHAIN: Recipe = crossed!("combinator_chain", old_chain, new_chain);

fn old_chain(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::combinator_chain::{cached_or, chain, retry};
    old_steps! { probe;
        "chained" => chain(old_now(Ok(20)), |n| Ok(n + 1), |_| Ok(0)),
        "recovered" => chain(old_now(Err("down")), |n| Ok(n + 1), |_| Ok(0)),
        "cached" => cached_or(Some(7), old_never),
        "fetched" => cached_or(None, || old_now(Ok(8))),
        "retried" => retry(2, flaky()),
        "gave up" => retry(1, flaky()),
    }
}

async fn new_chain(probe: Probe) {
    use new::combinator_chain::{cached_or, chain, retry};
    let flaky = || {
        let mut attempt = flaky();
        move || new_now(attempt())
    };
    see(&probe, "chained", chain(new_now(Ok(20)), |n| new_now(Ok(n + 1)), |_| Ok(0)).await);
    see(&probe, "recovered", chain(new_now(Err("down")), |n| new_now(Ok(n + 1)), |_| Ok(0)).await);
    see(&probe, "cached", cached_or(Some(7), new_never).await);
    see(&probe, "fetched", cached_or(None, || new_now(Ok(8))).await);
    see(&probe, "retried", retry(2, flaky()).await);
    see(&probe, "gave up", retry(1, flaky()).await);
}

pub(super) const CUSTOM_FUTURE: Recipe = crossed!("custom_future", old_latch, new_latch);

fn old_latch(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    let mut latch = old::custom_future::Latch::default();
    let opener = latch.clone();
    see(&probe, "open at first", latch.poll().is_ok_and(|poll| poll.is_ready()));
    let open_after_the_poll = f01::lazy(|| Ok(std::thread::spawn(move || opener.open())));
    latch.join(open_after_the_poll).map(move |_| probe.effect("woken"))
}

async fn new_latch(probe: Probe) {
    let mut latch = new::custom_future::Latch::default();
    let opener = latch.clone();
    see(&probe, "open at first", futures::poll!(&mut latch).is_ready());
    f03::join(latch, async { std::thread::spawn(move || opener.open()) }).await;
    probe.effect("woken");
}

pub(super) const PINNED: Recipe = crossed!("pinned_combinator", old_pinned, new_pinned);

fn old_pinned(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::pinned_combinator::{Tagged, boxed, had_to_wait};
    old_steps! { probe;
        "tagged" => boxed(Tagged::new(old_now(Ok(1)), "one")),
        "failed" => Tagged::new(old_now(Err("down")), "one"),
        "waited" => had_to_wait(old_now(Ok(2))),
    }
}

async fn new_pinned(probe: Probe) {
    use new::pinned_combinator::{Tagged, boxed, had_to_wait};
    see(&probe, "tagged", boxed(Tagged::new(async { new_now(Ok(1)).await }, "one")).await);
    see(&probe, "failed", Tagged::new(new_now(Err("down")), "one").await);
    see(&probe, "waited", had_to_wait(new_now(Ok(2))).await);
}

pub(super) const JOIN: Recipe = crossed!("join", old_join, new_join);

fn old_join(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::join::{all, both};
    let last_fails =
        |n| if n < 40 { f01::Either::A(old_never()) } else { f01::Either::B(old_now(Err("down"))) };
    old_steps! { probe;
        "both" => both(old_now(Ok(1)), old_now(Ok(2))),
        "one fails" => both(old_never(), old_now(Err("down"))),
        "all" => all((1..=3).map(|n| old_now(Ok(n))).collect()),
        "the 40th fails" => all((1..=40).map(last_fails).collect()),
    }
}

async fn new_join(probe: Probe) {
    use new::join::{all, both};
    let last_fails = |n| {
        if n < 40 {
            f03::Either::Left(new_never())
        } else {
            f03::Either::Right(new_now(Err("down")))
        }
    };
    see(&probe, "both", both(new_now(Ok(1)), new_now(Ok(2))).await);
    see(&probe, "one fails", both(new_never(), new_now(Err("down"))).await);
    see(&probe, "all", all((1..=3).map(|n| new_now(Ok(n))).collect()).await);
    see(&probe, "the 40th fails", all((1..=40).map(last_fails).collect()).await);
}

pub(super) const SELECT: Recipe = crossed!("select", old_select, new_select);

fn old_select(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::select::{first, in_order_of_arrival};
    old_steps! { probe;
        "tie" => first(old_now(Ok(1)), old_now(Ok(2))),
        "error wins" => first(old_never(), old_now(Err("down"))),
        "both" => in_order_of_arrival(old_now(Ok(1)), old_now(Ok(2))),
    }
}

async fn new_select(probe: Probe) {
    use new::select::{first, in_order_of_arrival};
    see(&probe, "tie", first(new_now(Ok(1)), new_now(Ok(2))).await);
    see(&probe, "error wins", first(new_never(), new_now(Err("down"))).await);
    see(&probe, "both", in_order_of_arrival(new_now(Ok(1)), new_now(Ok(2))).await);
}

pub(super) const ASYNC_TRAIT: Recipe = crossed!("async_trait", old_trait, new_trait);

#[expect(clippy::box_collection, reason = "it becomes a boxed trait object")]
fn store(value: Option<&str>) -> Box<HashMap<String, String>> {
    Box::new(value.map(|value| ("key".into(), value.into())).into_iter().collect())
}

fn old_trait(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::async_trait::first_hit;
    old_steps! { probe;
        "hit" => first_hit(vec![store(None), store(Some("second")), store(Some("third"))], "key"),
        "miss" => first_hit(vec![store(None)], "key"),
    }
}

async fn new_trait(probe: Probe) {
    use new::async_trait::first_hit;
    see(
        &probe,
        "hit",
        Ok::<_, ()>(
            first_hit(vec![store(None), store(Some("second")), store(Some("third"))], "key").await,
        ),
    );
    see(&probe, "miss", Ok::<_, ()>(first_hit(vec![store(None)], "key").await));
}
