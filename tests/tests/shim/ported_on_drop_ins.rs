//! What the drop-ins and `run_core` give to ported code.

use futures_migrate_compat::runtime01::{self, current_thread};
use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{deadline, old_delay, on_both, on_drop};
use futures01::sync::oneshot;
use futures01::{Future, future};
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;
use tokio::runtime::Handle;
use tokio_core::reactor::Core;

async fn both_timers() -> tokio::runtime::Id {
    tokio::time::sleep(Duration::from_millis(1)).await;
    old_delay(1).into_modern().await.unwrap();
    Handle::current().id()
}

#[test]
fn tasks_of_the_tokio_handle_need_no_scope() {
    deadline(|| {
        let mut pool = runtime01::Runtime::new().unwrap();
        let task = pool.executor().tokio_handle().spawn(both_timers());
        assert_eq!(pool.block_on(task.into_legacy()).unwrap(), pool.tokio_handle().id());

        let mut local = current_thread::Runtime::new().unwrap();
        let task = local.tokio_handle().spawn(both_timers());
        assert_eq!(local.block_on(task.into_legacy()).unwrap(), local.tokio_handle().id());
    });
}

#[test]
fn nor_do_those_spawned_under_a_wait_that_blocks_the_only_thread() {
    let spawns = || async { tokio::spawn(both_timers()).await }.into_legacy().wait();
    assert!(deadline(move || compat::run_local(future::lazy(spawns))).is_ok());
}

#[test]
fn run_waits_for_a_task_that_compat_spawn_starts_under_such_a_wait() {
    for is_old_wait in [true, false] {
        let (report, reports) = mpsc::channel();
        let task = future::lazy(|| old_delay(50)).then(move |_| report.send(()).map_err(drop));
        let spawns = async { Ok::<_, ()>(compat::spawn(task)) };
        let waits =
            move || if is_old_wait { spawns.into_legacy().wait() } else { compat::wait(spawns) };
        deadline(move || compat::run_local(future::lazy(waits)).map(drop)).unwrap();
        assert_eq!(reports.try_recv(), Ok(()), "{is_old_wait}");
    }
}

#[test]
fn an_executor_from_any_handle_spawns_tasks_that_idle_waits_for() {
    on_both(|| async {
        let (report, reports) = mpsc::channel();
        let executor = runtime01::TaskExecutor::from(Handle::current());
        let task = old_delay(1).then(move |fired| report.send(fired.is_ok()).map_err(drop));
        std::thread::spawn(move || executor.spawn(task)).join().unwrap();
        compat::idle().await;
        assert_eq!(reports.try_recv(), Ok(true));
    });
}

#[test]
fn every_kind_of_ported_task_can_spawn_local_tasks_that_run_waits_for() {
    deadline(|| {
        let (report, reports) = mpsc::channel();
        let spawns_local = || {
            let report = report.clone();
            async move {
                let (local, by_old_spawn) = (Rc::new(report.clone()), report);
                current_thread::spawn(old_delay(1).then(move |_| local.send(()).map_err(drop)));
                tokio01::spawn(future::lazy(|| {
                    let task = old_delay(1).then(move |_| by_old_spawn.send(()).map_err(drop));
                    tokio01::runtime::current_thread::spawn(task);
                    Ok(())
                }));
            }
        };
        let root = async {
            tokio::spawn(spawns_local()).await?;
            tokio::task::spawn_local(spawns_local()).await?;
            // Another old loop forgets which executor was running round it.
            compat::unscoped(|| tokio01::runtime::current_thread::block_on_all(old_delay(1)))
                .unwrap();
            spawns_local().await;
            Ok::<_, tokio::task::JoinError>(())
        };
        current_thread::block_on_all(root.into_legacy()).unwrap();
        assert_eq!(reports.try_iter().count(), 6);
    });
}

#[test]
fn a_drop_in_may_block_a_ported_task() {
    futures_migrate_tests::in_task(futures_migrate_tests::multi_thread, || async {
        runtime01::Runtime::new().unwrap().block_on(old_delay(1)).unwrap();
        current_thread::block_on_all(old_delay(1)).unwrap();
    });
}

#[test]
fn the_tasks_of_a_core_have_tokio1_and_keep_it_between_calls() {
    deadline(|| {
        let mut core = Core::new().unwrap();
        let ((go, went), (by_handle, first), (by_remote, second)) =
            (oneshot::channel(), oneshot::channel(), oneshot::channel());
        let start = async move {
            tokio::task::spawn_local(async move {
                let _not_send = Rc::new(went.into_modern().await);
                by_handle.send(both_timers().await)
            });
            Ok(())
        };
        core.handle().spawn(start.into_legacy());
        compat::run_core(&mut core, old_delay(1)).unwrap();

        let remote = core.remote();
        let task = async { by_remote.send(both_timers().await).map_err(drop) };
        std::thread::spawn(move || remote.spawn(|_| task.into_legacy()));
        go.send(()).unwrap();
        let (first, second) = compat::run_core(&mut core, first.join(second)).unwrap();
        assert_eq!(first, second);
    });
}

#[test]
fn a_core_drops_its_new_local_tasks_with_itself() {
    deadline(|| {
        let (mut core, (report, reports)) = (Core::new().unwrap(), mpsc::channel());
        let held = on_drop(move || report.send(()).unwrap());
        let task = future::empty::<(), ()>().map(|()| drop(held)).into_modern();
        let spawn = future::ok(task).map(tokio::task::spawn_local).map(drop);
        compat::run_core(&mut core, spawn.and_then(|()| old_delay(1))).unwrap();
        assert!(reports.try_recv().is_err());
        drop(core);
        assert_eq!(reports.try_recv(), Ok(()));
    });
}

#[test]
fn a_core_runs_inside_a_scope_which_works_again_afterwards() {
    on_both(|| async {
        let ported = async { Ok::<_, ()>(both_timers().await) };
        compat::run_core(&mut Core::new().unwrap(), ported.into_legacy()).unwrap();
        let plain = || Core::new().unwrap().run(old_delay(1));
        compat::unscoped(plain).unwrap();
        compat::wait(async { compat::unscoped(plain) }).unwrap();
        let task = oneshot::spawn(old_delay(1), &tokio01::executor::DefaultExecutor::current());
        task.into_modern().await.unwrap();
    });
}
