//! Drop-ins for `tokio::runtime::current_thread` of tokio 0.1, on a current-thread tokio 1 runtime.
//!
//! Tasks need not be `Send`, and run only while the runtime's thread is in
//! [`block_on`](Runtime::block_on) or [`run`](Runtime::run). tokio 1's `spawn`, `spawn_local`,
//! timers and sockets work in all of them.
//!
//! ```
//! use futures_migrate_compat::runtime01::current_thread::Runtime;
//! use futures01::{Future, future, unsync::oneshot};
//! use std::{cell::Cell, rc::Rc};
//!
//! let mut runtime = Runtime::new()?;
//! let (seen, (send, receive)) = (Rc::new(Cell::new(0)), oneshot::channel());
//! let shared = Rc::clone(&seen);
//! runtime.spawn(receive.map(move |n| shared.set(n)).map_err(drop));
//! runtime.block_on(future::lazy(|| send.send(7))).unwrap();
//! assert_eq!(seen.get(), 0); // `block_on` leaves the task for later
//! runtime.run()?;
//! assert_eq!(seen.get(), 7);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::custom;
use super::local::{LocalRuntime, spawn_local};
use crate::host::Settings;
use crate::host::tasks::LocalTask;
use futures01::Future;
use futures01::future::{ExecuteError, ExecuteErrorKind};
use std::{fmt, io};
use tokio_executor::SpawnError;
use tokio_timer::clock::Clock;

/// Spawns on the single-threaded executor that is running. This is the old type itself.
#[doc(no_inline)]
pub use tokio_current_thread::TaskExecutor;

/// Spawns `future`, which need not be `Send`, on the single-threaded runtime that is running.
///
/// ```
/// use futures_migrate_compat::runtime01::current_thread;
/// use futures01::{future, unsync::oneshot};
/// use std::rc::Rc;
///
/// let (send, receive) = oneshot::channel();
/// let result = current_thread::block_on_all(future::lazy(|| {
///     current_thread::spawn(future::lazy(|| send.send(Rc::new(7)).map_err(drop)));
///     receive
/// }));
/// assert_eq!(result, Ok(Rc::new(7)));
/// ```
///
/// # Panics
///
/// If none is.
#[track_caller]
pub fn spawn<F>(future: F)
where
    F: Future<Item = (), Error = ()> + 'static,
{
    let spawned = spawn_local(Box::new(future));
    assert!(spawned.is_ok(), "cannot spawn: no `current_thread` runtime is running on this thread");
}

/// Starts a [`Runtime`], runs `future`, and then the old-style tasks until none is left.
///
/// ```
/// use futures_migrate_compat::{prelude::*, runtime01::current_thread};
/// use std::rc::Rc;
///
/// let ported = async { tokio::task::spawn_local(async { Rc::new(7) }).await };
/// assert_eq!(current_thread::block_on_all(ported.into_legacy())?, Rc::new(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The error of `future`, at once and without waiting for tasks.
///
/// # Panics
///
/// As [`Runtime::block_on`] does, or if the OS refuses the runtime.
#[track_caller]
pub fn block_on_all<F: Future>(future: F) -> Result<F::Item, F::Error> {
    let mut runtime = Runtime::new().expect("failed to start runtime on current thread");
    let item = runtime.block_on(future)?;
    runtime.0.run();
    Ok(item)
}

/// Starts a [`Runtime`], spawns `future`, and runs until no old-style task is left.
///
/// ```
/// use futures_migrate_compat::runtime01::current_thread;
/// use std::{cell::Cell, rc::Rc};
///
/// let ran = Rc::new(Cell::new(false));
/// let shared = Rc::clone(&ran);
/// current_thread::run(futures01::lazy(move || Ok(shared.set(true))));
/// assert!(ran.get());
/// ```
///
/// # Panics
///
/// As [`Runtime::block_on`] does, or if the OS refuses the runtime.
#[track_caller]
pub fn run<F>(future: F)
where
    F: Future<Item = (), Error = ()> + 'static,
{
    Runtime::new().expect("failed to start runtime on current thread").spawn(future).0.run();
}

/// Configures a [`Runtime`].
///
/// ```
/// use futures_migrate_compat::runtime01::current_thread::Builder;
/// use std::time::Instant;
/// use tokio_timer::clock::{self, Clock, Now};
///
/// struct Stopped(Instant);
///
/// impl Now for Stopped {
///     fn now(&self) -> Instant {
///         self.0
///     }
/// }
///
/// let start = Instant::now();
/// let mut runtime = Builder::new().clock(Clock::new_with_now(Stopped(start))).build()?;
/// assert_eq!(runtime.block_on(futures01::lazy(|| Ok::<_, ()>(clock::now()))), Ok(start));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder {
    clock: Clock,
}

impl Builder {
    /// Returns a builder with the current clock.
    pub fn new() -> Self {
        Self { clock: Clock::new() }
    }

    /// Sets the clock of old timers and of `tokio01::clock::now`. tokio 1's timers keep their own.
    pub fn clock(&mut self, clock: Clock) -> &mut Self {
        self.clock = clock;
        self
    }

    /// Makes the runtime.
    ///
    /// # Errors
    ///
    /// If the OS refuses its descriptors.
    pub fn build(&mut self) -> io::Result<Runtime> {
        LocalRuntime::new(Settings { clock: custom(&self.clock), ..Settings::default() })
            .map(Runtime)
    }
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

/// tokio 0.1's single-threaded runtime. Dropping it drops its tasks.
///
/// ```
/// use futures_migrate_compat::{prelude::*, runtime01::current_thread::Runtime};
///
/// let mut runtime = Runtime::new()?;
/// let ported = runtime.tokio_handle().spawn(async { std::thread::current().id() });
/// assert_eq!(runtime.block_on(ported.into_legacy())?, std::thread::current().id());
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Runtime(LocalRuntime);

impl Runtime {
    /// Makes a runtime with the settings of [`Builder::new`].
    ///
    /// # Errors
    ///
    /// If the OS refuses its descriptors.
    pub fn new() -> io::Result<Self> {
        Builder::new().build()
    }

    /// Returns a handle that spawns on this runtime from any thread.
    pub fn handle(&self) -> Handle {
        Handle(self.0.old_handle())
    }

    /// The handle of the tokio 1 runtime underneath, for ported code to spawn on or to enter.
    pub fn tokio_handle(&self) -> &tokio::runtime::Handle {
        self.0.tokio_handle()
    }

    /// Spawns `future`, which first runs in the next [`block_on`](Self::block_on) or [`run`](Self::run).
    pub fn spawn<F>(&mut self, future: F) -> &mut Self
    where
        F: Future<Item = (), Error = ()> + 'static,
    {
        self.0.spawn(future);
        self
    }

    /// Runs `f`, and the tasks while it is not ready. Those that are unfinished stay for later.
    ///
    /// # Errors
    ///
    /// The error of `f`.
    ///
    /// # Panics
    ///
    /// If `f` or an old-style task panics, in an old task, or on the thread of another
    /// single-threaded runtime.
    #[track_caller]
    pub fn block_on<F: Future>(&mut self, f: F) -> Result<F::Item, F::Error> {
        self.0.block_on(f)
    }

    /// Runs until no old-style task is left.
    ///
    /// # Errors
    ///
    /// None today. The old one failed if its reactor did.
    ///
    /// # Panics
    ///
    /// As [`block_on`](Self::block_on) does.
    #[track_caller]
    pub fn run(&mut self) -> Result<(), RunError> {
        self.0.run();
        Ok(())
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Runtime").field(&self.tokio_handle().id()).finish()
    }
}

/// The error of [`Runtime::run`].
#[derive(Debug, thiserror::Error)]
#[error("the runtime could not run its tasks")]
#[non_exhaustive]
pub struct RunError;

/// Spawns on a [`Runtime`] from any thread.
///
/// ```
/// use futures_migrate_compat::runtime01::current_thread::Runtime;
/// use futures01::{future, sync::oneshot};
/// use std::thread;
///
/// let mut runtime = Runtime::new()?;
/// let (handle, (send, ran_on)) = (runtime.handle(), oneshot::channel());
/// let task = future::lazy(|| send.send(thread::current().id()).map_err(drop));
/// thread::spawn(move || handle.spawn(task));
/// assert_eq!(runtime.block_on(ran_on), Ok(thread::current().id()));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Handle(tokio_current_thread::Handle);

impl Handle {
    /// Spawns `future`.
    ///
    /// # Errors
    ///
    /// If the runtime has been dropped.
    pub fn spawn<F>(&self, future: F) -> Result<(), SpawnError>
    where
        F: Future<Item = (), Error = ()> + Send + 'static,
    {
        self.0.spawn(LocalTask(future))
    }

    /// Says whether a spawn may succeed.
    ///
    /// # Errors
    ///
    /// If one through this handle has found the runtime dropped.
    pub fn status(&self) -> Result<(), SpawnError> {
        self.0.status()
    }
}

impl<F> futures01::future::Executor<F> for Handle
where
    F: Future<Item = (), Error = ()> + Send + 'static,
{
    fn execute(&self, future: F) -> Result<(), ExecuteError<F>> {
        if self.status().is_err() {
            return Err(ExecuteError::new(ExecuteErrorKind::Shutdown, future));
        }
        let _ = self.spawn(future);
        Ok(())
    }
}

impl<F> tokio_executor::TypedExecutor<F> for Handle
where
    F: Future<Item = (), Error = ()> + Send + 'static,
{
    fn spawn(&mut self, future: F) -> Result<(), SpawnError> {
        Self::spawn(self, future)
    }
}
