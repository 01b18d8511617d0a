//! From iterators to streams and back.

use futures01::{Future, Stream, stream};

/// The default items.
pub const ITEMS: [u32; 4] = [1, 5, 23, 12];
/// The default results.
pub const RESULTS: [Result<u32, &str>; 4] =
    [Ok(5), Ok(7), Err("broken"), Ok(3)];

/// A stream that cannot fail.
pub fn iter_ok<T>(
    items: impl IntoIterator<Item = T>,
) -> impl Stream<Item = T, Error = ()> {
    stream::iter_ok(items)
}

/// A stream whose errors go to its error channel.
pub fn iter_result<T, E>(
    results: impl IntoIterator<Item = Result<T, E>>,
) -> impl Stream<Item = T, Error = E> {
    stream::iter_result(results)
}

/// All items, or the first error.
pub fn collect<S: Stream>(
    stream: S,
) -> impl Future<Item = Vec<S::Item>, Error = S::Error> {
    stream.collect()
}

/// Every result up to the end, which no error is.
pub fn step_through<T, E>(
    stream: impl Stream<Item = T, Error = E>,
) -> impl Future<Item = Vec<Result<T, E>>, Error = ()> {
    // `then` turns errors into items.
    stream.then(Ok).collect()
}

/// Blocks for each result.
pub fn blocking<S: Stream>(
    stream: S,
) -> impl Iterator<Item = Result<S::Item, S::Error>> {
    stream.wait()
}
