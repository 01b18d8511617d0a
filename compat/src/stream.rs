//! Stream adapters.

use crate::bridge::{Half, Old, ToLegacy, legacy_accessors, legacy_poll, modern_accessors};
use futures_core::Stream;
use futures01::Async;
use std::pin::Pin;
use std::task::{Context, Poll};

/// Adds `into_modern` to 0.1 streams.
pub trait IntoModernStream: futures01::Stream + Sized {
    /// Turns this into a std stream of `Result<Item, Error>`, which goes on
    /// after an error if the old one does.
    ///
    /// For a value that is also a sink, `into_modern_sink` keeps both halves.
    ///
    /// ```
    /// use futures::StreamExt;
    /// use futures_migrate_compat::prelude::*;
    ///
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let old = futures01::stream::iter_result([Ok(1), Err("bad"), Ok(2)]);
    /// let results: Vec<_> = old.into_modern().collect().await;
    /// assert_eq!(results, [Ok(1), Err("bad"), Ok(2)]);
    /// # Ok(()) }
    /// ```
    fn into_modern(self) -> ModernStream<Self> {
        ModernStream { inner: Old::new(self) }
    }
}

impl<S: futures01::Stream> IntoModernStream for S {}

/// A 0.1 stream as a std stream. Always `Unpin`.
///
/// Like [`ModernFuture`](crate::ModernFuture), it polls and drops what it wraps in a 0.1 task.
#[derive(Clone, Debug)]
#[must_use = "streams do nothing unless polled"]
pub struct ModernStream<S> {
    pub(crate) inner: Old<S>,
}

impl<S> ModernStream<S> {
    modern_accessors!(S);
}

impl<S> Unpin for ModernStream<S> {}

impl<S: futures01::Stream> Stream for ModernStream<S> {
    type Item = Result<S::Item, S::Error>;

    #[inline]
    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.get_mut().inner.poll(Half::Reading, cx.waker(), S::poll).map(Result::transpose)
    }
}

/// Adds `into_legacy` to std streams of `Result`.
pub trait IntoLegacyStream: Stream + Sized {
    /// Turns this into a 0.1 stream, pinning it on the heap.
    ///
    /// For a value that is also a sink, `into_legacy_sink` keeps both halves.
    ///
    /// A stream whose items are not `Result`s needs `map(Ok)` first:
    ///
    /// ```
    /// use futures_migrate_compat::prelude::*;
    /// use futures01::{Future, Stream};
    ///
    /// let new = futures::StreamExt::map(futures::stream::iter([1, 2]), Ok::<u8, ()>);
    /// assert_eq!(new.into_legacy().collect().wait(), Ok(vec![1, 2]));
    /// ```
    fn into_legacy(self) -> LegacyStream<Self> {
        LegacyStream::new(self)
    }
}

impl<T, E, S: Stream<Item = Result<T, E>>> IntoLegacyStream for S {}

/// A std stream as a 0.1 stream.
///
/// Polled past its end it ends again, and the wrapped stream, which may panic there, is left
/// alone, unless it may have been refilled as a `FuturesUnordered` can be: it has been borrowed
/// mutably since, or its `size_hint` promises an item.
#[derive(Clone, Debug)]
#[must_use = "streams do nothing unless polled"]
pub struct LegacyStream<S> {
    pub(crate) inner: Pin<Box<S>>,
    bridge: ToLegacy,
    ended: bool,
}

impl<S> LegacyStream<S> {
    pub(crate) fn new(stream: S) -> Self {
        Self { inner: Box::pin(stream), bridge: ToLegacy::default(), ended: false }
    }

    pub(crate) fn note_refill(&mut self) {
        self.ended = false;
    }

    legacy_accessors!(S, note_refill);
}

impl<T, E, S: Stream<Item = Result<T, E>>> futures01::Stream for LegacyStream<S> {
    type Item = T;
    type Error = E;

    #[inline]
    fn poll(&mut self) -> futures01::Poll<Option<T>, E> {
        if self.ended && self.inner.size_hint().0 == 0 {
            return Ok(Async::Ready(None));
        }
        let poll = self.bridge.poll(|cx| self.inner.as_mut().poll_next(cx));
        self.ended = matches!(poll, Poll::Ready(None));
        legacy_poll(poll.map(Option::transpose))
    }
}
