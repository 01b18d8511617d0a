use super::Phase;
use crate::ModernStream;
use crate::bridge::{Half, Old};
use futures_core::Stream;
use futures_sink::Sink;
use futures01::{Async, AsyncSink};
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

/// Adds `into_modern_sink` to 0.1 sinks.
pub trait IntoModernSink: futures01::Sink + Sized {
    /// Turns this into a std sink, and a std stream too if it was a stream.
    ///
    /// ```
    /// use futures::{SinkExt, StreamExt};
    /// use futures_migrate_compat::prelude::*;
    ///
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let (old_sender, old_receiver) = futures01::sync::mpsc::channel(1);
    /// old_sender.into_modern_sink().send("job").await?;
    /// assert_eq!(old_receiver.into_modern().next().await, Some(Ok("job")));
    /// # Ok(()) }
    /// ```
    fn into_modern_sink(self) -> ModernSink<Self> {
        ModernSink::new(self)
    }
}

impl<S: futures01::Sink> IntoModernSink for S {}

/// A 0.1 sink as a std sink. Always `Unpin`.
///
/// Each item is offered to the old sink at once. An old sink cannot be asked
/// whether it is ready, so the adapter holds one item if it was refused, and
/// offers it again at the next `poll_ready`, flush or close. Flush before
/// dropping the adapter, or take the item back with [`into_inner`](Self::into_inner).
#[derive(Debug)]
#[must_use = "sinks do nothing unless polled"]
pub struct ModernSink<S: futures01::Sink> {
    stream: ModernStream<S>,
    refused: Option<S::SinkItem>,
    // `start_send` has no context, and the old one may register the task.
    sender: Waker,
    phase: Phase,
}

impl<S: futures01::Sink> ModernSink<S> {
    fn new(inner: S) -> Self {
        let stream = ModernStream { inner: Old::new(inner) };
        Self { stream, refused: None, sender: Waker::noop().clone(), phase: Phase::Open }
    }

    /// Borrows the wrapped sink.
    pub fn get_ref(&self) -> &S {
        self.stream.get_ref()
    }

    /// Borrows the wrapped sink mutably.
    pub fn get_mut(&mut self) -> &mut S {
        self.stream.get_mut()
    }

    /// Returns the wrapped sink, and the item that it has refused so far, if any.
    pub fn into_inner(self) -> (S, Option<S::SinkItem>) {
        (self.stream.into_inner(), self.refused)
    }

    fn offer(&mut self, item: S::SinkItem) -> Result<(), S::SinkError> {
        self.phase.note_item();
        let offer = |sink: &mut S| sink.start_send(item).map(Async::Ready);
        let offered = self.stream.inner.poll(Half::Writing, &self.sender, offer)?;
        if let Poll::Ready(AsyncSink::NotReady(item)) = offered {
            self.refused = Some(item);
        }
        Ok(())
    }

    fn poll_refused(&mut self, cx: &Context<'_>) -> Poll<Result<(), S::SinkError>> {
        self.sender.clone_from(cx.waker());
        if let Some(item) = self.refused.take() {
            self.offer(item)?;
        }
        if self.refused.is_some() { Poll::Pending } else { Poll::Ready(Ok(())) }
    }
}

/// The clone does not copy a refused item, which would then be sent twice.
impl<S: futures01::Sink + Clone> Clone for ModernSink<S> {
    fn clone(&self) -> Self {
        Self::new(self.get_ref().clone())
    }
}

impl<S: futures01::Sink> Unpin for ModernSink<S> {}

impl<S: futures01::Sink> Sink<S::SinkItem> for ModernSink<S> {
    type Error = S::SinkError;

    fn poll_ready(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Pin::into_inner(self).poll_refused(cx)
    }

    fn start_send(self: Pin<&mut Self>, item: S::SinkItem) -> Result<(), Self::Error> {
        assert!(self.refused.is_none(), "`start_send` called before `poll_ready` was ready");
        Pin::into_inner(self).offer(item)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        if self.phase != Phase::Open {
            return self.poll_close(cx);
        }
        let this = Pin::into_inner(self);
        ready!(this.poll_refused(cx))?;
        this.stream.inner.poll(Half::Writing, cx.waker(), S::poll_complete)
    }

    fn poll_close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        let this = Pin::into_inner(self);
        ready!(this.poll_refused(cx))?;
        this.phase.close(|| this.stream.inner.poll(Half::Writing, cx.waker(), S::close))
    }
}

impl<S: futures01::Sink + futures01::Stream> Stream for ModernSink<S> {
    type Item = Result<S::Item, S::Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        Pin::new(&mut self.stream).poll_next(cx)
    }
}
