//! Where a server's connections come from.

use crate::http::{BoxError, Connection, PAUSE_AFTER_ERROR, is_about_one_connection};
use futures01::{Async, Future, Poll, Stream, try_ready};
use std::io;
use std::net::SocketAddr;
use std::time::Duration;
use tokio_tcp::{TcpListener, TcpStream};
use tokio_timer::Delay;

/// A 0.1 stream of connections, or a [`Listener`].
pub trait Accept {
    /// A connection.
    type Io;
    /// What the factory is shown of it.
    type Context;

    /// Takes the next connection, and calls `make` for it.
    fn poll_accept<R>(
        &mut self,
        make: impl FnOnce(&Self::Context) -> R,
    ) -> Poll<Option<(Self::Io, R)>, BoxError>;
}

impl<I: Stream<Error: Into<BoxError>>> Accept for I {
    type Io = I::Item;
    type Context = I::Item;

    fn poll_accept<R>(
        &mut self,
        make: impl FnOnce(&I::Item) -> R,
    ) -> Poll<Option<(I::Item, R)>, BoxError> {
        Ok(Async::Ready(try_ready!(self.poll().map_err(Into::into)).map(|io| {
            let made = make(&io);
            (io, made)
        })))
    }
}

/// The listener of [`Server::from_tcp`](super::Server::from_tcp), in the place of an `AddrIncoming`.
#[derive(Debug)]
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    pause: Option<Delay>,
    pub(super) keepalive: Option<Duration>,
    pub(super) nodelay: bool,
    pub(super) pauses_on_errors: bool,
}

impl Listener {
    pub(super) fn new(socket: std::net::TcpListener) -> io::Result<Self> {
        Ok(Self {
            address: socket.local_addr()?,
            socket: TcpListener::from_std(socket, &tokio_reactor::Handle::default())?,
            pause: None,
            keepalive: None,
            nodelay: false,
            pauses_on_errors: true,
        })
    }

    pub(super) fn local_addr(&self) -> SocketAddr {
        self.address
    }

    fn configure(&self, socket: &TcpStream) -> io::Result<()> {
        socket.set_nodelay(self.nodelay)?;
        self.keepalive.map_or(Ok(()), |idle| socket.set_keepalive(Some(idle)))
    }
}

impl Accept for Listener {
    type Io = TcpStream;
    type Context = Connection;

    fn poll_accept<R>(
        &mut self,
        make: impl FnOnce(&Connection) -> R,
    ) -> Poll<Option<(TcpStream, R)>, BoxError> {
        loop {
            try_ready!(self.pause.poll());
            self.pause = None;
            match self.socket.poll_accept() {
                Ok(Async::NotReady) => return Ok(Async::NotReady),
                Ok(Async::Ready((socket, peer))) => {
                    if let Err(error) = self.configure(&socket) {
                        log::debug!("could not set the TCP options for {peer}: {error}");
                    }
                    return Ok(Async::Ready(Some((socket, make(&Connection::new(peer))))));
                }
                Err(error) if is_about_one_connection(&error) => {
                    log::debug!("a connection failed before it was accepted: {error}");
                }
                Err(error) if self.pauses_on_errors => {
                    log::error!("could not accept a connection: {error}");
                    self.pause = Some(Delay::new(tokio_timer::clock::now() + PAUSE_AFTER_ERROR));
                }
                Err(error) => return Err(error.into()),
            }
        }
    }
}
