use crate::bridge::{Half, Old, modern_accessors, modern_poll};
use iovec::IoVec;
use std::cell::Cell;
use std::io::{self, BufRead, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

const SCRATCH_SIZE: usize = 64 * 1024;

thread_local! {
    /// Old readers need initialised memory. Zeroing the caller's would cost its whole size for
    /// every read, even one that finds nothing, where a copy from here costs what was read.
    static SCRATCH: Cell<Option<Box<[u8]>>> = const { Cell::new(None) };
}

/// Adds `into_modern_io`, which is of use on tokio-io readers and writers.
pub trait IntoModernIo: Sized {
    /// Gives this whichever of tokio 1's `AsyncRead`, `AsyncBufRead` and
    /// `AsyncWrite` it had in the old form.
    ///
    /// ```
    /// use futures_migrate_compat::prelude::*;
    /// use tokio::io::AsyncReadExt;
    ///
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
    /// let old_socket = tokio01::net::TcpStream::connect(&listener.local_addr()?).into_modern().await?;
    /// std::io::Write::write_all(&mut listener.accept()?.0, b"hello")?;
    ///
    /// let mut greeting = String::new();
    /// old_socket.into_modern_io().read_to_string(&mut greeting).await?;
    /// assert_eq!(greeting, "hello");
    /// # Ok(()) }
    /// ```
    fn into_modern_io(self) -> ModernIo<Self> {
        ModernIo { inner: Old::new(self), uses_callers_task: false }
    }
}

impl<T> IntoModernIo for T {}

/// A tokio-io reader or writer as a tokio 1 one. Always `Unpin`.
///
/// `shutdown` is the old one: **on a tokio 0.1 TCP or Unix socket it sends no
/// FIN**. For that, call `get_ref().shutdown(Shutdown::Write)`.
#[derive(Clone, Debug)]
pub struct ModernIo<T> {
    inner: Old<T>,
    uses_callers_task: bool,
}

impl<T> ModernIo<T> {
    modern_accessors!(T);

    /// Notifies the 0.1 task that is current, and not the waker. That saves two crossings, and is
    /// right only if each notification of that task leads to a poll of this.
    #[cfg(any(feature = "hyper011", feature = "hyper012"))]
    pub(crate) fn using_callers_task(self) -> Self {
        Self { uses_callers_task: true, ..self }
    }

    fn poll<U>(
        self: Pin<&mut Self>,
        half: Half,
        cx: &Context<'_>,
        f: impl FnOnce(&mut T) -> futures01::Poll<U, io::Error>,
    ) -> Poll<io::Result<U>> {
        let Self { inner, uses_callers_task } = Pin::into_inner(self);
        modern_poll(if *uses_callers_task && futures01::task::is_in_task() {
            f(inner.get_mut())
        } else {
            inner.enter(half, cx.waker(), f)
        })
    }
}

impl<T> Unpin for ModernIo<T> {}

impl<T: tokio_io::AsyncRead> AsyncRead for ModernIo<T> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let wanted = buf.remaining().min(SCRATCH_SIZE);
        let initialized = buf.initialized().len() - buf.filled().len();
        if initialized >= wanted {
            let room = buf.initialize_unfilled_to(initialized);
            let read = ready!(self.poll(Half::Reading, cx, |io| io.poll_read(room)))?;
            buf.advance(read);
        } else {
            let scratch = SCRATCH.try_with(Cell::take).ok().flatten();
            let mut scratch = scratch.unwrap_or_else(|| vec![0; SCRATCH_SIZE].into());
            let poll = self.poll(Half::Reading, cx, |io| io.poll_read(&mut scratch[..wanted]));
            let poll = poll.map_ok(|read| buf.put_slice(&scratch[..read]));
            let _ = SCRATCH.try_with(|slot| slot.set(Some(scratch)));
            ready!(poll)?;
        }
        Poll::Ready(Ok(()))
    }
}

impl<T: tokio_io::AsyncRead + BufRead> AsyncBufRead for ModernIo<T> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        match Pin::into_inner(self).inner.enter(Half::Reading, cx.waker(), T::fill_buf) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Poll::Pending,
            result => Poll::Ready(result),
        }
    }

    fn consume(mut self: Pin<&mut Self>, amount: usize) {
        self.inner.get_mut().consume(amount);
    }
}

impl<T: tokio_io::AsyncWrite> AsyncWrite for ModernIo<T> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll(Half::Writing, cx, |io| io.poll_write(buf))
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.poll(Half::Writing, cx, |io| io.write_buf(&mut Slices { slices, skipped: 0 }))
    }

    // tokio-io cannot be asked. Its sockets gather, and the rest write the first slice.
    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll(Half::Writing, cx, T::poll_flush)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        match self.poll(Half::Writing, cx, T::shutdown) {
            // Old writers that flush with `?` in `shutdown` say "not ready" this way.
            Poll::Ready(Err(error)) if error.kind() == io::ErrorKind::WouldBlock => Poll::Pending,
            poll => poll,
        }
    }
}

/// The slices of a vectored write, as the `Buf` from which old writers gather.
struct Slices<'a> {
    slices: &'a [IoSlice<'a>],
    skipped: usize,
}

impl Slices<'_> {
    fn unwritten(&self) -> impl Iterator<Item = &[u8]> {
        let mut to_skip = self.skipped;
        self.slices.iter().filter_map(move |slice| {
            let start = to_skip.min(slice.len());
            to_skip -= start;
            // `IoVec` panics on an empty slice.
            Some(&slice[start..]).filter(|rest| !rest.is_empty())
        })
    }
}

impl bytes04::Buf for Slices<'_> {
    fn remaining(&self) -> usize {
        self.unwritten().map(<[u8]>::len).sum()
    }

    fn bytes(&self) -> &[u8] {
        self.unwritten().next().unwrap_or_default()
    }

    fn bytes_vec<'a>(&'a self, targets: &mut [&'a IoVec]) -> usize {
        let mut filled = 0;
        for (target, slice) in targets.iter_mut().zip(self.unwritten()) {
            *target = slice.into();
            filled += 1;
        }
        filled
    }

    fn advance(&mut self, count: usize) {
        self.skipped += count;
    }
}
