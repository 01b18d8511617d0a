//! An unchanged `.wait()` in a program that is half ported.

use crate::hosts::{DONE, on_all, on_pools, workers};
use futures::FutureExt;
use futures::future::BoxFuture;
use futures_migrate_compat::{self as compat, LegacyFuture, prelude::*, runtime01};
use futures_migrate_tests::{deadline, in_task, on_drop};
use futures01::sync::oneshot;
use futures01::{Future, Stream, future, stream};
use std::time::Duration;
use tokio::runtime::{Builder, Handle};
use tokio::sync::mpsc;
use tokio::time::sleep;

const MS: Duration = Duration::from_millis(1);

type Ported = LegacyFuture<BoxFuture<'static, Result<u8, ()>>>;

fn ported(body: impl std::future::Future<Output = ()> + Send + 'static) -> Ported {
    body.map(|()| Ok(7)).boxed().into_legacy()
}

fn sleeps() -> Ported {
    ported(async { sleep(MS).await })
}

fn spawns() -> Ported {
    ported(async { tokio::spawn(async {}).await.unwrap() })
}

fn yields() -> Ported {
    ported(async {
        for _ in 0..300 {
            tokio::task::yield_now().await;
        }
    })
}

fn spends_the_budget() -> Ported {
    ported(async {
        for _ in 0..1000 {
            tokio::task::consume_budget().await;
        }
    })
}

const EVERY_KIND: [fn() -> Ported; 4] = [sleeps, spawns, yields, spends_the_budget];

#[test]
fn on_a_function_that_sleeps_spawns_or_yields() {
    for function in EVERY_KIND {
        on_all(move || {
            assert_eq!([function().wait(), function().wait()], [Ok(7); 2]);
            DONE
        });
    }
}

#[test]
fn above_futures_unordered_and_shared() {
    let above_unordered = |function: fn() -> Ported| {
        stream::futures_unordered([function(), function()]).collect().wait().map(drop)
    };
    let above_shared =
        |function: fn() -> Ported| function().shared().wait().map(drop).map_err(drop);
    for function in EVERY_KIND {
        on_all(move || above_unordered(function));
        on_all(move || above_shared(function));
    }
}

#[test]
fn with_one_worker_and_no_scope() {
    for function in EVERY_KIND {
        assert_eq!(in_task(|| workers(1), move || async move { function().wait() }), Ok(7));
    }
}

#[test]
fn on_an_iterator_that_outlives_a_poll() {
    in_task(
        || workers(1),
        || async {
            let answers = futures::stream::repeat_with(|| spawns().into_modern());
            let mut answers = futures::StreamExt::then(answers, |it| it).into_legacy().wait();
            for _ in 0..5 {
                assert_eq!(answers.next(), Some(Ok(7)));
                tokio::task::yield_now().await;
            }
        },
    );
}

#[test]
fn on_a_task_that_was_woken_before_the_call() {
    on_pools(|| {
        let (ask, mut questions) = mpsc::unbounded_channel::<tokio::sync::oneshot::Sender<u8>>();
        let (start, started) = oneshot::channel();
        tokio::spawn(async move {
            start.send(()).unwrap();
            questions.recv().await.unwrap().send(7)
        });
        started.map(move |()| {
            let (reply, answer) = tokio::sync::oneshot::channel();
            ask.send(reply).unwrap();
            assert_eq!(answer.into_legacy().wait(), Ok(7));
        })
    });
}

#[test]
fn on_an_old_channel_that_a_task_of_ported_code_answers() {
    on_pools(|| {
        let (reply, answer) = oneshot::channel();
        let start = ported(async { drop(tokio::spawn(async { reply.send(7) })) });
        start.map(|_| assert_eq!(answer.wait(), Ok(7)))
    });
    in_task(
        || workers(2),
        || {
            compat::scope(async {
                let (reply, answer) = oneshot::channel();
                tokio::spawn(async { reply.send(7) });
                assert_eq!(future::lazy(|| answer.wait()).into_modern().await, Ok(7));
            })
        },
    );
}

/// The worker that a timer wakes is the one that was watching the timers.
#[test]
fn on_an_old_channel_while_tokios_timers_have_no_other_watcher() {
    on_pools(|| {
        let (reply, answer) = oneshot::channel();
        tokio::spawn(async {
            sleep(120 * MS).await;
            reply.send(7)
        });
        let mut answer = Some(answer);
        let mut timer = Box::pin(sleep(60 * MS));
        let block = std::future::poll_fn(move |cx| {
            timer.poll_unpin(cx).map(|()| answer.take().unwrap().wait())
        });
        block.into_legacy().map(|answer| assert_eq!(answer, 7))
    });
}

#[test]
fn in_more_tasks_at_once_than_the_runtime_has_threads() {
    let few_threads = || {
        let mut builder = Builder::new_multi_thread();
        builder.worker_threads(2).max_blocking_threads(2).enable_all().build().unwrap()
    };
    let waits: [fn() -> Result<u8, ()>; 2] = [
        || ported(async { sleep(20 * MS).await }).wait(),
        || compat::wait(ported(async { sleep(20 * MS).await }).into_modern()),
    ];
    for wait in waits {
        let answers = in_task(few_threads, move || {
            futures::future::try_join_all((0..12).map(|_| tokio::spawn(async move { wait() })))
        });
        assert_eq!(answers.unwrap(), [Ok(7); 12]);
    }
}

#[test]
fn in_a_destructor_at_shutdown() {
    deadline(|| {
        let (report, reports) = std::sync::mpsc::channel();
        let task = || {
            let report = report.clone();
            let held = on_drop(move || report.send(sleeps().wait()).unwrap());
            future::empty().map(|()| drop(held))
        };
        runtime01::Runtime::new().unwrap().spawn(task());
        runtime01::current_thread::Runtime::new().unwrap().spawn(task());
        assert_eq!(Vec::from_iter(reports.try_iter()), [Ok(7); 2]);
    });
}

#[test]
fn a_shared_future_stays_on_its_worker_once_it_is_known_not_to_block() {
    let threads = in_task(
        || workers(1),
        || async {
            let threads = async {
                let mut threads = std::collections::HashSet::new();
                for _ in 0..20 {
                    sleep(MS).await;
                    threads.insert(std::thread::current().id());
                }
                Ok::<_, ()>(threads.len())
            };
            *threads.into_legacy().shared().into_modern().await.unwrap()
        },
    );
    assert_eq!(threads, 1);
}

#[test]
fn in_a_hyper012_handler() {
    use hyper012::{Body, Client, Response, Server, service::service_fn_ok};
    on_pools(|| {
        let handler =
            |_| Response::new(Body::from(vec![sleeps().join(spawns()).wait().unwrap().0]));
        let server =
            Server::bind(&([127, 0, 0, 1], 0).into()).serve(move || service_fn_ok(handler));
        let url: hyper012::Uri = format!("http://{}", server.local_addr()).parse().unwrap();
        tokio01::spawn(server.map_err(drop));
        let client = Client::new();
        let ask = move |_| client.get(url.clone()).and_then(|answer| answer.into_body().concat2());
        let answers = stream::iter_ok(0..100).map(ask).buffer_unordered(8).map(|body| body[0]);
        answers.collect().map(|answers| assert_eq!(answers, [7; 100]))
    });
}

#[test]
fn on_one_thread_above_ported_code_above_an_old_set() {
    on_all(|| {
        let set = || stream::futures_unordered([yields(), yields()]).collect().into_modern();
        compat::wait(set()).and(set().into_legacy().wait()).map(drop)
    });
}

#[test]
fn on_one_thread_the_old_tasks_that_it_spawns_are_still_waited_for() {
    let (report, reports) = std::sync::mpsc::channel();
    let spawns = move || async move {
        let task =
            futures_migrate_tests::old_delay(20).then(move |_| report.send(()).map_err(drop));
        tokio01::spawn(task);
        DONE
    };
    let waits = move || compat::scope(spawns()).into_legacy().wait();
    deadline(|| compat::run_local(future::lazy(waits))).unwrap();
    assert_eq!(reports.try_recv(), Ok(()));
}

#[test]
fn on_one_thread_tasks_that_do_not_block_keep_their_runtime() {
    let runtime_id = || async { Ok::<_, ()>(Handle::current().id()) }.into_legacy();
    let ids = deadline(move || {
        compat::run_local(future::lazy(move || {
            let (send, receive) = oneshot::channel();
            let task = runtime_id().join(runtime_id()).and_then(|ids| send.send(ids).map_err(drop));
            tokio01::runtime::current_thread::spawn(task);
            runtime_id().join3(runtime_id().shared().map_err(drop), receive.map_err(drop))
        }))
    });
    let (own, shared, (first, second)) = ids.unwrap();
    assert_eq!([*shared, first, second], [own; 3]);
}

#[test]
fn under_a_paused_clock_shared_futures_stay_on_it() {
    let paused = || Builder::new_current_thread().enable_all().start_paused(true).build().unwrap();
    let hours = in_task(paused, || {
        let hour = || ported(async { sleep(3_600_000 * MS).await }).shared();
        stream::futures_unordered([hour(), hour()]).collect().into_modern()
    });
    assert_eq!(hours.unwrap().len(), 2);
}

#[test]
fn in_more_tasks_than_workers_on_one_shared_future() {
    for is_polled_first in [false, true] {
        deadline(move || {
            let mut runtime = runtime01::Builder::new().core_threads(2).build().unwrap();
            let (open, opened) = oneshot::channel();
            let shared = opened.map_err(drop).and_then(|()| sleeps()).and_then(|_| yields());
            let shared = ported(shared.into_modern().map(drop)).shared();
            if is_polled_first {
                // This shows that the `Shared` returns to the scheduler, until it is waited for.
                let mut clone = shared.clone();
                runtime
                    .block_on(future::lazy(move || clone.poll().map(drop).map_err(drop)))
                    .unwrap();
            }
            let (report, reports) = std::sync::mpsc::channel();
            for _ in 0..5 {
                let (shared, report) = (shared.clone(), report.clone());
                runtime.spawn(future::lazy(move || {
                    report.send(None).unwrap();
                    report.send(shared.wait().ok().map(|it| *it)).map_err(drop)
                }));
            }
            assert_eq!(Vec::from_iter(reports.iter().take(5)), [None; 5]);
            open.send(()).unwrap();
            assert_eq!(Vec::from_iter(reports.iter().take(5)), [Some(7); 5]);
        });
    }
}

#[test]
fn on_the_iterator_of_a_set_in_a_later_poll() {
    deadline(|| {
        let (open, opened) = oneshot::channel::<()>();
        let gated = ported(opened.into_modern().map(drop));
        let task = future::lazy(|| {
            let mut answers = stream::futures_unordered([gated, yields()]).wait();
            assert_eq!(answers.next(), Some(Ok(7)));
            futures_migrate_tests::old_delay(1).map(move |()| {
                tokio::spawn(async { drop(open) });
                answers.next()
            })
        });
        let mut runtime = runtime01::Builder::new().core_threads(1).build().unwrap();
        assert_eq!(runtime.block_on(task).unwrap(), Some(Ok(7)));
    });
}

#[test]
fn in_a_burst_of_tasks_that_all_need_a_blocking_thread() {
    let waits: [fn(Ported) -> Result<u8, ()>; 2] =
        [Future::wait, |it| compat::wait(it.into_modern())];
    for wait in waits {
        deadline(move || {
            let (runtime, (report, reports)) = (workers(2), std::sync::mpsc::channel());
            let (open, gate) = tokio::sync::watch::channel(());
            let tasks = Vec::from_iter((0..530).map(|_| {
                let (mut gate, report) = (gate.clone(), report.clone());
                let work = ported(async move {
                    report.send(()).unwrap();
                    let _ = gate.changed().await;
                    tokio::task::spawn_blocking(|| ()).await.unwrap();
                });
                runtime.spawn(async move { wait(work) })
            }));
            // Each of the runtime's threads is in a wait by now.
            assert_eq!(reports.iter().take(514).count(), 514);
            drop(open);
            let answers = futures::executor::block_on(futures::future::try_join_all(tasks));
            assert_eq!(answers.unwrap(), [Ok(7); 530]);
        });
    }
}

#[test]
fn on_a_scope_whose_runtime_has_ended() {
    let scoped = futures_migrate_tests::current_thread()
        .block_on(async { compat::scope(sleeps().into_modern()).into_legacy() });
    assert_eq!(deadline(|| scoped.wait()), Ok(7));
}

/// The worker on which a task has yielded keeps its wake-up, and is the first to look for more work.
#[test]
fn on_an_old_channel_whose_ported_sender_has_yielded_on_this_worker() {
    for _ in 0..20 {
        on_pools(|| {
            let (sender, receiver) = futures01::sync::mpsc::unbounded();
            tokio::spawn(async move {
                sleep(MS).await;
                for n in 0..3 {
                    sender.unbounded_send(n).unwrap();
                    tokio::task::yield_now().await;
                }
            });
            let first = receiver.into_future().map_err(drop);
            first.map(|(_, rest)| assert_eq!(rest.collect().wait(), Ok(vec![1, 2])))
        });
    }
}
