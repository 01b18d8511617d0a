use super::Phase;
use crate::LegacyStream;
use crate::bridge::{ToLegacy, legacy_poll};
use futures_core::Stream;
use futures_sink::Sink;
use futures01::{AsyncSink, StartSend};
use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Poll, ready};

/// Adds `into_legacy_sink` to std sinks.
pub trait IntoLegacySink<Item>: Sink<Item> + Sized {
    /// Turns this into a 0.1 sink, and a 0.1 stream too if it was a stream of `Result`.
    ///
    /// ```
    /// use futures_migrate_compat::prelude::*;
    /// use futures01::{Future, Sink};
    ///
    /// let (new_sender, new_receiver) = futures::channel::mpsc::channel(1);
    /// new_sender.into_legacy_sink().send("job").wait()?;
    /// assert_eq!(futures::executor::block_on_stream(new_receiver).next(), Some("job"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn into_legacy_sink(self) -> LegacySink<Self, Item> {
        LegacySink::new(self)
    }
}

impl<Item, S: Sink<Item>> IntoLegacySink<Item> for S {}

/// A std sink as a 0.1 sink. It never holds an item, and may be called from
/// outside any 0.1 task. tokio's budget never makes it refuse an item.
///
/// `close` is the new sink's: it disconnects a futures 0.3 `mpsc::Sender`,
/// where it did nothing to a 0.1 one.
#[must_use = "sinks do nothing unless polled"]
pub struct LegacySink<S, Item> {
    stream: LegacyStream<S>,
    bridge: ToLegacy,
    phase: Phase,
    item: PhantomData<fn(Item)>,
}

impl<S, Item> LegacySink<S, Item> {
    fn new(sink: S) -> Self {
        let stream = LegacyStream::new(sink);
        Self { stream, bridge: ToLegacy::default(), phase: Phase::Open, item: PhantomData }
    }

    /// Borrows the wrapped sink.
    pub fn get_ref(&self) -> &S {
        self.stream.get_ref()
    }

    /// Borrows the wrapped sink mutably.
    pub fn get_mut(&mut self) -> &mut S
    where
        S: Unpin,
    {
        self.stream.get_mut()
    }

    /// Borrows the wrapped sink mutably, whether it is `Unpin` or not.
    pub fn get_pin_mut(&mut self) -> Pin<&mut S> {
        self.stream.get_pin_mut()
    }

    /// Returns the wrapped sink.
    pub fn into_inner(self) -> S
    where
        S: Unpin,
    {
        self.stream.into_inner()
    }
}

impl<S: Clone, Item> Clone for LegacySink<S, Item> {
    fn clone(&self) -> Self {
        Self::new(self.get_ref().clone())
    }
}

impl<S: fmt::Debug, Item> fmt::Debug for LegacySink<S, Item> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LegacySink").field(self.get_ref()).finish()
    }
}

impl<S: Sink<Item>, Item> futures01::Sink for LegacySink<S, Item> {
    type SinkItem = Item;
    type SinkError = S::Error;

    fn start_send(&mut self, item: Item) -> StartSend<Item, S::Error> {
        let (mut sink, mut item) = (self.stream.inner.as_mut(), Some(item));
        let sent = self.bridge.poll_send(|cx| {
            ready!(sink.as_mut().poll_ready(cx))?;
            self.phase.note_item();
            Poll::Ready(item.take().map_or(Ok(()), |item| sink.start_send(item)))
        });
        self.stream.note_refill();
        legacy_poll(sent)?;
        Ok(item.map_or(AsyncSink::Ready, AsyncSink::NotReady))
    }

    fn poll_complete(&mut self) -> futures01::Poll<(), S::Error> {
        if self.phase != Phase::Open {
            return self.close();
        }
        legacy_poll(self.bridge.poll_send(|cx| self.stream.inner.as_mut().poll_flush(cx)))
    }

    fn close(&mut self) -> futures01::Poll<(), S::Error> {
        let sink = self.stream.inner.as_mut();
        legacy_poll(self.phase.close(|| self.bridge.poll_send(|cx| sink.poll_close(cx))))
    }
}

impl<T, E, S: Stream<Item = Result<T, E>>, Item> futures01::Stream for LegacySink<S, Item> {
    type Item = T;
    type Error = E;

    fn poll(&mut self) -> futures01::Poll<Option<T>, E> {
        self.stream.poll()
    }
}
