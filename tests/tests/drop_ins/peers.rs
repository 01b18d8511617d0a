//! The other end of a server under test.

use futures_migrate_tests::DEADLINE;
pub(crate) use futures_migrate_tests::read_until;
use futures01::{Async, Poll};
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};

pub(crate) const GET: &str = "GET / HTTP/1.1\r\n\r\n";
pub(crate) const PREFACE: &str = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

pub(crate) fn any_port() -> SocketAddr {
    ([127, 0, 0, 1], 0).into()
}

/// Connects, and sends `text`.
pub(crate) fn send(address: SocketAddr, text: &str) -> TcpStream {
    let mut socket = TcpStream::connect(address).unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    socket.write_all(text.as_bytes()).unwrap();
    socket
}

/// A client that has sent `text`, and the server's old socket.
pub(crate) fn connected(text: &str) -> (TcpStream, tokio01::net::TcpStream) {
    let listener = TcpListener::bind(any_port()).unwrap();
    let client = send(listener.local_addr().unwrap(), text);
    let accepted = listener.accept().unwrap().0;
    (client, tokio01::net::TcpStream::from_std(accepted, &Default::default()).unwrap())
}

/// All that comes before the server closes.
pub(crate) fn read_to_close(socket: &mut impl Read) -> String {
    let mut text = String::new();
    socket.read_to_string(&mut text).unwrap();
    text
}

/// The settings and the connection window that an HTTP/2 server announces.
pub(crate) fn http2_settings(socket: &mut TcpStream) -> (Vec<(u16, u32)>, u32) {
    const SETTINGS: &[u8] = &[0, 0, 0, 4, 0, 0, 0, 0, 0];
    const PING: &[u8] = &[0, 0, 8, 6, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8];
    let (mut settings, mut window, mut pongs) = (Vec::new(), 65_535, 0);
    socket.write_all(&[PREFACE.as_bytes(), SETTINGS, PING].concat()).unwrap();
    // The first pong may overtake the window's update.
    while pongs < 2 {
        let mut head = [0; 9];
        socket.read_exact(&mut head).unwrap();
        let mut payload = vec![0; head[2].into()];
        socket.read_exact(&mut payload).unwrap();
        let number = |bytes: &[u8]| u32::from_be_bytes(bytes.try_into().unwrap());
        match head[3] {
            4 => settings.extend(payload.chunks(6).map(|it| (u16::from(it[1]), number(&it[2..])))),
            8 => window += number(&payload),
            _ => {
                pongs += 1;
                socket.write_all(PING).unwrap();
            }
        }
    }
    (settings, window)
}

/// The step at which a [`Scripted`] transport fails.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fails {
    Never,
    Reading,
    Writing,
    ShuttingDown,
}

/// A transport that reads fixed input, and then its end.
pub(crate) struct Scripted(pub(crate) io::Cursor<Vec<u8>>, pub(crate) Fails);

impl Scripted {
    pub(crate) fn new(input: &str, fails: Fails) -> Self {
        Self(io::Cursor::new(input.into()), fails)
    }

    fn step(&self, step: Fails) -> io::Result<()> {
        if self.1 == step { Err(io::Error::from_raw_os_error(104)) } else { Ok(()) }
    }
}

impl Read for Scripted {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buf)? {
            0 => self.step(Fails::Reading).map(|()| 0),
            count => Ok(count),
        }
    }
}

impl Write for Scripted {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.step(Fails::Writing).map(|()| buf.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl tokio01::io::AsyncRead for Scripted {}

impl tokio01::io::AsyncWrite for Scripted {
    fn shutdown(&mut self) -> Poll<(), io::Error> {
        self.step(Fails::ShuttingDown).map(Async::Ready)
    }
}
