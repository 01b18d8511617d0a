//! Waiting for several futures at once.

use futures::stream::FuturesUnordered;
use futures::{TryFutureExt, TryStreamExt, future};

/// Both items, or the first error at once.
pub async fn both<A, B, E>(
    a: impl Future<Output = Result<A, E>>,
    b: impl Future<Output = Result<B, E>>,
) -> Result<(A, B), E> {
    // `join` would wait for both, even after an error.
    future::try_join(a, b).await
}

/// All items in order, or the first error at once.
pub async fn all<T, E>(
    futures: Vec<impl Future<Output = Result<T, E>>>,
) -> Result<Vec<T>, E> {
    // Above 30 futures, `try_join_all` holds an error
    // back until all earlier futures have ended. Of two
    // errors that are there at once, this gives the one
    // that came first, and `join_all` the first in the list.
    let numbered = futures
        .into_iter()
        .enumerate()
        .map(|(n, future)| future.map_ok(move |item| (n, item)));
    let mut items: Vec<_> =
        FuturesUnordered::from_iter(numbered).try_collect().await?;
    items.sort_by_key(|(n, _)| *n);
    Ok(items.into_iter().map(|(_, item)| item).collect())
}
