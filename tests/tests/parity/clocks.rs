//! Code that reads the real clock is never judged on the virtual one.

use crate::{assert_fails, blamed_on, ms};
use futures::{FutureExt, TryFutureExt, TryStreamExt, future};
use futures_migrate_compat::prelude::*;
use futures_migrate_parity::DivergenceKind::{CannotJudge, Differs, NotRun};
use futures_migrate_parity::input::Promise;
use futures_migrate_parity::{Check, Divergence, Script, Step};
use futures_migrate_tests::{deadline, old_delay};
use futures01::{Future as _, Stream as _};
use std::time::{Duration, Instant};
use tokio::time::{sleep, sleep_until, timeout};
use tokio_retry::strategy::FixedInterval;
use tokio01::timer::{Delay, Interval};

const TOLERANCE: Duration = Duration::from_millis(100);

/// tokio-retry 0.2 gives its timer `Instant::now() + pause`.
fn retry(check: Check<Vec<Promise<u8, u8>>>, port_pause: u64) -> Result<(), Divergence> {
    check.futures(
        |mut all| {
            let pauses = FixedInterval::from_millis(300).take(all.len().saturating_sub(1));
            let attempt = move || all.pop().then(|result| result);
            tokio_retry02::Retry::spawn(pauses, attempt).map_err(drop)
        },
        |mut all| {
            let pauses = FixedInterval::from_millis(port_pause).take(all.len().saturating_sub(1));
            let attempt = move || future::OptionFuture::from(all.pop()).map(Option::transpose);
            tokio_retry::Retry::start(pauses, attempt).map_err(drop)
        },
    )
}

#[test]
fn a_published_crate_that_reads_the_real_clock_gets_no_verdict_on_the_virtual_one() {
    deadline(|| {
        for port_pause in [300, 0] {
            let result = retry(Check::new().compare_times(), port_pause);
            assert_fails(CannotJudge, "the old side reads the real clock", result.clone());
            assert_fails(CannotJudge, "`tokio::clock::now()`", result);
        }
    });
}

#[test]
fn it_gets_one_on_the_real_clock() {
    let attempts = vec![Promise::from([Step::Item(1)]), Promise::from([Step::Error(2)])];
    let check = move || Check::on([attempts.clone()]).real_clock(TOLERANCE);
    deadline(move || {
        retry(check(), 300).unwrap();
        assert_fails(Differs, "Ok(Some(1)) at 3", retry(check().patience(ms(3000)), 0));
    });
}

#[test]
fn generated_delays_on_the_real_clock_are_short_and_find_a_deleted_timeout() {
    let check = |port_limit| {
        Check::<Promise<u8, u8>>::new().real_clock(TOLERANCE).constant(ms(50)).cases(12).patience(ms(3000)).futures(
            |work| tokio01::timer::Timeout::new_at(work, Instant::now() + ms(50)).map_err(|it| it.into_inner()),
            |work| async move { timeout(port_limit, work).await.map_err(|_| None)?.map_err(Some) },
        )
    };
    deadline(move || {
        check(ms(50)).unwrap();
        assert!(blamed_on(check(Duration::MAX)).contains("Delay("));
    });
}

#[test]
fn a_constant_that_the_patience_would_not_outlast_is_refused_at_once() {
    let check = Check::<Promise<u8, u8>>::new().real_clock(TOLERANCE).constant(ms(30_000));
    assert_fails(NotRun, "need a `patience` of 60s", check.futures(|it| it, |it| it));
}

#[test]
fn a_side_that_cannot_keep_time_gets_no_verdict() {
    let result = Check::on([()]).real_clock(ms(2)).futures(Ok::<(), ()>, |()| async {
        tokio::spawn(async {
            sleep(ms(1)).await;
            std::thread::sleep(ms(30));
        });
        sleep(ms(100)).await;
        Ok(())
    });
    assert_fails(CannotJudge, "the new side never kept time", result);
}

#[test]
fn a_real_deadline_is_seen_wherever_it_is() {
    let check = |old: fn() -> Box<dyn futures01::Future<Item = (), Error = ()>>| {
        let result = Check::on([()]).futures(|()| old(), |()| future::ok(()));
        assert_fails(CannotJudge, "a deadline from `Instant::now()`", result);
    };
    fn real(milliseconds: u64) -> impl futures01::Future<Item = (), Error = ()> {
        Delay::new(Instant::now() + ms(milliseconds)).map_err(drop)
    }
    check(|| Box::new(real(0)));
    check(|| Box::new(real(7 * 24 * 3_600_000)));
    check(|| Box::new(old_delay(5).map_err(drop).and_then(|()| real(1))));
    check(|| Box::new(old_delay(5).map_err(drop).select2(real(60_000)).map(drop).map_err(drop)));
    check(|| {
        Box::new(Interval::new(Instant::now(), ms(10)).take(2).for_each(|_| Ok(())).map_err(drop))
    });
    check(|| {
        Box::new(futures01::sync::oneshot::spawn(
            real(5),
            &tokio01::executor::DefaultExecutor::current(),
        ))
    });
}

#[test]
fn a_port_that_reads_the_real_clock_is_not_blamed() {
    let result = Check::on([Promise::<(), ()>::from([Step::Delay(ms(40)), Step::Item(())])])
        .compare_times()
        .futures(
            |first| first.and_then(|()| old_delay(20).map_err(drop)),
            |first| {
                first.and_then(|()| async {
                    sleep_until((Instant::now() + ms(20)).into()).map(Ok).await
                })
            },
        );
    assert_fails(CannotJudge, "the new side reads the real clock", result);
}

#[test]
fn time_that_is_measured_and_not_waited_for_is_seen_in_a_replay() {
    let check = |limit: Duration| {
        let script = Script::<u8, u8>::from([Step::Delay(limit), Step::Item(1)]);
        Check::on([script]).streams(
            |input| {
                let began = Instant::now();
                input.filter(move |_| began.elapsed() < limit)
            },
            |input| {
                let began = tokio::time::Instant::now();
                input.try_filter(move |_| future::ready(began.elapsed() < limit))
            },
        )
    };
    assert_fails(CannotJudge, "the old side reads the real clock", check(ms(500)));
    assert_fails(Differs, "set `Check::patience` to 14400s", check(ms(3_600_000)));
}

#[test]
fn both_generations_share_the_virtual_clock() {
    Check::on([()])
        .compare_times()
        .futures(
            |()| Delay::new(tokio::time::Instant::now().into_std() + ms(1500)).map_err(drop),
            |()| async {
                old_delay(500).into_modern().await.map_err(drop)?;
                sleep_until((tokio01::clock::now() + ms(1000)).into()).map(Ok).await
            },
        )
        .unwrap();
}
