use crate::bridge::{ToLegacy, legacy_accessors, legacy_poll};
use futures01::Async;
use iovec::IoVec;
use std::io::{self, BufRead, IoSlice, Read, Write};
use std::pin::Pin;
use std::task::Poll;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

/// As many slices as tokio 0.1's own sockets gather in one write.
const MOST_SLICES: usize = 64;

/// Adds `into_legacy_io`, which is of use on tokio 1 readers and writers.
pub trait IntoLegacyIo: Sized {
    /// Gives this whichever of tokio-io's `AsyncRead` and `AsyncWrite`, and
    /// std's `BufRead`, it had in the new form.
    ///
    /// ```
    /// use futures_migrate_compat::prelude::*;
    /// use futures01::Future;
    ///
    /// let (near, far) = tokio::io::duplex(64);
    /// tokio01::io::write_all(near.into_legacy_io(), "ping").wait()?;
    /// let (_far, received) = tokio01::io::read_to_end(far.into_legacy_io(), Vec::new()).wait()?;
    /// assert_eq!(received, b"ping");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn into_legacy_io(self) -> LegacyIo<Self> {
        LegacyIo { inner: Box::pin(self), reads: ToLegacy::default(), writes: ToLegacy::default() }
    }
}

impl<T> IntoLegacyIo for T {}

/// A tokio 1 reader or writer as a tokio-io one. It may be called from outside
/// any 0.1 task, as a dropped `BufWriter` does. tokio's budget never makes it refuse a write.
///
/// `shutdown` is the new one: **on a tokio 1 socket it sends a FIN**, which a
/// tokio 0.1 socket did not.
#[derive(Clone, Debug)]
pub struct LegacyIo<T> {
    inner: Pin<Box<T>>,
    reads: ToLegacy,
    writes: ToLegacy,
}

impl<T> LegacyIo<T> {
    legacy_accessors!(T);
}

/// To old code `WouldBlock` promises a wake-up. As a new error it promises
/// none, so it gets another kind.
pub(crate) fn real_error(error: io::Error) -> io::Error {
    if error.kind() == io::ErrorKind::WouldBlock { io::Error::other(error) } else { error }
}

fn would_block<T>(poll: Poll<io::Result<T>>) -> io::Result<T> {
    match poll.map_err(real_error) {
        Poll::Ready(result) => result,
        Poll::Pending => Err(io::ErrorKind::WouldBlock.into()),
    }
}

impl<T: AsyncRead> Read for LegacyIo<T> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let mut buf = ReadBuf::new(buf);
        would_block(self.reads.poll_read(|cx| self.inner.as_mut().poll_read(cx, &mut buf)))?;
        Ok(buf.filled().len())
    }
}

impl<T: AsyncRead> tokio_io::AsyncRead for LegacyIo<T> {}

impl<T: AsyncBufRead> BufRead for LegacyIo<T> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let inner = self.inner.as_mut();
        would_block(self.reads.poll_read(|cx| inner.poll_fill_buf(cx)))
    }

    fn consume(&mut self, amount: usize) {
        self.inner.as_mut().consume(amount);
    }
}

impl<T: AsyncWrite> Write for LegacyIo<T> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        would_block(self.writes.poll_write(|cx| self.inner.as_mut().poll_write(cx, buf)))
    }

    fn write_vectored(&mut self, slices: &[IoSlice<'_>]) -> io::Result<usize> {
        would_block(
            self.writes.poll_write(|cx| self.inner.as_mut().poll_write_vectored(cx, slices)),
        )
    }

    fn flush(&mut self) -> io::Result<()> {
        would_block(self.writes.poll_write(|cx| self.inner.as_mut().poll_flush(cx)))
    }
}

impl<T: AsyncWrite> tokio_io::AsyncWrite for LegacyIo<T> {
    fn shutdown(&mut self) -> futures01::Poll<(), io::Error> {
        legacy_poll(
            self.writes.poll_write(|cx| self.inner.as_mut().poll_shutdown(cx)).map_err(real_error),
        )
    }

    fn write_buf<B: bytes04::Buf>(&mut self, buf: &mut B) -> futures01::Poll<usize, io::Error> {
        if !buf.has_remaining() {
            return Ok(Async::Ready(0));
        }
        let placeholder: &IoVec = b"-"[..].into();
        let mut gathered = [placeholder; MOST_SLICES];
        let count = buf.bytes_vec(&mut gathered);
        let slices = gathered.map(|slice| IoSlice::new(slice));
        let poll = self
            .writes
            .poll_write(|cx| self.inner.as_mut().poll_write_vectored(cx, &slices[..count]));
        legacy_poll(poll.map_err(real_error).map_ok(|written| {
            buf.advance(written);
            written
        }))
    }
}
