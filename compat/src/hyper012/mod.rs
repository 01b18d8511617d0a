//! hyper 0.12 services behind hyper 1, and the reverse.
//!
//! | You have | Call | You get |
//! |---|---|---|
//! | `hyper::Server` or `Http` | [`Server`] or [`Http`], or all of [`server`] | the same 0.1 futures, with hyper 1 on the network |
//! | a 0.12 `MakeService` or `NewService` | [`serve`] | a hyper 1 server with the old defaults |
//! | a 0.12 `Service` | [`into_modern`] | a hyper 1 service; with `tower`, an axum fallback |
//! | a hyper 1 or tower service | [`into_legacy`] | a 0.12 `Service` |
//! | a 0.12 `Client` | `Client`, with the feature `hyper012-client` | the same calls on hyper 1 |
//! | a request, response, header map or body | the `*_into_modern` and `*_into_legacy` functions | the other kind |
//!
//! ```
//! use futures_migrate_compat::hyper012 as compat012;
//! use hyper012::{Body, Response, service::service_fn_ok};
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
//! let factory = || service_fn_ok(|_request| Response::new(Body::from("unchanged")));
//!
//! // A real service waits for a signal here. This one stops after one client.
//! let shutdown = async { assert!(get(address, "/").await.ends_with("unchanged")) };
//! compat012::serve(listener, factory, shutdown).await?;
//! # Ok(()) }
//! ```

mod body;
#[cfg(feature = "hyper012-client")]
pub mod client;
mod convert;
mod errors;
mod exchange;
mod feeder;
mod in_order;
mod legacy;
mod modern;
mod reason;
mod remembered;
mod repoll;
mod serve;
mod served;
pub mod server;
mod tunnel;
mod waiters;
mod wire;

pub use body::{LegacyBody, ModernBody, body_into_legacy, body_into_modern};
#[cfg(feature = "hyper012-client")]
pub use client::Client;
pub use convert::{
    headers_into_legacy, headers_into_modern, request_into_legacy, request_into_modern,
    response_into_legacy, response_into_modern,
};
pub use legacy::{LegacyResponse, LegacyService, into_legacy};
#[cfg(feature = "tower")]
pub use modern::TowerFuture;
pub use modern::{ModernResponse, ModernService, into_modern};
pub use serve::{serve, serve_with};
pub use server::Server;
pub use server::conn::Http;
