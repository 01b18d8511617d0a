//! Blocking calls from async code, and the reverse.

use futures_cpupool::CpuPool;
use futures01::{Future, future};
use std::sync::LazyLock;

// One pool for the process, in a `lazy_static!` at the time.
static POOL: LazyLock<CpuPool> = LazyLock::new(|| CpuPool::new(4));

/// Starts `work` on another thread. Its panic
/// goes on in whoever waits. Dropping the
/// future cancels work that has not begun.
pub fn on_pool<T, W>(work: W) -> impl Future<Item = T, Error = ()>
where
    T: Send + 'static,
    W: FnOnce() -> T + Send + 'static,
{
    POOL.spawn_fn(|| Ok(work()))
}

/// Runs `work`, which may borrow, on this worker
/// of a thread pool, whose other tasks move away.
pub fn in_place<T>(
    work: impl FnOnce() -> T,
) -> impl Future<Item = T, Error = ()> {
    let mut work = Some(work);
    let call =
        move || tokio_threadpool::blocking(|| work.take().map(|work| work()));
    future::poll_fn(call).map_err(drop).and_then(|done| done.ok_or(()))
}

/// Calls async code from a thread that has no runtime.
///
/// # Errors
///
/// If no runtime can be started.
pub fn from_sync<F: Future>(
    future: F,
) -> std::io::Result<Result<F::Item, F::Error>> {
    // `.wait()` would give it no timers.
    Ok(tokio01::runtime::current_thread::Runtime::new()?.block_on(future))
}
