//! A connection whose first read has been made already.

use super::stalled::Stalled;
use bytes::{Buf, Bytes};
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// Reads `unread`, then fails with `error` if there is one, and then reads `io`.
pub(crate) struct Rewound<T> {
    unread: Bytes,
    error: Option<io::Error>,
    io: T,
    stalled: Stalled,
}

impl<T> Rewound<T> {
    pub(crate) fn new(unread: Bytes, error: Option<io::Error>, io: T) -> Self {
        Self { unread, error, io, stalled: Stalled::default() }
    }

    /// The connection, and all that was read from it and not used: `buffered` by hyper, and the rest.
    pub(crate) fn into_parts(self, buffered: &[u8]) -> (T, bytes04::Bytes) {
        (self.io, [buffered, &self.unread].concat().into())
    }
}

impl<T: AsyncRead + Unpin> AsyncRead for Rewound<T> {
    #[inline]
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.unread.is_empty() {
            return match self.error.take() {
                Some(error) => Poll::Ready(Err(error)),
                None => Pin::new(&mut self.io).poll_read(cx, buf),
            };
        }
        let count = self.unread.len().min(buf.remaining());
        buf.put_slice(&self.unread[..count]);
        self.unread.advance(count);
        if self.unread.is_empty() {
            // An empty view would keep the allocation for as long as the connection lasts.
            self.unread = Bytes::new();
        }
        Poll::Ready(Ok(()))
    }
}

impl<T: AsyncWrite + Unpin> AsyncWrite for Rewound<T> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.io).poll_write(cx, buf);
        self.stalled.note_write(write)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.io).poll_write_vectored(cx, slices);
        self.stalled.note_write(write)
    }

    fn is_write_vectored(&self) -> bool {
        self.io.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.stalled.note_flush(cx);
        Pin::new(&mut self.io).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_shutdown(cx)
    }
}
