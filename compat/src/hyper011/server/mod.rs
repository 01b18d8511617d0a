//! Drop-ins for hyper 0.11's `server` module: the same names, methods and defaults, as 0.1
//! futures, with hyper 1 on the network.
//!
//! ```
//! use futures_migrate_compat::hyper011::Http; // was hyper011::server::Http
//! use futures01::{Future, sync::oneshot};
//! use hyper011::server::{Request, Response, const_service, service_fn};
//!
//! # fn get(address: std::net::SocketAddr) -> String {
//! #     let mut socket = std::net::TcpStream::connect(address).unwrap();
//! #     std::io::Write::write_all(&mut socket, b"GET / HTTP/1.0\r\n\r\n").unwrap();
//! #     std::io::read_to_string(socket).unwrap()
//! # }
//! let handler = |_: Request| Ok(Response::<hyper011::Body>::new().with_body("unchanged"));
//! let server = Http::new().bind(&([127, 0, 0, 1], 0).into(), const_service(service_fn(handler)))?;
//!
//! let (address, (stop, stopped)) = (server.local_addr()?, oneshot::channel());
//! let client = std::thread::spawn(move || (get(address), stop.send(())));
//! server.run_until(stopped.map_err(drop))?;
//! assert!(client.join().unwrap().0.ends_with("unchanged"));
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
