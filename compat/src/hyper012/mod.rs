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
//! # tokio::runtime::Runtime::new()?.block_on(async {
//! let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
//! let factory = || service_fn_ok(|_request| Response::new(Body::from("unchanged")));
//! let shutdown = async { /* a signal, say */ };
//! compat012::serve(listener, factory, shutdown).await?;
//! # Ok::<(), Box<dyn std::error::Error>>(()) })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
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
