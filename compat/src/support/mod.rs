//! Helpers that know nothing of the rest of the crate.

#[cfg(any(feature = "io", feature = "tokio02"))]
pub(crate) mod attempt;
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub(crate) mod thread_end;

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::LocalKey;

/// Locks state that stays valid if a holder panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives a thread-local another value while `f` runs.
#[inline(always)]
pub(crate) fn with_value<T: Copy, R>(
    key: &'static LocalKey<Cell<T>>,
    value: T,
    f: impl FnOnce() -> R,
) -> R {
    struct Restore<T: Copy + 'static>(&'static LocalKey<Cell<T>>, T);

    impl<T: Copy> Drop for Restore<T> {
        #[inline(always)]
        fn drop(&mut self) {
            self.0.with(|cell| cell.set(self.1));
        }
    }

    let _restore = Restore(key, key.with(|cell| cell.replace(value)));
    f()
}

/// A 0.1 notifier for a task that nobody waits for.
pub(crate) struct Silent;

impl futures01::executor::Notify for Silent {
    fn notify(&self, _id: usize) {}
}

/// Ends a thread of ours that has been told to stop. What such a thread wakes may be dropped
/// on it, so it can find itself here, and then ends a moment later.
#[cfg(feature = "tokio01")]
pub(crate) fn unpark_and_join(thread: std::thread::JoinHandle<()>) {
    thread.thread().unpark();
    if thread.thread().id() != std::thread::current().id() {
        let _ = thread.join();
    }
}
