use crate::host::Host;
use crate::host::tasks::BoxedTask;
use futures01::Future;
use futures01::future::{ExecuteError, ExecuteErrorKind};
use std::sync::Arc;
use tokio::runtime::Handle;
use tokio_executor::SpawnError;

/// Spawns old-style tasks on a tokio 1 runtime, from any thread.
///
/// It comes from [`Runtime::executor`](super::Runtime::executor), or from the handle of any
/// tokio 1 runtime, for old code that is handed an executor by a ported `main`:
///
/// ```
/// use futures_migrate_compat::{self as compat, runtime01::TaskExecutor};
/// use futures01::Future;
///
/// # tokio::runtime::Runtime::new().unwrap().block_on(async {
/// let executor = TaskExecutor::from(tokio::runtime::Handle::current());
/// let (done, was_done) = std::sync::mpsc::channel();
/// let timer = tokio01::timer::Delay::new(std::time::Instant::now());
/// executor.spawn(timer.then(move |fired| done.send(fired.is_ok()).map_err(drop)));
/// compat::idle().await;
/// assert_eq!(was_done.try_recv(), Ok(true));
/// # });
/// ```
#[derive(Clone, Debug)]
pub struct TaskExecutor {
    pub(super) host: Arc<Host>,
}

impl TaskExecutor {
    /// Spawns `future`.
    ///
    /// # Panics
    ///
    /// If the runtime has shut down.
    #[track_caller]
    pub fn spawn<F>(&self, future: F)
    where
        F: Future<Item = (), Error = ()> + Send + 'static,
    {
        assert!(self.host.execute(future).is_ok(), "cannot spawn: the runtime has shut down");
    }

    /// The handle of the tokio 1 runtime underneath.
    pub fn tokio_handle(&self) -> &Handle {
        &self.host.handle
    }
}

impl From<Handle> for TaskExecutor {
    fn from(runtime: Handle) -> Self {
        Self::from(&runtime)
    }
}

impl From<&Handle> for TaskExecutor {
    fn from(runtime: &Handle) -> Self {
        Self { host: Host::of(runtime) }
    }
}

impl<F> futures01::future::Executor<F> for TaskExecutor
where
    F: Future<Item = (), Error = ()> + Send + 'static,
{
    fn execute(&self, future: F) -> Result<(), ExecuteError<F>> {
        let refused = |future| ExecuteError::new(ExecuteErrorKind::Shutdown, future);
        self.host.execute(future).map_err(refused)
    }
}

impl tokio_executor::Executor for TaskExecutor {
    fn spawn(&mut self, future: BoxedTask) -> Result<(), SpawnError> {
        tokio_executor::TypedExecutor::spawn(self, future)
    }

    fn status(&self) -> Result<(), SpawnError> {
        self.host.status()
    }
}

impl<F> tokio_executor::TypedExecutor<F> for TaskExecutor
where
    F: Future<Item = (), Error = ()> + Send + 'static,
{
    fn spawn(&mut self, future: F) -> Result<(), SpawnError> {
        self.host.execute(future).map_err(|_| SpawnError::shutdown())
    }

    fn status(&self) -> Result<(), SpawnError> {
        self.host.status()
    }
}
