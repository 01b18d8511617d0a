//! The lengths of delays.

use super::{Constant, LONGEST_DELAY, Plan, Use, draw, strategy, with_plan};
use proptest::num::u64::BinarySearch;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use std::time::Duration;

const SECOND: usize = 1000;
const MINUTE: usize = 60 * SECOND;
/// The milliseconds that people give their timers.
#[rustfmt::skip]
const ROUND: [usize; 23] = [
    5 * SECOND, 100, MINUTE, SECOND, 360 * MINUTE, 10, 30 * SECOND, 500, 5 * MINUTE, 10 * SECOND,
    50, 60 * MINUTE, 2 * SECOND, 200, 10 * MINUTE, 3 * SECOND, 250, 120 * MINUTE, 15 * SECOND,
    2 * MINUTE, 20 * SECOND, 30 * MINUTE, 15 * MINUTE,
];

/// Whole milliseconds, which shrink towards one.
pub(crate) fn delays() -> BoxedStrategy<Duration> {
    let beyond_one = strategy(|runner| {
        let planned =
            with_plan(|plan| near_constant(plan, runner).unwrap_or_else(|| usual(plan, runner)));
        let delay = planned.unwrap_or_else(|| milliseconds(draw(runner, 1..=SECOND)));
        let whole = u64::try_from(delay.as_millis()).unwrap_or(u64::MAX);
        Ok(Box::new(BinarySearch::new(whole.saturating_sub(1))) as Box<dyn ValueTree<Value = u64>>)
    });
    beyond_one.prop_map(|beyond| Duration::from_millis(beyond + 1)).boxed()
}

fn near_constant(plan: &mut Plan, runner: &mut TestRunner) -> Option<Duration> {
    let mut constants = plan.constants.clone();
    constants.retain(|constant| constant.duration().is_some());
    // The real clock allows few inputs, so nearly all of their delays go to the constants.
    let odds = if plan.real_clock.is_some() { 8 } else { 4 };
    if constants.is_empty() || draw(runner, 1..=10) > odds {
        return None;
    }
    let turn = plan.next_turn::<Constant>(3 * constants.len());
    let constant = &constants[turn % constants.len()];
    constant.note(Use::Value);
    let (exact, margin) =
        (constant.duration()?, plan.real_clock.map_or(milliseconds(1), |it| 2 * it));
    Some(
        [exact, exact.saturating_add(margin), exact.saturating_sub(margin)][turn / constants.len()],
    )
}

fn usual(plan: &mut Plan, runner: &mut TestRunner) -> Duration {
    let longest = plan.longest_delay.min(LONGEST_DELAY).as_millis() as usize;
    let length = match draw(runner, 1..=20) {
        ..=7 => draw(runner, 1..=SECOND),
        8..=15 => ROUND[plan.next_turn::<Duration>(ROUND.len())],
        // Each doubling, from a second on, is as likely as any other.
        _ => {
            let least = SECOND << draw(runner, 0..=14);
            draw(runner, least..=2 * least)
        }
    };
    milliseconds(if length > longest { draw(runner, 1..=longest) } else { length })
}

fn milliseconds(count: usize) -> Duration {
    Duration::from_millis(count as u64)
}
