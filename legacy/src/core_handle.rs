//! tokio-core's `Handle` and `Remote`, passed around.

use futures01::sync::oneshot;
use futures01::{Future, IntoFuture};
use std::io;
use std::time::Duration;
use tokio_core::reactor::{Core, Handle, Timeout};

/// Reaches the loop from any thread.
pub use tokio_core::reactor::Remote;

/// Runs a loop on this thread until `main`
/// ends, and drops the tasks that are left.
///
/// # Errors
///
/// If no loop can be started.
pub fn run<F: IntoFuture>(
    main: impl FnOnce(&Handle, Remote) -> F,
) -> io::Result<Result<F::Item, F::Error>> {
    let mut core = Core::new()?;
    let main = main(&core.handle(), core.remote());
    Ok(core.run(main.into_future()))
}

/// Calls `job`, which need not be `Send`,
/// on this loop, `delay` after this call.
///
/// # Errors
///
/// If the loop is gone.
pub fn after(
    handle: &Handle,
    delay: Duration,
    job: impl FnOnce() + 'static,
) -> io::Result<()> {
    let timer = Timeout::new(delay, handle)?;
    handle.spawn(timer.map(|()| job()).map_err(drop));
    Ok(())
}

/// Starts `job` on the loop. It runs on if the
/// receiver is dropped, and is lost with the loop.
pub fn submit<F>(
    remote: &Remote,
    job: impl FnOnce(&Handle) -> F + Send + 'static,
) -> oneshot::Receiver<Result<F::Item, F::Error>>
where
    F: Future<Item: Send, Error: Send> + 'static,
{
    let (reply, result) = oneshot::channel();
    // The closure is `Send`, and its future need not be.
    remote
        .spawn(|handle| job(handle).then(|it| reply.send(it).map_err(drop)));
    result
}
