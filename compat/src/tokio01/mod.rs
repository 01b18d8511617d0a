//! Hosts tokio 0.1 on a tokio 1 runtime.

pub(crate) mod context;
mod host;
pub(crate) mod lifo;
mod local;
mod reactor;
mod run;
pub(crate) mod tasks;
mod timer;

pub use context::{EnterGuard, enter};
pub(crate) use host::Host;
pub use local::run_local;
pub use run::{Runtime, run};
pub use tasks::{StillRunning, idle, idle_timeout, spawn};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks state that stays valid if a holder panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
