//! The accept loop of the HTTP recipes, which hyper 1 leaves to its user.

use hyper::body::{Body, Incoming};
use hyper::service::Service;
use hyper::{Request, Response};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::{conn::auto, graceful::GracefulShutdown};
use std::io::ErrorKind::ConnectionAborted;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};

type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Runs a hyper 1 server. At `shutdown` it lets requests finish.
///
/// Where 0.11 and 0.12 differ it follows 0.12. Unlike that, it:
/// - allows 200 HTTP/2 streams at once, and not any number;
/// - refuses `Content-Length: +2`;
/// - sends `100 Continue` only if the body is read;
/// - closes a connection that has sent nothing by the `shutdown`.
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
    // `http1::Builder` would refuse HTTP/2. Given a
    // timer, either closes a connection that is idle.
    let mut builder = auto::Builder::new(TokioExecutor::new());
    // The old servers answered a client that had closed its sending half.
    builder.http1().half_close(true);
    accept_until(listener, shutdown, |socket| {
        let connection = builder.serve_connection_with_upgrades(
            TokioIo::new(socket),
            make_service(),
        );
        tokio::spawn(connections.watch(connection.into_owned()));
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
                // That client has gone, and the next may be waiting.
                Err(error) if error.kind() == ConnectionAborted => {}
                // With `?` here, running out of descriptors
                // would end the server. A real one logs this.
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
