//! A connection in memory. It keeps these promises, which `tokio::io::duplex` does not.
//!
//! - What the old server wrote can always be read. When it has gone, an HTTP write to it is
//!   discarded and does not fail, since hyper's client would give up an early answer for the error.
//! - An old server calls `shutdown` after a whole response, and only drops the connection after a
//!   failed one. The second is a read error here, so a body with no framing cannot end falsely.
//! - When the front has gone, the old server's writes do not fail at once. hyper 0.12 drops the
//!   connection at a failed write, and a request body that is still being read then ends cleanly.
//! - `shutdown` waits until a write that had to wait has been tried again. After an unread request
//!   body, hyper 0.12 calls it without finishing its flush, and would lose the end of its answer.
//! - No waker is woken while the state is locked.

use crate::http::stalled::Stalled;
use crate::support::lock;
use bytes::{Buf, BytesMut};
use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// How many bytes each direction holds before its writer waits.
const CAPACITY: usize = 64 * 1024;

pub(super) fn new() -> (FrontEnd, OldEnd) {
    let pipe = Pipe(Arc::default());
    (FrontEnd(pipe.clone(), Stalled::default()), OldEnd(pipe))
}

fn total(slices: &[IoSlice<'_>]) -> usize {
    slices.iter().map(|slice| slice.len()).sum()
}

/// One direction.
#[derive(Debug, Default)]
struct Flow {
    bytes: BytesMut,
    reader: Option<Waker>,
    writer: Option<Waker>,
    /// Nothing more will be written.
    ended: bool,
}

/// The tasks to wake once the state is unlocked.
type Woken = [Option<Waker>; 3];

impl Flow {
    /// Returns whether this is the end.
    fn read(&mut self, cx: &Context<'_>, buf: &mut ReadBuf<'_>, woken: &mut Woken) -> Poll<bool> {
        if self.bytes.is_empty() {
            if self.ended {
                return Poll::Ready(true);
            }
            self.reader = Some(cx.waker().clone());
            return Poll::Pending;
        }
        let count = self.bytes.len().min(buf.remaining());
        buf.put_slice(&self.bytes[..count]);
        self.bytes.advance(count);
        woken[0] = self.writer.take();
        Poll::Ready(false)
    }

    fn write(
        &mut self,
        cx: &Context<'_>,
        slices: &[IoSlice<'_>],
        woken: &mut Woken,
    ) -> Poll<io::Result<usize>> {
        let before = self.bytes.len();
        if before == CAPACITY {
            self.writer = Some(cx.waker().clone());
            return Poll::Pending;
        }
        for slice in slices {
            self.bytes.extend_from_slice(&slice[..slice.len().min(CAPACITY - self.bytes.len())]);
        }
        woken[0] = self.reader.take();
        Poll::Ready(Ok(self.bytes.len() - before))
    }

    /// Returns the reader, to be woken.
    fn end(&mut self) -> Option<Waker> {
        self.ended = true;
        self.reader.take()
    }
}

/// What the front has to send.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Sending {
    /// Nothing, or only what hyper's client has buffered.
    #[default]
    Nothing,
    Body,
    /// The body failed. The old server gets what came before that, and then the end.
    FailedBody,
    Tunnel,
    /// The client's side of the tunnel broke, which the old server reads as a reset.
    FailedTunnel,
}

#[derive(Debug, Default)]
struct State {
    to_old: Flow,
    to_front: Flow,
    sending: Sending,
    old_write_waits: bool,
    old_shut_down: bool,
    old_read_the_end: bool,
    /// Once the front reads no more, the bytes that the old server has written in vain.
    discarded: Option<usize>,
    waits_for_idle: Option<Waker>,
}

impl State {
    fn is_tunnel(&self) -> bool {
        matches!(self.sending, Sending::Tunnel | Sending::FailedTunnel)
    }

    fn is_idle(&self) -> bool {
        self.to_old.reader.is_some() && !self.to_front.ended
    }

    /// A socket takes one write after its peer has gone. This takes more only while a request
    /// body may be unread, so that a slow stream of events soon learns that it has no client.
    fn most_to_discard(&self) -> usize {
        let is_unread = self.sending != Sending::Nothing || !self.to_old.bytes.is_empty();
        if is_unread && !self.is_tunnel() && !self.old_read_the_end { CAPACITY } else { 1 }
    }
}

/// Looks at a connection and steers it, without keeping it open.
#[derive(Clone, Debug)]
pub(super) struct Pipe(Arc<Mutex<State>>);

impl Pipe {
    fn with<R>(&self, f: impl FnOnce(&mut State, &mut Woken) -> R) -> R {
        let mut woken = Woken::default();
        let result = f(&mut lock(&self.0), &mut woken);
        woken.into_iter().flatten().for_each(Waker::wake);
        result
    }

    pub(super) fn set_sending(&self, sending: Sending) {
        lock(&self.0).sending = sending;
    }

    pub(super) fn is_closed(&self) -> bool {
        lock(&self.0).to_front.ended
    }

    /// Whether the old server has read all that was sent, and waits for more.
    pub(super) fn is_idle(&self) -> bool {
        lock(&self.0).is_idle()
    }

    /// Waits until the old server is idle, which gives `true`, or has closed the connection.
    pub(super) fn poll_idle(&self, cx: &Context<'_>) -> Poll<bool> {
        let mut state = lock(&self.0);
        if state.is_idle() || state.to_front.ended || state.to_old.ended {
            return Poll::Ready(state.is_idle());
        }
        state.waits_for_idle = Some(cx.waker().clone());
        Poll::Pending
    }

    pub(super) fn stop_reading(&self) {
        self.with(|state, woken| {
            state.discarded.get_or_insert(0);
            woken[0] = state.to_front.writer.take();
        });
    }

    pub(super) fn stop_writing(&self) {
        self.with(|state, woken| *woken = [state.to_old.end(), state.waits_for_idle.take(), None]);
    }
}

/// The end that hyper 1's client has.
#[derive(Debug)]
pub(super) struct FrontEnd(Pipe, Stalled);

impl FrontEnd {
    pub(super) fn pipe(&self) -> Pipe {
        self.0.clone()
    }
}

impl AsyncRead for FrontEnd {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.0.with(|state, woken| {
            state.to_front.read(cx, buf, woken).map(|is_end| {
                if is_end && !state.old_shut_down && !state.is_tunnel() {
                    let why = "the old server dropped the connection";
                    return Err(io::Error::new(ErrorKind::ConnectionReset, why));
                }
                Ok(())
            })
        })
    }
}

impl AsyncWrite for FrontEnd {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(buf)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let write = self.0.with(|state, woken| {
            if !state.to_front.ended {
                state.to_old.write(cx, slices, woken)
            } else if state.is_tunnel() {
                Poll::Ready(Err(ErrorKind::BrokenPipe.into()))
            } else {
                Poll::Ready(Ok(total(slices)))
            }
        });
        self.1.note_write(write)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    /// hyper calls this when its own buffer is empty.
    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.1.note_flush(cx);
        if self.0.with(|state, _| state.sending == Sending::FailedBody) {
            self.0.stop_writing();
        }
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.stop_writing();
        Poll::Ready(Ok(()))
    }
}

impl Drop for FrontEnd {
    fn drop(&mut self) {
        self.0.stop_writing();
        self.0.stop_reading();
    }
}

/// The end that the old server has.
#[derive(Debug)]
pub(super) struct OldEnd(Pipe);

impl AsyncRead for OldEnd {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.0.with(|state, woken| {
            let Poll::Ready(is_end) = state.to_old.read(cx, buf, woken) else {
                woken[0] = state.waits_for_idle.take();
                return Poll::Pending;
            };
            state.old_read_the_end = is_end;
            if is_end && state.sending == Sending::FailedTunnel {
                return Poll::Ready(Err(ErrorKind::ConnectionReset.into()));
            }
            Poll::Ready(Ok(()))
        })
    }
}

impl AsyncWrite for OldEnd {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(buf)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.0.with(|state, woken| match state.discarded {
            None => {
                let poll = state.to_front.write(cx, slices, woken);
                state.old_write_waits = poll.is_pending();
                poll
            }
            Some(discarded) if discarded < state.most_to_discard() => {
                let count = total(slices);
                state.discarded = Some(discarded.saturating_add(count));
                Poll::Ready(Ok(count))
            }
            Some(_) => Poll::Ready(Err(ErrorKind::BrokenPipe.into())),
        })
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.with(|state, woken| {
            if !state.old_write_waits || state.discarded.is_some() {
                state.old_shut_down = true;
                return Poll::Ready(Ok(()));
            }
            if state.to_front.bytes.len() == CAPACITY {
                state.to_front.writer = Some(cx.waker().clone());
            } else {
                state.old_write_waits = false;
                woken[0] = Some(cx.waker().clone());
            }
            Poll::Pending
        })
    }
}

impl Drop for OldEnd {
    fn drop(&mut self) {
        self.0.with(|state, woken| {
            *woken =
                [state.to_front.end(), state.to_old.writer.take(), state.waits_for_idle.take()];
        });
    }
}
