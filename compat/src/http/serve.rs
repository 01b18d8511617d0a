//! hyper 1 with the habits of hyper 0.12's server.

use super::opening::Opening;
use super::respond::Failed;
use super::shutdown::{Signal, log_end};
use super::{Acceptor, BoxError, Connection, Options, Transport};
use http::{Request, Response, StatusCode};
use http_body::Body;
use hyper::body::Incoming;
use hyper::service::{Service, service_fn};
use std::pin::{Pin, pin};
use std::sync::Arc;
use tokio::net::TcpListener;
use tokio::sync::Notify;

/// Serves a hyper 1 service the way `hyper012::serve` serves an old one. Use it
/// in place of `axum::serve`, which drops half-closed clients, while a router
/// still stands for an old server.
///
/// `make_service` is called for each connection. Each request has the
/// [`Connection`] as an extension, and each handler has a scope.
///
/// ```
/// use futures_migrate_compat::http::{Connection, Options, serve};
/// use hyper::{Response, service::service_fn};
///
/// # async fn get(address: std::net::SocketAddr, path: &str) -> String {
/// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
/// #     let mut socket = tokio::net::TcpStream::connect(address).await.unwrap();
/// #     socket.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).await.unwrap();
/// #     let mut response = String::new();
/// #     socket.read_to_string(&mut response).await.unwrap();
/// #     response
/// # }
/// # #[tokio::main]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
/// let address = listener.local_addr()?;
/// let make_service = |connection: &Connection| {
///     let peer = connection.remote_addr().ip();
///     service_fn(move |_request| async move { Response::builder().body(format!("hello, {peer}")) })
/// };
///
/// // A real service waits for a signal here. This one stops after one client.
/// let shutdown = async { assert!(get(address, "/").await.ends_with("hello, 127.0.0.1")) };
/// serve(listener, make_service, shutdown, Options::default()).await;
/// # Ok(()) }
/// ```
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
            let served = serve_connection(socket, service, options.clone(), draining.begun());
            acceptor.connections.spawn(async { log_end(served.await) });
        }
    };
    tokio::select! {
        biased;
        () = crate::scope(shutdown) => {}
        () = accept => {}
    }
    acceptor.drain().await;
}

/// Serves one connection as [`serve`] would, on any [`Transport`]: a Unix socket, say, or a TLS
/// stream. When `shutdown` completes, the requests in flight finish and the connection closes.
///
/// ```
/// # #[cfg(feature = "hyper012")]
/// # tokio::runtime::Runtime::new().unwrap().block_on(async {
/// use futures_migrate_compat::http::{Options, serve_connection};
/// use futures_migrate_compat::hyper012::into_modern;
/// use hyper012::{Body, Response, service::service_fn_ok};
/// use tokio::io::{AsyncReadExt, AsyncWriteExt};
///
/// let (mut client, io) = tokio::io::duplex(1024);
/// let service = into_modern(service_fn_ok(|_request| Response::new(Body::from("unchanged"))));
/// let options = Options::default().keep_alive(false);
/// tokio::spawn(serve_connection(io, service, options, std::future::pending()));
///
/// client.write_all(b"GET / HTTP/1.1\r\n\r\n").await.unwrap();
/// let mut response = String::new();
/// client.read_to_string(&mut response).await.unwrap();
/// assert!(response.ends_with("unchanged"));
/// # });
/// ```
///
/// Of the options, those for TCP and `shutdown_timeout` belong to whoever accepts the
/// connections. So does the [`Connection`] extension, which requests do not get here.
///
/// # Errors
///
/// hyper's, if the transport, the client's HTTP or, on HTTP/1, the service fails.
pub async fn serve_connection<I, G, S, B>(
    io: I,
    service: S,
    options: Options,
    shutdown: impl Future<Output = ()>,
) -> hyper::Result<()>
where
    I: Transport<G, Modern: Send + 'static>,
    S: Service<
            Request<Incoming>,
            Response = Response<B>,
            Future: Send + 'static,
            Error: Into<BoxError>,
        >,
    B: Body<Data: Send, Error: Into<BoxError>> + Send + 'static,
{
    crate::scope(async move {
        let shutdown = pin!(shutdown);
        let mut shutdown = Signal::new(shutdown);
        let mut opening = Opening::new(io.into_transport(), options);
        shutdown.drive(&mut opening, Opening::poll, Opening::shut_down).await;
        if !opening.is_http2() {
            let mut connection = opening.into_http1(service).with_upgrades();
            let poll = |it: &mut _, cx: &mut std::task::Context<'_>| Future::poll(Pin::new(it), cx);
            return shutdown
                .drive(&mut connection, poll, |it| Pin::new(it).graceful_shutdown())
                .await;
        }
        let go_away = GoAway::default();
        let service = ForHttp2(service, go_away.clone());
        let mut connection = opening.into_http2(service, ScopedTasks);
        let told = pin!(go_away.0.notified());
        let mut told = Signal::new(told);
        shutdown
            .drive(
                &mut connection,
                |it, cx| {
                    if told.has_just_come(cx) {
                        it.as_mut().graceful_shutdown();
                    }
                    it.as_mut().poll(cx)
                },
                |it| it.as_mut().graceful_shutdown(),
            )
            .await
    })
    .await
}

/// The request extension by which a service that has closed ends its HTTP/2 connection.
#[derive(Clone, Default)]
pub(crate) struct GoAway(Arc<Notify>);

impl GoAway {
    #[cfg(feature = "hyper012")]
    pub(crate) fn send(&self) {
        self.0.notify_one();
    }
}

/// Lets an old service behind a router reach the connection, and reset its stream.
struct ForHttp2<S>(S, GoAway);

impl<S, B> Service<Request<Incoming>> for ForHttp2<S>
where
    S: Service<
            Request<Incoming>,
            Response = Response<B>,
            Future: Send + 'static,
            Error: Into<BoxError>,
        >,
{
    type Response = Response<B>;
    type Error = BoxError;
    type Future = Pin<Box<dyn Future<Output = Result<Response<B>, BoxError>> + Send>>;

    fn call(&self, mut request: Request<Incoming>) -> Self::Future {
        request.extensions_mut().insert(self.1.clone());
        let response = self.0.call(request);
        Box::pin(async {
            let response = response.await.map_err(Into::into)?;
            match response.extensions().get() {
                Some(&Failed(reason)) if response.status() == StatusCode::INTERNAL_SERVER_ERROR => {
                    Err(h2::Error::from(reason.unwrap_or(h2::Reason::INTERNAL_ERROR)).into())
                }
                _ => Ok(response),
            }
        })
    }
}

/// Runs each HTTP/2 stream as a tokio 1 task with a scope.
#[derive(Clone, Copy)]
pub(crate) struct ScopedTasks;

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for ScopedTasks {
    fn execute(&self, stream: F) {
        tokio::spawn(crate::scope(stream));
    }
}
