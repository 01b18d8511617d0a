//! Giving up on a future.

use std::time::Duration;
use tokio::time::{Instant, timeout};

/// The result, or `None` once `limit` has passed since this call.
pub fn with_limit<T, E>(
    work: impl Future<Output = Result<T, E>>,
    limit: Duration,
) -> impl Future<Output = Result<Option<T>, E>> {
    // Outside the block, the clock starts at the call.
    let began = Instant::now();
    async move {
        // Inside it, since a new timer panics
        // if it is made outside a runtime.
        let limited = timeout(limit.saturating_sub(began.elapsed()), work);
        // There are two layers of `Result` now.
        limited.await.ok().transpose()
    }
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
