//! Loopback sockets for the peers of a server, which are of neither generation.

use super::boxed::{NewFuture, OldFuture};
use super::input::Input;
use super::script::Later;
use super::wait::{OrEnd, PATIENCE, Started, stuck};
use super::watch::Watch;
use futures01::Future as _;
use socket2::{Domain, Socket, Type};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

fn socket() -> Socket {
    Socket::new(Domain::IPV4, Type::STREAM, None).or_end()
}

/// A socket that is bound and does not listen, so that `accept` fails until it does.
pub(crate) fn broken_listener() -> (Socket, SocketAddr) {
    let socket = socket();
    socket.bind(&SocketAddr::from((Ipv4Addr::LOCALHOST, 0)).into()).or_end();
    socket.set_nonblocking(true).or_end();
    let address = socket.local_addr().or_end().as_socket().expect("an IP address");
    (socket, address)
}

/// A non-blocking listener on a port that the OS chose.
pub(crate) fn listen() -> (TcpListener, SocketAddr) {
    let (socket, address) = broken_listener();
    socket.listen(128).or_end();
    (socket.into(), address)
}

/// Waits until nothing listens at `address`. Keep a connection to it open, so that the OS gives
/// the port to nobody else.
pub(crate) fn until_refused(address: SocketAddr) {
    let began = Instant::now();
    let refused = |error: io::Error| error.kind() == ErrorKind::ConnectionRefused;
    while !TcpStream::connect_timeout(&address, PATIENCE).is_err_and(refused) {
        if began.elapsed() > PATIENCE {
            stuck();
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// One end of a connection. Each call has a deadline.
pub(crate) struct Peer(BufReader<TcpStream>);

impl Peer {
    pub(crate) fn connect(address: SocketAddr) -> Self {
        Self::new(TcpStream::connect_timeout(&address, PATIENCE).or_end())
    }

    /// A client for which the kernel holds few unread bytes.
    pub(crate) fn narrow(address: SocketAddr) -> Self {
        let socket = socket();
        socket.set_recv_buffer_size(4096).or_end();
        socket.connect_timeout(&address.into(), PATIENCE).or_end();
        Self::new(socket.into())
    }

    /// The server's end of the next connection.
    pub(crate) fn accept(listener: TcpListener) -> Self {
        listener.set_nonblocking(false).or_end();
        Self::new(Started::thread(move || listener.accept()).finish().or_end().0)
    }

    fn new(socket: TcpStream) -> Self {
        socket.set_nodelay(true).or_end();
        socket.set_read_timeout(Some(PATIENCE)).or_end();
        socket.set_write_timeout(Some(PATIENCE)).or_end();
        Self(BufReader::new(socket))
    }

    pub(crate) fn say(&mut self, text: &str) -> &mut Self {
        self.0.get_mut().write_all(text.as_bytes()).or_end();
        self
    }

    pub(crate) fn half_close(&mut self) {
        self.0.get_ref().shutdown(Shutdown::Write).or_end();
    }

    /// The next line, which is empty at the end.
    pub(crate) fn hear(&mut self) -> String {
        let mut line = String::new();
        reset_is_the_end(self.0.read_line(&mut line));
        line
    }

    /// Everything up to the end.
    pub(crate) fn rest(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        reset_is_the_end(self.0.read_to_end(&mut bytes));
        bytes
    }
}

/// Whether a close arrives as a FIN or a reset is a race.
fn reset_is_the_end(result: io::Result<usize>) {
    if !result.as_ref().is_err_and(|error| error.kind() == ErrorKind::ConnectionReset) {
        result.or_end();
    }
}

/// A shutdown signal, in each generation's channel. It fails when its other half is dropped.
pub(crate) struct Stop {
    pub(crate) old: OldFuture<(), ()>,
    pub(crate) new: NewFuture<(), ()>,
}

pub(crate) fn stop() -> (impl Send, Stop) {
    let (old, new) = (futures01::oneshot(), futures::channel::oneshot::channel());
    let stop = Stop {
        old: Box::new(old.1.map_err(drop)),
        new: Box::pin(futures::TryFutureExt::map_err(new.1, drop)),
    };
    ((old.0, new.0), stop)
}

impl Input for Stop {
    type Old = OldFuture<(), ()>;
    type New = NewFuture<(), ()>;

    fn old(self, _: &Watch) -> Self::Old {
        self.old
    }

    fn modern(self, _: &Watch) -> Self::New {
        self.new
    }

    fn to_old(new: Self::New) -> Self::Old {
        Later::to_old(new)
    }

    fn to_new(old: Self::Old) -> Self::New {
        Later::to_new(old)
    }
}
