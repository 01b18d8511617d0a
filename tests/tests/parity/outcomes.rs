use crate::{ms, new_event};
use futures::{StreamExt, TryStreamExt, future, stream};
use futures_migrate_parity::input::Plain;
use futures_migrate_parity::{
    self as parity, Check, Event, LegacyInput, ModernInput, Probe, Script, Step,
};
use futures_migrate_tests::{deadline, old_delay};
use futures01::{Future as _, Stream as _};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

fn against_ok<F: Future<Output = ()>>(
    check: Check<Plain<()>>,
    new: fn() -> F,
) -> Result<(), parity::Divergence> {
    check.futures(Ok::<(), ()>, |()| future::FutureExt::map(new(), Ok))
}

fn once() -> Check<Plain<()>> {
    Check::on([Plain(())])
}

#[test]
fn a_panic_is_named_with_its_message() {
    assert_eq!(
        new_event(against_ok(once(), || async { panic!("boom {}", 1) })),
        Event::Panic("boom 1".into())
    );
    let in_the_closure = once().futures(Ok::<(), ()>, |()| -> future::Ready<_> { panic!("early") });
    assert_eq!(new_event(in_the_closure), Event::Panic("early".into()));
}

#[test]
fn polling_with_the_wrong_waker_is_a_lost_wake_up() {
    let deaf = |mut input: ModernInput<u8, u8>| {
        stream::poll_fn(move |_| input.poll_next_unpin(&mut Context::from_waker(Waker::noop())))
    };
    let result = parity::check_streams(|input: LegacyInput<u8, u8>| input, deaf);
    assert_eq!(result.clone().unwrap_err().input(), "Script::from([Pend])");
    assert_eq!(new_event(result), Event::LostWakeUp);
}

#[test]
fn each_way_of_never_ending_is_a_hang() {
    async fn deadlock() {
        let (_kept, receiver) = tokio::sync::oneshot::channel::<()>();
        receiver.await.unwrap();
    }
    async fn beside_a_ticker() {
        tokio::spawn(async {
            loop {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        });
        deadlock().await;
    }
    async fn beside_a_spinner() {
        tokio::spawn(spin());
        deadlock().await;
    }
    fn spin() -> impl Future<Output = ()> {
        future::poll_fn(|cx| {
            cx.waker().wake_by_ref();
            Poll::Pending
        })
    }
    deadline(|| {
        let brief = || once().patience(Duration::from_millis(400));
        for result in [
            against_ok(brief(), deadlock),
            against_ok(brief(), spin),
            against_ok(brief(), beside_a_ticker),
            against_ok(brief(), beside_a_spinner),
        ] {
            assert_eq!(new_event(result), Event::Hang);
        }
    });
}

#[test]
fn a_poll_that_never_returns_ends_the_process_with_its_input() {
    if std::env::var_os("BLOCK_IN_A_POLL").is_some() {
        let blocked = || async {
            loop {
                std::thread::park()
            }
        };
        return against_ok(once().patience(Duration::from_millis(100)), blocked).unwrap();
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.env("BLOCK_IN_A_POLL", "1").arg("a_poll_that_never_returns");
    let output = deadline(move || child.output().unwrap());
    assert_eq!(output.status.code(), Some(101));
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("blocks or loops: the new side, on Plain(())")
    );
}

#[test]
fn a_panic_that_aborts_is_printed() {
    if std::env::var_os("ABORT_IN_A_POLL").is_some() {
        extern "C" fn cannot_unwind() {
            panic!("the first");
        }
        return against_ok(once(), || async { cannot_unwind() }).unwrap();
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.env("ABORT_IN_A_POLL", "1").args(["a_panic_that_aborts", "--nocapture"]);
    let output = deadline(move || child.output().unwrap());
    let printed = String::from_utf8_lossy(&output.stderr);
    assert!(
        !output.status.success() && printed.contains("function that cannot unwind"),
        "{printed}"
    );
}

#[test]
fn an_endless_stream_stops_at_the_limit() {
    let result = once()
        .limit(5)
        .streams(|()| futures01::stream::iter_ok::<_, ()>([1; 4]), |()| stream::repeat(Ok(1)));
    assert_eq!(result.unwrap_err().traces().unwrap().1.events().last(), Some(&Event::Limit));
    once().streams(|()| futures01::stream::repeat::<_, ()>(1), |()| stream::repeat(Ok(1))).unwrap();
}

#[test]
fn hours_pass_at_once_and_times_are_compared_on_request() {
    deadline(|| {
        let check = |check: Check<Plain<()>>, seconds| {
            check.futures(
                |()| old_delay(3_600_000).map_err(drop),
                move |()| {
                    future::FutureExt::map(tokio::time::sleep(Duration::from_secs(seconds)), Ok)
                },
            )
        };
        check(once().compare_times(), 3600).unwrap();
        check(once(), 7200).unwrap();
        assert!(
            check(once().compare_times(), 7200)
                .unwrap_err()
                .to_string()
                .contains("Ok(()) at 3600s   Ok(()) at 7200s")
        );
    });
}

#[test]
fn a_long_run_of_ticks_is_no_hang() {
    let tick = Duration::from_millis(100);
    let old = move |()| {
        tokio01::timer::Interval::new_interval(tick)
            .take(9000)
            .fold(0, |n, _| Ok(n + 1))
            .map_err(drop)
    };
    let new = move |()| async move {
        tokio::time::sleep(tick * 9000).await;
        Ok(9000)
    };
    deadline(move || {
        once().patience(futures_migrate_tests::DEADLINE).compare_times().futures(old, new)
    })
    .unwrap();
}

#[test]
fn polls_are_compared_on_request() {
    against_ok(once(), tokio::task::yield_now).unwrap();
    against_ok(once().compare_polls(), tokio::task::yield_now).unwrap_err();
}

#[test]
fn cancellation_shows_what_is_left_behind() {
    let check = |check: Check<(Script<u8, u8>, Probe)>| {
        check.futures(
            |(input, probe)| {
                input.collect().then(move |result| result.inspect(|_| probe.effect("saved")))
            },
            |(input, probe)| async move {
                let rollback = futures_migrate_tests::on_drop(|| probe.effect("rolled back"));
                let result = input.try_collect::<Vec<_>>().await;
                std::mem::forget(rollback);
                result.inspect(|_| probe.effect("saved"))
            },
        )
    };
    check(Check::new()).unwrap();
    let divergence = check(Check::new().cancel_at_each_wait()).unwrap_err();
    assert_eq!(divergence.input(), "(Script::from([Pend]), Probe::default()), cancelled at wait 1");
}

#[test]
fn a_needless_wake_up_does_not_move_the_cancellation() {
    let delayed =
        || Script::<u8, u8>::from([Step::Delay(ms(10)), Step::Item(1), Step::Delay(ms(10))]);
    let check = |port_holds_guard: bool| {
        Check::on([(delayed(), Probe::default())]).compare_times().cancel_at_each_wait().streams(
            |(input, probe)| {
                let guard = probe.guard("lock");
                input.inspect(move |_| _ = &guard)
            },
            |(input, probe)| {
                let guard = port_holds_guard.then_some(probe.guard("lock"));
                let needless =
                    stream::once(tokio::time::sleep(ms(3))).filter_map(|()| future::ready(None));
                stream::select(input, needless).inspect(move |_| _ = &guard)
            },
        )
    };
    check(true).unwrap();
    check(false).unwrap_err();
}

#[test]
fn a_check_inside_a_runtime_says_so() {
    let result =
        futures_migrate_tests::current_thread().block_on(async { against_ok(once(), || async {}) });
    assert!(result.unwrap_err().to_string().contains("plain #[test]"));
}
