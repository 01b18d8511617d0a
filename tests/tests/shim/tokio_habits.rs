//! What tokio does without promising it, and the shim relies on. No shim is used here, so a
//! failure after an upgrade names the habit that has changed, and the file that needs it.

use crate::hosts::workers;
use futures::FutureExt;
use futures_migrate_tests::{current_thread, deadline, eventually, in_task, multi_thread, on_drop};
use std::pin::pin;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::task::{Context, Wake, Waker};
use std::time::Duration;
use tokio::runtime::Handle;
use tokio::task::{LocalSet, block_in_place, coop, try_id, yield_now};

#[derive(Default)]
struct Wakes(AtomicUsize);

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, SeqCst);
    }
}

/// Yields with `wakes`, and returns how many clones of it tokio holds and how often it was woken.
fn yield_with(wakes: &Arc<Wakes>) -> (usize, usize) {
    let _ = pin!(yield_now()).poll(&mut Context::from_waker(&Waker::from(Arc::clone(wakes))));
    (Arc::strong_count(wakes) - 1, wakes.0.load(SeqCst))
}

fn is_put_off() -> bool {
    yield_with(&Arc::default()) == (1, 0)
}

/// For blocking/scheduler.rs.
#[test]
fn yield_now_puts_its_wake_up_off_on_a_scheduler_and_nowhere_else() {
    assert!(in_task(multi_thread, || async { is_put_off() }));
    assert!(in_task(current_thread, || async { is_put_off() }));
    assert!(current_thread().block_on(async { is_put_off() }));
    assert!(!multi_thread().block_on(async { is_put_off() }));
    assert!(!in_task(multi_thread, || async { block_in_place(is_put_off) }));
    assert!(!is_put_off());
}

/// For blocking/scheduler.rs.
#[test]
fn a_waker_is_put_off_once_unless_another_came_between() {
    for runtime in [multi_thread, current_thread] {
        in_task(runtime, || async {
            let marker = Arc::default();
            assert_eq!([yield_with(&marker), yield_with(&marker)], [(1, 0); 2]);
            yield_with(&Arc::default());
            assert_eq!(yield_with(&marker), (2, 0));
        });
    }
}

/// For blocking/leave.rs.
#[test]
fn block_in_place_makes_the_wake_ups_that_were_put_off() {
    in_task(multi_thread, || async {
        let marker = Arc::<Wakes>::default();
        yield_with(&marker);
        block_in_place(|| assert_eq!((Arc::strong_count(&marker), marker.0.load(SeqCst)), (1, 1)));
    });
}

/// For blocking/leave.rs.
#[test]
fn a_worker_whose_tasks_were_taken_stays_without_them_and_may_leave_again() {
    in_task(
        || workers(1),
        || async {
            let (ran, has_run) = mpsc::channel();
            tokio::spawn(async move { ran.send(()) });
            block_in_place(|| has_run.recv()).unwrap();
            assert!(!is_put_off());
            block_in_place(|| current_thread().block_on(async {}));
        },
    );
}

/// For blocking/leave.rs.
#[test]
fn block_in_place_asks_the_current_runtime_for_a_thread_and_can_do_without() {
    let ended = current_thread().handle().clone();
    in_task(multi_thread, move || async move {
        let _entered = ended.enter();
        block_in_place(|| std::thread::sleep(Duration::from_millis(50)));
        assert!(is_put_off(), "another thread has taken this worker's tasks");
    });
}

/// For blocking/lifo.rs.
#[test]
fn a_spawn_pushes_the_task_before_it_out_to_other_workers() {
    in_task(multi_thread, || async {
        let (ran, has_run) = mpsc::channel();
        tokio::spawn(async move { ran.send(()) });
        tokio::spawn(async {});
        has_run.recv().unwrap();
    });
}

/// For blocking/lifo.rs.
#[test]
fn a_task_that_wakes_itself_is_named_by_its_wakers_address() {
    let addresses =
        || std::future::poll_fn(|cx| (cx.waker().data().addr(), cx.waker().clone()).into());
    let (address, clone) = in_task(multi_thread, addresses);
    assert_eq!(address, clone.data().addr());
}

/// For host/watchdog.rs.
#[test]
fn a_task_from_outside_makes_an_idle_worker_watch_the_timers() {
    deadline(|| {
        let (runtime, (fire, fired), (block, blocked)) =
            (workers(2), mpsc::channel(), mpsc::channel());
        let task = runtime.spawn(async move {
            tokio::time::sleep(Duration::from_millis(20)).await;
            let waker = Arc::<Wakes>::default();
            let mut timer = pin!(tokio::time::sleep(Duration::from_millis(5)));
            let _ = timer.as_mut().poll(&mut Context::from_waker(&Arc::clone(&waker).into()));
            block.send(()).unwrap();
            eventually("the timer fires", || waker.0.load(SeqCst) > 0);
            fire.send(())
        });
        blocked.recv().unwrap();
        runtime.spawn(async {});
        assert_eq!(fired.recv(), Ok(()));
        drop(task);
    });
}

/// For blocking/scheduler.rs and host/mod.rs.
#[test]
fn a_shutdown_drops_every_task_and_cancels_new_ones_within_spawn() {
    for runtime in [multi_thread, current_thread] {
        deadline(move || {
            let (report, reports) = mpsc::channel();
            let held = on_drop(move || {
                let cancelled = Handle::current().spawn(async {}).now_or_never();
                report.send((cancelled.is_some_and(|it| it.is_err()), is_put_off())).unwrap();
            });
            let (runtime, (start, started)) = (runtime(), tokio::sync::oneshot::channel());
            let task = async { start.send(()) }.then(|_| std::future::pending());
            runtime.spawn(task.map(|()| drop(held)));
            // A task that is in a poll at the shutdown is dropped by that poll's worker instead.
            runtime.block_on(started).unwrap();
            let metrics = runtime.metrics();
            let is_parked = |worker| metrics.worker_park_unpark_count(worker) % 2 == 1;
            eventually("the workers rest", || {
                metrics.num_workers() == 1 || (0..metrics.num_workers()).all(is_parked)
            });
            drop(runtime);
            assert_eq!(reports.try_recv(), Ok((true, false)));
        });
    }
}

/// For blocking/budget.rs.
#[test]
fn a_local_task_has_a_new_budget_which_restore_on_pending_carries_out() {
    in_task(current_thread, || async {
        let spend =
            || std::iter::from_fn(|| coop::consume_budget().now_or_never()).take(10_000).count();
        assert!(spend() < 10_000);
        let set = LocalSet::new();
        let mut task = set.spawn_local(std::future::poll_fn(coop::poll_proceed));
        set.now_or_never();
        drop(coop::unconstrained(&mut task).now_or_never().unwrap());
        assert!((1..10_000).contains(&spend()));
    });
}

/// For blocking/scheduler.rs and bridge/locals.rs.
#[test]
fn tasks_have_an_id_and_block_on_has_none() {
    for runtime in [multi_thread, current_thread] {
        assert!(in_task(runtime, || async { try_id().is_some() }));
        assert!(runtime().block_on(async { try_id().is_none() }));
    }
}

/// For host/drivers.rs.
#[test]
fn a_sleep_panics_when_it_is_made_if_there_is_no_time_driver() {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let _entered = runtime.enter();
    assert!(std::panic::catch_unwind(|| tokio::time::sleep(Duration::ZERO)).is_err());
}

/// For host/drivers.rs.
#[tokio::test(start_paused = true)]
async fn a_paused_clock_does_not_jump_while_a_task_is_ready() {
    let began = tokio::time::Instant::now();
    let task = tokio::spawn(async move { began.elapsed() });
    tokio::time::sleep(Duration::from_secs(1)).await;
    assert_eq!(task.await.unwrap(), Duration::ZERO);
}

/// For support/thread_end.rs. This one is the standard library's.
#[test]
fn thread_locals_are_destroyed_in_the_reverse_order_of_their_first_use() {
    type Slot = std::cell::Cell<Option<Box<dyn std::any::Any>>>;
    thread_local!(static FIRST: Slot = Slot::default(); static SECOND: Slot = Slot::default());
    let (report, reports) = mpsc::channel();
    std::thread::spawn(move || {
        for (name, slot) in [("first", &FIRST), ("second", &SECOND)] {
            let report = report.clone();
            slot.set(Some(Box::new(on_drop(move || report.send(name).unwrap()))));
        }
    });
    assert_eq!(deadline(move || Vec::from_iter(reports)), ["second", "first"]);
}
