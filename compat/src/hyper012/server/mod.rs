//! Drop-ins for hyper 0.12's `server` module: the same names, methods and defaults, as 0.1
//! futures, with hyper 1 on the network.
//!
//! ```
//! use futures_migrate_compat::hyper012::Server; // was hyper012::Server
//! use hyper012::server::conn::AddrStream;
//! use hyper012::service::{make_service_fn, service_fn_ok};
//! use hyper012::{Body, Response};
//!
//! # fn get(address: std::net::SocketAddr) -> String {
//! #     let mut socket = std::net::TcpStream::connect(address).unwrap();
//! #     std::io::Write::write_all(&mut socket, b"GET / HTTP/1.0\r\n\r\n").unwrap();
//! #     std::io::read_to_string(socket).unwrap()
//! # }
//! let factory = make_service_fn(|socket: &AddrStream| {
//!     let peer = socket.remote_addr().ip();
//!     service_fn_ok(move |_request| Response::new(Body::from(format!("hello, {peer}"))))
//! });
//! let server = Server::bind(&([127, 0, 0, 1], 0).into()).tcp_nodelay(true).serve(factory);
//!
//! let address = server.local_addr();
//! futures_migrate_compat::spawn(server);
//! assert!(get(address).ends_with("hello, 127.0.0.1"));
//! ```
//!
//! They run wherever the old ones did, on a real tokio 0.1 runtime too, and on tokio 1 in a
//! [`scope`](crate::scope()). A connection may be any [`Transport`], old or new. Errors are real
//! `hyper012::Error`s.
//!
//! Two things can stop old code from compiling.
//!
//! - Only hyper can make an `AddrIncoming` of a listener of yours. So [`Server::from_tcp`] gives a
//!   `Builder<Listener>`, and a `make_service_fn` closure there takes a
//!   [`&Connection`](crate::http::Connection).
//! - A generic type that holds a [`conn::Connection`] needs the bounds of its methods.

mod accept;
mod builder;
pub mod conn;
mod executor;
mod task;

pub use accept::Listener;
pub use builder::Builder;
pub use executor::Exec;

use super::errors;
use crate::http::respond::opaque_debug;
use crate::http::{OldIo, Transport};
use accept::Accept;
use conn::{AddrIncoming, Http, Serve};
use executor::{Refusal, Spawn};
use futures01::{Async, Future, Poll, Stream, try_ready};
use hyper012::service::MakeServiceRef;
use hyper012::{Body, Error};
use std::net::{SocketAddr, TcpListener};
use task::{ConnectionTask, Watch};

/// Stands for `hyper::Server`. It accepts connections and spawns a task for each.
///
/// As before, those tasks outlive it: dropping it closes only the listener.
///
/// Here it runs on a real tokio 0.1 runtime, and shuts down gracefully:
///
/// ```
/// use futures_migrate_compat::hyper012::Server; // was hyper012::Server
/// use futures01::{Future, sync::oneshot};
/// use hyper012::{Body, Response, service::service_fn_ok};
///
/// # fn get(address: std::net::SocketAddr) -> String {
/// #     let mut socket = std::net::TcpStream::connect(address).unwrap();
/// #     std::io::Write::write_all(&mut socket, b"GET / HTTP/1.0\r\n\r\n").unwrap();
/// #     std::io::read_to_string(socket).unwrap()
/// # }
/// let factory = || service_fn_ok(|_request| Response::new(Body::from("unchanged")));
/// let server = Server::bind(&([127, 0, 0, 1], 0).into()).serve(factory);
/// let (address, (stop, stopped)) = (server.local_addr(), oneshot::channel());
/// let server = server.with_graceful_shutdown(stopped).map_err(|error| eprintln!("{error}"));
/// let running = std::thread::spawn(|| tokio01::run(server));
///
/// assert!(get(address).ends_with("unchanged"));
/// stop.send(()).unwrap();
/// running.join().unwrap();
/// ```
#[must_use = "futures do nothing unless polled"]
pub struct Server<I, S, E = Exec, G = OldIo> {
    serve: Serve<I, S, E, G>,
}

opaque_debug!(Server<I, S, E, G>);

impl<I> Server<I, ()> {
    /// Begins a server on a 0.1 stream of connections, which may be old or new.
    pub fn builder(incoming: I) -> Builder<I> {
        Builder::new(incoming, Http::new())
    }
}

impl Server<AddrIncoming, ()> {
    /// Begins a server on `address`.
    ///
    /// # Panics
    ///
    /// If it cannot be bound, as the old one did.
    pub fn bind(address: &SocketAddr) -> Builder<AddrIncoming> {
        Self::try_bind(address)
            .unwrap_or_else(|error| panic!("error binding to {address}: {error}"))
    }

    /// Begins a server on `address`.
    ///
    /// # Errors
    ///
    /// If it cannot be bound.
    pub fn try_bind(address: &SocketAddr) -> Result<Builder<AddrIncoming>, Error> {
        AddrIncoming::bind(address).map(Server::builder)
    }

    /// Begins a server on a listener of yours. A `make_service_fn` closure is then given a
    /// [`&Connection`](crate::http::Connection) in the place of an `&AddrStream`.
    ///
    /// ```
    /// use futures_migrate_compat::{self as compat, http::Connection, hyper012::Server};
    /// use hyper012::service::{make_service_fn, service_fn_ok};
    /// use hyper012::{Body, Response};
    ///
    /// # fn get(address: std::net::SocketAddr) -> String {
    /// #     let mut socket = std::net::TcpStream::connect(address).unwrap();
    /// #     std::io::Write::write_all(&mut socket, b"GET / HTTP/1.0\r\n\r\n").unwrap();
    /// #     std::io::read_to_string(socket).unwrap()
    /// # }
    /// let factory = make_service_fn(|socket: &Connection| { // was &AddrStream
    ///     let peer = socket.remote_addr().ip();
    ///     service_fn_ok(move |_request| Response::new(Body::from(format!("hello, {peer}"))))
    /// });
    /// let server = Server::from_tcp(std::net::TcpListener::bind("127.0.0.1:0")?)?.serve(factory);
    ///
    /// let address = server.local_addr();
    /// compat::spawn(server);
    /// assert!(get(address).ends_with("hello, 127.0.0.1"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the OS refuses the socket.
    pub fn from_tcp(listener: TcpListener) -> Result<Builder<Listener>, Error> {
        Listener::new(listener).map(Server::builder).map_err(errors::io)
    }
}

impl<S, E> Server<AddrIncoming, S, E> {
    /// Where it listens.
    pub fn local_addr(&self) -> SocketAddr {
        self.serve.incoming_ref().local_addr()
    }
}

impl<S, E> Server<Listener, S, E> {
    /// Where it listens.
    pub fn local_addr(&self) -> SocketAddr {
        self.serve.incoming_ref().local_addr()
    }
}

impl<I, S, E, G> Server<I, S, E, G> {
    /// Makes a server that stops accepting when `signal` completes or fails, tells its connections
    /// to finish their requests, and completes when they have.
    pub fn with_graceful_shutdown<F: Future<Item = ()>>(
        self,
        signal: F,
    ) -> Graceful<I, S, F, E, G> {
        let (watch, drain) = task::drain();
        Graceful { running: Some(Running { server: self, signal, watch }), drain }
    }
}

impl<I, S, E, G> Server<I, S, E, G>
where
    I: Accept<Io: Transport<G>>,
    S: MakeServiceRef<I::Context, ReqBody = Body>,
    E: Spawn<ConnectionTask<I::Io, S::Future, S::Service, E, G>>,
{
    fn spawn_all(&mut self, watch: Option<&Watch>) -> Poll<(), Error> {
        while let Some(connecting) = try_ready!(self.serve.poll()) {
            let task = ConnectionTask::new(connecting, watch.cloned());
            self.serve.executor().start(task).map_err(Refusal::into_error)?;
        }
        Ok(Async::Ready(()))
    }
}

impl<I, S, E, G> Future for Server<I, S, E, G>
where
    I: Accept<Io: Transport<G>>,
    S: MakeServiceRef<I::Context, ReqBody = Body>,
    E: Spawn<ConnectionTask<I::Io, S::Future, S::Service, E, G>>,
{
    type Item = ();
    type Error = Error;

    fn poll(&mut self) -> Poll<(), Error> {
        self.spawn_all(None)
    }
}

/// The future of [`Server::with_graceful_shutdown`].
#[must_use = "futures do nothing unless polled"]
pub struct Graceful<I, S, F, E = Exec, G = OldIo> {
    running: Option<Running<Server<I, S, E, G>, F>>,
    drain: task::Drain,
}

struct Running<S, F> {
    server: S,
    signal: F,
    watch: Watch,
}

opaque_debug!(Graceful<I, S, F, E, G>);

impl<I, S, F, E, G> Future for Graceful<I, S, F, E, G>
where
    I: Accept<Io: Transport<G>>,
    S: MakeServiceRef<I::Context, ReqBody = Body>,
    E: Spawn<ConnectionTask<I::Io, S::Future, S::Service, E, G>>,
    F: Future<Item = ()>,
{
    type Item = ();
    type Error = Error;

    fn poll(&mut self) -> Poll<(), Error> {
        if let Some(Running { server, signal, watch }) = &mut self.running
            && let Ok(Async::NotReady) = signal.poll()
        {
            return server.spawn_all(Some(watch));
        }
        self.running = None;
        Ok(self.drain.poll())
    }
}
