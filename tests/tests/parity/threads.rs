//! Virtual time waits for other threads. Their sleeps here stand for work, and order nothing.

use crate::{assert_fails, ms, new_event};
use futures::{FutureExt, TryFutureExt, TryStreamExt};
use futures_cpupool::{Builder, CpuPool};
use futures_migrate_parity::input::{Plain, Promise, Requests};
use futures_migrate_parity::{
    Check, Divergence, DivergenceKind, Event, Probe, Script, Step, Value, service,
};
use futures_migrate_tests::deadline;
use futures01::{Future as _, Stream as _};
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc;
use std::thread::{self, sleep};
use tokio::time::timeout;
use tokio01::timer::Timeout;

fn old_thread(
    work: impl FnOnce() -> u8 + Send + 'static,
) -> impl futures01::Future<Item = u8, Error = ()> {
    let (answer, answered) = futures01::oneshot();
    thread::spawn(move || answer.send(work()));
    answered.map_err(drop)
}

fn new_thread(work: impl FnOnce() -> u8 + Send + 'static) -> impl Future<Output = Result<u8, ()>> {
    let (answer, answered) = tokio::sync::oneshot::channel();
    thread::spawn(move || answer.send(work()));
    answered.map_err(drop)
}

fn slowly(milliseconds: u64, value: u8) -> impl FnOnce() -> u8 + Send + 'static {
    move || {
        sleep(ms(milliseconds));
        value
    }
}

#[test]
fn a_short_job_on_a_pool_does_not_time_out() {
    let check = |pool: CpuPool| {
        Check::<Plain<u8>>::new().compare_times().futures(
            |n| {
                Timeout::new(pool.spawn_fn(move || Ok::<_, ()>(slowly(1, n)())), ms(30_000))
                    .map_err(drop)
            },
            |n| async move {
                timeout(ms(30_000), tokio::task::spawn_blocking(slowly(1, n)))
                    .await
                    .map_err(drop)?
                    .map_err(drop)
            },
        )
    };
    deadline(move || {
        check(CpuPool::new(1)).unwrap();
        check(Builder::new().name_prefix("worker-").pool_size(2).create()).unwrap();
    });
}

#[test]
fn slow_threads_are_judged_by_their_answers() {
    let check = |limit, port_answer| {
        Check::on([()]).patience(ms(4000)).futures(
            |()| Timeout::new(old_thread(slowly(500, 1)), limit).map_err(drop),
            |()| async move {
                timeout(limit, new_thread(slowly(500, port_answer))).await.map_err(drop)?
            },
        )
    };
    let bare = || {
        Check::on([()])
            .patience(ms(4000))
            .futures(|()| old_thread(slowly(500, 1)), |()| new_thread(slowly(500, 2)))
    };
    deadline(move || {
        check(ms(30_000), 1).unwrap();
        assert_eq!(new_event(check(ms(30_000), 2)), Event::Item(Value::new(2u8)));
        assert_eq!(new_event(bare()), Event::Item(Value::new(2u8)));
    });
}

#[test]
fn a_thread_that_only_some_inputs_use_is_waited_for() {
    let check = || {
        Check::on((0..40).map(Plain)).futures(
            |n| {
                let work = (n == 39).then(|| old_thread(slowly(150, 1)));
                Timeout::new(futures_migrate_tests::old_delay(5).then(|_| work), ms(1000)).map_err(drop)
            },
            |n| async move { Ok(if n == 39 { Some(new_thread(slowly(150, 1)).await?) } else { None }) },
        )
    };
    deadline(check).unwrap();
}

#[test]
fn a_thread_that_has_yet_to_run_is_not_taken_for_a_stranger_of_its_name() {
    // Threads without a name have their starter's, so here all have the same.
    let (start_stranger, started) = mpsc::channel::<()>();
    thread::spawn(move || {
        started.recv().unwrap();
        while started.recv_timeout(futures_migrate_tests::DEADLINE).is_ok() {}
    });
    let check = move || {
        Check::on((0..60).map(Plain)).futures(
            |n| {
                (n == 0).then(|| start_stranger.send(()));
                // The first input waits for the stranger in vain, which uses up its allowance.
                let work = (n > 0).then(|| old_thread(slowly(2, n)));
                let delay = (n == 0).then(|| futures_migrate_tests::old_delay(5).map_err(drop));
                Timeout::new(work.join(delay), ms(1000)).map(|done| done.0).map_err(drop)
            },
            |n| async move { Ok((n > 0).then_some(n)) },
        )
    };
    deadline(check).unwrap();
}

#[test]
fn a_thread_that_works_for_a_task_is_waited_for() {
    let check = || {
        Check::on([()]).compare_times().futures(
            |()| {
                let twice = old_thread(slowly(20, 1)).and_then(|n| old_thread(slowly(20, n + 1)));
                let task = futures01::sync::oneshot::spawn(
                    twice,
                    &tokio01::executor::DefaultExecutor::current(),
                );
                Timeout::new(task, ms(1000)).map_err(drop)
            },
            |()| async { Ok(2) },
        )
    };
    deadline(check).unwrap();
}

#[test]
fn an_effect_of_a_thread_after_the_end_is_compared() {
    let check = |port_effect: &'static str| {
        let start = |probe: Probe, effect| {
            thread::spawn(move || probe.effect((sleep(ms(50)), effect).1));
            Ok::<(), ()>(())
        };
        Check::on([Probe::default()]).futures(
            |probe| start(probe, "saved"),
            |probe| std::future::ready(start(probe, port_effect)),
        )
    };
    deadline(move || {
        check("saved").unwrap();
        assert_eq!(new_event(check("lost")), Event::Effect("lost".into()));
    });
}

#[test]
fn a_busy_thread_of_another_test_changes_no_verdict() {
    let (start, started) = mpsc::channel();
    let (stop, stopped) = mpsc::channel::<()>();
    let stranger = thread::spawn(move || {
        started.recv_timeout(futures_migrate_tests::DEADLINE).unwrap();
        while stopped.try_recv() == Err(mpsc::TryRecvError::Empty) {
            sleep(ms(100));
        }
    });
    let result = deadline(move || {
        Check::on([()]).patience(ms(400)).compare_times().futures(
            |()| futures_migrate_tests::old_delay(5).map(|()| 1).map_err(drop),
            |()| {
                start.send(()).unwrap();
                tokio::time::sleep(ms(5)).map(|()| Ok(1))
            },
        )
    });
    drop(stop);
    stranger.join().unwrap();
    result.unwrap();
}

fn against_a_hang(patience: u64, work: fn() -> u8) -> Result<(), Divergence> {
    deadline(move || {
        Check::on([()])
            .patience(ms(patience))
            .futures(|()| old_thread(work), |()| std::future::pending())
    })
}

#[test]
fn a_thread_that_outlasts_the_patience_gives_no_verdict() {
    let result = against_a_hang(400, || slowly(5000, 1)());
    assert_fails(DivergenceKind::CannotJudge, "which is still at work", result);
}

#[test]
fn a_timer_on_a_thread_of_its_own_is_a_real_clock() {
    let result = against_a_hang(10_000, || {
        let (_kept, silent) = mpsc::channel();
        silent.recv_timeout(ms(500)).unwrap_or(1)
    });
    assert_fails(DivergenceKind::CannotJudge, "reads the real clock", result);
}

#[test]
fn a_timeout_on_such_a_thread_is_seen_though_it_never_fires() {
    let result = deadline(|| {
        Check::on([Promise::<u8, ()>::from([Step::Delay(ms(60_000)), Step::Item(1)])]).futures(
            |work| {
                let (cancel_on_drop, cancelled) = mpsc::channel();
                let timer = old_thread(move || cancelled.recv_timeout(ms(30_000)).unwrap_or(0));
                work.select(timer).map(move |(first, _)| (first, cancel_on_drop).0).map_err(drop)
            },
            |work| work,
        )
    });
    assert_fails(DivergenceKind::CannotJudge, "waits for a timer on the thread", result);
}

#[test]
fn a_job_that_waits_for_a_socket_is_waited_for() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    thread::spawn(move || {
        let (mut socket, _) = listener.accept().unwrap();
        // With a time limit and no work, this thread is not waited for itself.
        thread::park_timeout(ms(100));
        socket.write_all(&[1]).unwrap();
    });
    let pool = Builder::new().name_prefix("database-").pool_size(1).create();
    let query = move || {
        let mut byte = [0];
        TcpStream::connect(address).and_then(|mut it| it.read_exact(&mut byte)).map(|()| byte[0])
    };
    let result = deadline(move || {
        Check::on([()]).futures(
            |()| Timeout::new(pool.spawn_fn(query), ms(30_000)).map_err(drop),
            |()| std::future::ready(Ok(1)),
        )
    });
    result.unwrap();
}

#[test]
fn a_job_that_nobody_awaits_has_its_effect_at_one_place() {
    let pool = CpuPool::new(1);
    let check = move |port_effect: &'static str| {
        Check::<Probe>::new().cases(64).futures(
            |probe| {
                let job = pool.spawn_fn(move || {
                    probe.effect("audited");
                    Ok::<(), ()>(())
                });
                job.forget();
                Ok::<(), ()>(())
            },
            |probe| {
                tokio::task::spawn_blocking(move || probe.effect(port_effect));
                std::future::ready(Ok(()))
            },
        )
    };
    deadline(move || {
        check("audited").unwrap();
        assert_eq!(new_event(check("charged")), Event::Effect("charged".into()));
    });
}

#[test]
fn a_service_on_a_pool_may_answer_in_any_order() {
    let pool = CpuPool::new(2);
    let result = deadline(move || {
        Check::<(Requests<u8>, ())>::new().cases(24).services(
            |()| service::from_fn(|n: u8| pool.spawn_fn(move || Ok::<u8, ()>(n))),
            |()| service::from_fn(|n: u8| tokio::task::spawn_blocking(move || n).map_err(drop)),
        )
    });
    result.unwrap();
}

#[test]
fn a_subject_may_spin_while_its_thread_works() {
    let result = deadline(|| {
        Check::on([()]).futures(
            |()| Ok::<u8, ()>(1),
            |()| async {
                let job = thread::spawn(slowly(1000, 1));
                while !job.is_finished() {
                    tokio::task::yield_now().await;
                }
                job.join().map_err(drop)
            },
        )
    });
    result.unwrap();
}

#[test]
fn a_blocking_task_that_waits_for_work_does_not_stop_the_clock() {
    let check = |extra: u32| {
        Check::<Script<u8, ()>>::new().cases(24).compare_times().futures(
            |input| input.fold(0, |sum, n| Ok(sum + u32::from(n))),
            |input| async move {
                let (work, queue) = mpsc::channel::<u8>();
                let worker = tokio::task::spawn_blocking(move || queue.iter().map(u32::from).sum());
                input.try_for_each(move |n| std::future::ready(work.send(n).map_err(drop))).await?;
                worker.await.map(|sum: u32| sum + extra).map_err(drop)
            },
        )
    };
    deadline(move || {
        check(0).unwrap();
        assert_eq!(new_event(check(1)), Event::Item(Value::new(1u32)));
    });
}
