//! hyper 0.11 services behind hyper 1, and the reverse.
//!
//! | You have | Call | You get |
//! |---|---|---|
//! | `hyper::server::Http` | [`Http`], or all of [`server`] | the same 0.1 futures, with hyper 1 on the network |
//! | a 0.11 `NewService`, `Send` or not | [`serve`] | a hyper 1 server with the old defaults |
//! | a 0.11 `Service`, `Send` or not | [`into_modern`] | a hyper 1 service; with `tower`, a tower one |
//! | one that is `!Send` or needs a tokio-core `Handle` | [`on_thread`], then `into_modern` | one that axum takes |
//! | a hyper 1 or tower service | [`into_legacy`] | a 0.11 `Service` |
//! | `Request::remote_addr` | [`remote_addr`] | the same address |
//! | a request, response, header list or body | the `*_into_modern` and `*_into_legacy` functions | the other kind |
//!
//! ```
//! use futures_migrate_compat::hyper011 as compat011;
//! use hyper011::server::{Request, Response, const_service, service_fn};
//!
//! # async fn get(address: std::net::SocketAddr, path: &str) -> String {
//! #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
//! #     let mut socket = tokio::net::TcpStream::connect(address).await.unwrap();
//! #     socket.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).await.unwrap();
//! #     let mut response = String::new();
//! #     socket.read_to_string(&mut response).await.unwrap();
//! #     response
//! # }
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
//! let address = listener.local_addr()?;
//! let handler = |_: Request| Ok(Response::<hyper011::Body>::new().with_body("unchanged"));
//!
//! // A real service waits for a signal here. This one stops after one client.
//! let shutdown = async { assert!(get(address, "/").await.ends_with("unchanged")) };
//! compat011::serve(listener, const_service(service_fn(handler)), shutdown).await;
//! # Ok(()) }
//! ```

mod body;
mod convert;
mod legacy;
mod modern;
mod peer;
mod serve;
mod served;
pub mod server;
mod thread;

pub use body::{ModernBody, body_into_legacy, body_into_modern};
pub use convert::{
    headers_into_legacy, headers_into_modern, request_into_legacy, request_into_modern,
    response_into_legacy, response_into_modern,
};
pub use legacy::{LegacyService, into_legacy};
#[cfg(feature = "tower")]
pub use modern::TowerFuture;
pub use modern::{ModernResponse, ModernService, into_modern};
pub use peer::remote_addr;
pub use serve::{serve, serve_with};
pub use server::Http;
pub use thread::{ThreadService, on_thread};
