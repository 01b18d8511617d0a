//! A runtime on which every task has the old context.

use crate::blocking;
use crate::bridge::apart_from_task;
use crate::host::{Host, Settings, context};
use crate::scope::scope;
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
    let host = Host::of(runtime.handle());
    runtime.tokio().block_on(async {
        host.spawn(future);
        host.tasks.none_left().await;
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
///
/// Dropping it cancels its tasks and waits for its threads. Unlike tokio's, it may be dropped in
/// a task. One of its own tasks does not wait. For tokio 0.1's methods, see [`runtime01`](crate::runtime01).
#[derive(Debug)]
pub struct Runtime {
    /// Present until the drop.
    tokio: Option<tokio::runtime::Runtime>,
}

impl Runtime {
    /// Starts a multi-thread runtime with every driver enabled.
    ///
    /// # Errors
    ///
    /// If the OS refuses its descriptors.
    pub fn new() -> io::Result<Self> {
        Self::with_every_driver(&mut Builder::new_multi_thread(), Settings::default(), || ())
    }

    /// Starts the runtime that `builder` describes, of either flavour.
    ///
    /// This replaces the builder's `on_thread_start`. If you need that hook,
    /// build the runtime yourself and call `std::mem::forget(compat::enter())` in it.
    ///
    /// ```
    /// use futures_migrate_compat::{Runtime, prelude::*};
    /// use tokio::runtime::Builder;
    ///
    /// let runtime = Runtime::from_builder(Builder::new_multi_thread().worker_threads(1).enable_all())?;
    /// let old_timer = tokio01::timer::Delay::new(std::time::Instant::now());
    /// let task = runtime.handle().spawn(old_timer.into_modern());
    /// assert!(runtime.block_on(task)?.is_ok());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Builder::build`].
    pub fn from_builder(builder: &mut Builder) -> io::Result<Self> {
        Self::build(builder, Settings::default(), || ())
    }

    pub(crate) fn with_every_driver(
        builder: &mut Builder,
        settings: Settings,
        after_start: impl Fn() + Send + Sync + 'static,
    ) -> io::Result<Self> {
        Self::build(builder.enable_all(), Settings { all_enabled: true, ..settings }, after_start)
    }

    fn build(
        builder: &mut Builder,
        settings: Settings,
        after_start: impl Fn() + Send + Sync + 'static,
    ) -> io::Result<Self> {
        // Whichever thread comes first makes the host, so each has the settings.
        let for_threads = settings.clone();
        builder.on_thread_start(move || {
            context::install_for_life(&Host::with_settings(&Handle::current(), &for_threads));
            after_start();
        });
        let tokio = builder.build()?;
        Host::with_settings(tokio.handle(), &settings);
        Ok(Self { tokio: Some(tokio) })
    }

    /// Runs `future` to its end. Await [`idle`](crate::idle) in it to wait for old-style tasks.
    pub fn block_on<F: IntoFuture>(&self, future: F) -> F::Output {
        let _tokio1 = self.tokio().enter();
        // A current-thread runtime runs its tasks on this thread, between polls of the scope.
        context::for_every_task(&Host::of(self.handle()), || {
            apart_from_task(|| self.tokio().block_on(scope(future)))
        })
    }

    /// The tokio handle, for spawning from other threads.
    pub fn handle(&self) -> &Handle {
        self.tokio().handle()
    }

    /// Returns tokio's runtime, for its ways of shutting down. Its threads keep the context.
    pub fn into_inner(mut self) -> tokio::runtime::Runtime {
        self.tokio.take().expect("present until the drop")
    }

    fn tokio(&self) -> &tokio::runtime::Runtime {
        self.tokio.as_ref().expect("present until the drop")
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.tokio.take().into_iter().for_each(blocking::drop_runtime);
    }
}
