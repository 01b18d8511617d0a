//! Real `hyper012::Error`s, so that old code which names the type or asks `is_parse` goes on
//! working. They have no public constructor, so each is had by making the old code fail in that
//! way, in memory and on fixed input.

use crate::http::{BoxError, cause};
use crate::io::legacy::real_error;
use crate::support::Silent;
use futures01::future::{self, ExecuteError, ExecuteErrorKind, Executor, FutureResult};
use futures01::{Async, Future, Stream, stream};
use hyper012::server::conn::Http;
use hyper012::service::{MakeService, Service, service_fn, service_fn_ok};
use hyper012::{Body, Error, Response, Server, StatusCode};
use std::error::Error as _;
use std::io::{self, Cursor, Read, Write};

const REQUEST: &[u8] = b"GET / HTTP/1.0\r\n\r\n";

/// The error that an old server connection gave where hyper 1's gives `error`.
pub(super) fn into_legacy(error: hyper::Error) -> Error {
    // hyper 1 tells most kinds apart only by their text. One that is not known keeps its text.
    let text = error.to_string();
    let says = |words: &str| text.contains(words);
    let into_io = |error: hyper::Error| cause::into_io(error.into());
    let reading =
        |input: &[u8]| failure_of(Script::reading(input), Ok(Response::<Body>::default()));
    if error.is_parse_too_large() {
        reading(format!("GET / HTTP/1.1\r\n{}\r\n", "a:\r\n".repeat(101)).as_bytes())
    } else if error.is_parse_version_h2() {
        reading(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")
    } else if error.is_parse() {
        reading(match () {
            () if says("method") => b"\0",
            () if says("URI") => b"GET \0",
            () if says("version") => b"GET / \0",
            () => b"GET / HTTP/1.1\r\n\0",
        })
    } else if error.is_incomplete_message() {
        reading(b"GET")
    } else if error.is_user() {
        of_user(error)
    } else if error.is_shutdown() {
        failing(Step::Shutdown, into_io(error))
    } else if says("error writing") {
        failing(Step::Write, into_io(error))
    } else if error.source().and_then(|it| it.downcast_ref::<h2::Error>()).is_some() {
        http2(error)
    } else {
        io(into_io(error))
    }
}

fn of_user(error: hyper::Error) -> Error {
    let text = error.to_string();
    let mut response = Response::builder();
    let body = if text.contains("1xx") {
        response.status(StatusCode::PROCESSING);
        Body::empty()
    } else if text.contains("unexpected header") {
        response.header("content-length", "none");
        Body::wrap_stream(stream::empty::<Vec<u8>, io::Error>())
    } else if text.contains("Service") {
        return service(Box::new(CauseOf(error)));
    } else {
        return failure_of(Script::reading(REQUEST), Ok(Response::new(Broken(Some(error)))));
    };
    failure_of(Script::reading(REQUEST), response.body(body).map_err(BoxError::from))
}

/// A peer's breach of the protocol is the one HTTP/2 error that fixed input can bring about.
fn http2(error: hyper::Error) -> Error {
    if cause::find::<h2::Error>(&error).and_then(h2::Error::reason)
        != Some(h2::Reason::PROTOCOL_ERROR)
    {
        return io(cause::into_io(super::reason::into_legacy(error)));
    }
    let service = service_fn_ok(|_| Response::<Body>::default());
    error_of(Http::new().http2_only(true).serve_connection(Script::reading(&[0; 24]), service))
}

/// "connection error"
pub(super) fn io(error: io::Error) -> Error {
    failing(Step::Read, error)
}

/// "error from user's Service"
pub(super) fn service(error: BoxError) -> Error {
    failure_of(Script::reading(REQUEST), Err::<Response<Body>, _>(error))
}

/// "error accepting connection"
pub(super) fn accept(error: BoxError) -> Error {
    let incoming = stream::once::<Script, _>(Err(error));
    error_of(Http::new().serve_incoming(incoming, Factory(None)).collect())
}

/// "error from user's MakeService"
pub(super) fn make_service(error: BoxError) -> Error {
    let incoming = stream::empty::<Script, io::Error>();
    error_of(Http::new().serve_incoming(incoming, Factory(Some(error))).collect())
}

/// "tokio::spawn failed". Call it where that is so.
pub(super) fn no_runtime() -> Error {
    let incoming = stream::once::<_, io::Error>(Ok(Script::reading(b"")));
    error_of(Server::builder(incoming).serve(Factory(None)))
}

/// "custom executor failed"
pub(super) fn execute() -> Error {
    #[derive(Clone)]
    struct Refuses;

    impl<F: Future<Item = (), Error = ()>> Executor<F> for Refuses {
        fn execute(&self, task: F) -> Result<(), ExecuteError<F>> {
            Err(ExecuteError::new(ExecuteErrorKind::Shutdown, task))
        }
    }

    let incoming = stream::once::<_, io::Error>(Ok(Script::reading(b"")));
    error_of(Server::builder(incoming).executor(Refuses).serve(Factory(None)))
}

/// The error with which `future` fails at its first poll.
pub(super) fn error_of(future: impl Future<Error = Error>) -> Error {
    match futures01::executor::spawn(future).poll_future_notify(&&Silent, 0) {
        Err(error) => error,
        Ok(_) => error_of_last_resort(),
    }
}

/// No input here leads to this, but an error of the wrong kind would be better than a panic.
fn error_of_last_resort() -> Error {
    let failing =
        stream::once::<Vec<u8>, _>(Err("hyper 1 failed in a way that hyper 0.12 did not"));
    Body::wrap_stream(failing).poll().expect_err("a wrapped stream passes its error on")
}

fn failing(step: Step, error: io::Error) -> Error {
    // Before the first byte of a request, a failed read would pass for a close.
    let input = if step == Step::Read { b"GET" } else { REQUEST };
    let script = Script { failure: Some((step, real_error(error))), ..Script::reading(input) };
    failure_of(script, Ok(Response::<Body>::default()))
}

fn failure_of<B: hyper012::body::Payload>(
    script: Script,
    answer: Result<Response<B>, BoxError>,
) -> Error {
    let mut answer = Some(answer);
    let service = service_fn(move |_| answer.take().unwrap_or_else(|| Err("asked twice".into())));
    error_of(Http::new().http1_only(true).serve_connection(script, service))
}

/// Stands for the cause of a hyper 1 error, which cannot be taken out of it.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.source().unwrap_or(.0))]
struct CauseOf(#[source] hyper::Error);

/// A response body that fails.
struct Broken(Option<hyper::Error>);

impl hyper012::body::Payload for Broken {
    type Data = hyper012::Chunk;
    type Error = CauseOf;

    fn poll_data(&mut self) -> futures01::Poll<Option<Self::Data>, CauseOf> {
        self.0.take().map(CauseOf).map_or(Ok(Async::Ready(None)), Err)
    }
}

/// A factory that is not ready, if it has an error. It makes no service that is ever called.
struct Factory(Option<BoxError>);

impl<C> MakeService<C> for Factory {
    type ReqBody = Body;
    type ResBody = Body;
    type Error = BoxError;
    type Service = Self;
    type Future = FutureResult<Self, BoxError>;
    type MakeError = BoxError;

    fn poll_ready(&mut self) -> futures01::Poll<(), BoxError> {
        self.0.take().map_or(Ok(Async::Ready(())), Err)
    }

    fn make_service(&mut self, _: C) -> Self::Future {
        future::ok(Self(None))
    }
}

impl Service for Factory {
    type ReqBody = Body;
    type ResBody = Body;
    type Error = BoxError;
    type Future = FutureResult<Response<Body>, BoxError>;

    fn call(&mut self, _: hyper012::Request<Body>) -> Self::Future {
        future::ok(Response::default())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Read,
    Write,
    Shutdown,
}

/// A socket with fixed input, one of whose steps may fail.
struct Script {
    input: Cursor<Vec<u8>>,
    failure: Option<(Step, io::Error)>,
}

impl Script {
    fn reading(input: &[u8]) -> Self {
        Self { input: Cursor::new(input.to_vec()), failure: None }
    }

    fn take(&mut self, step: Step) -> io::Result<()> {
        self.failure.take_if(|failure| failure.0 == step).map_or(Ok(()), |failure| Err(failure.1))
    }
}

impl Read for Script {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        match self.input.read(buf)? {
            0 => self.take(Step::Read).map(|()| 0),
            count => Ok(count),
        }
    }
}

impl Write for Script {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.take(Step::Write).map(|()| buf.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl tokio_io::AsyncRead for Script {}

impl tokio_io::AsyncWrite for Script {
    fn shutdown(&mut self) -> futures01::Poll<(), io::Error> {
        self.take(Step::Shutdown).map(Async::Ready)
    }
}
