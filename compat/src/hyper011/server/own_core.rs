//! The server of `Http::bind`.

use super::Http;
use super::with_peer::WithPeer;
use crate::http::is_about_one_connection;
use crate::http::respond::opaque_debug;
use futures01::unsync::mpsc;
use futures01::{Async, Future, Stream, future, try_ready};
use hyper011::server::NewService;
use hyper011::{Error, Request, Response};
use socket2::{Domain, Socket, Type};
use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;
use tokio_core::net::TcpListener;
use tokio_core::reactor::{Core, Handle, Timeout};

const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(10);
const TCP_KEEPALIVE: Duration = Duration::from_secs(90);

/// Stands for `hyper::server::Server`. Its `Core` is run by [`run_core`](crate::run_core), so
/// its tasks have tokio 1 too.
pub struct Server<S, B: Stream> {
    http: Http<B::Item>,
    factory: S,
    core: Core,
    listener: TcpListener,
    shutdown_timeout: Duration,
}

opaque_debug!(Server<S, B: Stream>);

impl<S, B: Stream> Server<S, B> {
    pub(super) fn bind(http: Http<B::Item>, address: &SocketAddr, factory: S) -> io::Result<Self> {
        let core = Core::new()?;
        let socket = Socket::new(Domain::for_address(*address), Type::STREAM, None)?;
        #[cfg(all(
            unix,
            not(any(target_os = "solaris", target_os = "illumos", target_os = "cygwin"))
        ))]
        if let Err(error) = socket.set_reuse_port(true) {
            log::debug!("could not set SO_REUSEPORT: {error}");
        }
        socket.set_reuse_address(true)?;
        socket.bind(&(*address).into())?;
        socket.listen(1024)?;
        let listener = TcpListener::from_listener(socket.into(), address, &core.handle())?;
        Ok(Self { http, factory, core, listener, shutdown_timeout: Duration::from_secs(1) })
    }

    /// Where it listens.
    ///
    /// # Errors
    ///
    /// If the OS does not say.
    pub fn local_addr(&self) -> hyper011::Result<SocketAddr> {
        Ok(self.listener.local_addr()?)
    }

    /// The handle of its `Core`.
    pub fn handle(&self) -> Handle {
        self.core.handle()
    }

    /// How long connections get to end after the signal. The default is one second.
    pub fn shutdown_timeout(&mut self, limit: Duration) -> &mut Self {
        self.shutdown_timeout = limit;
        self
    }

    /// Does nothing, as before.
    pub fn no_proto(&mut self) -> &mut Self {
        self
    }
}

impl<S, B> Server<S, B>
where
    S: NewService<Request = Request, Response = Response<B>, Error = Error> + 'static,
    B: Stream<Item: AsRef<[u8]>, Error = Error> + 'static,
{
    /// Serves on this thread for good.
    ///
    /// # Errors
    ///
    /// As for [`run_until`](Self::run_until).
    pub fn run(self) -> hyper011::Result<()> {
        self.run_until(future::empty())
    }

    /// Serves on this thread until `signal` completes or fails. Then it closes the listener, and
    /// waits for the connections to end, for the shutdown timeout at most.
    ///
    /// # Errors
    ///
    /// If the factory fails, or an accept does without `sleep_on_errors`.
    pub fn run_until(self, signal: impl Future<Item = (), Error = ()>) -> hyper011::Result<()> {
        let Self { http, factory, mut core, listener, shutdown_timeout } = self;
        let (handle, (still_open, open)) = (core.handle(), mpsc::unbounded::<Infallible>());
        let incoming = accept(listener, core.handle(), http.pauses_on_errors);
        let serve = incoming.for_each(move |(socket, peer)| {
            if http.options.keep_alive
                && let Err(error) = socket.set_keepalive(Some(TCP_KEEPALIVE))
            {
                log::debug!("could not set TCP keep-alive for {peer}: {error}");
            }
            let service = crate::hyper011::peer::with_peer(Some(peer), || factory.new_service())?;
            let still_open = still_open.clone();
            let connection = http.serve_connection(socket, WithPeer::new(service, peer, &handle));
            handle.spawn(connection.then(move |result| {
                drop(still_open);
                result.map_err(|error| log::error!("the connection of {peer} failed: {error}"))
            }));
            Ok(())
        });
        let stopped = signal.then(|_| Ok(())).select(serve);
        drop(crate::run_core(&mut core, stopped).map_err(|(error, _)| error)?);

        let deadline = Timeout::new(shutdown_timeout, &core.handle())?;
        let ended = open.collect().then(|_| Ok(())).select(deadline);
        Ok(crate::run_core(&mut core, ended).map(drop).map_err(|(error, _)| error)?)
    }

    /// Serves for good on `threads` threads, of which this is one. Each has a listener of its own.
    ///
    /// # Panics
    ///
    /// If `threads` is 0 or a server fails, as the old one did.
    #[cfg(unix)]
    pub fn run_threads(self, threads: usize)
    where
        S: Send + Sync,
    {
        assert!(threads > 0, "threads must be more than 0");
        let address = self.local_addr().expect("the address of the listener");
        let Self { http, factory, core, listener, shutdown_timeout } = self;
        let factory = Arc::new(factory);
        for number in 1..threads {
            let (http, factory) = (http.clone(), Arc::clone(&factory));
            let run = move || Server::<_, B>::bind(http, &address, factory)?.run();
            let thread = std::thread::Builder::new().name(format!("hyper-server-thread-{number}"));
            thread.spawn(|| run().expect("the server failed")).expect("a thread for the server");
        }
        let server = Server::<_, B> { http, factory, core, listener, shutdown_timeout };
        server.run().expect("the server failed");
    }
}

fn accept(
    mut listener: TcpListener,
    handle: Handle,
    pauses_on_errors: bool,
) -> impl Stream<Item = (tokio_core::net::TcpStream, SocketAddr), Error = io::Error> {
    let mut pause: Option<Timeout> = None;
    futures01::stream::poll_fn(move || {
        loop {
            try_ready!(pause.poll());
            pause = None;
            match listener.accept() {
                Ok(accepted) => return Ok(Async::Ready(Some(accepted))),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    return Ok(Async::NotReady);
                }
                Err(error) if !pauses_on_errors => return Err(error),
                Err(error) if is_about_one_connection(&error) => {}
                Err(error) => {
                    log::debug!("could not accept a connection: {error}");
                    pause = Some(Timeout::new(PAUSE_AFTER_ERROR, &handle)?);
                }
            }
        }
    })
}
