//! Streams and time.

use futures::{Stream, StreamExt, stream};
use std::time::Duration;
use tokio::time::{Instant, timeout};

/// Items of both, as they come.
pub fn merge<T>(
    a: impl Stream<Item = T>,
    b: impl Stream<Item = T>,
) -> impl Stream<Item = T> {
    // Turns alternate at each poll. Before, a stream
    // that was not ready in its turn had the next too.
    stream::select(a, b)
}

/// At most one item in each `period`.
pub fn throttle<S: Stream>(
    items: S,
    period: Duration,
) -> impl Stream<Item = S::Item> {
    // This makes a timer, which panics outside
    // a runtime. So it waits for the first poll.
    let start =
        async move { tokio_stream::StreamExt::throttle(items, period) };
    stream::once(start).flatten()
}

/// Yields `None` for each `limit` without an item.
pub fn per_item_timeout<T, E>(
    items: impl Stream<Item = Result<T, E>>,
    limit: Duration,
) -> impl Stream<Item = Result<Option<T>, E>> {
    // tokio-stream's `timeout` fires only once for each gap.
    // The clock starts at the call, and again at each
    // item that is handed on. An error leaves it running.
    let start = (Box::pin(items), Instant::now());
    let ticking =
        stream::unfold(start, move |(mut items, since)| async move {
            let left = limit.saturating_sub(since.elapsed());
            let next = match timeout(left, items.next()).await {
                Ok(result) => result?.map(Some),
                Err(_elapsed) => Ok(None),
            };
            let since = if next.is_ok() { Instant::now() } else { since };
            Some((next, (items, since)))
        });
    // `unfold` panics if it is polled past its end.
    ticking.fuse()
}
