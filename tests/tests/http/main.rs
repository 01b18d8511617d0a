//! Old services behind hyper 1, and the reverse, over loopback sockets.

mod bodies;
mod conversions;
mod http2;
mod lifecycle;
mod mounting;
mod protocols;
mod routes;
mod services;
mod settings;
mod wire;

use futures_migrate_compat as compat;
use futures_migrate_parity::http::{Exchange, Server};
use futures_migrate_tests::DEADLINE;
use futures_migrate_tests::read_until;
use std::net::TcpStream;

/// The test service on its own old server, and behind the shim.
fn pair012() -> [Server; 2] {
    let shim = Server::tokio1(|listener, stop| {
        compat::hyper012::serve(
            listener,
            || hyper012::service::service_fn(services::handle012),
            stop,
        )
    });
    [
        Server::hyper012(|| hyper012::service::service_fn(services::handle012)).unwrap(),
        shim.unwrap(),
    ]
}

fn pair011() -> [Server; 2] {
    let service = || hyper011::server::service_fn(services::handle011);
    [
        Server::hyper011(service).unwrap(),
        Server::tokio1(move |listener, stop| {
            compat::hyper011::serve(listener, move || Ok(service()), stop)
        })
        .unwrap(),
    ]
}

/// The trace as one line.
fn ask(server: &Server, exchange: impl Into<Exchange>) -> String {
    exchange.into().send(server.address(), DEADLINE).unwrap().lines().join(" | ")
}

fn connect(server: &Server) -> TcpStream {
    let socket = TcpStream::connect(server.address()).unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    socket
}
