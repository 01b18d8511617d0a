//! Giving up on a future.

use std::time::Duration;

/// The result, or `None` once `limit` has passed since this call.
pub fn with_limit<T, E>(
    work: impl Future<Output = Result<T, E>>,
    limit: Duration,
) -> impl Future<Output = Result<Option<T>, E>> {
    // Outside the block, the clock starts at the call.
    let limited = tokio::time::timeout(limit, work);
    // There are two layers of `Result` now.
    async { limited.await.ok().transpose() }
}

/// The result, or `None` if `cancel` ends first.
pub async fn until<T, E>(
    work: impl Future<Output = Result<T, E>>,
    cancel: impl Future,
) -> Result<Option<T>, E> {
    // To cancel is to drop, as it was.
    tokio::select! {
        biased;
        result = work => result.map(Some),
        _ = cancel => Ok(None),
    }
}
