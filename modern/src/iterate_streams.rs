//! From iterators to streams and back.

use futures::{Stream, StreamExt, TryStream, TryStreamExt, executor, stream};

/// The default items.
pub const ITEMS: [u32; 4] = [1, 5, 23, 12];
/// The default results.
pub const RESULTS: [Result<u32, &str>; 4] =
    [Ok(5), Ok(7), Err("broken"), Ok(3)];

/// A stream that cannot fail.
pub fn iter_ok<T>(
    items: impl IntoIterator<Item = T>,
) -> impl Stream<Item = T> {
    stream::iter(items)
}

/// A stream whose errors are ordinary items.
pub fn iter_result<T, E>(
    results: impl IntoIterator<Item = Result<T, E>>,
) -> impl Stream<Item = Result<T, E>> {
    stream::iter(results)
}

/// All items, or the first error.
pub async fn collect<S: TryStream>(
    stream: S,
) -> Result<Vec<S::Ok>, S::Error> {
    // `collect` would compile too, and read on.
    stream.try_collect().await
}

/// Every result up to the end, which no error is.
pub async fn step_through<T, E>(
    stream: impl Stream<Item = Result<T, E>>,
) -> Vec<Result<T, E>> {
    stream.collect().await
}

/// Blocks for each item. Not for use in a task.
pub fn blocking<S: Stream>(stream: S) -> impl Iterator<Item = S::Item> {
    executor::block_on_stream(Box::pin(stream))
}
