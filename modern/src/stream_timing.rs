//! Streams and time.

use futures::{Stream, StreamExt, stream};
use std::time::Duration;
use tokio::time::timeout;

/// Items of both, as they come.
pub fn merge<T>(
    a: impl Stream<Item = T>,
    b: impl Stream<Item = T>,
) -> impl Stream<Item = T> {
    // When both are ready, turns may fall differently.
    stream::select(a, b)
}

/// At most one item in each `period`.
pub fn throttle<S: Stream>(
    items: S,
    period: Duration,
) -> impl Stream<Item = S::Item> {
    tokio_stream::StreamExt::throttle(items, period)
}

/// Yields `None` for each `limit` without an item.
pub fn per_item_timeout<T, E>(
    items: impl Stream<Item = Result<T, E>>,
    limit: Duration,
) -> impl Stream<Item = Result<Option<T>, E>> {
    // tokio-stream's `timeout` fires only once for each gap.
    let ticking =
        stream::unfold(Box::pin(items), move |mut items| async move {
            let next = match timeout(limit, items.next()).await {
                Ok(result) => result?.map(Some),
                Err(_elapsed) => Ok(None),
            };
            Some((next, items))
        });
    ticking.fuse()
}
