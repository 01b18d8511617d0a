//! Drop-ins for hyper 0.11's `server` module: the same names, methods and defaults, as 0.1
//! futures, with hyper 1 on the network.
//!
//! ```
//! use futures_migrate_compat::hyper011::Http; // was hyper011::server::Http
//! use hyper011::server::{Request, Response, const_service, service_fn};
//!
//! let handler = |_: Request| Ok(Response::<hyper011::Body>::new().with_body("unchanged"));
//! let server = Http::new().bind(&([127, 0, 0, 1], 0).into(), const_service(service_fn(handler)))?;
//! let signal = futures01::future::ok(());
//! server.run_until(signal)?;
//! # Ok::<(), hyper011::Error>(())
//! ```
//!
//! They run wherever the old ones did, and a connection may be any
//! [`Transport`](crate::http::Transport), old or new. `Request::remote_addr` is set where it was:
//! after [`Http::bind`] and [`Http::bind_connection`].
//!
//! `Http` is no tokio-proto protocol, and the `_compat` methods are missing.

mod connection;
mod http;
mod own_core;
mod with_peer;

pub use connection::Connection;
pub use http::{Http, Serve};
#[doc(no_inline)]
pub use hyper011::server::{
    AddrIncoming, NewService, Request, Response, Service, const_service, service_fn,
};
pub use own_core::Server;

/// Stands for hyper 0.11's `server::conn`.
pub mod conn {
    pub use super::connection::{Connection, Parts};
}
