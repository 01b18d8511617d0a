//! A wrapper around any reader.

use pin_project_lite::pin_project;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use tokio::io::{AsyncRead, ReadBuf};

pin_project! {
    /// Takes a repeating key off the bytes, as a WebSocket does.
    #[derive(Debug)]
    pub struct Unmasked<R> {
        #[pin]
        reader: R,
        key: [u8; 4],
    }
}

impl<R> Unmasked<R> {
    /// Wraps `reader`.
    pub fn new(reader: R, key: [u8; 4]) -> Self {
        Self { reader, key }
    }
}

impl<R: AsyncRead> AsyncRead for Unmasked<R> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.project();
        // There is no count, and the buffer may hold
        // bytes already, as it does in `read_exact`.
        let before = buffer.filled().len();
        ready!(this.reader.poll_read(cx, buffer))?;
        for byte in &mut buffer.filled_mut()[before..] {
            *byte ^= this.key[0];
            this.key.rotate_left(1);
        }
        Poll::Ready(Ok(()))
    }
}
