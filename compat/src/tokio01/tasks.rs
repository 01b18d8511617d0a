//! Old-style tasks: spawning them, and waiting until none is left.

use super::{Host, context, lifo};
use crate::prelude::IntoModernFuture;
use crate::runtime::current_host;
use futures01::future::Executor as _;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use tokio::sync::Notify;
use tokio::task::JoinHandle;
use tokio_executor::SpawnError;

/// Spawns a 0.1 future on the current tokio 1 runtime, or else the
/// [fallback](crate::set_fallback_runtime), as an old-style task: it has a
/// [`scope`](crate::scope), and [`idle`] waits for it.
///
/// This is tokio 0.1's `spawn` for callers outside a scope, with a handle.
pub fn spawn<F>(future: F) -> JoinHandle<Result<F::Item, F::Error>>
where
    F: futures01::Future<Item: Send, Error: Send> + Send + 'static,
{
    spawn_on(current_host(), future)
}

fn spawn_on<F>(host: Arc<Host>, future: F) -> JoinHandle<Result<F::Item, F::Error>>
where
    F: futures01::Future<Item: Send, Error: Send> + Send + 'static,
{
    let task = Task {
        future: crate::scope_on(&host.handle, future.into_modern()),
        _counted: Counted::new(Arc::clone(&host)),
    };
    let handle = host.handle.spawn(task);
    lifo::after_spawn();
    handle
}

/// Waits until no old-style task is left on the current runtime, as `tokio::run` did.
///
/// Old-style tasks are those of tokio 0.1's `spawn` or `DefaultExecutor` in a
/// scope, and of [`spawn`]. One that panics or is aborted has ended. Tasks of
/// tokio 1's `spawn` are not counted, nor the local ones of
/// [`run_local`](crate::run_local). Inside an old-style task this waits for itself.
pub async fn idle() {
    current_host().tasks.none_left().await;
}

/// [`idle`] with a deadline.
///
/// # Errors
///
/// Says how many tasks were left when `limit` had passed. They go on running.
pub async fn idle_timeout(limit: Duration) -> Result<(), StillRunning> {
    let host = current_host();
    let wait = async { tokio::time::timeout(limit, host.tasks.none_left()).await };
    let timed_out = crate::scope_on(&host.handle, wait).await.is_err();
    match host.tasks.running.load(Ordering::SeqCst) {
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

#[derive(Default)]
pub(super) struct Count {
    running: AtomicUsize,
    reached_zero: Notify,
}

impl Count {
    pub(super) async fn none_left(&self) {
        loop {
            let reached_zero = self.reached_zero.notified();
            if self.running.load(Ordering::SeqCst) == 0 {
                return;
            }
            reached_zero.await;
        }
    }
}

struct Counted(Arc<Host>);

impl Counted {
    fn new(host: Arc<Host>) -> Self {
        host.tasks.running.fetch_add(1, Ordering::SeqCst);
        Self(host)
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        if self.0.tasks.running.fetch_sub(1, Ordering::SeqCst) == 1 {
            self.0.tasks.reached_zero.notify_waiters();
        }
    }
}

pin_project_lite::pin_project! {
    /// The future is dropped first, so a task that its destructor spawns is counted in time.
    struct Task<F> {
        #[pin]
        future: F,
        _counted: Counted,
    }
}

impl<F: Future> Future for Task<F> {
    type Output = F::Output;

    fn poll(
        self: std::pin::Pin<&mut Self>,
        cx: &mut std::task::Context<'_>,
    ) -> std::task::Poll<F::Output> {
        self.project().future.poll(cx)
    }
}

thread_local! {
    static DROPPING: Cell<bool> = const { Cell::new(false) };
}

/// Marks the drop of an unfinished scope.
pub(crate) struct Dropping(bool);

impl Dropping {
    pub(crate) fn begin() -> Self {
        Self(DROPPING.replace(true))
    }
}

impl Drop for Dropping {
    fn drop(&mut self) {
        DROPPING.set(self.0);
    }
}

/// Has no fields, so that tokio-executor's box of it costs no allocation at each poll.
pub(super) struct HostExecutor;

impl tokio_executor::Executor for HostExecutor {
    fn spawn(
        &mut self,
        mut future: Box<dyn futures01::Future<Item = (), Error = ()> + Send>,
    ) -> Result<(), SpawnError> {
        let host = context::installed_host().ok_or_else(SpawnError::shutdown)?;
        // Old `spawn` unwraps, and a shutdown should not make destructors panic.
        if host.is_shut_down() && !DROPPING.get() {
            return Err(SpawnError::shutdown());
        }
        if !host.multi_thread {
            // Under `run_local` the task must be able to spawn `!Send` tasks in turn.
            match tokio_current_thread::TaskExecutor::current().execute(future) {
                Ok(()) => return Ok(()),
                Err(refused) => future = refused.into_future(),
            }
        }
        spawn_on(host, future);
        Ok(())
    }

    fn status(&self) -> Result<(), SpawnError> {
        match context::installed_host() {
            Some(host) if !host.is_shut_down() => Ok(()),
            _ => Err(SpawnError::shutdown()),
        }
    }
}
