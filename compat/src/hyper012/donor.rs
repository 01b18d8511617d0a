//! Gets the kinds of `Body` that only hyper 0.12 itself can make: a streamed
//! one with a length, and one whose `on_upgrade` works.
//!
//! An old connection in memory is sent a fixed request head, and hands its body
//! over. The old parser never sees a head that came from the network.

use crate::http::inbound::Inbound;
use crate::prelude::{IntoLegacyFuture, IntoLegacyIo, IntoModernFuture};
use crate::support::lock;
use bytes::{Buf, Bytes};
use hyper::upgrade::{OnUpgrade, Upgraded};
use hyper_util::rt::TokioIo;
use hyper012::server::conn::Http;
use hyper012::{Body, Request, Response, StatusCode};
use std::io;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, mpsc};
use std::task::{Context, Poll, Waker, ready};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// `body` must have a length.
pub(super) fn body(body: Option<Box<Inbound>>, mut upgrade: Option<OnUpgrade>) -> Body {
    let length = body.as_ref().and_then(|body| body.length).unwrap_or(0);
    let intent = if upgrade.is_some() { "upgrade: any" } else { "connection: close" };
    let head = format!("POST / HTTP/1.1\r\ncontent-length: {length}\r\n{intent}\r\n\r\n");
    let upgraded = Arc::new(Mutex::new(None));
    let cut_off = Arc::new(AtomicBool::new(false));
    let wire = Wire {
        unread: head.into(),
        body,
        cut_off: Arc::clone(&cut_off),
        upgraded: Arc::clone(&upgraded),
        tunnel: None,
        answered: false,
    };

    let (donate, donated) = mpsc::sync_channel(1);
    let service = hyper012::service::service_fn(move |request: Request<Body>| {
        let _ = donate.try_send(request.into_body());
        answer(upgrade.take(), Arc::clone(&upgraded)).into_legacy()
    });
    let connection = Http::new()
        .http1_only(true)
        .serve_connection(wire.into_legacy_io(), service)
        .with_upgrades();
    let mut feeder = Feeder { connection: Some(connection.into_modern()), cut_off };
    if feeder.poll(&mut Context::from_waker(Waker::noop())).is_pending() {
        crate::blocking::fallback::current_or_fallback()
            .spawn(crate::scope(std::future::poll_fn(move |cx| feeder.poll(cx))));
    }
    donated.try_recv().unwrap_or_else(|_| {
        let error = io::Error::other(format!("hyper 0.12 refuses a body of {length} bytes"));
        Body::wrap_stream(futures01::stream::once::<Vec<u8>, _>(Err(error)))
    })
}

/// Drives the old connection, whose errors reach the handler through the body.
struct Feeder<C: Future + Unpin + Send + 'static> {
    connection: Option<C>,
    cut_off: Arc<AtomicBool>,
}

impl<C: Future + Unpin + Send + 'static> Feeder<C> {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        self.connection.take_if(|connection| Pin::new(connection).poll(cx).is_ready());
        if self.connection.is_none() { Poll::Ready(()) } else { Poll::Pending }
    }
}

impl<C: Future + Unpin + Send + 'static> Drop for Feeder<C> {
    /// The body of a dropped connection ends as if it were whole. So when the
    /// runtime ends first, the connection lives on until it has passed on an error.
    fn drop(&mut self) {
        self.cut_off.store(true, SeqCst);
        if !std::thread::panicking()
            && self.poll(&mut Context::from_waker(Waker::noop())).is_pending()
            && let Some(connection) = self.connection.take()
        {
            let _ = std::thread::Builder::new()
                .spawn(move || drop(crate::blocking::park_on(connection)));
        }
    }
}

/// Switches protocols once the real connection has. If that one does not, the
/// handler's `on_upgrade` fails when this connection ends.
async fn answer(
    upgrade: Option<OnUpgrade>,
    upgraded: Arc<Mutex<Option<Upgraded>>>,
) -> io::Result<Response<Body>> {
    let mut response = Response::new(Body::empty());
    response.headers_mut().insert("connection", http01::HeaderValue::from_static("close"));
    if let Some(upgrade) = upgrade {
        let tunnel = upgrade.await.map_err(io::Error::other)?;
        *lock(&upgraded) = Some(tunnel);
        *response.status_mut() = StatusCode::SWITCHING_PROTOCOLS;
    }
    Ok(response)
}

/// The socket of the old connection: it gives the head and the body, swallows
/// the response, and after an upgrade is the real connection.
struct Wire {
    unread: Bytes,
    body: Option<Box<Inbound>>,
    cut_off: Arc<AtomicBool>,
    upgraded: Arc<Mutex<Option<Upgraded>>>,
    answered: bool,
    tunnel: Option<TokioIo<Upgraded>>,
}

impl AsyncRead for Wire {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if let Some(tunnel) = &mut self.tunnel {
            return Pin::new(tunnel).poll_read(cx, buf);
        }
        if self.cut_off.load(SeqCst) {
            return Poll::Ready(Err(io::Error::other("the runtime ended before the body did")));
        }
        if self.unread.is_empty()
            && let Some(body) = &mut self.body
        {
            self.unread = ready!(body.poll_data(cx))
                .transpose()
                .map_err(io::Error::other)?
                .unwrap_or_default();
        }
        let count = self.unread.len().min(buf.remaining());
        buf.put_slice(&self.unread[..count]);
        self.unread.advance(count);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Wire {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        if let Some(tunnel) = &mut self.tunnel {
            return Pin::new(tunnel).poll_write(cx, buf);
        }
        self.answered = true;
        Poll::Ready(Ok(buf.len()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if let Some(tunnel) = &mut self.tunnel {
            return Pin::new(tunnel).poll_flush(cx);
        }
        if self.answered {
            let upgraded = lock(&self.upgraded).take();
            self.tunnel = upgraded.map(TokioIo::new);
        }
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        // An old socket's `shutdown` sent no FIN.
        self.as_mut().poll_flush(cx)
    }
}
