//! Streams and time.

use futures01::Stream;
use std::time::Duration;
use tokio01::util::StreamExt;

/// Items of both, as they come.
pub fn merge<A: Stream>(
    a: A,
    b: impl Stream<Item = A::Item, Error = A::Error>,
) -> impl Stream<Item = A::Item, Error = A::Error> {
    a.select(b)
}

/// At most one item in each `period`.
pub fn throttle<S: Stream<Error = ()>>(
    items: S,
    period: Duration,
) -> impl Stream<Item = S::Item, Error = ()> {
    items.throttle(period).map_err(drop)
}

/// Yields `None` for each `limit` without an item.
pub fn per_item_timeout<S: Stream>(
    items: S,
    limit: Duration,
) -> impl Stream<Item = Option<S::Item>, Error = S::Error> {
    // The stream's errors and the timer's share a type.
    items
        .timeout(limit)
        .map(Some)
        .or_else(|error| error.into_inner().map_or(Ok(None), Err))
}
