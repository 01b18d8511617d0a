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
pub async fn idle() {
    Host::of(&current_or_fallback()).tasks.none_left().await;
}

/// [`idle`] with a deadline.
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
