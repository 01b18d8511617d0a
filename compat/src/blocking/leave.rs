//! Takes a thread out of its runtime, so that it may block.

use super::scheduler::{self, Holds};
use super::waiters::WaitingThread;
use super::{budget, lifo, spare};
use crate::support::attempt::{CAN_CATCH, attempt, attempt_again, audible};
use std::cell::Cell;
use std::task::{Context, Poll};
use std::time::Duration;
use tokio::runtime::{Builder, Handle};
use tokio::task::{self, block_in_place};

/// A worker waits this long, then twice as long, and so on, for a thread to take its tasks.
const FIRST_PAUSE: Duration = Duration::from_micros(25);
/// The pauses add up to 100 ms. After that the runtime is taken to have no thread to spare.
const MOST_PAUSES: u32 = 12;

thread_local! {
    /// The last task that this thread ran as a worker. It may always leave the runtime.
    static WORKER_TASK: Cell<Option<task::Id>> = const { Cell::new(None) };
    /// What the thread held when tokio refused to let it leave, so that it asks once.
    static REFUSED: Cell<Option<Holds>> = const { Cell::new(None) };
    static ENDED_RUNTIME: Option<Handle> = Builder::new_current_thread().build().ok().map(|runtime| {
        let handle = runtime.handle().clone();
        runtime.shutdown_background();
        handle
    });
}

/// Calls `f`, which blocks on new code, outside the runtime where tokio allows that.
/// `f` is given a runtime to use if the current one will not run meanwhile.
pub(crate) fn block<R>(f: impl FnOnce(Option<&'static Handle>) -> R) -> R {
    let stands_still = match scheduler::holds() {
        Holds::WholeRuntime => true,
        Holds::Worker => !hand_over(),
        Holds::Nothing => {
            Handle::try_current().is_ok_and(|it| may_be_idle(&it) || scheduler::has_ended(&it))
        }
    };
    let waiting = scheduler::is_task_of_pool().then(WaitingThread::this);
    let is_one_too_many = waiting.as_ref().is_some_and(|waiting| waiting.is_one_too_many);
    leave(|| spare::with_spare_for_all_code(stands_still || is_one_too_many, f))
}

/// A current-thread runtime that is merely entered has no thread that is sure to run it.
pub(super) fn may_be_idle(runtime: &Handle) -> bool {
    !scheduler::is_multi_thread(runtime) && task::try_id().is_none()
}

/// One poll for a caller that will sleep until it is woken. There is no budget, because a refusal
/// inside a std `FuturesUnordered` would leave a wake-up that nothing here can make.
pub(super) fn poll_to_block<T>(
    cx: &mut Context<'_>,
    f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
) -> Poll<T> {
    scheduler::without_delayed_wakes(cx, |cx| budget::without_budget(|| f(cx)))
}

/// Gives a worker's tasks to another thread for the rest of this poll, if one can be had.
/// `block_in_place` alone takes them back at its end if that thread has not yet started.
pub(super) fn hand_over() -> bool {
    hand_over_within(MOST_PAUSES)
}

/// [`hand_over`] for a caller that can do without, and so gives up in under a millisecond.
pub(super) fn hand_over_if_quick() -> bool {
    hand_over_within(4)
}

fn hand_over_within(pauses: u32) -> bool {
    (0..pauses).any(|doublings| {
        let pause = || std::thread::sleep(FIRST_PAUSE * 2u32.pow(doublings));
        try_leave(CAN_CATCH, pause).is_ok() && !scheduler::is_scheduler_thread()
    })
}

/// Wakes the tasks that have yielded on this worker, which it would keep until it is idle.
///
/// Only `block_in_place` does that. It asks the current runtime for a thread to take over, and
/// one that has ended gives none, so the worker keeps its tasks and no thread is disturbed.
pub(super) fn release_delayed_tasks() {
    if lifo::is_relaying()
        || REFUSED.get() == Some(Holds::Worker)
        || scheduler::holds() != Holds::Worker
    {
        return;
    }
    let _ = ENDED_RUNTIME.try_with(|ended| {
        let _no_thread = ended.as_ref()?.enter();
        let released = attempt_again(|| lifo::relaying(|| block_in_place(|| ())));
        released.or_else(|| {
            REFUSED.set(Some(Holds::Worker));
            None
        })
    });
}

/// Calls `f` outside the runtime, so that other tasks go on and `f` may start a runtime of its
/// own. A current-thread runtime and a `LocalSet` cannot be left, and stand still.
pub(crate) fn leave<R>(f: impl FnOnce() -> R) -> R {
    try_leave(CAN_CATCH, f).unwrap_or_else(|f| f())
}

/// [`leave`] for `f` that panics inside a runtime, so that there is nothing to lose by trying.
#[cfg(feature = "tokio01")]
pub(crate) fn leave_to_start_runtime<R>(f: impl FnOnce() -> R) -> R {
    try_leave(true, f).unwrap_or_else(|f| f())
}

fn try_leave<R, F: FnOnce() -> R>(may_panic: bool, f: F) -> Result<R, F> {
    let Ok(current) = Handle::try_current() else { return Err(f) };
    let (holds, task) = (scheduler::holds(), task::try_id());
    // Holding nothing, this may be `block_on`, which can be left, or a `LocalSet` in it, which
    // looks the same. And what looks like a worker is none if the program entered that runtime.
    let worth_trying = match holds {
        Holds::WholeRuntime => false,
        _ if task.is_some() && task == WORKER_TASK.get() => true,
        _ if REFUSED.get() == Some(holds) => false,
        Holds::Worker => true,
        Holds::Nothing => may_panic,
    };
    if !worth_trying {
        return Err(f);
    }
    // tokio looks for the new worker thread in the current runtime.
    let own = scheduler::outer_runtime().filter(|_| holds == Holds::Worker);
    let mut f = Some(f);
    let outcome = attempt(|| {
        let _own = own.as_ref().map(Handle::enter);
        lifo::relaying(|| {
            block_in_place(|| {
                if holds == Holds::Worker {
                    WORKER_TASK.set(task);
                }
                let _as_before = own.is_some().then(|| current.enter());
                f.take().map(|f| audible(|| lifo::not_relaying(f)))
            })
        })
    });
    match (outcome.flatten(), f) {
        (Some(outcome), _) => Ok(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        (None, Some(f)) => {
            REFUSED.set(Some(holds));
            Err(f)
        }
        (None, None) => panic!("a blocking call left a tokio 1 runtime or its guard behind"),
    }
}

/// Whether this is a task of `runtime`, which would wait for itself if it waited for that to end.
#[cfg(feature = "tokio01")]
pub(crate) fn is_own_task_of(runtime: &Handle) -> bool {
    task::try_id().is_some() && scheduler::own_runtime().is_some_and(|own| own.id() == runtime.id())
}

/// Drops `runtime` and waits for its threads, also inside a task, where tokio would panic.
#[cfg(feature = "tokio01")]
pub(crate) fn drop_runtime(runtime: tokio::runtime::Runtime) {
    if Handle::try_current().is_err() {
        return drop(runtime);
    }
    let may_wait = !is_own_task_of(runtime.handle());
    let mut runtime = Some(runtime);
    if may_wait {
        leave(|| {
            std::thread::scope(|threads| {
                let _ = std::thread::Builder::new().spawn_scoped(threads, || drop(runtime.take()));
            });
        });
    }
    if let Some(runtime) = runtime {
        runtime.shutdown_background();
    }
}
