//! hyper 1 with the habits of hyper 0.12's server.

use super::accept::within;
use super::{Acceptor, BoxError, Connection, Draining, Options};
use http::{Request, Response};
use http_body::Body;
use hyper::body::Incoming;
use hyper::server::conn::{http1, http2};
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use std::io::{self, Cursor};
use tokio::io::AsyncReadExt;
use tokio::net::{TcpListener, TcpStream};

const HTTP2_PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

/// Serves a hyper 1 service the way `hyper012::serve` serves an old one. Use it
/// in place of `axum::serve`, which drops half-closed clients, while a router
/// still stands for an old server.
///
/// `make_service` is called for each connection. Each request has the
/// [`Connection`] as an extension.
pub async fn serve<S, B>(
    listener: TcpListener,
    mut make_service: impl FnMut(&Connection) -> S,
    shutdown: impl Future<Output = ()>,
    options: Options,
) where
    S: Service<
            Request<Incoming>,
            Response = Response<B>,
            Future: Send + 'static,
            Error: Into<BoxError>,
        > + Send
        + 'static,
    B: Body<Data: Send, Error: Into<BoxError>> + Send + 'static,
{
    let mut acceptor = Acceptor::new(listener, options.clone());
    let accept = async {
        loop {
            let (socket, connection, draining) = acceptor.accept().await;
            let service = crate::with_scope(|| make_service(&connection));
            let service = service_fn(move |mut request: Request<Incoming>| {
                request.extensions_mut().insert(connection.clone());
                service.call(request)
            });
            acceptor.connections.spawn(crate::scope(serve_connection(
                socket,
                service,
                options.clone(),
                draining,
            )));
        }
    };
    tokio::select! {
        biased;
        () = crate::scope(shutdown) => {}
        () = accept => {}
    }
    acceptor.drain().await;
}

pub(crate) async fn serve_connection<S, B>(
    mut socket: TcpStream,
    service: S,
    options: Options,
    mut draining: Draining,
) where
    S: Service<
            Request<Incoming>,
            Response = Response<B>,
            Future: Send + 'static,
            Error: Into<BoxError>,
        >,
    B: Body<Data: Send, Error: Into<BoxError>> + Send + 'static,
{
    let opening = tokio::select! {
        biased;
        opening = within(options.header_read_timeout, read_opening(&mut socket)) => opening,
        () = draining.begun() => None,
    };
    let Some(Ok(opening)) = opening else { return };
    let is_http2 = opening.starts_with(HTTP2_PREFACE);
    let (reader, writer) = socket.into_split();
    let io = TokioIo::new(tokio::io::join(Cursor::new(opening).chain(reader), writer));
    if is_http2 {
        let mut builder = http2::Builder::new(TokioExecutor::new());
        builder
            .timer(TokioTimer::new())
            .max_header_list_size(options.max_header_size.try_into().unwrap_or(u32::MAX));
        // Boxed, so that HTTP/1 connections do not pay for its size.
        Box::pin(
            draining
                .serve(builder.serve_connection(io, service), http2::Connection::graceful_shutdown),
        )
        .await;
    } else {
        let connection = options.http1().serve_connection(io, service).with_upgrades();
        draining.serve(connection, http1::UpgradeableConnection::graceful_shutdown).await;
    }
}

/// Reads until the protocol is clear. hyper-util's `auto` does this too, but
/// has no setting for the size of a request head.
async fn read_opening(socket: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut opening = Vec::with_capacity(1024);
    while opening.len() < HTTP2_PREFACE.len()
        && HTTP2_PREFACE.starts_with(&opening)
        && socket.read_buf(&mut opening).await? > 0
    {}
    Ok(opening)
}
