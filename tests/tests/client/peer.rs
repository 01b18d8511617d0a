//! A server that the test drives byte by byte.

use crate::clients::{AnyClient, Pending, get};
use futures_migrate_tests::{DEADLINE, deadline};
use futures01::Future;
use hyper012::{Body, Error, Response};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::Duration;

pub(crate) const OK: &str = "HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nok";

pub(crate) struct Peer(TcpListener);

impl Peer {
    pub(crate) fn new() -> Self {
        Self(TcpListener::bind("127.0.0.1:0").unwrap())
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.0.local_addr().unwrap()
    }

    pub(crate) fn uri(&self) -> String {
        format!("http://{}", self.address())
    }

    pub(crate) fn accept(&self) -> Socket {
        let listener = self.0.try_clone().unwrap();
        let (socket, _) = deadline(move || listener.accept().unwrap());
        socket.set_read_timeout(Some(DEADLINE)).unwrap();
        Socket(socket)
    }

    /// Has `client` send a GET on a new connection, and reads it.
    pub(crate) fn asked_by(&self, client: &AnyClient) -> (Running, Socket) {
        let response = run(client.start(get(&self.uri())));
        let mut socket = self.accept();
        socket.read_head();
        (response, socket)
    }
}

pub(crate) struct Socket(pub(crate) TcpStream);

impl Socket {
    pub(crate) fn read_until(&mut self, end: &str) -> String {
        let mut text = Vec::new();
        while !text.ends_with(end.as_bytes()) {
            let mut byte = [0];
            self.0.read_exact(&mut byte).unwrap();
            text.extend(byte);
        }
        text.into_iter().map(char::from).collect()
    }

    pub(crate) fn read_head(&mut self) -> String {
        self.read_until("\r\n\r\n")
    }

    pub(crate) fn read_to_end(&mut self) -> Vec<u8> {
        let mut rest = Vec::new();
        self.0.read_to_end(&mut rest).unwrap();
        rest
    }

    pub(crate) fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.write_all(bytes.as_ref()).unwrap();
    }

    pub(crate) fn reset(self) {
        socket2::SockRef::from(&self.0).set_linger(Some(Duration::ZERO)).unwrap();
    }
}

/// A request that a thread is waiting for.
pub(crate) struct Running(std::thread::JoinHandle<Result<Response<Body>, Error>>);

pub(crate) fn run(response: Pending) -> Running {
    Running(std::thread::spawn(|| response.wait()))
}

impl Running {
    pub(crate) fn finish(self) -> Result<Response<Body>, Error> {
        deadline(|| self.0.join().unwrap())
    }
}
