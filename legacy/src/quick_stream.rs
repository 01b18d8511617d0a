//! A hand-written stream.

use futures01::{Async, Poll, Stream};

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
    type Item = usize;
    // Every stream has an error type, even one that cannot fail.
    type Error = ();

    // The task is found in a thread-local.
    fn poll(&mut self) -> Poll<Option<usize>, ()> {
        let next = self.ticks.checked_sub(1);
        self.ticks = next.unwrap_or(0);
        Ok(Async::Ready(next))
    }
}
