//! Blocking calls from async code, and the reverse.

use tokio::{runtime::Builder, task};

/// Starts `work` on another thread. Its panic
/// goes on in whoever waits.
pub fn on_pool<T, W>(
    work: W,
) -> impl Future<Output = Result<T, task::JoinError>>
where
    T: Send + 'static,
    W: FnOnce() -> T + Send + 'static,
{
    // The runtime has the pool, and makes a panic an error.
    let handle = task::spawn_blocking(work);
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
