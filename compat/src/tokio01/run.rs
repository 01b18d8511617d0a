//! A runtime on which every task has the old context.

use std::io;
use tokio::runtime::{Builder, Handle};

/// `tokio::run` on tokio 1: starts a multi-thread [`Runtime`], runs `future`,
/// and returns once it and all other old-style tasks have ended.
///
/// ```
/// use futures01::{Future, future};
/// use std::time::{Duration, Instant};
///
/// let (done, was_done) = std::sync::mpsc::channel();
/// futures_migrate_compat::run(future::lazy(move || {
///     let soon = tokio01::timer::Delay::new(Instant::now() + Duration::from_millis(5));
///     tokio01::spawn(soon.then(move |fired| done.send(fired.is_ok()).map_err(drop)));
///     Ok(())
/// }));
/// assert_eq!(was_done.try_recv(), Ok(true));
/// ```
///
/// As before, a panic in a task ends that task only. Tasks of tokio 1's `spawn`
/// are not waited for.
///
/// # Panics
///
/// Like `tokio::run`: inside another runtime, or if the OS refuses a new one.
pub fn run<F>(future: F)
where
    F: futures01::Future<Item = (), Error = ()> + Send + 'static,
{
    let runtime = Runtime::new().expect("the OS refused the resources for a tokio 1 runtime");
    runtime.block_on(async {
        crate::spawn(future);
        crate::idle().await;
    });
}

/// A tokio 1 runtime whose threads all have tokio 0.1's context, so that old
/// code works in a bare `tokio::spawn` or `spawn_blocking`, with no `scope`.
///
/// ```
/// use futures_migrate_compat::{Runtime, prelude::*};
///
/// let old_timer = tokio01::timer::Delay::new(std::time::Instant::now());
/// let fired = Runtime::new()?.block_on(async { tokio::spawn(old_timer.into_modern()).await })?;
/// assert!(fired.is_ok());
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// tokio 0.2 code in such a task still needs a `scope`.
#[derive(Debug)]
pub struct Runtime(tokio::runtime::Runtime);

impl Runtime {
    /// Starts a multi-thread runtime with every driver enabled.
    ///
    /// # Errors
    ///
    /// If the OS refuses its descriptors.
    pub fn new() -> io::Result<Self> {
        Self::from_builder(Builder::new_multi_thread().enable_all())
    }

    /// Starts the runtime that `builder` describes, of either flavour.
    ///
    /// This replaces the builder's `on_thread_start`. If you need that hook,
    /// build the runtime yourself and call `std::mem::forget(compat::enter())` in it.
    ///
    /// # Errors
    ///
    /// As for [`Builder::build`].
    pub fn from_builder(builder: &mut Builder) -> io::Result<Self> {
        // The context is released with the thread's thread-locals.
        builder.on_thread_start(|| std::mem::forget(crate::enter())).build().map(Self)
    }

    /// Runs `future` to its end. Await [`idle`](crate::idle) in it to wait for old-style tasks.
    pub fn block_on<F: IntoFuture>(&self, future: F) -> F::Output {
        let _tokio1 = self.0.enter();
        // A current-thread runtime runs its tasks on this thread, between polls of the scope.
        let _tokio01 = crate::enter();
        self.0.block_on(crate::scope(future))
    }

    /// The tokio handle, for spawning from other threads.
    pub fn handle(&self) -> &Handle {
        self.0.handle()
    }

    /// Returns tokio's runtime, for its ways of shutting down. Its threads keep the context.
    pub fn into_inner(self) -> tokio::runtime::Runtime {
        self.0
    }
}
