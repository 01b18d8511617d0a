//! Destructors, the end of a thread, and the end of a runtime.

use crate::hosts::workers;
use futures_migrate_compat::{self as compat, prelude::*, runtime01, scope};
use futures_migrate_tests::{current_thread, deadline, in_task, multi_thread, old_delay, on_drop};
use futures01::{Future, Sink, Stream, future, stream};
use std::cell::RefCell;
use std::io::{BufWriter, Read, Write};
use std::sync::mpsc;
use std::time::Duration;

/// An old writer that holds "kept", and the far end of its socket.
fn unflushed() -> (BufWriter<tokio01::net::TcpStream>, std::net::TcpStream) {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let near = tokio01::net::TcpStream::connect(&listener.local_addr().unwrap()).wait().unwrap();
    let mut writer = BufWriter::new(near);
    writer.write_all(b"kept").unwrap();
    (writer, listener.accept().unwrap().0)
}

#[test]
fn every_adapter_drops_what_it_wraps_in_a_task() {
    type Held = Box<dyn FnOnce()>;
    let drops: [fn(Held); 4] = [
        |held| drop(future::empty::<(), ()>().map(|()| held).into_modern()),
        |held| drop(stream::once::<_, ()>(Ok(held)).into_modern()),
        |held| drop(vec![held].buffer(1).into_modern_sink()),
        |held| drop(held.into_modern_io()),
    ];
    for drop_in_adapter in drops {
        deadline(move || {
            let (writer, mut far) = unflushed();
            let asks_for_its_task = on_drop(|| drop(futures01::task::current()));
            drop_in_adapter(Box::new(|| drop((writer, asks_for_its_task))));
            let mut text = String::new();
            far.read_to_string(&mut text).unwrap();
            assert_eq!(text, "kept");
        });
    }
}

#[test]
fn a_timeout_may_cancel_a_writer_whose_socket_is_full() {
    let ((writer, _far), limit) = (unflushed(), Duration::from_millis(100));
    let fill = future::loop_fn(writer, |writer| {
        tokio01::io::write_all(writer, [0; 1000]).map(|(it, _)| future::Loop::<(), _>::Continue(it))
    });
    let cancel =
        move || async move { tokio::time::timeout(limit, fill.into_modern()).await.is_err() };
    assert!(in_task(multi_thread, cancel));
}

#[test]
fn a_thread_local_may_hold_a_scope_or_a_runtime_to_the_end() {
    thread_local!(static HELD: RefCell<Option<Box<dyn std::any::Any>>> = RefCell::default());
    fn task(report: mpsc::Sender<()>) -> impl Future<Item = (), Error = ()> + Send {
        let held = on_drop(move || report.send(()).unwrap());
        let sleep = async move {
            let _held = held;
            tokio::time::sleep(Duration::from_secs(3600)).await;
            Ok(())
        };
        scope(sleep).into_legacy()
    }
    type Holder = fn(mpsc::Sender<()>) -> Box<dyn std::any::Any>;
    let holders: [Holder; 5] = [
        |report| {
            let mut core = tokio_core::reactor::Core::new().unwrap();
            core.handle().spawn(task(report));
            core.run(old_delay(1)).unwrap();
            Box::new(core)
        },
        |report| {
            let mut runtime = tokio01::runtime::current_thread::Runtime::new().unwrap();
            runtime.block_on(old_delay(1)).unwrap();
            // This one is never polled, so its drop is the first of the shim that the thread runs.
            Box::new((runtime, std::thread::spawn(|| task(report)).join().unwrap()))
        },
        |report| {
            let mut runtime = runtime01::current_thread::Runtime::new().unwrap();
            runtime.spawn(task(report)).block_on(old_delay(1)).unwrap();
            Box::new(runtime)
        },
        |report| {
            let mut runtime = runtime01::Runtime::new().unwrap();
            runtime.spawn(task(report)).block_on(old_delay(1)).unwrap();
            Box::new(runtime)
        },
        |report| {
            let mut core = tokio_core::reactor::Core::new().unwrap();
            core.handle().spawn(task(report));
            compat::run_core(&mut core, old_delay(1)).unwrap();
            Box::new(core)
        },
    ];
    for holder in holders {
        let (report, reports) = mpsc::channel();
        // The thread-local is older than all that the holder uses, and so outlives them.
        std::thread::spawn(move || HELD.with(|held| drop(held.replace(Some(holder(report))))));
        assert_eq!(reports.recv_timeout(futures_migrate_tests::DEADLINE), Ok(()));
    }
}

#[test]
fn a_task_that_is_running_at_the_shutdown_keeps_its_timer() {
    deadline(|| {
        let runtime = workers(2);
        let executor = runtime01::TaskExecutor::from(runtime.handle());
        let ((start, started), (report, reports)) = (mpsc::channel(), mpsc::channel());
        let status = executor.clone();
        executor.spawn(future::lazy(move || {
            start.send(()).unwrap();
            futures_migrate_tests::eventually("the other worker has ended the host", || {
                tokio01::executor::Executor::status(&status).is_err()
            });
            report.send(old_delay(20).wait().is_ok()).map_err(drop)
        }));
        started.recv().unwrap();
        drop(runtime);
        assert_eq!(reports.try_recv(), Ok(true));
    });
}

#[test]
fn busy_tasks_see_no_timer_error_at_a_shutdown() {
    deadline(|| {
        let (report, reports) = mpsc::channel();
        for round in 0..40 {
            let (runtime, (tick, ticks)) = (workers(4), mpsc::channel());
            for _ in 0..200 {
                let (report, tick) = (report.clone(), tick.clone());
                let busy = stream::repeat(()).for_each(move |()| {
                    let _ = tick.send(());
                    old_delay(1)
                });
                let busy = busy.map_err(move |error| report.send(error).unwrap());
                if round % 2 == 0 {
                    runtime01::TaskExecutor::from(runtime.handle()).spawn(busy);
                } else {
                    runtime.spawn(scope(busy.into_modern()));
                }
            }
            ticks.iter().take(600).for_each(drop);
        }
        assert_eq!(reports.try_iter().count(), 0);
    });
}

#[test]
fn destructors_at_a_shutdown_may_spawn_tasks_whose_destructors_spawn() {
    deadline(|| {
        let (report, reports) = mpsc::channel();
        let nested = |report: mpsc::Sender<()>| {
            let inner = on_drop(move || {
                tokio01::spawn(future::ok(()));
                report.send(()).unwrap();
            });
            let outer = on_drop(|| {
                tokio01::spawn(future::ok(inner).map(drop));
            });
            future::empty().map(|()| drop(outer))
        };
        runtime01::Runtime::new().unwrap().spawn(nested(report.clone()));
        runtime01::current_thread::Runtime::new().unwrap().spawn(nested(report));
        assert_eq!(reports.try_iter().count(), 2);
    });
}

#[test]
fn wait_works_in_a_destructor_at_a_shutdown() {
    for (runtime, scoped) in
        [multi_thread, current_thread].into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        deadline(move || {
            let (report, reports) = mpsc::channel();
            let held = on_drop(move || {
                let sleep = async {
                    tokio::time::sleep(Duration::from_millis(1)).await;
                    old_delay(1).into_modern().await
                };
                report.send(compat::wait(sleep).is_ok()).unwrap();
            });
            let task = async move {
                let _held = held;
                std::future::pending::<()>().await;
            };
            drop(if scoped { runtime().spawn(scope(task)) } else { runtime().spawn(task) });
            assert_eq!(reports.try_recv(), Ok(true));
        });
    }
}

#[test]
fn a_runtime_may_be_dropped_in_a_task_and_has_ended_by_then() {
    for runtime in [multi_thread, current_thread] {
        in_task(runtime, || async {
            let (held, dropped) = mpsc::channel::<()>();
            let inner = compat::Runtime::new().unwrap();
            inner.handle().spawn(future::empty::<(), ()>().map(|()| drop(held)).into_modern());
            drop(inner);
            assert_eq!(dropped.try_recv(), Err(mpsc::TryRecvError::Disconnected));
        });
    }
}

#[test]
fn a_runtime_may_be_dropped_in_its_own_task() {
    deadline(|| {
        let (runtime, (report, reports)) = (runtime01::Runtime::new().unwrap(), mpsc::channel());
        runtime.executor().spawn(future::lazy(move || {
            drop(runtime);
            report.send(()).map_err(drop)
        }));
        assert_eq!(reports.recv(), Ok(()));
    });
}

#[test]
fn a_scope_that_is_spawned_on_an_ended_runtime_is_cancelled() {
    deadline(|| {
        let (other, ended) = (workers(1), workers(1).handle().clone());
        let _entered = ended.enter();
        let task = tokio::spawn(compat::scope_on(other.handle(), async {}));
        assert!(futures::executor::block_on(task).unwrap_err().is_cancelled());
    });
}

#[test]
fn a_task_in_blocking_keeps_tokios_timers_through_a_drop_ins_shutdown() {
    deadline(|| {
        let mut runtime = runtime01::Runtime::new().unwrap();
        let ((start, started), (report, reports)) = (mpsc::channel(), mpsc::channel());
        let executor = runtime.executor();
        let outlasts = move || {
            start.send(()).unwrap();
            futures_migrate_tests::eventually("the shutdown has begun", || {
                tokio01::executor::Executor::status(&executor).is_err()
            });
            let sleep = async {
                tokio::time::sleep(Duration::from_millis(50)).await;
                report.send(())
            };
            sleep.into_legacy().wait().unwrap();
        };
        runtime.spawn(future::poll_fn(move || tokio_threadpool::blocking(&outlasts)).map_err(drop));
        started.recv().unwrap();
        runtime.shutdown_now().wait().unwrap();
        assert_eq!(reports.try_recv(), Ok(()));
    });
}

#[test]
fn a_destructor_can_drain_a_ported_channel() {
    let drained = in_task(current_thread, || async {
        let ((sender, receiver), (report, reports)) =
            (tokio::sync::mpsc::unbounded_channel(), mpsc::channel());
        (0..1000).for_each(|n| sender.send(Ok::<u16, ()>(n)).unwrap());
        let mut items =
            tokio_stream::wrappers::UnboundedReceiverStream::new(receiver).into_legacy();
        let drains = on_drop(move || {
            while let Ok(futures01::Async::Ready(Some(item))) = items.poll() {
                report.send(item).unwrap();
            }
        });
        drop(future::ok::<_, ()>(drains).into_modern());
        reports.try_iter().count()
    });
    assert_eq!(drained, 1000);
}

#[test]
fn a_scopes_task_locals_are_dropped_in_it() {
    futures01::task_local!(static HELD: RefCell<Option<Box<dyn Send>>> = RefCell::default());
    for is_finished in [true, false] {
        in_task(multi_thread, move || async move {
            let (report, reports) = mpsc::channel();
            let spawns = on_drop(|| {
                tokio01::spawn(future::lazy(move || report.send(()).map_err(drop)));
            });
            let _ = futures::poll!(Box::pin(scope(async {
                HELD.with(|held| held.replace(Some(Box::new(spawns))));
                if !is_finished {
                    std::future::pending::<()>().await;
                }
            })));
            compat::idle().await;
            assert_eq!(reports.try_recv(), Ok(()));
        });
    }
}
