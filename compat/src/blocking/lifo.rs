//! Keeps tasks out of the one place from which tokio 1 does not steal.
//!
//! A worker keeps the task that it spawned or woke last in a private slot, and old code may go
//! on to block on that very task. Nobody can look into the slot, but waking an empty task pushes
//! whatever is there out to the shared queue. Each worker keeps a few of those. A poll that
//! needs very many hands the worker's tasks to another thread instead, and then needs no more.

use super::scheduler::{self, Holds};
use super::{leave, old_code};
use crate::support::with_value;
use std::cell::{Cell, RefCell};
use std::task::{Context, Poll, Waker};

/// A hand-over costs about as much as this many empty tasks.
const MOST_EMPTY_TASKS: u8 = 64;
/// How many a worker keeps, since waking one costs a fraction of spawning one.
const MOST_KEPT: usize = 16;

thread_local! {
    /// The empty tasks used since this thread was last seen in its scheduler, or `None`
    /// if it was last seen with no tasks to hold.
    static USED: Cell<Option<u8>> = const { Cell::new(Some(0)) };
    static KEPT: Kept = const { Kept(RefCell::new(Vec::new())) };
    static POLLING: Cell<usize> = const { Cell::new(0) };
    static RELAYING: Cell<bool> = const { Cell::new(false) };
}

/// Lets other workers have the task that this one scheduled last.
#[inline]
pub(crate) fn share_scheduled() {
    if old_code::is_sharing() {
        clear_slot();
    }
}

/// Follows a 0.1 notification that has woken `waker`. A task's own wake-up never lands in the slot.
#[inline]
pub(crate) fn after_wake(waker: &Waker) {
    old_code::note_own_wake();
    if old_code::is_sharing() && POLLING.get() != waker.data().addr() {
        clear_slot();
    }
}

fn clear_slot() {
    // Outside a task this is no worker, or one that is in its driver and about to look for work.
    if tokio::task::try_id().is_none() {
        return old_code::stop_sharing_for_this_poll();
    }
    let used = match USED.get() {
        Some(used) if used < MOST_EMPTY_TASKS => used,
        _ if RELAYING.get() => return,
        last_seen => {
            let is_worker = scheduler::holds() == Holds::Worker;
            if !is_worker || (last_seen.is_some() && leave::hand_over_if_quick()) {
                USED.set(None);
                return old_code::stop_sharing_for_this_poll();
            }
            0
        }
    };
    USED.set(Some(used + 1));
    if let Ok(Some(kept)) = KEPT.try_with(|kept| kept.0.borrow_mut().pop()) {
        kept.wake();
    } else if let Some(runtime) = scheduler::own_runtime().filter(scheduler::is_multi_thread) {
        runtime.spawn(std::future::poll_fn(stay_or_end));
    }
}

/// The wakers of the empty tasks that last ran on this thread. Only a worker runs one, and a
/// thread is a worker of one runtime for all its life.
struct Kept(RefCell<Vec<Waker>>);

/// A task that nobody can wake would stay until its runtime ends.
impl Drop for Kept {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Waker::wake);
    }
}

fn stay_or_end(cx: &mut Context<'_>) -> Poll<()> {
    task_poll_begins();
    KEPT.with(|Kept(kept)| {
        let mut kept = kept.borrow_mut();
        if kept.len() == MOST_KEPT {
            return Poll::Ready(());
        }
        kept.push(cx.waker().clone());
        Poll::Pending
    })
}

/// Says that the scheduler has just called this code.
#[inline]
pub(crate) fn task_poll_begins() {
    USED.set(Some(0));
}

/// Names the running task while `f` runs.
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
#[inline]
pub(crate) fn polling<R>(waker: &Waker, f: impl FnOnce() -> R) -> R {
    with_value(&POLLING, waker.data().addr(), f)
}

/// Marks a wake-up that tokio may be making from its list of those put off. It has that list
/// borrowed, so asking it what the thread holds would panic.
#[inline]
pub(crate) fn relaying<R>(f: impl FnOnce() -> R) -> R {
    with_value(&RELAYING, true, f)
}

pub(super) fn is_relaying() -> bool {
    RELAYING.get()
}

pub(super) fn not_relaying<R>(f: impl FnOnce() -> R) -> R {
    with_value(&RELAYING, false, f)
}

/// Calls `f`, which wakes old tasks and then returns to the scheduler.
#[cfg(feature = "tokio01")]
pub(crate) fn not_sharing<R>(f: impl FnOnce() -> R) -> R {
    let _hosting = old_code::Hosting::NONE.begin();
    f()
}
