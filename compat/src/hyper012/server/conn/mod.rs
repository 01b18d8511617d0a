//! Drop-ins for hyper 0.12's `server::conn`, for code with an accept loop of its own.
//!
//! ```
//! use futures_migrate_compat::hyper012::Http; // was hyper012::server::conn::Http
//! use futures01::{Future, Stream};
//! use hyper012::{Body, Response, service::service_fn_ok};
//!
//! # fn get(address: std::net::SocketAddr) -> String {
//! #     let mut socket = std::net::TcpStream::connect(address).unwrap();
//! #     std::io::Write::write_all(&mut socket, b"GET / HTTP/1.0\r\n\r\n").unwrap();
//! #     std::io::read_to_string(socket).unwrap()
//! # }
//! let listener = tokio01::net::TcpListener::bind(&([127, 0, 0, 1], 0).into())?;
//! let address = listener.local_addr()?;
//! let http = Http::new();
//! let accept = listener.incoming().map_err(drop).for_each(move |socket| {
//!     let service = service_fn_ok(|_request| Response::new(Body::from("unchanged")));
//!     tokio01::spawn(http.serve_connection(socket, service).map_err(|e| eprintln!("{e}")))
//! });
//! futures_migrate_compat::spawn(accept);
//! assert!(get(address).ends_with("unchanged"));
//! # Ok::<(), std::io::Error>(())
//! ```

mod connection;
mod http;
mod serve;

pub use connection::{Connection, Parts, UpgradeableConnection};
pub use http::Http;
#[doc(no_inline)]
pub use hyper012::server::conn::{AddrIncoming, AddrStream};
pub use serve::{Connecting, Serve};
