//! The socket of a [`Feeder`](super::feeder::Feeder)'s old connection.
//!
//! While the feeder polls that connection, the socket reads a fixed head and the body, and
//! swallows the response. After an upgrade the handler owns it, and it is the real connection.
//! The handler may be on another thread and begin before that poll has returned. So the two
//! uses are told apart by a thread-local, which holds the [`Feed`] for the length of the poll.

use super::reason;
use super::tunnel::Tunnel;
use crate::http::cause;
use crate::http::inbound::Inbound;
use crate::io::LegacyIo;
use crate::io::legacy::IntoLegacyIo;
use bytes::{Buf as _, Bytes};
use bytes04::{Buf, BufMut};
use futures01::Async;
use std::cell::Cell;
use std::io::{self, Read, Write};
use std::mem::ManuallyDrop;
use std::task::{Context, Poll, Waker, ready};
use tokio_io::{AsyncRead, AsyncWrite};

thread_local! {
    // It has no destructor, so it works in those of other thread-locals.
    static LENT: Cell<Option<ManuallyDrop<Box<Feed>>>> = const { Cell::new(None) };
}

/// How the old connection answers its one request.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Close,
    Switch,
}

/// All that passes between a feeder and its old connection.
pub(super) struct Feed {
    unread: Bytes,
    body: Option<Box<Inbound>>,
    /// Whether the body goes in chunks, and the last has yet to be sent.
    is_chunking: bool,
    /// How much of a sized body is yet to be put in `unread`.
    left: Option<u64>,
    is_cut_off: bool,
    waker: Waker,
    /// The `Body` that the connection made.
    pub(super) made: Option<hyper012::Body>,
    pub(super) verdict: Option<Verdict>,
    /// What the socket becomes after the verdict `Switch`.
    pub(super) tunnel: Option<Tunnel>,
}

impl Feed {
    pub(super) fn new(body: Option<Box<Inbound>>, may_upgrade: bool) -> Box<Self> {
        let left = body.as_ref().map_or(Some(0), |body| body.length);
        // A CONNECT may upgrade with no header to ask for it.
        let unread = match left {
            Some(0) if may_upgrade => Bytes::from_static(b"CONNECT / HTTP/1.1\r\n\r\n"),
            None => Bytes::from_static(b"CONNECT / HTTP/1.1\r\ntransfer-encoding:chunked\r\n\r\n"),
            Some(length) => {
                let mut head = Vec::with_capacity(64);
                head.extend(if may_upgrade { &b"CONNECT"[..] } else { b"PUT" });
                let _ = write!(head, " / HTTP/1.1\r\ncontent-length:{length}\r\n\r\n");
                head.into()
            }
        };
        let (is_chunking, waker) = (left.is_none(), Waker::noop().clone());
        Box::new(Self {
            unread,
            body,
            is_chunking,
            left,
            is_cut_off: false,
            waker,
            made: None,
            verdict: None,
            tunnel: None,
        })
    }

    /// Makes the feed known to this thread's sockets while `poll` runs.
    pub(super) fn lend<R>(
        feed: &mut Option<Box<Self>>,
        waker: &Waker,
        poll: impl FnOnce() -> R,
    ) -> R {
        struct Return<'a>(&'a mut Option<Box<Feed>>, Option<ManuallyDrop<Box<Feed>>>);

        impl Drop for Return<'_> {
            fn drop(&mut self) {
                *self.0 = LENT.replace(self.1.take()).map(ManuallyDrop::into_inner);
            }
        }

        if let Some(feed) = feed.as_mut().filter(|feed| feed.body.is_some()) {
            feed.waker.clone_from(waker);
        }
        let outer = LENT.replace(feed.take().map(ManuallyDrop::new));
        let _return = Return(feed, outer);
        poll()
    }

    /// Calls `f` if a feed is lent. Any socket that `f` uses in turn finds none.
    pub(super) fn with_lent<R>(f: impl FnOnce(&mut Self) -> R) -> Option<R> {
        let mut feed = LENT.take()?;
        let result = f(&mut feed);
        LENT.set(Some(feed));
        Some(result)
    }

    /// Whether a body that is not chunked has been read to its last byte.
    pub(super) fn is_all_read(&self) -> bool {
        self.left == Some(0) && self.unread.is_empty()
    }

    pub(super) fn is_arriving(&self) -> bool {
        self.body.as_ref().is_some_and(|body| !body.has_arrived())
    }

    /// From now on, a read that would have to wait fails.
    pub(super) fn cut_off(&mut self) {
        self.is_cut_off = true;
    }

    /// Gives at most `room` bytes.
    fn poll_read(&mut self, room: usize) -> Poll<io::Result<Bytes>> {
        if self.unread.is_empty() {
            let mut cx = Context::from_waker(&self.waker);
            let next =
                match self.body.as_mut().map_or(Poll::Ready(None), |it| it.poll_data(&mut cx)) {
                    Poll::Pending if self.is_cut_off => {
                        Err("the runtime ended before the body did".into())
                    }
                    poll => ready!(poll).transpose(),
                };
            let next = next.map_err(|error| cause::into_io(reason::into_legacy(error)))?;
            self.unread = match next {
                _ if !self.is_chunking => {
                    let data = next.unwrap_or_default();
                    self.left = self.left.map(|left| left.saturating_sub(data.len() as u64));
                    data
                }
                Some(data) => {
                    [format!("{:x}\r\n", data.len()).as_bytes(), &data, b"\r\n"].concat().into()
                }
                None => {
                    self.is_chunking = false;
                    Bytes::from_static(b"0\r\n\r\n")
                }
            };
        }
        Poll::Ready(Ok(match self.unread.remaining() {
            left if left <= room => std::mem::take(&mut self.unread),
            _ => self.unread.split_to(room),
        }))
    }
}

#[derive(Default)]
pub(super) struct Wire {
    tunnel: Option<Box<LegacyIo<Tunnel>>>,
}

impl Wire {
    fn tunnel(&mut self) -> io::Result<&mut LegacyIo<Tunnel>> {
        self.tunnel.as_deref_mut().ok_or_else(|| io::ErrorKind::NotConnected.into())
    }

    /// Whether the old connection is the one that writes. Its response is what puts the tunnel in place.
    fn swallows(&mut self) -> bool {
        let Some(tunnel) = Feed::with_lent(|feed| feed.tunnel.take()) else { return false };
        if let Some(tunnel) = tunnel {
            self.tunnel = Some(Box::new(tunnel.into_legacy_io()));
        }
        true
    }
}

impl Read for Wire {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        match Feed::with_lent(|feed| feed.poll_read(buf.len())) {
            Some(Poll::Ready(data)) => (&*data?).read(buf),
            Some(Poll::Pending) => Err(io::ErrorKind::WouldBlock.into()),
            None => self.tunnel()?.read(buf),
        }
    }
}

impl AsyncRead for Wire {
    // The default would zero the whole buffer first.
    fn read_buf<B: BufMut>(&mut self, buf: &mut B) -> futures01::Poll<usize, io::Error> {
        match Feed::with_lent(|feed| feed.poll_read(buf.remaining_mut())) {
            Some(Poll::Ready(data)) => {
                let data = data?;
                buf.put_slice(&data);
                Ok(Async::Ready(data.len()))
            }
            Some(Poll::Pending) => Ok(Async::NotReady),
            None => AsyncRead::read_buf(self.tunnel()?, buf),
        }
    }
}

impl Write for Wire {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.swallows() { Ok(buf.len()) } else { self.tunnel()?.write(buf) }
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.swallows() { Ok(()) } else { self.tunnel()?.flush() }
    }
}

impl AsyncWrite for Wire {
    fn write_buf<B: Buf>(&mut self, buf: &mut B) -> futures01::Poll<usize, io::Error> {
        if !self.swallows() {
            return self.tunnel()?.write_buf(buf);
        }
        let count = buf.remaining();
        buf.advance(count);
        Ok(Async::Ready(count))
    }

    fn shutdown(&mut self) -> futures01::Poll<(), io::Error> {
        if self.swallows() { Ok(Async::Ready(())) } else { self.tunnel()?.shutdown() }
    }
}
