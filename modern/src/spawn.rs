//! A task with a result, a panic or an abort.

use tokio_util::task::AbortOnDropHandle;

/// Why a task gave no item.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure<E> {
    /// Its own error.
    Error(E),
    /// It panicked, or its runtime ended, which
    /// was a panic in whoever waited.
    Panicked,
}

/// Starts `work` on the current runtime.
/// Dropping the returned future aborts it.
pub fn task<T, E, F>(work: F) -> impl Future<Output = Result<T, Failure<E>>>
where
    F: Future<Output = Result<T, E>> + Send + 'static,
    T: Send + 'static,
    E: Send + 'static,
{
    // Not an `async fn`, so the task starts at the call.
    // A plain `JoinHandle` would detach when dropped.
    let handle = AbortOnDropHandle::new(tokio::spawn(work));
    async {
        match handle.await {
            Ok(result) => result.map_err(Failure::Error),
            Err(_) => Err(Failure::Panicked),
        }
    }
}
