//! Makes real errors of hyper 0.12's client, as `hyper012::errors` does for its server.
//!
//! Each is what a real old client returns from an exchange in memory that is bound to fail in
//! that way. The old parser sees only the constants of this file, and nothing here can wait.

use crate::http::BoxError;
use crate::hyper012::errors::error_of;
use crate::io::legacy::real_error;
use crate::support::{Silent, lock};
use futures01::future::{self, ExecuteError, Executor, FutureResult};
use futures01::{Async, Future, executor};
use hyper012::client::conn::{self, SendRequest};
use hyper012::client::connect::{Connect, Connected, Destination};
use hyper012::{Body, Client, Error, Method, Request, Uri, Version};
use std::io::{self, Cursor, Read, Write};
use std::sync::{Arc, Mutex};

/// More turns than it takes the old client to send a request, or to read the reply.
const TURNS: usize = 8;

pub(super) fn connect(cause: BoxError) -> Error {
    fail(request(), Err(cause), None)
}

pub(super) fn user(cause: BoxError) -> Error {
    let mut request = request();
    *request.method_mut() = Method::POST;
    *request.body_mut() = Failing(Some(cause));
    fail(request, Ok(Wire::default()), None)
}

pub(super) fn unsupported_version() -> Error {
    let mut request = request();
    *request.version_mut() = Version::HTTP_09;
    fail(request, Ok(Wire::default()), None)
}

pub(super) fn unsupported_method() -> Error {
    let mut request = request();
    (*request.method_mut(), *request.version_mut()) = (Method::CONNECT, Version::HTTP_10);
    fail(request, Ok(Wire::default()), None)
}

pub(super) fn absolute_uri_required() -> Error {
    fail(Request::new(Failing(None)), Ok(Wire::default()), None)
}

pub(super) fn incomplete() -> Error {
    replying("")
}

pub(super) fn bad_version() -> Error {
    replying("nonsense\r\n\r\n")
}

pub(super) fn bad_status() -> Error {
    replying("HTTP/1.1 999 \r\n\r\n")
}

pub(super) fn bad_header() -> Error {
    replying("HTTP/1.1 200 OK\r\nnonsense\r\n\r\n")
}

pub(super) fn head_too_large() -> Error {
    replying(&format!("HTTP/1.1 200 OK\r\n{}\r\n", "a: b\r\n".repeat(101)))
}

pub(super) fn read(cause: io::Error) -> Error {
    fail(request(), Ok(Wire::default()), Some(Err(real_error(cause))))
}

pub(super) fn write(cause: io::Error) -> Error {
    fail(request(), Ok(Wire { write_error: Some(real_error(cause)), ..Wire::default() }), None)
}

/// A stream that the server reset with the code `reason`.
pub(super) fn http2(reason: u32) -> Error {
    const SETTINGS: &[u8] = &[0, 0, 0, 4, 0, 0, 0, 0, 0];
    const RESET_STREAM_1: &[u8] = &[0, 0, 4, 3, 0, 0, 0, 0, 1];
    let mut request = request();
    *request.version_mut() = Version::HTTP_2;
    let reply = [SETTINGS, RESET_STREAM_1, &reason.to_be_bytes()].concat();
    fail(request, Ok(Wire::default()), Some(Ok(Cursor::new(reply))))
}

pub(super) fn canceled() -> Error {
    error_of(without_connection().and_then(|mut sender| sender.send_request(Request::default())))
}

pub(super) fn closed() -> Error {
    error_of(without_connection().and_then(|mut sender| sender.poll_ready()))
}

fn without_connection() -> impl Future<Item = SendRequest<Body>, Error = Error> {
    conn::handshake(Wire::default()).map(|(sender, _connection)| sender)
}

fn request() -> Request<Failing> {
    let mut request = Request::new(Failing(None));
    *request.uri_mut() = Uri::from_static("http://in-memory/");
    request
}

fn replying(text: &str) -> Error {
    fail(request(), Ok(Wire::default()), Some(Ok(Cursor::new(text.into()))))
}

fn fail(
    request: Request<Failing>,
    wire: Result<Wire, BoxError>,
    mut reply: Option<Reply>,
) -> Error {
    let readable = wire.as_ref().map(|wire| Arc::clone(&wire.reply)).unwrap_or_default();
    let tasks = Tasks::default();
    let mut response = Client::builder()
        .executor(tasks.clone())
        .keep_alive(false)
        .http2_only(request.version() == Version::HTTP_2)
        .build(Connector(Mutex::new(Some(wire))))
        .request(request);
    for turn in 0..2 * TURNS {
        if turn == TURNS {
            *lock(&readable) = reply.take();
        }
        match poll(&mut response) {
            Err(error) => return error,
            Ok(Async::Ready(_)) => break,
            Ok(Async::NotReady) => tasks.poll_each(),
        }
    }
    error_of(future::empty::<(), Error>())
}

fn poll<F: Future>(future: &mut F) -> futures01::Poll<F::Item, F::Error> {
    executor::spawn(future).poll_future_notify(&&Silent, 0)
}

type Task = Box<dyn Future<Item = (), Error = ()> + Send>;

#[derive(Clone, Default)]
struct Tasks(Arc<Mutex<Vec<Task>>>);

impl Tasks {
    fn poll_each(&self) {
        let mut tasks = std::mem::take(&mut *lock(&self.0));
        tasks.retain_mut(|task| poll(task) == Ok(Async::NotReady));
        lock(&self.0).append(&mut tasks);
    }
}

impl Executor<Task> for Tasks {
    fn execute(&self, task: Task) -> Result<(), ExecuteError<Task>> {
        lock(&self.0).push(task);
        Ok(())
    }
}

struct Connector(Mutex<Option<Result<Wire, BoxError>>>);

impl Connect for Connector {
    type Transport = Wire;
    type Error = BoxError;
    type Future = FutureResult<(Wire, Connected), BoxError>;

    fn connect(&self, _: Destination) -> Self::Future {
        let wire = lock(&self.0).take().unwrap_or_else(|| Err("connected twice".into()));
        future::result(wire.map(|wire| (wire, Connected::new())))
    }
}

/// A body that is empty, or fails.
struct Failing(Option<BoxError>);

impl hyper012::body::Payload for Failing {
    type Data = hyper012::Chunk;
    type Error = BoxError;

    fn poll_data(&mut self) -> futures01::Poll<Option<Self::Data>, BoxError> {
        self.0.take().map_or(Ok(Async::Ready(None)), Err)
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_none()
    }
}

type Reply = io::Result<Cursor<Vec<u8>>>;

#[derive(Default)]
struct Wire {
    /// Filled in once the request has been sent.
    reply: Arc<Mutex<Option<Reply>>>,
    write_error: Option<io::Error>,
}

impl Read for Wire {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let mut reply = lock(&self.reply);
        let mut bytes = reply.take().ok_or(io::ErrorKind::WouldBlock)??;
        let count = bytes.read(buf)?;
        // Only an empty reply is a close. One after a reset would hide the reset's code.
        if bytes.position() < bytes.get_ref().len() as u64 {
            *reply = Some(Ok(bytes));
        }
        Ok(count)
    }
}

impl tokio_io::AsyncRead for Wire {}

impl Write for Wire {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.write_error.take().map_or(Ok(buf.len()), Err)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl tokio_io::AsyncWrite for Wire {
    fn shutdown(&mut self) -> futures01::Poll<(), io::Error> {
        Ok(Async::Ready(()))
    }
}
