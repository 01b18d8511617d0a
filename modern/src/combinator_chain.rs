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
pub async fn cached_or<T, E, F: Future<Output = Result<T, E>>>(
    cached: Option<T>,
    fetch: impl FnOnce() -> F,
) -> Result<T, E> {
    // This now runs at the first poll, not at the call.
    if let Some(value) = cached { Ok(value) } else { fetch().await }
}

/// Tries up to `retries` more times after an error.
pub async fn retry<T, E, F: Future<Output = Result<T, E>>>(
    mut retries: usize,
    mut attempt: impl FnMut() -> F,
) -> Result<T, E> {
    loop {
        match attempt().await {
            Err(_) if retries > 0 => retries -= 1,
            result => return result,
        }
    }
}
