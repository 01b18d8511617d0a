//! A hand-written sink, which sends items on in batches.

use futures::Sink;
use pin_project_lite::pin_project;
use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

pin_project! {
    /// Holds up to `size` items. A flush sends a short batch.
    #[derive(Debug)]
    pub struct Batches<S, T> {
        #[pin]
        sink: S,
        batch: Vec<T>,
        size: usize,
    }
}

impl<S: Sink<Vec<T>>, T> Batches<S, T> {
    /// A `size` of 0 counts as 1.
    pub fn new(sink: S, size: usize) -> Self {
        Self { sink, batch: Vec::new(), size: size.max(1) }
    }

    fn poll_send(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), S::Error>> {
        let mut this = self.project();
        if !this.batch.is_empty() {
            // Ask first. A batch that is taken out is lost at `Pending`.
            ready!(this.sink.as_mut().poll_ready(cx))?;
            this.sink.start_send(mem::take(this.batch))?;
        }
        Poll::Ready(Ok(()))
    }
}

impl<S: Sink<Vec<T>>, T> Sink<T> for Batches<S, T> {
    type Error = S::Error;

    // The half of the old `start_send` that could refuse.
    fn poll_ready(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), S::Error>> {
        if self.batch.len() < self.size {
            return Poll::Ready(Ok(()));
        }
        self.poll_send(cx)
    }

    fn start_send(self: Pin<&mut Self>, item: T) -> Result<(), S::Error> {
        self.project().batch.push(item);
        Ok(())
    }

    fn poll_flush(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), S::Error>> {
        ready!(self.as_mut().poll_send(cx))?;
        self.project().sink.poll_flush(cx)
    }

    fn poll_close(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), S::Error>> {
        ready!(self.as_mut().poll_send(cx))?;
        self.project().sink.poll_close(cx)
    }
}
