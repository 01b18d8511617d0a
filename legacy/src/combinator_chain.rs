//! Sequence, recovery, branch and loop.

use futures01::future::{self, Either, Loop};
use futures01::{Future, IntoFuture};

/// Feeds the result of `first` to `second`, and
/// recovers from an error of either.
pub fn chain<A, B, T, E>(
    first: A,
    second: impl FnOnce(A::Item) -> B,
    recover: impl FnOnce(E) -> Result<T, E>,
) -> impl Future<Item = T, Error = E>
where
    A: Future<Error = E>,
    B: IntoFuture<Item = T, Error = E>,
{
    first.and_then(second).or_else(recover)
}

/// Calls `fetch` only if nothing is cached.
pub fn cached_or<F: IntoFuture>(
    cached: Option<F::Item>,
    fetch: impl FnOnce() -> F,
) -> impl Future<Item = F::Item, Error = F::Error> {
    // Two arms have two types.
    match cached {
        Some(value) => Either::A(future::ok(value)),
        None => Either::B(fetch().into_future()),
    }
}

/// Tries up to `retries` more times after an error.
pub fn retry<F: IntoFuture>(
    retries: usize,
    mut attempt: impl FnMut() -> F,
) -> impl Future<Item = F::Item, Error = F::Error> {
    future::loop_fn(retries, move |left| {
        attempt().into_future().then(move |result| match result {
            Err(_) if left > 0 => Ok(Loop::Continue(left - 1)),
            result => result.map(Loop::Break),
        })
    })
}
