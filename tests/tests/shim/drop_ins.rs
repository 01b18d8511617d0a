//! One body of tests, on tokio 0.1's runtime types and on ours.

macro_rules! same_on_both {
    ($($test:item)*) => {
        #[allow(deprecated)]
        mod real {
            use super::*;
            use tokio01::runtime::{Builder, Runtime, TaskExecutor, current_thread, run};
            $($test)*
        }
        #[allow(deprecated)]
        mod ours {
            use super::*;
            use futures_migrate_compat::runtime01::{Builder, Runtime, TaskExecutor, current_thread, run};
            $($test)*
        }
    };
}

use futures_migrate_tests::{deadline, eventually, old_delay, on_drop};
use futures01::future::{self, ExecuteErrorKind, Executor as _};
use futures01::sync::oneshot;
use futures01::{Future, Stream};
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};
use tokio_timer::clock::{Clock, Now};
use tokio01::executor::{Executor, TypedExecutor};

struct StoppedAt(Instant);

impl Now for StoppedAt {
    fn now(&self) -> Instant {
        self.0
    }
}

fn thread_name() -> impl Future<Item = String, Error = ()> {
    future::lazy(|| Ok(std::thread::current().name().unwrap().to_owned()))
}

fn blocking<T>(mut f: impl FnMut() -> T) -> impl Future<Item = T, Error = ()> {
    future::poll_fn(move || tokio_threadpool::blocking(&mut f)).map_err(drop)
}

fn sends<T>(report: &mpsc::Sender<T>, value: T) -> impl Future<Item = (), Error = ()> + use<T> {
    let report = report.clone();
    old_delay(1).then(move |_| report.send(value).map_err(drop))
}

same_on_both! {
    #[test]
    fn an_executor_spawns_in_every_way_until_the_shutdown() {
        fn is_shareable<T: Clone + Send + Sync + std::fmt::Debug>(_: &T) {}
        deadline(|| {
            let (runtime, (report, reports)) = (Runtime::new().unwrap(), mpsc::channel());
            let mut executor: TaskExecutor = runtime.executor();
            is_shareable(&executor);
            TaskExecutor::spawn(&executor, sends(&report, 1));
            executor.execute(sends(&report, 2)).unwrap();
            Executor::spawn(&mut executor, Box::new(sends(&report, 4))).unwrap();
            TypedExecutor::spawn(&mut executor, sends(&report, 8)).unwrap();
            runtime.shutdown_on_idle().wait().unwrap();
            assert_eq!(reports.try_iter().sum::<u8>(), 15);

            let refused = executor.execute(future::ok(())).unwrap_err();
            assert_eq!(refused.kind(), ExecuteErrorKind::Shutdown);
            assert!(TypedExecutor::spawn(&mut executor, future::ok(())).unwrap_err().is_shutdown());
            let spawn = AssertUnwindSafe(|| TaskExecutor::spawn(&executor, future::ok(())));
            assert!(catch_unwind(spawn).is_err());
        });
    }

    #[test]
    fn a_dropped_shutdown_on_idle_still_finishes_the_tasks_and_takes_more() {
        deadline(|| {
            let (mut runtime, (report, reports)) = (Runtime::new().unwrap(), mpsc::channel());
            let ((go, went), executor) = (oneshot::channel(), runtime.executor());
            let later = sends(&report, 1);
            runtime.spawn(went.map_err(drop).and_then(|()| tokio01::spawn(later)));
            drop(runtime.shutdown_on_idle());
            TaskExecutor::spawn(&executor, sends(&report, 2));
            go.send(()).unwrap();
            drop(report);
            assert_eq!(reports.iter().sum::<u8>(), 3);
            eventually("it has shut down", || executor.execute(future::ok(())).is_err());
        });
    }

    #[test]
    fn shutdown_now_and_drop_cancel_the_tasks() {
        let ends: [fn(Runtime); 2] = [|runtime| runtime.shutdown_now().wait().unwrap(), drop];
        for end in ends {
            deadline(move || {
                let (mut runtime, (report, reports)) = (Runtime::new().unwrap(), mpsc::channel());
                let held = on_drop(move || report.send(()).unwrap());
                runtime.spawn(future::empty().map(|()| drop(held)));
                end(runtime);
                assert_eq!(reports.try_recv(), Ok(()));
            });
        }
    }

    #[test]
    fn block_on_leaves_the_tasks_and_block_on_all_waits_even_after_an_error() {
        deadline(|| {
            let (mut runtime, (report, reports)) = (Runtime::new().unwrap(), mpsc::channel());
            let ((go, went), later) = (oneshot::channel(), sends(&report, ()));
            let task = went.map_err(drop).and_then(|()| later);
            runtime.block_on(future::lazy(|| tokio01::spawn(task))).unwrap();
            assert!(reports.try_recv().is_err());
            assert_eq!(runtime.block_on_all(future::lazy(|| go.send(()).and(Err::<(), _>(())))), Err(()));
            assert_eq!(reports.try_recv(), Ok(()));
        });
    }

    #[test]
    fn threads_have_their_names_hooks_and_stack() {
        deadline(|| {
            let log = Arc::new(Mutex::new(Vec::new()));
            let note = |what: &'static str| {
                let log = Arc::clone(&log);
                move || log.lock().unwrap().push((std::thread::current().id(), what))
            };
            let mut builder = Builder::new();
            builder.core_threads(1).name_prefix("api-").stack_size(32 << 20).keep_alive(None);
            let runtime = builder.after_start(note("start")).before_stop(note("stop")).build().unwrap();
            let task = note("task");
            let deep = future::lazy(move || {
                std::hint::black_box(&mut [0u8; 4 << 20]);
                task();
                thread_name()
            });
            let name = runtime.block_on_all(deep).unwrap();
            assert!(name.strip_prefix("api-").unwrap().parse::<u32>().is_ok(), "{name}");
            let log = log.lock().unwrap();
            let worker = log.iter().find(|(_, what)| *what == "task").unwrap().0;
            let of_worker = log.iter().filter(|(thread, _)| *thread == worker).map(|(_, what)| *what);
            assert_eq!(Vec::from_iter(of_worker), ["start", "task", "stop"]);
        });
    }

    #[test]
    fn a_pool_builder_gives_its_name_and_stack() {
        deadline(|| {
            let mut pool = tokio_threadpool::Builder::new();
            pool.name_prefix("a \"b\", stack_size: ").stack_size(32 << 20);
            pool.keep_alive(Some(Duration::from_millis(1500)));
            let mut runtime = Builder::new().threadpool_builder(pool).build().unwrap();
            let deep = future::lazy(|| {
                std::hint::black_box(&mut [0u8; 4 << 20]);
                thread_name()
            });
            assert!(runtime.block_on(deep).unwrap().starts_with("a \"b\", stack_size: "));
        });
    }

    #[test]
    fn the_panic_handler_gets_the_payload_and_block_on_panics() {
        deadline(|| {
            let (report, reports) = mpsc::channel();
            let handler = move |panic: Box<dyn std::any::Any + Send>| drop(report.send(panic));
            let mut runtime = Builder::new().panic_handler(handler).build().unwrap();
            let fails = future::lazy(|| -> Result<(), ()> { panic!("expected") });
            assert!(catch_unwind(AssertUnwindSafe(|| runtime.block_on(fails))).is_err());
            assert_eq!(reports.recv().unwrap().downcast_ref(), Some(&"expected"));
        });
    }

    #[test]
    fn a_clock_governs_timers_on_both_runtimes_and_is_inherited() {
        deadline(|| {
            let tomorrow = Instant::now() + Duration::from_secs(86_400);
            let clock = Clock::new_with_now(StoppedAt(tomorrow));
            let read = move || tokio01::timer::Delay::new(tomorrow).map(|()| tokio01::clock::now());
            let mut pool = Builder::new().clock(clock.clone()).build().unwrap();
            assert_eq!(pool.block_on(read()).unwrap(), tomorrow);
            let mut local = current_thread::Builder::new().clock(clock.clone()).build().unwrap();
            assert_eq!(local.block_on(read()).unwrap(), tomorrow);
            let default = tokio_timer::clock::set_default(&clock);
            let mut inheriting = Runtime::new().unwrap();
            drop(default);
            assert_eq!(inheriting.block_on(read()).unwrap(), tomorrow);
        });
    }

    #[test]
    fn the_reactor_serves_a_socket_on_another_thread() {
        deadline(|| {
            let runtime = Runtime::new().unwrap();
            let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
            let listener = tokio01::net::TcpListener::from_std(listener, runtime.reactor()).unwrap();
            let address = listener.local_addr().unwrap();
            let connect = future::lazy(|| std::net::TcpStream::connect(address));
            let (accepted, client) = listener.incoming().take(1).collect().join(connect).wait().unwrap();
            assert_eq!(accepted[0].peer_addr().unwrap(), client.local_addr().unwrap());
        });
    }

    #[test]
    fn a_runtime_nests_inside_blocking_and_nowhere_else() {
        let nested: [fn(); 2] =
            [|| Runtime::new().unwrap().block_on(old_delay(1)).unwrap(), || run(future::ok(()))];
        for nested in nested {
            deadline(move || {
                let (mut outer, works) = (Runtime::new().unwrap(), move || catch_unwind(nested).is_ok());
                let in_task = move || future::lazy(move || Ok::<_, ()>(works()));
                assert_eq!(outer.block_on(in_task()), Ok(false));
                assert_eq!(outer.block_on(blocking(works)), Ok(true));
                assert_eq!(current_thread::block_on_all(in_task()), Ok(false));
            });
        }
    }

    #[test]
    fn local_tasks_run_in_order_and_only_while_the_runtime_is_driven() {
        deadline(|| {
            let (mut runtime, log) = (current_thread::Runtime::new().unwrap(), Rc::new(RefCell::new(Vec::new())));
            let note = |what: u8| {
                let log = Rc::clone(&log);
                future::ok(what).map(move |what| log.borrow_mut().push(what))
            };
            runtime.spawn(note(1)).spawn(note(2));
            let (third, fourth) = (note(3), note(4));
            let root = future::lazy(|| {
                current_thread::spawn(third);
                current_thread::TaskExecutor::current().spawn_local(Box::new(fourth)).unwrap();
                note(0)
            });
            runtime.block_on(root).unwrap();
            assert_eq!(*log.borrow(), [0]);
            runtime.run().unwrap();
            assert_eq!(*log.borrow(), [0, 1, 2, 3, 4]);
        });
    }

    #[test]
    fn a_local_handle_spawns_from_other_threads_until_the_drop() {
        deadline(|| {
            let (mut runtime, (report, reports)) = (current_thread::Runtime::new().unwrap(), mpsc::channel());
            let (handle, (stop, stopped)) = (runtime.handle(), oneshot::channel());
            let task = sends(&report, ());
            let remote = std::thread::spawn(move || {
                handle.execute(future::ok(task).map(current_thread::spawn)).unwrap();
                handle.spawn(future::lazy(|| stop.send(()))).unwrap();
                handle
            });
            runtime.block_on(stopped).unwrap();
            runtime.run().unwrap();
            assert_eq!(reports.try_recv(), Ok(()));
            drop(runtime);
            let handle = remote.join().unwrap();
            assert!(handle.spawn(future::ok(())).unwrap_err().is_shutdown());
            assert!(handle.status().is_err());
        });
    }

    #[test]
    fn both_kinds_of_run_wait_for_tasks_and_a_local_panic_comes_out() {
        deadline(|| {
            let (report, reports) = mpsc::channel();
            let (first, second) = (sends(&report, ()), sends(&report, ()));
            run(future::lazy(|| tokio01::spawn(first)));
            current_thread::run(future::lazy(|| tokio01::spawn(second)));
            assert_eq!(reports.try_iter().count(), 2);
            assert!(catch_unwind(|| current_thread::run(future::lazy(|| -> Result<(), ()> { panic!("expected") }))).is_err());
        });
    }
}
