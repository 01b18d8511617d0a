//! Blocking calls from async code, and the reverse.

use tokio::{runtime::Builder, task};
use tokio_util::task::AbortOnDropHandle;

/// Starts `work` on another thread. Its panic
/// goes on in whoever waits. Dropping the
/// future cancels work that has not begun.
pub fn on_pool<T, W>(
    work: W,
) -> impl Future<Output = Result<T, task::JoinError>>
where
    T: Send + 'static,
    W: FnOnce() -> T + Send + 'static,
{
    // The runtime has the pool, so this panics outside one,
    // and runs `max_blocking_threads` jobs at once, not 4.
    // A plain `JoinHandle` would leave its job in the queue.
    let handle = AbortOnDropHandle::new(task::spawn_blocking(work));
    // The handle makes a panic an error.
    async {
        handle.await.map_err(|error| match error.try_into_panic() {
            Ok(panic) => std::panic::resume_unwind(panic),
            Err(cancelled) => cancelled,
        })
    }
}

/// Runs `work`, which may borrow, on this worker of
/// a multi-thread runtime, whose other tasks move away.
pub async fn in_place<T>(work: impl FnOnce() -> T) -> T {
    // Prefer `spawn_blocking`, which works on any runtime.
    // On one thread this panics, where `blocking` failed.
    task::block_in_place(work)
}

/// Calls async code from a thread that has no runtime.
///
/// # Errors
///
/// If no runtime can be started.
pub fn from_sync<F: Future>(future: F) -> std::io::Result<F::Output> {
    // Timers and sockets are off unless enabled.
    Ok(Builder::new_current_thread().enable_all().build()?.block_on(future))
}
