//! Sequence, recovery, branch and loop.

/// Feeds the result of `first` to `second`, and
/// recovers from an error of either.
pub async fn chain<U, T, E, B: Future<Output = Result<T, E>>>(
    first: impl Future<Output = Result<U, E>>,
    second: impl FnOnce(U) -> B,
    recover: impl FnOnce(E) -> Result<T, E>,
) -> Result<T, E> {
    // The block keeps `?` from skipping the recovery.
    async { second(first.await?).await }.await.or_else(recover)
}

/// Calls `fetch` only if nothing is cached.
pub fn cached_or<T, E, F: Future<Output = Result<T, E>>>(
    cached: Option<T>,
    fetch: impl FnOnce() -> F,
) -> impl Future<Output = Result<T, E>> {
    // An `async fn` would call it only at the first poll.
    let source = cached.ok_or_else(fetch);
    async {
        match source {
            Ok(value) => Ok(value),
            Err(fetching) => fetching.await,
        }
    }
}

/// Tries up to `retries` more times after an error.
pub fn retry<T, E, F: Future<Output = Result<T, E>>>(
    retries: usize,
    mut attempt: impl FnMut() -> F,
) -> impl Future<Output = Result<T, E>> {
    // `loop_fn` began its first turn at the call.
    let first = attempt();
    async move {
        let mut running = first;
        for _ in 0..retries {
            if let Ok(item) = running.await {
                return Ok(item);
            }
            running = attempt();
        }
        running.await
    }
}
