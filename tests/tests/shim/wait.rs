use futures_migrate_compat::{prelude::*, wait};
use futures_migrate_tests::{deadline, in_task, old_delay, on_both};
use std::time::Duration;

async fn every_generation() -> u8 {
    old_delay(1).into_modern().await.unwrap();
    tokio02::time::delay_for(Duration::from_millis(1)).await;
    tokio::time::sleep(Duration::from_millis(1)).await;
    for _ in 0..3 {
        tokio::task::yield_now().await;
    }
    tokio::spawn(async { 7 }).await.unwrap()
}

#[test]
fn outside_any_runtime() {
    assert_eq!(deadline(|| wait(every_generation())), 7);
}

#[test]
fn inside_a_task_and_nested() {
    on_both(|| async {
        assert_eq!(wait(every_generation()), 7);
        assert_eq!(wait(async { wait(every_generation()) + every_generation().await }), 14);
    });
}

#[test]
fn a_nested_wait_does_not_take_the_outer_wake_up() {
    deadline(|| {
        let (sender, receiver) = futures::channel::oneshot::channel();
        let inner = async {
            sender.send(7).unwrap();
            wait(every_generation())
        };
        assert_eq!(wait(futures::future::join(receiver, inner)), (Ok(7), 7));
    });
}

#[test]
fn a_thousand_times_in_one_task_on_a_borrowed_future() {
    on_both(|| async {
        let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel();
        for n in 0..1000 {
            sender.send(n).unwrap();
            assert_eq!(wait(receiver.recv()), Some(n));
        }
    });
}

#[test]
fn the_only_worker_hands_its_tasks_on() {
    let one_worker = || {
        tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap()
    };
    assert_eq!(in_task(one_worker, || async { wait(tokio::spawn(async { 7 })).unwrap() }), 7);
}

#[test]
fn a_blocked_single_threaded_runtime_does_not_run_its_own_tasks() {
    in_task(futures_migrate_tests::current_thread, || async {
        let mut own_task = tokio::spawn(async {});
        assert!(
            wait(async { tokio::time::timeout(Duration::from_millis(20), &mut own_task).await })
                .is_err()
        );
        own_task.await.unwrap();
    });
}

#[test]
fn under_a_runtime_that_is_only_entered() {
    deadline(|| {
        let idle = futures_migrate_tests::current_thread();
        let _entered = idle.enter();
        assert_eq!(wait(every_generation()), 7);
        let ported = async { Ok::<_, ()>(tokio::spawn(async { 7 }).await.unwrap()) };
        assert_eq!(futures01::Future::wait(ported.into_legacy()), Ok(7));
    });
}

#[test]
fn on_a_single_thread_that_has_entered_a_multi_thread_runtime() {
    let other = futures_migrate_tests::multi_thread();
    let handle = other.handle().clone();
    let waits = move || async move {
        let _entered = handle.enter();
        wait(every_generation())
    };
    assert_eq!(in_task(futures_migrate_tests::current_thread, waits), 7);
}

#[test]
fn old_code_may_spawn_in_it_with_no_adapter_round_it() {
    let (send, receive) = futures01::sync::oneshot::channel();
    let spawns = async {
        tokio01::spawn(futures01::future::lazy(|| send.send(7).map_err(drop)));
        receive.into_modern().await
    };
    assert_eq!(deadline(|| wait(spawns)), Ok(7));
}

#[test]
fn a_single_threaded_runtime_waits_for_the_old_tasks_spawned_in_it() {
    use futures01::{Future, future};
    let (report, reports) = std::sync::mpsc::channel();
    let grandchild = old_delay(20).then(move |_| report.send(()).map_err(drop));
    let child = old_delay(20).then(|_| tokio01::spawn(grandchild));
    let spawns = || wait(async { tokio01::spawn(child) });
    deadline(|| futures_migrate_compat::run_local(future::lazy(spawns))).unwrap();
    assert_eq!(reports.try_recv(), Ok(()));
}
