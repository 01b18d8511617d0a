//! The pairs that use timers, on the virtual clock.

use futures::{FutureExt, StreamExt};
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::input::{Plain, Promise};
use futures_migrate_parity::proptest::prelude::*;
use futures_migrate_parity::{Check, Script, Step};
use futures01::{Future, Stream};
use std::time::Duration;

/// Never a sum of the scripts' delays below, so no timer ties with an item.
const LIMIT: Duration = Duration::from_millis(251);

fn paced() -> Check<Script<u8, ()>> {
    let delay = (1..8u64).prop_map(|n| Step::Delay(Duration::from_millis(n * 100)));
    let steps = prop::collection::vec(prop_oneof![any::<u8>().prop_map(Step::Item), delay], 0..8);
    Check::with(steps.prop_map(Script::from)).cases(64).compare_times()
}

#[test]
fn timeout() {
    use {new::timeout as n, old::timeout as o};
    paced()
        .futures(
            |input| o::with_limit(input.collect(), LIMIT),
            |input| n::with_limit(futures::TryStreamExt::try_collect(input), LIMIT),
        )
        .unwrap();
    Check::<(Promise<u8, u8>, Promise<u8, u8>)>::new()
        .compare_times()
        .futures(|(a, b)| o::until(a, b), |(a, b)| n::until(a, b))
        .unwrap();
}

#[test]
fn stream_timing() {
    use {new::stream_timing as n, old::stream_timing as o};
    paced().streams(|input| o::throttle(input, LIMIT), |input| n::throttle(input, LIMIT)).unwrap();
    paced()
        .streams(
            |input| o::per_item_timeout(input, LIMIT),
            |input| n::per_item_timeout(input, LIMIT),
        )
        .unwrap();
}

#[test]
fn actor() {
    paced()
        .streams(
            |amounts| {
                let counter = old::actor::Counter::start(LIMIT);
                amounts.and_then(move |amount| counter.add(amount.into()).map_err(drop))
            },
            |amounts| {
                let counter = new::actor::Counter::start(LIMIT);
                amounts.then(move |amount| {
                    counter.add(amount.unwrap().into()).map(|total| total.map_err(drop))
                })
            },
        )
        .unwrap();
}

#[test]
fn shared_state() {
    Check::with((0..7usize, 0..4usize).prop_map(Plain))
        .cases(32)
        .futures(
            |(seats, meals)| old::shared_state::dine(seats, meals, LIMIT),
            |(seats, meals)| new::shared_state::dine(seats, meals, LIMIT).map(Ok),
        )
        .unwrap();
}
