//! Passes requests to an old server in this process, as HTTP/1 over connections in memory.

mod body;
mod head;
mod incoming;
mod link;
mod pipe;
mod service;
mod tunnel;

pub use body::FrontBody;
pub use incoming::{FrontIncoming, FrontIo};
pub use service::{FrontResponse, FrontService};

use super::Connection;
use incoming::Backlog;

/// Puts hyper 1 in front of an old framework that owns its server and exposes no `Service`.
///
/// The old server accepts from a [`FrontIncoming`] in place of a listener. Bodies stream both
/// ways, and upgrades and `CONNECT` work.
///
/// ```
/// use futures_migrate_compat::{self as compat, http::{Front, Options}};
/// # async fn get(address: std::net::SocketAddr, path: &str) -> String {
/// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
/// #     let mut socket = tokio::net::TcpStream::connect(address).await.unwrap();
/// #     socket.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).await.unwrap();
/// #     let mut response = String::new();
/// #     socket.read_to_string(&mut response).await.unwrap();
/// #     response
/// # }
/// # #[cfg(feature = "hyper012")]
/// # tokio::runtime::Runtime::new()?.block_on(async {
/// use hyper012::{Body, Response, Server, service::service_fn_ok};
///
/// let (front, incoming) = Front::new();
/// let hello = || service_fn_ok(|_request| Response::new(Body::from("not ported yet")));
/// let old_server = compat::spawn(Server::builder(incoming).serve(hello));
///
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
/// let address = listener.local_addr()?;
/// // A real service waits for a signal here. This one stops after one client.
/// let shutdown = async { assert!(get(address, "/").await.ends_with("not ported yet")) };
/// let connect = move |connection: &_| front.connect(connection);
/// compat::http::serve(listener, connect, shutdown, Options::default()).await;
///
/// // `serve` has dropped `connect`, and the front with it, so the old server ends.
/// old_server.await??;
/// # Ok::<(), Box<dyn std::error::Error>>(()) })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Front {
    backlog: Backlog,
}

impl Front {
    /// The request header that tells old handlers the client's address, in the form that
    /// [`SocketAddr`](std::net::SocketAddr) parses. It replaces any that the client sent.
    ///
    /// Trust it only in a server that has no listener but the front.
    pub const REMOTE_ADDR_HEADER: &'static str = "x-front-remote-addr";

    /// Makes a front, and the stream of connections to give to the old server. It needs no runtime.
    pub fn new() -> (Self, FrontIncoming) {
        let (backlog, incoming) = incoming::channel();
        (Self { backlog }, incoming)
    }

    /// Makes the service for one network connection. The old server sees a connection only
    /// once the service is called.
    pub fn connect(&self, connection: &Connection) -> FrontService {
        FrontService::new(self.backlog.clone(), connection.remote_addr())
    }
}
