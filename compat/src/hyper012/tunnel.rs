//! The real connection after an upgrade, as old code expects it to behave.

use super::waiters::Waiters;
use crate::http::opening::Opened;
use crate::http::rewound::Rewound;
use bytes::Bytes;
use hyper::upgrade::{OnUpgrade, Upgraded};
use hyper_util::rt::TokioIo;
use hyper_util::server::conn::auto;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker, ready};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

trait Duplex: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Duplex for T {}

pub(super) struct Tunnel(State);

enum State {
    /// Its two halves may both be waiting, in tasks of their own.
    Awaited(OnUpgrade, Arc<Waiters>),
    Open {
        io: Box<dyn Duplex>,
        is_bare_socket: bool,
    },
    Failed(Arc<hyper::Error>),
}

impl Tunnel {
    pub(super) fn awaiting(upgrade: OnUpgrade) -> Self {
        Self(State::Awaited(upgrade, Arc::default()))
    }

    pub(super) fn open(upgraded: Upgraded) -> Self {
        let socket = bare_socket::<tokio::net::TcpStream>(upgraded);
        #[cfg(unix)]
        let socket = socket.or_else(bare_socket::<tokio::net::UnixStream>);
        Self(match socket {
            Ok(io) => State::Open { io, is_bare_socket: true },
            Err(other) => State::Open { io: Box::new(TokioIo::new(other)), is_bare_socket: false },
        })
    }

    fn poll_io(&mut self, cx: &Context<'_>) -> Poll<io::Result<Pin<&mut dyn Duplex>>> {
        if let State::Awaited(upgrade, waiters) = &mut self.0 {
            waiters.add(cx.waker());
            let wake_all = Waker::from(Arc::clone(waiters));
            *self = ready!(Pin::new(upgrade).poll(&mut Context::from_waker(&wake_all)))
                .map_or_else(|error| Self(State::Failed(Arc::new(error))), Self::open);
        }
        match &mut self.0 {
            State::Open { io, .. } => Poll::Ready(Ok(Pin::new(&mut **io))),
            State::Failed(error) => {
                Poll::Ready(Err(io::Error::new(io::ErrorKind::NotConnected, Arc::clone(error))))
            }
            State::Awaited(..) => Poll::Pending,
        }
    }
}

/// Finds a `T` with nothing on top of it, as our servers, hyper's and hyper-util's hold one.
fn bare_socket<T: Duplex + 'static>(upgraded: Upgraded) -> Result<Box<dyn Duplex>, Upgraded> {
    fn rewind(io: impl Duplex + 'static, unread: Bytes) -> Box<dyn Duplex> {
        Box::new(Rewound::new(unread, None, io))
    }

    let ours = upgraded.downcast::<Opened<T>>().map(|it| rewind(it.io.into_inner(), it.read_buf));
    ours.or_else(|other| {
        other.downcast::<TokioIo<T>>().map(|it| rewind(it.io.into_inner(), it.read_buf))
    })
    .or_else(|other| {
        auto::upgrade::downcast::<TokioIo<T>>(other)
            .map(|it| rewind(it.io.into_inner(), it.read_buf))
    })
}

impl AsyncRead for Tunnel {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        ready!(self.get_mut().poll_io(cx))?.poll_read(cx, buf)
    }
}

impl AsyncWrite for Tunnel {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        ready!(self.get_mut().poll_io(cx))?.poll_write(cx, buf)
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        ready!(self.get_mut().poll_io(cx))?.poll_write_vectored(cx, slices)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.get_mut().poll_io(cx))?.poll_flush(cx)
    }

    /// An old socket's `shutdown` sent no FIN, while an old TLS stream's sent close_notify.
    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        ready!(ready!(this.poll_io(cx))?.poll_flush(cx))?;
        match &mut this.0 {
            State::Open { io, is_bare_socket: false } => Pin::new(io).poll_shutdown(cx),
            _ => Poll::Ready(Ok(())),
        }
    }
}
