//! hyper 0.11's `Http`.
#![allow(deprecated, reason = "the old crate deprecates `bind_connection` and `remote_addr`")]

use super::run;
use super::server011::{Http, Request, Response, Service, service_fn};
use crate::peers::{Fails, GET, Scripted, any_port, connected, read_to_close, read_until, send};
use futures_migrate_tests::{DEADLINE, deadline, eventually, on_drop};
use futures01::sync::oneshot;
use futures01::{Future, Stream, future};
use hyper011::header::ContentLength;
use hyper011::{Body, Chunk, Error, StatusCode};
use std::cell::Cell;
use std::collections::HashSet;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::sync::mpsc;
use std::time::Duration;
use tokio_core::reactor::Core;

/// Tells what it saw. It is `Send`, and not `Sync`.
#[derive(Default)]
struct Describes(Cell<usize>);

impl Service for Describes {
    type Request = Request;
    type Response = Response;
    type Error = Error;
    type Future = Box<dyn Future<Item = Response, Error = Error> + Send>;

    fn call(&self, request: Request) -> Self::Future {
        self.0.set(self.0.get() + 1);
        let (count, peer) = (self.0.get(), request.remote_addr());
        let (method, target, version, headers, body) = request.deconstruct();
        Box::new(body.concat2().map(move |body| {
            let text = format!(
                "<{count} {peer:?} {method} {target} {version} {} {}>",
                headers.len(),
                body.len()
            );
            Response::new().with_header(ContentLength(text.len() as u64)).with_body(text)
        }))
    }
}

/// A `bind` server on a thread, with what stops it and what it returns.
fn bound<S>(
    http: Http,
    shutdown_timeout: Duration,
    factory: impl Fn() -> io::Result<S> + Send + 'static,
) -> (SocketAddr, oneshot::Sender<()>, mpsc::Receiver<hyper011::Result<()>>)
where
    S: Service<Request = Request, Response = Response, Error = Error> + 'static,
{
    let ((stop, stopped), (told, address), (ended, result)) =
        (oneshot::channel(), mpsc::channel(), mpsc::channel());
    std::thread::spawn(move || {
        let mut server = http.bind(&any_port(), factory).unwrap();
        server.shutdown_timeout(shutdown_timeout);
        told.send(server.local_addr().unwrap()).unwrap();
        let _ = ended.send(server.run_until(stopped.map_err(drop)));
    });
    (address.recv_timeout(DEADLINE).unwrap(), stop, result)
}

#[test]
fn bind_tells_each_request_its_peer_and_waits_for_connections() {
    let (address, stop, ended) = bound(Http::new(), DEADLINE * 2, || Ok(Describes::default()));
    let mut client = send(address, GET);
    let peer = Some(client.local_addr().unwrap());
    assert!(read_until(&mut client, ">").ends_with(&format!("<1 {peer:?} GET / HTTP/1.1 0 0>")));
    for _ in 0..70 {
        client.write_all(GET.as_bytes()).unwrap();
        assert!(read_until(&mut client, ">").contains(&format!("{peer:?}")));
    }
    stop.send(()).unwrap();
    client.write_all(b"PUT /a?b HTTP/1.0\r\nContent-Length: 4\r\n\r\nbody").unwrap();
    assert!(read_to_close(&mut client).ends_with(&format!("<72 {peer:?} PUT /a?b HTTP/1.0 1 4>")));
    ended.recv_timeout(DEADLINE).unwrap().unwrap();
}

#[test]
fn the_shutdown_timeout_drops_what_is_left() {
    let (address, stop, ended) =
        bound(Http::new(), Duration::from_millis(1), || Ok(Describes::default()));
    let mut client = send(address, GET);
    read_until(&mut client, ">");
    stop.send(()).unwrap();
    ended.recv_timeout(DEADLINE).unwrap().unwrap();
    assert_eq!(read_to_close(&mut client), "");
}

#[test]
fn a_failing_factory_ends_the_server() {
    let fails = || Err::<Describes, _>(io::Error::other("mine"));
    let (address, _stop, ended) = bound(Http::new(), DEADLINE, fails);
    let _client = send(address, "");
    assert_eq!(ended.recv_timeout(DEADLINE).unwrap().unwrap_err().to_string(), "mine");
}

#[test]
fn the_settings_hold() {
    let mut http = Http::new();
    http.keep_alive(false).pipeline(false).max_buf_size(20_000).sleep_on_errors(true);
    let (address, _stop, _) = bound(http, DEADLINE, || Ok(Describes::default()));
    assert_eq!(read_to_close(&mut send(address, &GET.repeat(2))).matches("200 OK").count(), 1);
    let large = format!("GET / HTTP/1.1\r\nx: {}\r\n\r\n", "x".repeat(60_000));
    assert!(read_until(&mut send(address, &large), "\r\n").starts_with("HTTP/1.1 431"));
}

#[test]
fn bind_connection_takes_any_address_and_lets_go_of_its_service() {
    let (mut client, socket) = connected("GET / HTTP/1.0\r\n\r\n");
    deadline(|| {
        let (mut core, (alive, dropped)) = (Core::new().unwrap(), oneshot::channel());
        let (guard, describes) = (on_drop(|| alive.send(()).unwrap()), Describes::default());
        let service = service_fn(move |request| (describes.call(request), &guard).0);
        Http::<Chunk>::new().bind_connection(
            &core.handle(),
            socket,
            ([10, 0, 0, 1], 7).into(),
            service,
        );
        core.run(dropped).unwrap();
    });
    assert!(read_to_close(&mut client).contains("Some(10.0.0.1:7)"));
}

#[test]
fn serve_addr_handle_gives_a_stream_of_connections() {
    let answer = deadline(|| {
        let mut core = Core::new().unwrap();
        let serve = Http::new()
            .serve_addr_handle(&any_port(), &core.handle(), || Ok(Describes::default()))
            .unwrap();
        let mut client = send(serve.incoming_ref().local_addr(), "GET / HTTP/1.0\r\n\r\n");
        core.run(serve.take(1).for_each(|connection| connection)).unwrap();
        read_to_close(&mut client)
    });
    assert!(answer.ends_with("<1 None GET / HTTP/1.0 0 0>"), "{answer}");
}

#[test]
fn connections_run_on_a_pool() {
    let (mut client, socket) = connected("GET / HTTP/1.0\r\n\r\n");
    let serve = Http::new()
        .serve_incoming(futures01::stream::once(Ok(socket)), || Ok(Describes::default()));
    deadline(|| {
        run(serve.map_err(drop).for_each(|connection| tokio01::spawn(connection.map_err(drop))))
    });
    assert!(read_to_close(&mut client).ends_with("0 0>"));
}

#[test]
fn an_upgrade_takes_the_connection_apart() {
    let (mut client, socket) = connected("GET / HTTP/1.1\r\nUpgrade: echo\r\n\r\nearly");
    deadline(|| {
        let switch =
            service_fn(|_| Ok(Response::<Body>::new().with_status(StatusCode::SwitchingProtocols)));
        let mut connection = Http::<Chunk>::new().serve_connection(socket, switch);
        future::poll_fn(|| connection.poll_without_shutdown()).wait().unwrap();
        let parts = connection.into_parts();
        tokio01::io::write_all(parts.io, parts.read_buf).wait().unwrap();
    });
    let answer = read_to_close(&mut client);
    assert!(answer.starts_with("HTTP/1.1 101") && answer.ends_with("\r\n\r\nearly"), "{answer}");
}

#[test]
fn disable_keep_alive_closes_a_connection_between_requests() {
    let (mut client, socket) = connected(GET);
    deadline(|| {
        let (called, was_called) = oneshot::channel();
        let called = Cell::new(Some(called));
        let service = service_fn(move |_| {
            called.take().unwrap().send(()).unwrap();
            Ok(Response::<Body>::new())
        });
        let connection = Http::<Chunk>::new().serve_connection(socket, service);
        let Ok(future::Either::B(((), mut connection))) = connection.select2(was_called).wait()
        else {
            panic!("the connection ended by itself");
        };
        connection.disable_keep_alive();
        connection.wait().unwrap();
    });
    assert!(read_to_close(&mut client).starts_with("HTTP/1.1 200"));
}

#[test]
fn errors_are_the_old_ones() {
    let error_of = |input: &str, fails: Fails| {
        let io = Scripted::new(input, fails);
        deadline(|| {
            let service = service_fn(|_| Err::<Response, _>(Error::Timeout));
            format!("{:?}", Http::<Chunk>::new().serve_connection(io, service).wait().unwrap_err())
        })
    };
    assert_eq!(error_of(GET, Fails::Never), "Timeout");
    assert_eq!(error_of("GET / HTTP/9.9\r\n", Fails::Never), "Version");
    assert_eq!(error_of("GET / HTTP/1.1\r\nno colon\r\n", Fails::Never), "Header");
    assert_eq!(
        error_of(&format!("GET / HTTP/1.1\r\n{}\r\n", "a: b\r\n".repeat(101)), Fails::Never),
        "TooLarge"
    );
    assert_eq!(error_of("GET / HT", Fails::Never), "Incomplete");
    assert!(error_of("GET / HT", Fails::Reading).starts_with("Io(Os { code: 104"));
}

#[cfg(unix)]
#[test]
fn run_threads_serves_on_several() {
    let (told, address) = mpsc::channel();
    std::thread::spawn(move || {
        let names = || {
            Ok(service_fn(|_| {
                Ok(Response::<Body>::new().with_body(format!("{:?}", std::thread::current().id())))
            }))
        };
        let server = Http::new().bind(&any_port(), names).unwrap();
        told.send(server.local_addr().unwrap()).unwrap();
        server.run_threads(2);
    });
    let (address, mut threads) = (address.recv_timeout(DEADLINE).unwrap(), HashSet::new());
    eventually("two threads have answered", || {
        let answer = read_to_close(&mut send(address, "GET / HTTP/1.0\r\n\r\n"));
        threads.extend(answer.split_once("ThreadId").map(|(_, id)| id.to_owned()));
        threads.len() == 2
    });
}

#[test]
fn a_line_break_in_a_raw_header_is_sent_as_a_space() {
    let (mut client, socket) = connected("GET / HTTP/1.0\r\n\r\n");
    deadline(|| {
        let service = service_fn(|_| {
            let mut response = Response::<Body>::new();
            response.headers_mut().set_raw("X-Split", "one\ntwo\r\nX-Forged: three");
            Ok(response)
        });
        Http::<Chunk>::new().serve_connection(socket, service).wait().unwrap();
    });
    assert!(read_to_close(&mut client).contains("X-Split: one two  X-Forged: three\r\n"));
}
