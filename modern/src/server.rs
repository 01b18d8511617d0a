//! The accept loop of the HTTP recipes, which hyper 1 leaves to its user.

use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::Service;
use hyper::{Request, Response};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};

type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Runs a hyper 1 server. At `shutdown` it lets requests finish.
pub async fn serve<S, B>(
    listener: TcpListener,
    make_service: impl Fn() -> S,
    shutdown: impl Future,
) where
    S: Service<
            Request<Incoming>,
            Response = Response<B>,
            Future: Send,
            Error: Into<BoxError>,
        > + Send
        + 'static,
    B: Body<Data: Send, Error: Into<BoxError>> + Send + 'static,
{
    let connections = GracefulShutdown::new();
    let mut builder = http1::Builder::new();
    // The old servers answered a client that had closed its sending half.
    builder.half_close(true).timer(TokioTimer::new());
    accept_until(listener, shutdown, |socket| {
        tokio::spawn(connections.watch(
            builder.serve_connection(TokioIo::new(socket), make_service()),
        ));
    })
    .await;
    connections.shutdown().await;
}

/// Hands each connection to `start`, and closes the listener at `shutdown`.
pub async fn accept_until(
    listener: TcpListener,
    shutdown: impl Future,
    mut start: impl FnMut(TcpStream),
) {
    let accept = async {
        loop {
            match listener.accept().await {
                Ok((socket, _)) => start(socket),
                // With `?` here, running out of descriptors would end the server.
                Err(_) => {
                    tokio::time::sleep(Duration::from_millis(100)).await
                }
            }
        }
    };
    tokio::select! {
        () = accept => {}
        _ = shutdown => {}
    }
}
