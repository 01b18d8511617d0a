//! The concrete types in a `Port`, so that a wrong port needs no copy of its scenario.

pub(crate) use futures::future::{BoxFuture, LocalBoxFuture};
pub(crate) use futures::stream::BoxStream;

use futures::{Stream, StreamExt};

/// The error of an input.
pub(crate) type Fault = &'static str;

pub(crate) type OldFuture<T = u32, E = Fault> =
    Box<dyn futures01::Future<Item = T, Error = E> + Send>;
pub(crate) type OldStream<T = u32, E = Fault> =
    Box<dyn futures01::Stream<Item = T, Error = E> + Send>;
pub(crate) type NewFuture<T = u32, E = Fault> = BoxFuture<'static, Result<T, E>>;
pub(crate) type NewStream<T = u32, E = Fault> = BoxStream<'static, Result<T, E>>;

/// For new code that takes bare items, where the old code had an error that never came.
pub(crate) fn infallible<'a, T>(
    stream: impl Stream<Item = Result<T, ()>> + Send + 'a,
) -> BoxStream<'a, T> {
    stream.map(|item| item.expect("this stream has no errors")).boxed()
}
