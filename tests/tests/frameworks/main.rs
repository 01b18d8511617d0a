//! Old frameworks behind the front, with their own servers as the control.

mod bodies;
mod connections;
mod http2;
mod lifecycle;
mod servers;
mod tunnels;
mod warp01;

use futures_migrate_parity::http::{Exchange, Server};
use futures_migrate_tests::DEADLINE;
use futures_migrate_tests::read_until;
use std::io::{Read, Write};
use std::net::TcpStream;

/// The trace as one line.
fn ask(server: &Server, exchange: impl Into<Exchange>) -> String {
    exchange.into().send(server.address(), DEADLINE).unwrap().lines().join(" | ")
}

/// Connects, and sends `bytes`.
fn send(server: &Server, bytes: &str) -> TcpStream {
    let mut socket = TcpStream::connect(server.address()).unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    socket.write_all(bytes.as_bytes()).unwrap();
    socket
}

fn read_to_end(socket: &mut TcpStream) -> String {
    let mut text = String::new();
    socket.read_to_string(&mut text).unwrap();
    text
}
