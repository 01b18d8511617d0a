//! No real clock has ties, so none may blame a port.

use crate::{assert_fails, blamed_on, ms};
use futures::{FutureExt, StreamExt, TryFutureExt, future};
use futures_migrate_parity::input::Promise;
use futures_migrate_parity::{Check, DivergenceKind, Probe, Step};
use futures_migrate_tests::old_delay;
use futures01::future::Either;
use futures01::{Future as _, Stream as _};
use tokio::time::{Instant, interval_at, sleep, timeout};

fn after(milliseconds: u64, value: u8) -> Promise<u8, u8> {
    Promise::from([Step::Delay(ms(milliseconds)), Step::Item(value)])
}

#[test]
fn an_input_that_ties_with_a_timeout_comes_after_it() {
    let check = |check: Check<Promise<u8, u8>>, port_limit| {
        check.compare_times().futures(
            // The old code asks the timer first, and `timeout` asks it last.
            |work| {
                old_delay(100).select2(work).then(|first| match first {
                    Ok(Either::B((value, _))) => Ok(Some(value)),
                    Err(Either::B((error, _))) => Err(error),
                    _ => Ok(None),
                })
            },
            |work| async move { timeout(ms(port_limit), work).await.ok().transpose() },
        )
    };
    check(Check::on([99, 100, 101].map(|delay| after(delay, 1))), 100).unwrap();
    check(Check::new().constant(ms(100)), 100).unwrap();
    assert_eq!(blamed_on(check(Check::new(), 101)), "Promise::from([Delay(100ms), Item(0)])");
}

#[test]
fn inputs_that_tie_come_in_their_order() {
    let check = |inputs: (Promise<u8, u8>, Promise<u8, u8>)| {
        Check::on([inputs]).futures(
            |(a, b)| b.select(a).map(|(first, _)| first).map_err(|(error, _)| error),
            |(a, b)| async { future::select(a, b).await.factor_first().0 },
        )
    };
    check((after(5, 1), after(5, 2))).unwrap();
    // With no timer in it, the bias of a `select` is behaviour.
    blamed_on(check((after(0, 1), after(0, 2))));
}

fn count_ticks(port_counts: fn(usize) -> usize) -> Result<(), futures_migrate_parity::Divergence> {
    Check::on([()]).futures(
        |()| {
            let ticks = tokio01::timer::Interval::new_interval(ms(100)).map(|_| true);
            let end = old_delay(1000).map(|()| false).into_stream();
            ticks
                .select(end)
                .take_while(|is_tick| Ok(*is_tick))
                .collect()
                .map(|all| all.len())
                .map_err(drop)
        },
        |()| async move {
            let ticks = interval_at(Instant::now() + ms(100), ms(100));
            let ticks =
                tokio_stream::wrappers::IntervalStream::new(ticks).take_until(sleep(ms(1000)));
            Ok(port_counts(ticks.count().await))
        },
    )
}

#[test]
fn a_port_may_put_its_own_timers_in_either_order() {
    count_ticks(|_| 9).unwrap();
    count_ticks(|_| 10).unwrap();
    assert_fails(DivergenceKind::CannotJudge, "two timers tie", count_ticks(|_| 11));
}

#[test]
fn a_tie_that_changes_nothing_excuses_nothing() {
    let result = Check::on([()]).futures(
        |()| old_delay(10).join(old_delay(10)).map(|_| 1).map_err(drop),
        |()| future::join(sleep(ms(10)), sleep(ms(10))).never_error().map_ok(|_| 2).map_err(drop),
    );
    blamed_on(result);
}

#[test]
fn tasks_whose_timers_tie_may_run_in_either_order() {
    for names in [["a", "b"], ["b", "a"]] {
        let result = Check::<Probe>::new().cases(1).futures(
            |probe| {
                for name in ["a", "b"] {
                    let probe = probe.clone();
                    tokio01::spawn(old_delay(5000).map(move |()| probe.effect(name)).map_err(drop));
                }
                Ok::<(), ()>(())
            },
            |probe| {
                for (name, probe) in names.map(|name| (name, probe.clone())) {
                    tokio::spawn(async move { probe.effect((sleep(ms(5000)).await, name).1) });
                }
                future::ok(())
            },
        );
        result.unwrap();
    }
}
