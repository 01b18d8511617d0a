use super::with_peer::WithPeer;
use super::{AddrIncoming, Connection, Server};
use crate::http::options::LEAST_BUFFER_SIZE;
use crate::http::respond::opaque_debug;
use crate::http::{OldIo, Options, Transport};
use crate::hyper011::served::HyperService;
use futures01::{Async, Future, Poll, Stream, try_ready};
use hyper011::server::{NewService, Service};
use hyper011::{Chunk, Error, Request, Response};
use std::io;
use std::marker::PhantomData;
use std::net::SocketAddr;
use tokio_core::reactor::Handle;

/// Stands for `hyper::server::Http`: the settings with which connections are served.
///
/// The [module](super) has an example of [`bind`](Self::bind). Here it serves a connection that
/// was accepted on a `Core`:
///
/// ```
/// use futures_migrate_compat::hyper011::Http; // was hyper011::server::Http
/// use futures01::Stream;
/// use hyper011::server::{Request, Response, service_fn};
/// use tokio_core::{net::TcpListener, reactor::Core};
///
/// # fn get(address: std::net::SocketAddr) -> String {
/// #     let mut socket = std::net::TcpStream::connect(address).unwrap();
/// #     std::io::Write::write_all(&mut socket, b"GET / HTTP/1.0\r\n\r\n").unwrap();
/// #     std::io::read_to_string(socket).unwrap()
/// # }
/// let mut core = Core::new()?;
/// let listener = TcpListener::bind(&([127, 0, 0, 1], 0).into(), &core.handle())?;
/// let address = listener.local_addr()?;
/// let client = std::thread::spawn(move || get(address));
///
/// let (socket, _peer) = core.run(listener.incoming().take(1).collect())?.remove(0);
/// let service = service_fn(|_: Request| {
///     Ok::<Response, hyper011::Error>(Response::new().with_body("unchanged"))
/// });
/// core.run(Http::<hyper011::Chunk>::new().serve_connection(socket, service))?;
/// assert!(client.join().unwrap().ends_with("unchanged"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Http<B = Chunk> {
    pub(super) options: Options,
    pub(super) pauses_on_errors: bool,
    chunk: PhantomData<fn() -> B>,
}

opaque_debug!(Http<B>);

impl<B> Clone for Http<B> {
    fn clone(&self) -> Self {
        Self { options: self.options.clone(), ..*self }
    }
}

impl<B: AsRef<[u8]> + 'static> Default for Http<B> {
    fn default() -> Self {
        Self::new()
    }
}

impl<B: AsRef<[u8]> + 'static> Http<B> {
    /// The old defaults: keep-alive, half-close, and no time limit on anything.
    pub fn new() -> Self {
        Self { options: Options::of_old_servers(), pauses_on_errors: false, chunk: PhantomData }
    }

    /// Whether a connection may carry more than one request. On by default.
    pub fn keep_alive(&mut self, on: bool) -> &mut Self {
        self.options.keep_alive = on;
        self
    }

    /// Limits the buffers of a connection, and so a request head. The default is 417,792.
    /// Less than 8,192 counts as that.
    pub fn max_buf_size(&mut self, bytes: usize) -> &mut Self {
        self.options.max_buffer_size = Some(bytes.max(LEAST_BUFFER_SIZE));
        self
    }

    /// Holds responses back while pipelined requests are waiting. Off by default.
    pub fn pipeline(&mut self, on: bool) -> &mut Self {
        self.options.pipeline_flush = on;
        self
    }

    /// Whether an accept error is followed by a pause of 10 ms. By default it ends the server.
    pub fn sleep_on_errors(&mut self, on: bool) -> &mut Self {
        self.pauses_on_errors = on;
        self
    }

    /// Makes a server on `address` that has a tokio-core `Core` of its own.
    ///
    /// # Errors
    ///
    /// If the OS refuses the `Core` or the address.
    pub fn bind<S, Bd>(&self, address: &SocketAddr, factory: S) -> hyper011::Result<Server<S, Bd>>
    where
        S: NewService<Request = Request, Response = Response<Bd>, Error = Error> + 'static,
        Bd: Stream<Item = B, Error = Error>,
    {
        Ok(Server::bind(self.clone(), address, factory)?)
    }

    /// Serves one connection, old or new. Nothing happens until the result is polled.
    pub fn serve_connection<S: HyperService, I: Transport<G>, G>(
        &self,
        io: I,
        service: S,
    ) -> Connection<I, S, G> {
        Connection::new(io, service, self.options.clone())
    }

    /// Spawns a connection on a `Core`. Its requests have `peer` as their `remote_addr`.
    pub fn bind_connection<S, I, Bd, G>(&self, handle: &Handle, io: I, peer: SocketAddr, service: S)
    where
        S: Service<Request = Request, Response = Response<Bd>, Error = Error> + 'static,
        Bd: Stream<Item = B, Error = Error> + 'static,
        I: Transport<G> + 'static,
        G: 'static,
    {
        let connection = self.serve_connection(io, WithPeer::new(service, peer, handle));
        handle.spawn(
            connection.map_err(move |why| log::debug!("the connection of {peer} failed: {why}")),
        );
    }

    /// Turns a 0.1 stream of connections, old or new, into one of futures that serve them.
    pub fn serve_incoming<I, S, Bd, G>(&self, incoming: I, factory: S) -> Serve<I, S, G>
    where
        I: Stream<Item: Transport<G>, Error = io::Error>,
        S: NewService<Request = Request, Response = Response<Bd>, Error = Error>,
        Bd: Stream<Item = B, Error = Error>,
    {
        self.serve(Source::Given(incoming), factory)
    }

    /// [`serve_incoming`](Self::serve_incoming) on `address`. With keep-alive on, TCP keep-alive
    /// is 90 seconds.
    ///
    /// # Errors
    ///
    /// If it cannot be bound.
    pub fn serve_addr_handle<S, Bd>(
        &self,
        address: &SocketAddr,
        handle: &Handle,
        factory: S,
    ) -> hyper011::Result<Serve<AddrIncoming, S>>
    where
        S: NewService<Request = Request, Response = Response<Bd>, Error = Error>,
        Bd: Stream<Item = B, Error = Error>,
    {
        let mut old = hyper011::server::Http::new();
        old.keep_alive(self.options.keep_alive).sleep_on_errors(self.pauses_on_errors);
        let old = old.serve_addr_handle(address, handle, Unused)?;
        let poll = |old: &mut hyper011::server::Serve<AddrIncoming, Unused>| {
            Ok(old.poll()?.map(|next| next.map(|unpolled| unpolled.into_parts().io)))
        };
        Ok(self.serve(Source::InOldServe(old, poll), factory))
    }

    fn serve<I: Stream, S, G>(&self, source: Source<I>, factory: S) -> Serve<I, S, G> {
        Serve { source, factory, options: self.options.clone(), generation: PhantomData }
    }
}

/// The stream of [`Http::serve_incoming`] and [`Http::serve_addr_handle`].
#[must_use = "streams do nothing unless polled"]
pub struct Serve<I: Stream, S, G = OldIo> {
    source: Source<I>,
    factory: S,
    options: Options,
    generation: PhantomData<fn() -> G>,
}

opaque_debug!(Serve<I: Stream, S, G>);

type OldServe<I> = hyper011::server::Serve<I, Unused>;
type PollOldServe<I> = fn(&mut OldServe<I>) -> Poll<Option<<I as Stream>::Item>, Error>;

enum Source<I: Stream> {
    Given(I),
    /// An `AddrIncoming` exists only in there. Its connections are taken apart before any read.
    InOldServe(OldServe<I>, PollOldServe<I>),
}

impl<I: Stream, S, G> Serve<I, S, G> {
    /// Borrows the stream of connections.
    pub fn incoming_ref(&self) -> &I {
        match &self.source {
            Source::Given(incoming) => incoming,
            Source::InOldServe(old, _) => old.incoming_ref(),
        }
    }
}

impl<I, S, G> Stream for Serve<I, S, G>
where
    I: Stream<Item: Transport<G>, Error = io::Error>,
    S: NewService<Instance: HyperService>,
{
    type Item = Connection<I::Item, S::Instance, G>;
    type Error = Error;

    fn poll(&mut self) -> Poll<Option<Self::Item>, Error> {
        let next = match &mut self.source {
            Source::Given(incoming) => try_ready!(incoming.poll()),
            Source::InOldServe(old, poll) => try_ready!(poll(old)),
        };
        let serve = |io| Ok(Connection::new(io, self.factory.new_service()?, self.options.clone()));
        next.map(serve).transpose().map(Async::Ready)
    }
}

/// The factory and the service of an old connection that is never polled.
struct Unused;

impl NewService for Unused {
    type Request = Request;
    type Response = Response;
    type Error = Error;
    type Instance = Self;

    fn new_service(&self) -> io::Result<Self> {
        Ok(Self)
    }
}

impl Service for Unused {
    type Request = Request;
    type Response = Response;
    type Error = Error;
    type Future = futures01::future::Empty<Response, Error>;

    fn call(&self, _: Request) -> Self::Future {
        futures01::future::empty()
    }
}
