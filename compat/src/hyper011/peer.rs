use std::cell::Cell;
use std::net::SocketAddr;

thread_local! {
    static PEER: Cell<Option<SocketAddr>> = const { Cell::new(None) };
}

/// The client's address, during a converted service's `call` or a factory's `new_service`.
///
/// Only hyper 0.11 itself can set `Request::remote_addr`, so that is `None` except after
/// the drop-in's `bind` and `bind_connection`. Call this in its place. It knows the address under the
/// shim's servers, or if the request has a [`Connection`](crate::http::Connection) extension.
///
/// ```
/// use futures_migrate_compat::hyper011::{remote_addr, serve};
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
/// let handler = |_: Request| {
///     let peer = remote_addr().unwrap().ip(); // was request.remote_addr()
///     Ok(Response::<hyper011::Body>::new().with_body(format!("hello, {peer}")))
/// };
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
/// let address = listener.local_addr()?;
///
/// let shutdown = async { assert!(get(address, "/").await.ends_with("hello, 127.0.0.1")) };
/// serve(listener, const_service(service_fn(handler)), shutdown).await;
/// # Ok(()) }
/// ```
pub fn remote_addr() -> Option<SocketAddr> {
    PEER.get()
}

pub(super) fn with_peer<R>(peer: Option<SocketAddr>, f: impl FnOnce() -> R) -> R {
    struct Restore(Option<SocketAddr>);
    impl Drop for Restore {
        fn drop(&mut self) {
            PEER.set(self.0);
        }
    }

    let _restore = Restore(PEER.replace(peer));
    f()
}
