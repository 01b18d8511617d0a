//! `Http`, under an accept loop of the program's own.

use super::run;
use super::server012::conn::{Connection, Http};
use crate::peers::{
    Fails, GET, PREFACE, Scripted, any_port, connected, read_to_close, read_until, send,
};
use crate::tls;
use futures_migrate_tests::{DEADLINE, deadline};
use futures01::{Async, Future, Stream, future, stream};
use hyper012::service::{Service, service_fn, service_fn_ok};
use hyper012::{Body, Request, Response};
use std::error::Error as _;
use std::io::{self, Write};
use std::net::{Shutdown, TcpStream};
use std::rc::Rc;
use std::sync::mpsc;
use tokio01::io::{AsyncRead, AsyncWrite};

/// Counts its requests, and closes after `most`.
struct Counts {
    seen: usize,
    most: usize,
}

const HELLO: Counts = Counts { seen: 0, most: usize::MAX };

impl Service for Counts {
    type ReqBody = Body;
    type ResBody = Body;
    type Error = io::Error;
    type Future = future::FutureResult<Response<Body>, io::Error>;

    fn poll_ready(&mut self) -> futures01::Poll<(), io::Error> {
        if self.seen < self.most { Ok(Async::Ready(())) } else { Err(io::Error::other("closed")) }
    }

    fn call(&mut self, _: Request<Body>) -> Self::Future {
        self.seen += 1;
        future::ok(Response::new("hello".into()))
    }
}

/// Runs `future` on a runtime of its own, and sends its result.
fn start<F>(future: F) -> mpsc::Receiver<Result<F::Item, F::Error>>
where
    F: Future<Item: Send, Error: Send> + Send + 'static,
{
    let (done, result) = mpsc::channel();
    std::thread::spawn(|| run(future.then(move |result| done.send(result).map_err(drop))));
    result
}

/// Generic code must compile with the old bounds, and name the old type.
fn serve<I, S>(http: &Http, io: I, service: S) -> Connection<I, S>
where
    I: AsyncRead + AsyncWrite,
    S: Service<ReqBody = Body, ResBody = Body, Future: Send + 'static>,
{
    http.serve_connection(io, service)
}

fn client_of(http: &Http, sent: &str) -> TcpStream {
    let (client, socket) = connected(sent);
    start(serve(http, socket, HELLO));
    client
}

#[test]
fn keep_alive_is_on_until_it_is_turned_off() {
    let mut client = client_of(&Http::new(), GET);
    read_until(&mut client, "hello");
    client.write_all(GET.as_bytes()).unwrap();
    read_until(&mut client, "hello");

    let twice = GET.repeat(2);
    let answers = read_to_close(&mut client_of(Http::new().keep_alive(false), &twice));
    assert_eq!(answers.matches("hello").count(), 1);
}

#[test]
fn without_half_close_a_handler_is_dropped_with_its_client() {
    let (client, socket) = connected(GET);
    client.shutdown(Shutdown::Write).unwrap();
    let never = service_fn(|_| future::empty::<Response<Body>, io::Error>());
    let ended = start(Http::new().http1_half_close(false).serve_connection(socket, never));
    assert!(ended.recv_timeout(DEADLINE).unwrap().unwrap_err().is_incomplete_message());
}

#[test]
fn max_buf_size_limits_a_head() {
    let large = format!("GET / HTTP/1.1\r\nx: {}\r\n\r\n", "x".repeat(40_000));
    read_until(&mut client_of(&Http::new(), &large), "hello");
    let mut client = client_of(Http::new().max_buf_size(8192), &large);
    assert!(read_until(&mut client, "\r\n").starts_with("HTTP/1.1 431"));
}

#[test]
fn the_ways_of_writing_give_the_same_answers() {
    for http in [Http::new().http1_writev(false), Http::new().pipeline_flush(true)] {
        let mut client = client_of(http, &GET.repeat(3));
        client.shutdown(Shutdown::Write).unwrap();
        assert_eq!(read_to_close(&mut client).matches("hello").count(), 3);
    }
}

#[test]
fn errors_are_the_old_ones() {
    let service = || {
        service_fn(|request: Request<Body>| match request.uri().path() {
            "/fails" => Err(io::Error::other("mine")),
            "/102" => Ok(Response::builder().status(102).body(Body::empty()).unwrap()),
            "/body" => {
                Ok(Response::new(Body::wrap_stream(stream::once::<&str, _>(Err("of the body")))))
            }
            _ => Ok(Response::default()),
        })
    };
    let error_of = move |input: &str, fails: Fails| {
        let connection =
            Http::new().http1_only(true).serve_connection(Scripted::new(input, fails), service());
        start(connection).recv_timeout(DEADLINE).unwrap().unwrap_err()
    };
    let many = format!("GET / HTTP/1.1\r\n{}\r\n", "a: b\r\n".repeat(101));
    let reset = io::Error::from_raw_os_error(104);
    let last = "GET / HTTP/1.0\r\n\r\n";
    for (input, fails, text) in [
        ("\0", Fails::Never, "invalid HTTP method parsed"),
        ("GET \0", Fails::Never, "invalid URI"),
        ("GET / HTTP/9.9\r\n", Fails::Never, "invalid HTTP version parsed"),
        (PREFACE, Fails::Never, "invalid HTTP version parsed (found HTTP2 preface)"),
        ("GET / HTTP/1.1\r\nno colon\r\n", Fails::Never, "invalid HTTP header parsed"),
        ("GET / HTTP/1.1\r\ncontent-length: x\r\n\r\n", Fails::Never, "invalid HTTP header parsed"),
        (&many, Fails::Never, "message head is too large"),
        ("GET / HT", Fails::Never, "connection closed before message completed"),
        ("GET / HT", Fails::Reading, &format!("connection error: {reset}")),
        (last, Fails::Writing, &format!("error writing a body to connection: {reset}")),
        (last, Fails::ShuttingDown, &format!("error shutting down connection: {reset}")),
        ("GET /fails HTTP/1.0\r\n\r\n", Fails::Never, "error from user's Service: mine"),
        (
            "GET /body HTTP/1.0\r\n\r\n",
            Fails::Never,
            "error from user's Payload stream: error reading a body from connection: of the body",
        ),
        (
            "GET /102 HTTP/1.0\r\n\r\n",
            Fails::Never,
            "response has 1xx status code, not supported by server",
        ),
    ] {
        assert_eq!(error_of(input, fails).to_string(), text, "{input:?}");
    }
    let mine = error_of("GET /fails HTTP/1.0\r\n\r\n", Fails::Never).into_cause().unwrap();
    assert!(mine.is::<io::Error>());
    let lost = error_of("GET / HT", Fails::Reading);
    assert_eq!(
        lost.source().unwrap().downcast_ref::<io::Error>().unwrap().raw_os_error(),
        Some(104)
    );

    let http1 = Scripted::new(&GET.repeat(2), Fails::Never);
    let refused = start(Http::new().http2_only(true).serve_connection(http1, service()));
    assert!(
        refused.recv_timeout(DEADLINE).unwrap().unwrap_err().to_string().starts_with("http2 error")
    );
}

#[test]
fn a_service_that_closes_ends_its_connection_without_an_error() {
    let (mut client, socket) = connected(&GET.repeat(2));
    let ended = start(Http::new().serve_connection(socket, Counts { seen: 0, most: 1 }));
    assert_eq!(read_to_close(&mut client).matches("HTTP/1.1").count(), 1);
    ended.recv_timeout(DEADLINE).unwrap().unwrap();
}

#[test]
fn a_connection_that_is_silent_at_shutdown_is_served_once() {
    let (mut client, socket) = connected("");
    let mut connection = Http::new().serve_connection(socket, HELLO);
    let (told, was_told) = mpsc::channel();
    start(future::lazy(move || {
        assert!(connection.poll().unwrap().is_not_ready());
        connection.graceful_shutdown();
        assert!(connection.poll().unwrap().is_not_ready());
        told.send(()).unwrap();
        connection
    }));
    was_told.recv_timeout(DEADLINE).unwrap();
    client.write_all(GET.repeat(2).as_bytes()).unwrap();
    assert_eq!(read_to_close(&mut client).matches("hello").count(), 1);
}

#[test]
fn a_shutdown_does_not_wait_for_a_service_that_is_no_longer_ready() {
    struct Tires(bool, mpsc::Sender<()>);

    impl Service for Tires {
        type ReqBody = Body;
        type ResBody = Body;
        type Error = io::Error;
        type Future = future::FutureResult<Response<Body>, io::Error>;

        fn poll_ready(&mut self) -> futures01::Poll<(), io::Error> {
            let _ = self.0.then(|| self.1.send(()));
            Ok(if self.0 { Async::NotReady } else { Async::Ready(()) })
        }

        fn call(&mut self, _: Request<Body>) -> Self::Future {
            self.0 = true;
            future::ok(Response::new("hello".into()))
        }
    }

    let ((mut client, socket), (tired, is_tired)) = (connected(&GET.repeat(2)), mpsc::channel());
    let mut connection = Http::new().serve_connection(socket, Tires(false, tired));
    let ended = start(future::poll_fn(move || {
        let polled = connection.poll()?;
        if polled.is_ready() || is_tired.try_recv().is_err() {
            return Ok(polled);
        }
        connection.graceful_shutdown();
        connection.poll()
    }));
    ended.recv_timeout(DEADLINE).unwrap().unwrap();
    assert_eq!(read_to_close(&mut client).matches("hello").count(), 1);
}

#[test]
fn http2_with_no_executor_is_an_error() {
    const SETTINGS_AND_A_GET: &[u8] =
        &[0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0, 6, 1, 5, 0, 0, 0, 1, 0x82, 0x86, 0x84, 1, 1, b'a'];
    let (mut client, socket) = connected(PREFACE);
    client.write_all(SETTINGS_AND_A_GET).unwrap();
    let error = deadline(|| Http::new().serve_connection(socket, HELLO).wait().unwrap_err());
    assert!(error.to_string().contains("is a tokio runtime running this future?"), "{error}");
}

#[test]
fn a_connection_comes_apart() {
    let (mut client, socket) = connected("GET / HTTP/1.1\r\nConnection: close\r\n\r\nleft over");
    let parts = start(Http::new().serve_connection(socket, HELLO).without_shutdown());
    read_until(&mut client, "hello");
    let parts = parts.recv_timeout(DEADLINE).unwrap().unwrap();
    assert_eq!((&parts.read_buf[..], parts.service.seen), (&b"left over"[..], 1));
    assert_eq!(parts.io.peer_addr().unwrap(), client.local_addr().unwrap());

    let unused = Http::new().serve_connection(parts.io, parts.service).into_parts();
    assert!(
        Http::new().http2_only(true).serve_connection(unused.io, HELLO).try_into_parts().is_none()
    );
}

#[test]
fn a_service_need_not_be_send_and_a_connection_needs_no_runtime() {
    let (mut client, socket) = connected("GET / HTTP/1.0\r\n\r\n");
    deadline(|| {
        let text = Rc::new("not sent");
        let service = service_fn_ok(move |_| Response::new(Body::from(*text)));
        Http::new().serve_connection(socket, service).wait().unwrap();
    });
    assert!(read_to_close(&mut client).ends_with("not sent"));
}

#[test]
fn an_upgrade_needs_with_upgrades() {
    let (told, outcome) = mpsc::channel();
    let service = move || {
        let told = told.clone();
        service_fn_ok(move |request: Request<Body>| {
            let told = told.clone();
            tokio01::spawn(
                request
                    .into_body()
                    .on_upgrade()
                    .then(move |it| told.send(it.is_ok()).map_err(drop)),
            );
            Response::builder().status(101).body(Body::empty()).unwrap()
        })
    };
    let upgrade = "GET / HTTP/1.1\r\nUpgrade: any\r\n\r\n";
    let ((_first, plain), (_second, upgradeable)) = (connected(upgrade), connected(upgrade));
    start(Http::new().serve_connection(plain, service()));
    assert_eq!(outcome.recv_timeout(DEADLINE), Ok(false));
    start(Http::new().serve_connection(upgradeable, service()).with_upgrades());
    assert_eq!(outcome.recv_timeout(DEADLINE), Ok(true));
}

#[test]
fn serve_addr_gives_a_stream_of_connections() {
    let serve = Http::new().serve_addr(&any_port(), || io::Result::Ok(HELLO)).unwrap();
    let mut client = send(serve.incoming_ref().local_addr(), "GET / HTTP/1.0\r\n\r\n");
    start(
        serve
            .take(1)
            .for_each(|connecting| connecting.map_err(|_| unreachable!()).and_then(|it| it)),
    );
    assert!(read_to_close(&mut client).ends_with("hello"));
}

#[test]
fn an_upgraded_old_tls_stream_sends_close_notify() {
    let identity = tls::Identity::new();
    let (client, socket) = connected("");
    let accepted = identity.old_acceptor().accept(socket).map_err(drop);
    start(accepted.and_then(|stream| {
        Http::new().serve_connection(stream, tls::says_bye()).with_upgrades().map_err(drop)
    }));
    identity.assert_bye_and_close_notify(client);
}
