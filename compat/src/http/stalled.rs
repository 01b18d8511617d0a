//! Works round a wake-up that hyper 1 loses.
//!
//! An HTTP/1 connection can become ready for its next message while the last is still in its
//! buffer, as when a body is read after its answer. It then writes no head until that has gone.
//! But when the flush completes it does not look again, and nothing else need ever wake it.

use std::task::{Context, Poll};

/// Remembers that a write had to wait.
#[derive(Debug, Default)]
pub(crate) struct Stalled(bool);

impl Stalled {
    #[inline]
    pub(crate) fn note_write<T>(&mut self, write: Poll<T>) -> Poll<T> {
        self.0 |= write.is_pending();
        write
    }

    /// hyper flushes the transport when its own buffer is empty.
    #[inline]
    pub(crate) fn note_flush(&mut self, cx: &Context<'_>) {
        if std::mem::take(&mut self.0) {
            cx.waker().wake_by_ref();
        }
    }
}
