use super::peer::with_peer;
use super::served::Served;
use crate::http::shutdown::{Signal, log_end};
use crate::http::{Acceptor, Options};
use futures01::Stream;
use hyper011::server::NewService;
use hyper011::{Error, Request, Response};
use tokio::net::TcpListener;
use tokio::task::LocalSet;

/// Serves an old factory on hyper 1 until `shutdown` completes, then lets the
/// requests in flight finish. Dropping the future drops the connections.
///
/// As with hyper 0.11's `Server`: each connection gets a service of its own,
/// all run on one thread, half-closed clients are answered,
/// and header names go out in title case. Unlike it, an accept error,
/// a failing factory or a panic costs one connection and not the server. The
/// limits are those of [`Options::default`].
///
/// The future is `!Send`. Await it in `main`, under [`run_local`](crate::run_local)
/// if handlers call `current_thread::spawn`, or on a tokio-core `Core` through
/// `into_legacy` if they use its `Handle`.
///
/// ```
/// use futures_migrate_compat::hyper011::serve;
/// use hyper011::server::{Request, Response, const_service, service_fn};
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
/// let visits = std::rc::Rc::new(std::cell::Cell::new(0)); // not `Send`
/// let handler = move |_: Request| {
///     visits.set(visits.get() + 1);
///     Ok(Response::<hyper011::Body>::new().with_body(format!("visit {}", visits.get())))
/// };
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
/// let address = listener.local_addr()?;
///
/// // A real service waits for a signal here. This one stops after two clients.
/// let shutdown = async {
///     assert!(get(address, "/").await.ends_with("visit 1"));
///     assert!(get(address, "/").await.ends_with("visit 2"));
/// };
/// serve(listener, const_service(service_fn(handler)), shutdown).await;
/// # Ok(()) }
/// ```
pub async fn serve<N, B>(listener: TcpListener, factory: N, shutdown: impl Future<Output = ()>)
where
    N: NewService<Request = Request, Response = Response<B>, Error = Error, Instance: 'static>,
    B: Stream<Item: AsRef<[u8]>, Error = Error> + 'static,
{
    serve_with(listener, factory, shutdown, Options::default()).await;
}

/// [`serve`] with other limits.
///
/// ```
/// use futures_migrate_compat::{http::Options, hyper011::serve_with};
/// use hyper011::server::{Request, Response, const_service, service_fn};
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
/// let factory = const_service(service_fn(|_: Request| Ok(Response::<hyper011::Body>::new())));
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
/// let address = listener.local_addr()?;
///
/// // A real service waits for a signal here. This one stops after one client.
/// let long_path = "/a".repeat(100);
/// let shutdown = async { assert!(get(address, &long_path).await.contains(" 431 ")) };
/// serve_with(listener, factory, shutdown, Options::default().max_header_size(100)).await;
/// # Ok(()) }
/// ```
pub async fn serve_with<N, B>(
    listener: TcpListener,
    factory: N,
    shutdown: impl Future<Output = ()>,
    options: Options,
) where
    N: NewService<Request = Request, Response = Response<B>, Error = Error, Instance: 'static>,
    B: Stream<Item: AsRef<[u8]>, Error = Error> + 'static,
{
    let server = async {
        let mut acceptor = Acceptor::new(listener, options.clone());
        let accept = async {
            loop {
                let (socket, connection, draining) = acceptor.accept().await;
                let peer = Some(connection.remote_addr());
                let service = match with_peer(peer, || factory.new_service()) {
                    Ok(service) => service,
                    Err(error) => {
                        log::error!("dropping a connection, because the factory failed: {error}");
                        continue;
                    }
                };
                let mut served = Served::new(socket, service, options.clone(), peer);
                acceptor.connections.spawn_local(async move {
                    let shutdown = std::pin::pin!(draining.begun());
                    let (poll, shut_down) = (Served::poll, Served::shut_down);
                    log_end(Signal::new(shutdown).drive(&mut served, poll, shut_down).await);
                });
            }
        };
        tokio::select! {
            biased;
            () = shutdown => {}
            () = accept => {}
        }
        acceptor.drain().await;
    };
    // The scope is outside the set, so it covers every connection and their drop.
    crate::scope(async { LocalSet::new().run_until(server).await }).await;
}
