//! A task with a result, a panic or an abort.

use futures01::Future;
use futures01::sync::oneshot;
use std::panic::AssertUnwindSafe;
use tokio01::executor::DefaultExecutor;

/// Why a task gave no item.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure<E> {
    /// Its own error.
    Error(E),
    /// It panicked.
    Panicked,
}

/// Starts `work` on the current runtime.
/// Dropping the returned future aborts it.
pub fn task<F>(
    work: F,
) -> impl Future<Item = F::Item, Error = Failure<F::Error>>
where
    F: Future<Item: Send, Error: Send> + Send + 'static,
{
    // `tokio::spawn` returns nothing, and hides a panic.
    let work =
        AssertUnwindSafe(work).catch_unwind().then(|outcome| match outcome {
            Ok(result) => result.map_err(Failure::Error),
            Err(_) => Err(Failure::Panicked),
        });
    oneshot::spawn(work, &DefaultExecutor::current())
}
