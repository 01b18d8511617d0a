use futures::FutureExt;
use futures_migrate_compat::{self as compat, prelude::*, scope};
use futures_migrate_tests::{current_thread, deadline, multi_thread, old_delay, on_both, on_drop};
use futures01::{Future, Stream, future};
use std::panic::AssertUnwindSafe;
use std::sync::mpsc;
use tokio::runtime::Handle;
use tokio01::executor::{DefaultExecutor, Executor};

/// The runtime on which an old-style task lands, after an old timer has fired there.
async fn old_task_lands_on() -> tokio::runtime::Id {
    let task = old_delay(1).map(|()| Handle::current().id());
    futures01::sync::oneshot::spawn(task, &DefaultExecutor::current()).into_modern().await.unwrap()
}

#[test]
fn scopes_nest() {
    on_both(|| async {
        assert_eq!(scope(scope(old_task_lands_on())).await, Handle::current().id());
        assert_eq!(old_task_lands_on().await, Handle::current().id());
    });
}

#[test]
fn two_runtimes_at_once_keep_their_own_tasks_even_nested() {
    deadline(|| {
        let (outer, inner) = (current_thread(), multi_thread());
        outer.block_on(scope(async {
            assert_eq!(
                compat::scope_on(inner.handle(), old_task_lands_on()).await,
                inner.handle().id()
            );
            assert_eq!(old_task_lands_on().await, outer.handle().id());
        }));
    });
}

#[test]
fn a_scope_follows_its_future_to_the_next_runtime() {
    deadline(|| {
        let mut future = Box::pin(scope(async {
            futures::pending!();
            old_task_lands_on().await
        }));
        multi_thread().block_on(async { assert!(futures::poll!(&mut future).is_pending()) });
        let next = current_thread();
        assert_eq!(next.block_on(future), next.handle().id());
    });
}

#[test]
fn destructors_may_spawn_and_use_timers() {
    for runtime in [multi_thread, current_thread] {
        deadline(move || {
            let (report, reports) = mpsc::channel();
            let spawner = |name| {
                let report = report.clone();
                on_drop(move || {
                    tokio01::spawn(
                        old_delay(1).map(move |()| report.send(name).unwrap()).map_err(drop),
                    );
                })
            };
            runtime().block_on(async {
                let held = spawner("never polled");
                drop(scope(async move { drop(held) }));
                let held = spawner("aborted");
                compat::spawn(future::empty::<(), ()>().map(|()| drop(held))).abort();
                compat::idle().await;
            });
            let mut reports: Vec<_> = reports.try_iter().collect();
            reports.sort_unstable();
            assert_eq!(reports, ["aborted", "never polled"]);
        });
    }
}

#[test]
fn a_destructor_that_spawns_during_shutdown_does_not_panic() {
    for runtime in [multi_thread, current_thread] {
        deadline(move || {
            let (report, reports) = mpsc::channel();
            let held = on_drop(move || {
                tokio01::spawn(future::ok(()));
                report.send(()).unwrap();
            });
            let runtime = runtime();
            let task = runtime.block_on(async { Some(scope(async move { drop(held) })) });
            drop(runtime);
            drop(task);
            assert_eq!(reports.try_recv(), Ok(()));
        });
    }
}

#[test]
fn a_panic_leaves_the_thread_clean() {
    deadline(|| {
        let panicking = AssertUnwindSafe(scope(async { panic!("expected") }));
        assert!(current_thread().block_on(panicking.catch_unwind()).is_err());
        // A real old runtime panics on any thread-local that is still set.
        tokio01::runtime::current_thread::block_on_all(old_delay(1)).unwrap();
    });
}

#[test]
fn a_failed_spawn_outside_any_scope_does_not_spoil_the_thread() {
    deadline(|| {
        assert!(DefaultExecutor::current().spawn(Box::new(future::ok(()))).is_err());
        let runtime = current_thread();
        assert_eq!(runtime.block_on(scope(old_task_lands_on())), runtime.handle().id());
    });
}

#[test]
fn after_shutdown_waiters_get_errors() {
    for runtime in [multi_thread, current_thread] {
        deadline(move || {
            let runtime = runtime();
            let listener = tokio01::net::TcpListener::bind(&([127, 0, 0, 1], 0).into()).unwrap();
            let (mut timer, mut accept) = (
                old_delay(3_600_000).into_modern(),
                listener.incoming().into_future().into_modern(),
            );
            let mut spawned = runtime.block_on(scope(async {
                assert!(
                    futures::poll!(&mut timer).is_pending()
                        && futures::poll!(&mut accept).is_pending()
                );
                Some(futures01::sync::oneshot::spawn(
                    future::empty::<(), ()>(),
                    &DefaultExecutor::current(),
                ))
            }));
            let handle = runtime.handle().clone();
            // The third future runs once the first two are waiting.
            let (timer, accept, ()) = futures::executor::block_on(async {
                futures::join!(timer, accept, async { drop(runtime) })
            });
            assert!(timer.unwrap_err().is_shutdown());
            assert!(accept.is_err());
            drop(spawned.take());
            futures::executor::block_on(compat::scope_on(&handle, async {
                assert!(old_delay(1).into_modern().await.is_err());
                assert!(DefaultExecutor::current().spawn(Box::new(future::ok(()))).is_err());
                compat::idle().await;
            }));
        });
    }
}
