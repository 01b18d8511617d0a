//! Locks that outlive a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A subject's panic is an outcome, and must not poison the record of it.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
