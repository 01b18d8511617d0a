//! Real runtimes, sockets and processes for the examples.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

/// How long an example waits before it says that something does not happen.
pub(super) const A_WHILE: Duration = Duration::from_millis(400);

pub fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub fn kind(error: io::Error) -> io::ErrorKind {
    error.kind()
}

/// Runs old code on the real tokio 0.1.
pub fn on_tokio01<F>(start: impl FnOnce() -> F + Send + 'static) -> Result<F::Item, F::Error>
where
    F: futures01::IntoFuture<Future: Send, Item: Send, Error: Send> + 'static,
{
    tokio01::runtime::Runtime::new().unwrap().block_on(futures01::future::lazy(start))
}

pub fn on_tokio1<F: Future>(future: F) -> F::Output {
    crate::multi_thread().block_on(future)
}

pub fn on_paused_tokio1<F: Future>(future: F) -> F::Output {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .start_paused(true)
        .build()
        .unwrap()
        .block_on(future)
}

/// The message of the panic, or "no panic".
pub fn panics<R>(f: impl FnOnce() -> R) -> String {
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(f))
        .map_err(|payload| payload.downcast::<String>())
    {
        Ok(_) => "no panic".into(),
        Err(Ok(message)) => *message,
        Err(Err(payload)) => payload.downcast::<&str>().unwrap().to_string(),
    }
}

pub fn hangs<R: Send + 'static>(f: fn() -> R) -> bool {
    let (done, is_done) = std::sync::mpsc::channel();
    std::thread::spawn(move || drop(done.send(f())));
    matches!(is_done.recv_timeout(A_WHILE), Err(std::sync::mpsc::RecvTimeoutError::Timeout))
}

#[derive(Clone, Debug, Default)]
pub struct Flag(Arc<AtomicBool>);

impl Flag {
    pub fn set(&self) {
        self.0.store(true, SeqCst);
    }

    pub fn take(&self) -> bool {
        self.0.swap(false, SeqCst)
    }
}

/// A tokio 1 channel that holds `count` messages.
pub fn queued(count: usize) -> tokio::sync::mpsc::UnboundedReceiver<usize> {
    let (sender, receiver) = tokio::sync::mpsc::unbounded_channel();
    (0..count).for_each(|n| sender.send(n).unwrap());
    receiver
}

/// A non-blocking socket, and its peer.
pub fn tcp_pair() -> (TcpStream, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (socket, peer) =
        (TcpStream::connect(listener.local_addr().unwrap()).unwrap(), listener.accept().unwrap().0);
    socket.set_nonblocking(true).unwrap();
    peer.set_read_timeout(Some(A_WHILE)).unwrap();
    (socket, peer)
}

#[cfg(unix)]
pub fn unix_pair() -> (std::os::unix::net::UnixStream, std::os::unix::net::UnixStream) {
    let (socket, peer) = std::os::unix::net::UnixStream::pair().unwrap();
    socket.set_nonblocking(true).unwrap();
    peer.set_read_timeout(Some(A_WHILE)).unwrap();
    (socket, peer)
}

pub fn sees_end(mut peer: impl Read) -> bool {
    matches!(peer.read(&mut [0]), Ok(0))
}

pub fn queued_connections(address: SocketAddr) -> usize {
    (0..300)
        .map_while(|_| TcpStream::connect_timeout(&address, A_WHILE).ok())
        .collect::<Vec<_>>()
        .len()
}

/// The two pipes of a `cat`.
#[derive(Debug)]
pub struct Pipes(io::PipeWriter, io::PipeReader);

#[cfg(unix)]
pub fn cat() -> (std::process::Command, Pipes) {
    let ((stdin, to_child), (from_child, stdout)) = (io::pipe().unwrap(), io::pipe().unwrap());
    let mut command = std::process::Command::new("cat");
    command.stdin(stdin).stdout(stdout);
    (command, Pipes(to_child, from_child))
}

impl Pipes {
    pub fn answers(mut self) -> bool {
        self.0.write_all(b"x").is_ok() && !sees_end(self.1)
    }
}
