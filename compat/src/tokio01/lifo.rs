//! Keeps tasks out of the one place from which tokio 1 does not steal.
//!
//! A worker keeps the task that it spawned or woke last in a private slot. Old
//! code may go on to block in `.wait()` for that very task, or to spin, which
//! tokio 0.1's pool allowed. An empty task pushes it out to the shared queue.

use std::cell::Cell;
use std::task::Waker;

thread_local! {
    static SHARING: Cell<bool> = const { Cell::new(false) };
    static POLLING: Cell<usize> = const { Cell::new(0) };
}

pub(super) struct Sharing(bool);

/// Says whether the code that runs next is old code on a multi-thread runtime.
pub(super) fn sharing(on: bool) -> Sharing {
    Sharing(SHARING.replace(on))
}

impl Drop for Sharing {
    fn drop(&mut self) {
        SHARING.set(self.0);
    }
}

pub(crate) struct Polling(usize);

/// Names the running task, whose own wake-ups never land in the slot.
#[inline]
pub(crate) fn polling(waker: &Waker) -> Polling {
    Polling(POLLING.replace(waker.data().addr()))
}

impl Drop for Polling {
    #[inline]
    fn drop(&mut self) {
        POLLING.set(self.0);
    }
}

#[inline]
pub(crate) fn after_wake(waker: &Waker) {
    if SHARING.get() && POLLING.get() != waker.data().addr() {
        clear_slot();
    }
}

pub(super) fn after_spawn() {
    if SHARING.get() {
        clear_slot();
    }
}

fn clear_slot() {
    if let Ok(runtime) = tokio::runtime::Handle::try_current() {
        runtime.spawn(async {});
    }
}
