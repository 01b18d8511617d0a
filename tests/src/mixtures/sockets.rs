//! Old and tokio 1 loopback sockets, each for both kinds of code.

use super::env::{Env, NewFuture, OldFuture, describe};
use super::program::{Drivers, End, Kind};
use futures::FutureExt;
use futures_migrate_compat::prelude::*;
use futures01::{Future as _, future};
use socket2::{Domain, Socket, Type};
use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::LazyLock;
use tokio_reactor::{Background, Handle, Reactor};

pub(super) trait OldIo: tokio01::io::AsyncRead + tokio01::io::AsyncWrite + Send {}
impl<T: tokio01::io::AsyncRead + tokio01::io::AsyncWrite + Send> OldIo for T {}

pub(super) trait NewIo: tokio::io::AsyncRead + tokio::io::AsyncWrite + Send + Unpin {}
impl<T: tokio::io::AsyncRead + tokio::io::AsyncWrite + Send + Unpin> NewIo for T {}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Accept,
    Connect,
}

static SEPARATE_REACTOR: LazyLock<Background> =
    LazyLock::new(|| Reactor::new().and_then(Reactor::background).expect("a reactor"));

/// Opens `end` for old code.
pub(super) fn old(env: &Env, end: End, role: Role) -> OldFuture<Box<dyn OldIo>> {
    match end.socket {
        Kind::Old => Box::new(old_socket(env, end, role).map(|socket| Box::new(socket) as _)),
        Kind::Ported => {
            let socket = env.ported_code(new_socket(env, end, role)).into_legacy();
            Box::new(socket.map(|socket| Box::new(socket.into_legacy_io()) as _))
        }
    }
}

/// Opens `end` for ported code.
pub(super) async fn ported(env: &Env, end: End, role: Role) -> Result<Box<dyn NewIo>, String> {
    Ok(match end.socket {
        Kind::Old => Box::new(old_socket(env, end, role).into_modern().await?.into_modern_io()),
        Kind::Ported => Box::new(new_socket(env, end, role).await?),
    })
}

fn listener(env: &Env, end: End) -> (TcpListener, SocketAddr) {
    let listener = &env.listeners[end.listener];
    (listener.try_clone().expect("a descriptor"), listener.local_addr().expect("an address"))
}

fn old_socket(env: &Env, end: End, role: Role) -> OldFuture<tokio01::net::TcpStream> {
    use tokio01::net::{TcpListener, TcpStream};

    let (listener, address) = listener(env, end);
    let reactor = match end.drivers {
        Drivers::Default => Handle::default(),
        Drivers::Separate => SEPARATE_REACTOR.handle().clone(),
    };
    match role {
        Role::Accept => {
            let accepted = future::result(TcpListener::from_std(listener, &reactor))
                .and_then(|mut listener| future::poll_fn(move || listener.poll_accept_std()))
                .and_then(move |(socket, _)| TcpStream::from_std(socket, &reactor));
            Box::new(accepted.map_err(describe))
        }
        Role::Connect => {
            let connected = future::result(Socket::new(Domain::IPV4, Type::STREAM, None))
                .and_then(move |socket| TcpStream::connect_std(socket.into(), &address, &reactor));
            Box::new(connected.map_err(describe))
        }
    }
}

fn new_socket(env: &Env, end: End, role: Role) -> NewFuture<tokio::net::TcpStream> {
    use tokio::net::{TcpListener, TcpStream};

    let (listener, address) = listener(env, end);
    let open = async move {
        match role {
            Role::Accept => {
                listener.set_nonblocking(true)?;
                Ok(TcpListener::from_std(listener)?.accept().await?.0)
            }
            Role::Connect => TcpStream::connect(address).await,
        }
    };
    open.map(|socket: io::Result<_>| socket.map_err(describe)).boxed()
}

/// What the writer sends in its write of that number.
pub(super) fn chunk(number: u64) -> Vec<u8> {
    format!("{number},").into_bytes()
}

/// What a `BufWriter` holds at its end.
pub(super) const TAIL: &[u8] = b"END";

/// The result of a reader.
pub(super) fn summary(bytes: &[u8]) -> String {
    super::env::list(String::from_utf8_lossy(bytes).split(',').map(String::from).collect())
}
