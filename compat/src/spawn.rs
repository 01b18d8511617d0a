//! Old-style tasks, for code that is outside a scope or waits for them.

use crate::blocking::fallback::current_or_fallback;
use crate::host::Host;
use crate::scope::scope_on;
use std::time::Duration;
use tokio::task::JoinHandle;

/// Spawns a 0.1 future on the current tokio 1 runtime, or else the
/// [fallback](crate::set_fallback_runtime), as an old-style task: it has a
/// [`scope`](crate::scope()), and [`idle`] waits for it.
///
/// This is tokio 0.1's `spawn` for callers outside a scope, with a handle.
///
/// ```
/// use futures_migrate_compat as compat;
/// use futures01::future;
///
/// # #[tokio::main]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let old_spawn = || tokio01::spawn(future::ok(()));
/// assert!(std::panic::catch_unwind(old_spawn).is_err()); // tokio 0.1 finds no executor here
///
/// assert_eq!(compat::spawn(future::ok::<u8, ()>(7)).await?, Ok(7));
/// # Ok(()) }
/// ```
pub fn spawn<F>(future: F) -> JoinHandle<Result<F::Item, F::Error>>
where
    F: futures01::Future<Item: Send, Error: Send> + Send + 'static,
{
    Host::of(&current_or_fallback()).spawn(future)
}

/// Waits until no old-style task is left on the current runtime, as `tokio::run` did.
///
/// Old-style tasks are those of tokio 0.1's `spawn` or `DefaultExecutor` in a
/// scope, and of [`spawn`]. One that panics or is aborted has ended. Tasks of
/// tokio 1's `spawn` are not counted, nor the local ones of
/// [`run_local`](crate::run_local). Inside an old-style task this waits for itself.
///
/// `#[tokio::main]` cancels the tasks that are left when `main` returns, so await this last:
///
/// ```
/// use futures_migrate_compat as compat;
/// use futures01::future;
///
/// #[tokio::main(flavor = "current_thread")]
/// async fn main() {
///     let (done, was_done) = std::sync::mpsc::channel();
///     compat::spawn(future::lazy(move || done.send("saved")));
///     assert!(was_done.try_recv().is_err()); // to return here would lose the work
///
///     compat::idle().await;
///     assert_eq!(was_done.try_recv(), Ok("saved"));
/// }
/// ```
pub async fn idle() {
    Host::of(&current_or_fallback()).tasks.none_left().await;
}

/// [`idle`] with a deadline.
///
/// ```
/// use futures_migrate_compat as compat;
/// use std::time::Duration;
///
/// # #[tokio::main]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// compat::spawn(futures01::future::empty::<(), ()>()); // never ends
/// let error = compat::idle_timeout(Duration::from_millis(10)).await.unwrap_err();
/// assert_eq!(error.remaining, 1);
/// # Ok(()) }
/// ```
///
/// # Errors
///
/// Says how many tasks were left when `limit` had passed. They go on running.
pub async fn idle_timeout(limit: Duration) -> Result<(), StillRunning> {
    let host = Host::of(&current_or_fallback());
    let wait = async { tokio::time::timeout(limit, host.tasks.none_left()).await };
    let timed_out = scope_on(&host.handle, wait).await.is_err();
    match host.tasks.running() {
        remaining if timed_out && remaining > 0 => Err(StillRunning { remaining }),
        _ => Ok(()),
    }
}

/// The deadline of [`idle_timeout`] passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the deadline passed with {remaining} old-style task(s) still running")]
#[non_exhaustive]
pub struct StillRunning {
    /// How many tasks had not ended.
    pub remaining: usize,
}
