//! Keeps tasks out of the one place from which tokio 1 does not steal.
//!
//! A worker keeps the task that it spawned or woke last in a private slot, and old code may go
//! on to block on that very task. Nobody can look into the slot, but an empty task pushes
//! whatever is there out to the shared queue. A poll that keeps doing so hands the worker's
//! tasks to another thread instead, so it leaves a bounded number of empty tasks behind.

use super::scheduler::{self, Holds};
use super::{leave, old_code};
use crate::support::with_value;
use std::cell::Cell;
use std::task::Waker;

/// A hand-over costs about as much as this many empty tasks.
const MOST_EMPTY_TASKS: u8 = 64;

thread_local! {
    /// The empty tasks spawned since this thread was last seen in its scheduler, or `None`
    /// if it was last seen with no tasks to hold.
    static SPAWNED: Cell<Option<u8>> = const { Cell::new(Some(0)) };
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

/// [`share_scheduled`] after `waker` was woken. A task's own wake-up never lands in the slot.
#[inline]
pub(crate) fn share_after_wake(waker: &Waker) {
    if old_code::is_sharing() && POLLING.get() != waker.data().addr() {
        clear_slot();
    }
}

fn clear_slot() {
    // Outside a task this is no worker, or one that is in its driver and about to look for work.
    if tokio::task::try_id().is_none() {
        return old_code::stop_sharing_for_this_poll();
    }
    let spawned = match SPAWNED.get() {
        Some(spawned) if spawned < MOST_EMPTY_TASKS => spawned,
        _ if RELAYING.get() => return,
        last_seen => {
            let is_worker = scheduler::holds() == Holds::Worker;
            if !is_worker || (last_seen.is_some() && leave::hand_over()) {
                SPAWNED.set(None);
                return old_code::stop_sharing_for_this_poll();
            }
            0
        }
    };
    SPAWNED.set(Some(spawned + 1));
    if let Some(runtime) = scheduler::own_runtime() {
        runtime.spawn(async { task_poll_begins() });
    }
}

/// Says that the scheduler has just called this code.
#[inline]
pub(crate) fn task_poll_begins() {
    SPAWNED.set(Some(0));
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

pub(super) fn not_relaying<R>(f: impl FnOnce() -> R) -> R {
    with_value(&RELAYING, false, f)
}

/// Calls `f`, which wakes old tasks and then returns to the scheduler.
#[cfg(feature = "tokio01")]
pub(crate) fn not_sharing<R>(f: impl FnOnce() -> R) -> R {
    let _hosting = old_code::Hosting::NONE.begin();
    f()
}
