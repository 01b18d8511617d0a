use super::{Builder, TaskExecutor, refuse_nesting};
use crate::blocking::{is_own_task_of, leave, park_on};
use crate::future::IntoModernFuture;
use futures01::sync::oneshot;
use futures01::{Async, Future, Poll};
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use tokio::runtime::Handle;

/// Starts a [`Runtime`], runs `future`, and returns once all old-style tasks have ended.
///
/// ```
/// use futures_migrate_compat::runtime01; // was tokio01::runtime
/// use futures01::future;
///
/// let (done, was_done) = std::sync::mpsc::channel();
/// runtime01::run(future::lazy(|| {
///     tokio01::spawn(future::lazy(move || done.send("child").map_err(drop)))
/// }));
/// assert_eq!(was_done.try_recv(), Ok("child"));
/// ```
///
/// # Panics
///
/// In an old task, or if the OS refuses the runtime.
#[track_caller]
pub fn run<F>(future: F)
where
    F: Future<Item = (), Error = ()> + Send + 'static,
{
    refuse_nesting("nested tokio::run");
    let mut runtime = Runtime::new().expect("failed to start new Runtime");
    runtime.spawn(future);
    runtime.finish();
}

/// tokio 0.1's thread pool runtime, on a multi-thread tokio 1 runtime.
///
/// Dropping it lets the polls that have begun end, cancels its tasks and waits for its threads.
/// That works in a task too. One of its own tasks does not wait.
///
/// Ported code panics on the real runtime, which has no tokio 1 timer, and works on this one:
///
/// ```
/// use futures_migrate_compat::{prelude::*, runtime01};
/// use futures01::Future;
/// use std::{panic::AssertUnwindSafe, time::Duration};
///
/// async fn ported() -> Result<u8, ()> {
///     tokio::time::sleep(Duration::from_millis(1)).await;
///     Ok(7)
/// }
///
/// let caught = || AssertUnwindSafe(ported().into_legacy()).catch_unwind();
/// assert!(tokio01::runtime::Runtime::new()?.block_on(caught()).is_err());
/// assert_eq!(runtime01::Runtime::new()?.block_on(caught()).unwrap(), Ok(7));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Runtime {
    executor: TaskExecutor,
    reactor: tokio_reactor::Handle,
    /// Present until the drop.
    tokio: Option<crate::Runtime>,
}

impl Runtime {
    /// Starts a runtime with the settings of [`Builder::new`].
    ///
    /// # Errors
    ///
    /// If the OS refuses its descriptors.
    pub fn new() -> io::Result<Self> {
        Builder::new().build()
    }

    pub(super) fn on(tokio: crate::Runtime) -> Self {
        let executor = TaskExecutor::from(tokio.handle());
        Self { reactor: executor.host.reactor(), executor, tokio: Some(tokio) }
    }

    /// The handle of the tokio 1 runtime underneath, for ported code to spawn on or to enter.
    ///
    /// ```
    /// use futures_migrate_compat::{prelude::*, runtime01::Runtime};
    ///
    /// let mut runtime = Runtime::new()?;
    /// let ported = runtime.tokio_handle().spawn(async { 7 });
    /// assert_eq!(runtime.block_on(ported.into_legacy())?, 7);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn tokio_handle(&self) -> &Handle {
        self.executor.tokio_handle()
    }

    /// The old name of [`reactor`](Self::reactor). For tokio 1's handle, see
    /// [`tokio_handle`](Self::tokio_handle).
    pub fn handle(&self) -> &tokio_reactor::Handle {
        self.reactor()
    }

    /// The reactor that drives this runtime's old sockets.
    pub fn reactor(&self) -> &tokio_reactor::Handle {
        &self.reactor
    }

    /// Returns an executor that spawns on this runtime.
    pub fn executor(&self) -> TaskExecutor {
        self.executor.clone()
    }

    /// Spawns `future`.
    pub fn spawn<F>(&mut self, future: F) -> &mut Self
    where
        F: Future<Item = (), Error = ()> + Send + 'static,
    {
        self.executor.spawn(future);
        self
    }

    /// Runs `future` as a task, and blocks until it is done. Other tasks go on afterwards.
    ///
    /// # Errors
    ///
    /// The error of `future`.
    ///
    /// # Panics
    ///
    /// If `future` panics, or in an old task.
    #[track_caller]
    pub fn block_on<F, R, E>(&mut self, future: F) -> Result<R, E>
    where
        F: Future<Item = R, Error = E> + Send + 'static,
        R: Send + 'static,
        E: Send + 'static,
    {
        refuse_nesting("nested block_on");
        let (done, result) = oneshot::channel();
        self.spawn(future.then(|result| done.send(result).map_err(drop)));
        leave(|| park_on(result.into_modern())).expect("the future of `block_on` panicked")
    }

    /// Like [`block_on`](Self::block_on), and then waits for all other old-style tasks.
    ///
    /// # Errors
    ///
    /// The error of `future`.
    ///
    /// # Panics
    ///
    /// If `future` panics, or in an old task.
    #[track_caller]
    pub fn block_on_all<F, R, E>(mut self, future: F) -> Result<R, E>
    where
        F: Future<Item = R, Error = E> + Send + 'static,
        R: Send + 'static,
        E: Send + 'static,
    {
        refuse_nesting("nested block_on_all");
        let result = self.block_on(future);
        self.finish();
        result
    }

    /// Shuts down once no old-style task is left. Until then, more can be spawned.
    ///
    /// # Panics
    ///
    /// If the OS refuses the thread that waits for that.
    pub fn shutdown_on_idle(self) -> Shutdown {
        self.executor.host.tasks.close_at_zero();
        Shutdown::by_thread(|| self.finish())
    }

    /// Cancels every task, and shuts down.
    ///
    /// # Panics
    ///
    /// If the OS refuses the thread that does so.
    pub fn shutdown_now(self) -> Shutdown {
        self.executor.host.tasks.close();
        Shutdown::by_thread(|| drop(self))
    }

    fn finish(self) {
        let tasks = &self.executor.host.tasks;
        tasks.close_at_zero();
        leave(|| park_on(tasks.none_left()));
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        let (host, tokio) = (Arc::clone(&self.executor.host), self.tokio.take());
        host.tasks.close();
        // A task that is in `blocking` or a wait holds no worker, so tokio would not keep its
        // timers and sockets going for it.
        let end = move || {
            host.tasks.close_and_let_polls_end();
            drop(tokio);
        };
        if is_own_task_of(self.tokio_handle()) {
            Shutdown::by_thread(end);
        } else {
            leave(end);
        }
    }
}

/// Completes when a [`Runtime`] has dropped its tasks and ended its threads. The shutdown goes
/// on whether this is polled, kept or dropped.
#[derive(Debug)]
pub struct Shutdown {
    /// Its sender is dropped at the end.
    ended: oneshot::Receiver<()>,
}

// It only ever goes from pending to ready.
impl UnwindSafe for Shutdown {}
impl RefUnwindSafe for Shutdown {}

impl Shutdown {
    fn by_thread(shut_down: impl FnOnce() + Send + 'static) -> Self {
        let (end, ended) = oneshot::channel();
        let thread = std::thread::Builder::new().name("compat-shutdown".into()).spawn(move || {
            shut_down();
            drop(end);
        });
        thread.expect("the OS refused a thread to shut the runtime down");
        Self { ended }
    }
}

impl Future for Shutdown {
    type Item = ();
    type Error = ();

    fn poll(&mut self) -> Poll<(), ()> {
        self.ended.poll().or(Ok(Async::Ready(())))
    }
}
