//! A hand-written stream.

use futures::Stream;
use std::pin::Pin;
use std::task::{Context, Poll};

/// Counts down to zero, then ends.
#[derive(Clone, Debug)]
pub struct QuickStream {
    ticks: usize,
}

impl QuickStream {
    /// Yields `ticks - 1` down to 0.
    pub fn new(ticks: usize) -> Self {
        Self { ticks }
    }
}

impl Default for QuickStream {
    fn default() -> Self {
        Self::new(10)
    }
}

impl Stream for QuickStream {
    // A stream that can fail has `Result` items.
    type Item = usize;

    // The task is an argument. The type is `Unpin`,
    // so `self` still works like `&mut Self`.
    fn poll_next(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<usize>> {
        let next = self.ticks.checked_sub(1);
        self.ticks = next.unwrap_or(0);
        Poll::Ready(next)
    }
}
