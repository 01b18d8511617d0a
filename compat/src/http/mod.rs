//! What the `hyper011` and `hyper012` modules share, and hyper 1 servers with the old servers'
//! habits, for routers that mix old and new handlers.
//!
//! | You have | Call |
//! |---|---|
//! | a hyper 1 service and a TCP listener | [`serve`] |
//! | a hyper 1 service and one connection, of any kind | [`serve_connection`] |
//! | an axum router with some of the routes, and an old service with the rest | `with_fallback`, with the feature `axum08` |
//! | an old framework that owns its server | [`Front`] |
//! | a tower service | `from_tower`, with the feature `tower` |

mod accept;
pub(crate) mod cause;
mod error;
#[cfg(feature = "axum08")]
mod fallback;
mod front;
pub(crate) mod inbound;
pub(crate) mod opening;
pub(crate) mod options;
pub(crate) mod outbound;
pub(crate) mod respond;
pub(crate) mod rewound;
pub(crate) mod serve;
pub(crate) mod shutdown;
mod stalled;
mod transport;

pub use accept::Connection;
#[cfg(feature = "hyper012")]
pub(crate) use accept::PAUSE_AFTER_ERROR;
pub(crate) use accept::{Acceptor, is_about_one_connection};
pub use error::{BoxError, ConvertError, ServiceError};
#[cfg(feature = "axum08")]
pub use fallback::{WithFallback, with_fallback};
pub use front::{Front, FrontBody, FrontIncoming, FrontIo, FrontResponse, FrontService};
pub use inbound::Trailers;
pub use options::Options;
pub use serve::{serve, serve_connection};
pub use transport::{NewIo, OldIo, Transport};

/// Turns a tower service, such as an axum `Router`, into the hyper 1 service
/// that `serve` and `into_legacy` take. It is cloned and made ready for each request.
///
/// ```
/// use axum::{Router, routing};
/// use futures_migrate_compat::http::{Options, from_tower, serve};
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
/// let router = Router::new().route("/health", routing::get("fine"));
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
/// let address = listener.local_addr()?;
///
/// // A real service waits for a signal here. This one stops after one client.
/// let shutdown = async { assert!(get(address, "/health").await.ends_with("fine")) };
/// serve(listener, |_connection| from_tower(router.clone()), shutdown, Options::default()).await;
/// # Ok(()) }
/// ```
#[cfg(feature = "tower")]
pub fn from_tower<S>(service: S) -> hyper_util::service::TowerToHyperService<S> {
    hyper_util::service::TowerToHyperService::new(service)
}
