//! Future adapters.

use crate::bridge::{Half, Old, ToLegacy, legacy_accessors, legacy_poll, modern_accessors};
use std::pin::Pin;
use std::task::{Context, Poll};

/// Adds `into_modern` to 0.1 futures.
pub trait IntoModernFuture: futures01::Future + Sized {
    /// Turns this into a std future of `Result<Item, Error>`.
    ///
    /// Only the type changes: old timers, spawns and files also need a `scope`.
    ///
    /// ```
    /// use futures_migrate_compat::prelude::*;
    ///
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let (send, receive) = futures01::sync::oneshot::channel();
    /// std::thread::spawn(move || send.send(7));
    /// assert_eq!(receive.into_modern().await, Ok(7));
    /// # Ok(()) }
    /// ```
    fn into_modern(self) -> ModernFuture<Self> {
        ModernFuture { inner: Old::new(self) }
    }
}

impl<F: futures01::Future> IntoModernFuture for F {}

/// A 0.1 future as a std future. Always `Unpin`.
///
/// The old future is polled and dropped in a 0.1 task. It has the task-locals of the old task
/// or the `scope` that it is in, and with neither a set of its own.
#[derive(Clone, Debug)]
#[must_use = "futures do nothing unless polled"]
pub struct ModernFuture<F> {
    inner: Old<F>,
}

impl<F> ModernFuture<F> {
    modern_accessors!(F);
}

impl<F> Unpin for ModernFuture<F> {}

impl<F: futures01::Future> Future for ModernFuture<F> {
    type Output = Result<F::Item, F::Error>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        self.get_mut().inner.poll(Half::Reading, cx.waker(), F::poll)
    }
}

/// Adds `into_legacy` to std futures of `Result`.
pub trait IntoLegacyFuture: Future + Sized {
    /// Turns this into a 0.1 future, pinning it on the heap.
    ///
    /// Only the type changes: on an old runtime, wrap the future in `scope`
    /// first if it uses tokio 1.
    ///
    /// ```
    /// use futures_migrate_compat::prelude::*;
    /// use futures01::Future;
    ///
    /// async fn parse(text: &str) -> Result<u8, std::num::ParseIntError> {
    ///     text.parse()
    /// }
    ///
    /// assert_eq!(parse("21").into_legacy().map(|n| n * 2).wait(), Ok(42));
    /// ```
    fn into_legacy(self) -> LegacyFuture<Self> {
        LegacyFuture { inner: Box::pin(self), bridge: ToLegacy::default() }
    }
}

impl<T, E, F: Future<Output = Result<T, E>>> IntoLegacyFuture for F {}

/// A std future as a 0.1 future.
#[derive(Clone, Debug)]
#[must_use = "futures do nothing unless polled"]
pub struct LegacyFuture<F> {
    inner: Pin<Box<F>>,
    bridge: ToLegacy,
}

impl<F> LegacyFuture<F> {
    legacy_accessors!(F);
}

impl<T, E, F: Future<Output = Result<T, E>>> futures01::Future for LegacyFuture<F> {
    type Item = T;
    type Error = E;

    #[inline]
    fn poll(&mut self) -> futures01::Poll<T, E> {
        legacy_poll(self.bridge.poll(|cx| self.inner.as_mut().poll(cx)))
    }
}
