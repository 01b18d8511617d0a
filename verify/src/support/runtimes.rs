//! The real runtimes. Each has one worker, so that a port which blocks it is found out.

use super::wait::{OrEnd, Started};
use futures::FutureExt;
use futures01::{Future as _, IntoFuture, future};
use std::cell::OnceCell;
use std::panic::AssertUnwindSafe;
use tokio::runtime::Builder;

/// The runtimes of one way, each started when it is first needed.
#[derive(Default)]
pub(super) struct Runtimes {
    old: OnceCell<tokio01::runtime::Runtime>,
    new: OnceCell<tokio::runtime::Runtime>,
}

impl Runtimes {
    /// Calls `start` in a task of tokio 0.1's thread pool.
    pub(super) fn spawn_old<F>(
        &self,
        start: impl FnOnce() -> F + Send + 'static,
    ) -> Started<Result<F::Item, F::Error>>
    where
        F: IntoFuture<Item: Send, Error: Send, Future: Send> + 'static,
    {
        let build = || tokio01::runtime::Builder::new().core_threads(1).build().or_end();
        let (done, started) = Started::channel();
        let task = AssertUnwindSafe(future::lazy(start)).catch_unwind();
        self.old
            .get_or_init(build)
            .executor()
            .spawn(task.then(move |it| done.send(it).map_err(drop)));
        started
    }

    /// Runs `future` in a task of tokio 1's multi-thread runtime.
    pub(super) fn spawn_new<F>(&self, future: F) -> Started<F::Output>
    where
        F: Future<Output: Send> + Send + 'static,
    {
        let build = || Builder::new_multi_thread().worker_threads(1).enable_all().build().or_end();
        let (done, started) = Started::channel();
        let task = AssertUnwindSafe(future).catch_unwind();
        self.new.get_or_init(build).spawn(task.map(move |it| drop(done.send(it))));
        started
    }
}

// Neither is waited for, since a wrong port may hold a worker for ever.
impl Drop for Runtimes {
    fn drop(&mut self) {
        if let Some(runtime) = self.old.take() {
            drop(runtime.shutdown_now());
        }
        if let Some(runtime) = self.new.take() {
            runtime.shutdown_background();
        }
    }
}

/// Runs old code on a tokio 0.1 of its own.
pub(crate) fn on_old<F>(start: impl FnOnce() -> F + Send + 'static) -> Result<F::Item, F::Error>
where
    F: IntoFuture<Item: Send, Error: Send, Future: Send> + 'static,
{
    Runtimes::default().spawn_old(start).finish()
}

/// Runs new code on a tokio 1 of its own.
pub(crate) fn on_new<F: Future<Output: Send> + Send + 'static>(future: F) -> F::Output {
    Runtimes::default().spawn_new(future).finish()
}

/// Runs new code on this thread, with a clock that jumps to the next timer. It has no deadline.
pub(crate) fn on_paused<F: Future>(future: F) -> F::Output {
    Builder::new_current_thread().enable_all().start_paused(true).build().or_end().block_on(future)
}
