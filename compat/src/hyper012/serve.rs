use super::served::Served;
use crate::http::serve::ScopedTasks;
use crate::http::shutdown::{Signal, log_end};
use crate::http::{Acceptor, BoxError, Connection, Options, ServiceError};
use crate::prelude::IntoModernFuture;
use hyper012::Body;
use hyper012::service::{MakeService, Service};
use tokio::net::TcpListener;

/// Serves an old factory on hyper 1 until `shutdown` completes, then lets the
/// requests in flight finish. Dropping the future drops the connections.
///
/// As with hyper 0.12's `Server`: each connection gets a service of its own,
/// half-closed clients are answered, HTTP/2 works by prior knowledge, upgrades
/// work, and accept errors are logged and survived. The limits are those of
/// [`Options::default`].
///
/// A `make_service_fn` closure takes a [`&Connection`](Connection) where it took an `&AddrStream`.
///
/// ```
/// use futures_migrate_compat::{http::Connection, hyper012::serve};
/// use hyper012::service::{make_service_fn, service_fn_ok};
/// use hyper012::{Body, Response};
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
/// let factory = make_service_fn(|connection: &Connection| {
///     let peer = connection.remote_addr().ip();
///     service_fn_ok(move |_request| Response::new(Body::from(format!("hello, {peer}"))))
/// });
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
/// let address = listener.local_addr()?;
///
/// // A real service waits for a signal here. This one stops after one client.
/// let shutdown = async { assert!(get(address, "/").await.ends_with("hello, 127.0.0.1")) };
/// serve(listener, factory, shutdown).await?;
/// # Ok(()) }
/// ```
///
/// # Errors
///
/// If the factory's `poll_ready` fails. A factory that fails for one connection costs that connection only.
pub async fn serve<M, S, F, E>(
    listener: TcpListener,
    factory: M,
    shutdown: impl Future<Output = ()>,
) -> Result<(), ServiceError>
where
    M: for<'a> MakeService<&'a Connection, Service = S, Future = F, MakeError = E>,
    F: futures01::Future<Item = S, Error = E> + Send + 'static,
    S: Service<ReqBody = Body, Future: Send + 'static> + Send + 'static,
    E: Into<BoxError> + 'static,
{
    serve_with(listener, factory, shutdown, Options::default()).await
}

/// [`serve`] with other limits.
///
/// ```
/// use futures_migrate_compat::{http::Options, hyper012::serve_with};
/// use hyper012::{Body, Response, service::service_fn_ok};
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
/// let factory = || service_fn_ok(|_request| Response::new(Body::from("hello")));
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
/// let address = listener.local_addr()?;
///
/// // A real service waits for a signal here. This one stops after one client.
/// let shutdown = async { assert!(get(address, "/").await.contains("Content-Length: 5")) };
/// serve_with(listener, factory, shutdown, Options::default().title_case_headers(true)).await?;
/// # Ok(()) }
/// ```
///
/// # Errors
///
/// As for [`serve`].
pub async fn serve_with<M, S, F, E>(
    listener: TcpListener,
    mut factory: M,
    shutdown: impl Future<Output = ()>,
    options: Options,
) -> Result<(), ServiceError>
where
    M: for<'a> MakeService<&'a Connection, Service = S, Future = F, MakeError = E>,
    F: futures01::Future<Item = S, Error = E> + Send + 'static,
    S: Service<ReqBody = Body, Future: Send + 'static> + Send + 'static,
    E: Into<BoxError> + 'static,
{
    let mut acceptor = Acceptor::new(listener, options.clone());
    let accept = crate::scope(async {
        loop {
            futures01::future::poll_fn(|| factory.poll_ready().map_err(ServiceError::service))
                .into_modern()
                .await?;
            let (socket, connection, draining) = acceptor.accept().await;
            let service = futures01::Future::map_err(
                factory.make_service(&connection),
                ServiceError::service,
            );
            let options = options.clone();
            acceptor.connections.spawn(crate::scope(async move {
                match service.into_modern().await {
                    Ok(service) => {
                        let mut served = Served::new(socket, service, options, ScopedTasks);
                        let shutdown = std::pin::pin!(draining.begun());
                        let (poll, shut_down) = (Served::poll_with_upgrades, Served::shut_down);
                        log_end(Signal::new(shutdown).drive(&mut served, poll, shut_down).await);
                    }
                    Err(error) => log::debug!("dropping a connection: {error}"),
                }
            }));
        }
    });
    let result = tokio::select! {
        biased;
        () = crate::scope(shutdown) => Ok(()),
        failed = accept => failed,
    };
    acceptor.drain().await;
    result
}
