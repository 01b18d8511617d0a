//! Blocking on a future from anywhere.

use crate::blocking::{self, park_on};
use crate::bridge::apart_from_task;

/// Blocks until `future` is done, as 0.1's `.wait()` did: outside any runtime,
/// inside a task, or inside another `wait`. The future may borrow.
///
/// ```
/// use futures_migrate_compat::wait;
///
/// let word = String::from("nested");
/// assert_eq!(wait(async { wait(async { word.len() }) }), 6);
/// ```
///
/// With the `tokio01` or `tokio02` feature the future runs in a `scope`, with 0.1 task-locals
/// of its own. A library that starts an old loop in there needs `unscoped`.
///
/// With those or `io`, a worker of a multi-thread runtime first hands its other tasks to
/// another thread. With no feature, this crate cannot see tokio's budget, and a tokio task
/// that waits on tokio's channels hangs at the 128th item.
///
/// # When the runtime stands still
///
/// A single-threaded runtime does, while its thread is in here. So does one that is only
/// entered, is shutting down, or has few threads left. Timers, sockets and tasks that the
/// future creates *while it is polled* then go to a background runtime and work, in
/// real time. **Waiting for the blocked runtime never ends**: for one of its
/// other tasks, or for a timer or tokio 1 socket made before the call. So write
/// `wait(async { sleep(d).await })`, not `wait(sleep(d))`.
pub fn wait<F: IntoFuture>(future: F) -> F::Output {
    blocking::block(|spare| {
        let _spare = spare.and_then(blocking::enter);
        #[cfg(any(feature = "tokio01", feature = "tokio02"))]
        let future = crate::scope::scope(future);
        #[cfg(feature = "tokio02")]
        let future = crate::tokio02::for_blocked_thread(future);
        apart_from_task(|| park_on(future.into_future()))
    })
}
