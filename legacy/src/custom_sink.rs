//! A hand-written sink, which sends items on in batches.

use futures01::{Async, AsyncSink, Poll, Sink, StartSend, try_ready};
use std::mem;

/// Holds up to `size` items. A flush sends a short batch.
#[derive(Debug)]
pub struct Batches<S, T> {
    sink: S,
    batch: Vec<T>,
    size: usize,
}

impl<S: Sink<SinkItem = Vec<T>>, T> Batches<S, T> {
    /// A `size` of 0 counts as 1.
    pub fn new(sink: S, size: usize) -> Self {
        Self { sink, batch: Vec::new(), size: size.max(1) }
    }

    fn poll_send(&mut self) -> Poll<(), S::SinkError> {
        if !self.batch.is_empty() {
            // Offer first. A full sink hands the batch back.
            let offer = self.sink.start_send(mem::take(&mut self.batch))?;
            if let AsyncSink::NotReady(batch) = offer {
                self.batch = batch;
                return Ok(Async::NotReady);
            }
        }
        Ok(Async::Ready(()))
    }
}

impl<S: Sink<SinkItem = Vec<T>>, T> Sink for Batches<S, T> {
    type SinkItem = T;
    type SinkError = S::SinkError;

    fn start_send(&mut self, item: T) -> StartSend<T, S::SinkError> {
        if self.batch.len() == self.size && self.poll_send()?.is_not_ready() {
            return Ok(AsyncSink::NotReady(item));
        }
        self.batch.push(item);
        Ok(AsyncSink::Ready)
    }

    fn poll_complete(&mut self) -> Poll<(), S::SinkError> {
        try_ready!(self.poll_send());
        self.sink.poll_complete()
    }

    fn close(&mut self) -> Poll<(), S::SinkError> {
        try_ready!(self.poll_send());
        self.sink.close()
    }
}
