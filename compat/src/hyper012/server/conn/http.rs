use super::{AddrIncoming, AddrStream, Connection, Serve};
use crate::http::options::LEAST_BUFFER_SIZE;
use crate::http::{Options, Transport};
use crate::hyper012::server::accept::Accept;
use crate::hyper012::server::executor::{BoxedTask, Exec, ModernExecutor, Streams};
use futures01::future::Executor;
use hyper012::service::{MakeServiceRef, Service};
use hyper012::{Body, Error};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

/// Stands for `hyper::server::conn::Http`: the settings with which connections are served.
///
/// A connection may be of either generation. This one is tokio 1's:
///
/// ```
/// use futures_migrate_compat::{self as compat, hyper012::Http};
/// use hyper012::{Body, Response, service::service_fn_ok};
/// use tokio::io::{AsyncReadExt, AsyncWriteExt};
///
/// # #[tokio::main]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let (mut client, io) = tokio::io::duplex(1024);
/// let service = service_fn_ok(|_request| Response::new(Body::from("unchanged")));
/// compat::spawn(Http::new().keep_alive(false).serve_connection(io, service));
///
/// client.write_all(b"GET / HTTP/1.1\r\n\r\n").await?;
/// let mut response = String::new();
/// client.read_to_string(&mut response).await?;
/// assert!(response.ends_with("unchanged"));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Http<E = Exec> {
    pub(super) options: Options,
    pub(super) executor: E,
}

impl Http {
    /// The old defaults: both protocols, keep-alive, half-close, and no time limit on anything.
    pub fn new() -> Self {
        Self { options: Options::of_old_servers(), executor: Exec::default() }
    }

    /// The older form of [`with_executor`](Self::with_executor).
    pub fn executor(
        &mut self,
        executor: impl Executor<BoxedTask> + Send + Sync + 'static,
    ) -> &mut Self {
        self.executor = Exec(Some(Arc::new(executor)));
        self
    }
}

impl Default for Http {
    fn default() -> Self {
        Self::new()
    }
}

impl<E> Http<E> {
    fn set(&mut self, change: impl FnOnce(Options) -> Options) -> &mut Self {
        self.options = change(self.options.clone());
        self
    }

    /// Speaks HTTP/1 alone. By default, and after `false`, a client's first bytes choose.
    pub fn http1_only(&mut self, on: bool) -> &mut Self {
        self.set(|options| options.http1_only(on))
    }

    /// Speaks HTTP/2 alone. By default, and after `false`, a client's first bytes choose.
    pub fn http2_only(&mut self, on: bool) -> &mut Self {
        self.set(|options| options.http2_only(on))
    }

    /// Whether an HTTP/1 connection may carry more than one request. On by default.
    pub fn keep_alive(&mut self, on: bool) -> &mut Self {
        self.set(|options| options.keep_alive(on))
    }

    /// Whether a client that has closed its sending side is still answered. On by default.
    pub fn http1_half_close(&mut self, on: bool) -> &mut Self {
        self.set(|options| options.half_close(on))
    }

    /// Whether to use vectored writes, which is the default, or to copy into one buffer.
    pub fn http1_writev(&mut self, on: bool) -> &mut Self {
        self.options.writev = on;
        self
    }

    /// Holds responses back while pipelined requests are waiting. Off by default.
    pub fn pipeline_flush(&mut self, on: bool) -> &mut Self {
        self.options.pipeline_flush = on;
        self
    }

    /// Limits the buffers of an HTTP/1 connection, and so a request head. The default is 417,792.
    ///
    /// # Panics
    ///
    /// Below 8,192, as the old one did.
    pub fn max_buf_size(&mut self, bytes: usize) -> &mut Self {
        assert!(bytes >= LEAST_BUFFER_SIZE, "max_buf_size must be at least 8192");
        self.options.max_buffer_size = Some(bytes);
        self
    }

    /// How many bytes an HTTP/2 client may send ahead on one stream. The default is 65,535, and
    /// `None` changes nothing.
    pub fn http2_initial_stream_window_size(&mut self, bytes: impl Into<Option<u32>>) -> &mut Self {
        self.options.stream_window = bytes.into().or(self.options.stream_window);
        self
    }

    /// The same for all streams of a connection together.
    pub fn http2_initial_connection_window_size(
        &mut self,
        bytes: impl Into<Option<u32>>,
    ) -> &mut Self {
        self.options.connection_window = bytes.into().or(self.options.connection_window);
        self
    }

    /// How many requests an HTTP/2 connection may have open. By default there is no limit, and
    /// `None` changes nothing.
    pub fn http2_max_concurrent_streams(&mut self, streams: impl Into<Option<u32>>) -> &mut Self {
        self.options.max_streams = streams.into().or(self.options.max_streams);
        self
    }

    /// Runs HTTP/2 streams on a 0.1 `Executor`, and not through tokio 0.1's `spawn`.
    pub fn with_executor<E2>(self, executor: E2) -> Http<E2> {
        Http { options: self.options, executor }
    }

    /// Serves one connection, old or new. Nothing happens until the result is polled.
    pub fn serve_connection<S, I, G>(&self, io: I, service: S) -> Connection<I, S, E, G>
    where
        I: Transport<G>,
        S: Service<ReqBody = Body>,
        E: Clone,
        ModernExecutor<E>: Streams<S::Future, S::ResBody>,
    {
        Connection::new(io, service, self)
    }

    /// Turns a 0.1 stream of connections into one of futures that make a service for each.
    pub fn serve_incoming<I, S, G>(&self, incoming: I, factory: S) -> Serve<I, S, E, G>
    where
        I: Accept<Io: Transport<G>>,
        S: MakeServiceRef<I::Context, ReqBody = Body>,
        E: Clone,
    {
        Serve::new(incoming, factory, self.clone())
    }

    /// [`serve_incoming`](Self::serve_incoming) on `address`. With keep-alive on, TCP keep-alive
    /// is 90 seconds.
    ///
    /// # Errors
    ///
    /// If it cannot be bound.
    pub fn serve_addr<S>(
        &self,
        address: &SocketAddr,
        factory: S,
    ) -> Result<Serve<AddrIncoming, S, E>, Error>
    where
        S: MakeServiceRef<AddrStream, ReqBody = Body>,
        E: Clone,
    {
        let mut incoming = AddrIncoming::bind(address)?;
        incoming.set_keepalive(self.options.keep_alive.then_some(Duration::from_secs(90)));
        Ok(self.serve_incoming(incoming, factory))
    }

    /// [`serve_addr`](Self::serve_addr). The listener belongs to the reactor of the task that
    /// first polls it, since only hyper can give an `AddrIncoming` another.
    ///
    /// # Errors
    ///
    /// If it cannot be bound.
    pub fn serve_addr_handle<S>(
        &self,
        address: &SocketAddr,
        _reactor: &tokio_reactor::Handle,
        factory: S,
    ) -> Result<Serve<AddrIncoming, S, E>, Error>
    where
        S: MakeServiceRef<AddrStream, ReqBody = Body>,
        E: Clone,
    {
        self.serve_addr(address, factory)
    }
}
