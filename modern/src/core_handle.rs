//! tokio-core's `Handle` and `Remote`, passed around.

use std::io;
use std::time::Duration;
use tokio::runtime::Builder;
use tokio::sync::{mpsc, oneshot};
use tokio::task::{LocalSet, spawn_local};

// tokio's own `Handle` takes only futures that are `Send`.
/// Reaches the loop from any thread.
#[derive(Clone, Debug)]
pub struct Remote(mpsc::UnboundedSender<Box<dyn FnOnce() + Send>>);

/// Runs a loop on this thread until `main`
/// ends, and drops the tasks that are left.
///
/// # Errors
///
/// If no loop can be started.
pub fn run<F: Future>(
    main: impl FnOnce(Remote) -> F,
) -> io::Result<F::Output> {
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let (sender, mut jobs) = mpsc::unbounded_channel();
    let (remote, tasks) = (Remote(sender), LocalSet::new());
    tasks.spawn_local(async move {
        while let Some(start) = jobs.recv().await {
            start();
        }
    });
    // `main` is called in the block, where it can spawn.
    Ok(tasks.block_on(&runtime, async { main(remote).await }))
}

/// Calls `job`, which need not be `Send`,
/// on this loop, `delay` after this call.
pub fn after(delay: Duration, job: impl FnOnce() + 'static) {
    // There is no handle to pass. Both calls find
    // the loop in a thread-local, and panic off it.
    let timer = tokio::time::sleep(delay);
    spawn_local(async {
        timer.await;
        job();
    });
}

/// Starts `job` on the loop. It runs on if the
/// receiver is dropped, and is lost with the loop.
pub fn submit<F>(
    remote: &Remote,
    job: impl FnOnce() -> F + Send + 'static,
) -> oneshot::Receiver<F::Output>
where
    F: Future<Output: Send> + 'static,
{
    let (reply, result) = oneshot::channel();
    // On the loop's own thread, `job` was called at once.
    // Now it always waits its turn in the channel.
    // A panic now ends its task alone, where it ended the loop.
    let start = || drop(spawn_local(async { reply.send(job().await) }));
    let _ = remote.0.send(Box::new(start));
    result
}
