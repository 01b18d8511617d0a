//! HTTP/2, trailers and upgrades.

use crate::{connect, read_until};
use bytes::Bytes;
use futures_migrate_compat::{self as compat, hyper012 as compat012};
use futures_migrate_parity::http::Server;
use futures_migrate_tests::{in_task, multi_thread};
use futures01::{Future, Stream};
use http::HeaderMap;
use http_body_util::{BodyExt, Full, combinators::BoxBody};
use hyper::client::conn::http2::{self, SendRequest};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper012::service::{service_fn, service_fn_ok};
use hyper012::{Body, Request, Response};
use std::convert::Infallible;
use std::io::Write;
use std::net::SocketAddr;

type Outgoing = BoxBody<Bytes, Infallible>;

pub(crate) async fn http2(address: SocketAddr) -> SendRequest<Outgoing> {
    let socket = TokioIo::new(tokio::net::TcpStream::connect(address).await.unwrap());
    let (sender, connection) = http2::handshake(TokioExecutor::new(), socket).await.unwrap();
    tokio::spawn(connection);
    sender
}

fn trailers() -> HeaderMap {
    HeaderMap::from_iter([("x-sum".parse().unwrap(), 7.into())])
}

pub(crate) fn with_trailers(sized: bool) -> http::Request<Outgoing> {
    let frames =
        [hyper::body::Frame::data("data".into()), hyper::body::Frame::trailers(trailers())];
    let request = http::Request::post("http://test/");
    let request = if sized { request.header("content-length", 4) } else { request };
    request
        .body(http_body_util::StreamBody::new(futures::stream::iter(frames.map(Ok))).boxed())
        .unwrap()
}

fn exchange(server: &Server, request: http::Request<Outgoing>) -> (Bytes, Option<HeaderMap>) {
    let address = server.address();
    in_task(multi_thread, move || async move {
        let body =
            http2(address).await.send_request(request).await.unwrap().collect().await.unwrap();
        let trailers = body.trailers().cloned();
        (body.to_bytes(), trailers)
    })
}

#[test]
fn http2_by_prior_knowledge_answers_as_before() {
    for server in crate::pair012() {
        let request =
            http::Request::post("http://test/a?b").body(Full::from("data").boxed()).unwrap();
        assert_eq!(
            exchange(&server, request).0,
            "POST http://test/a?b HTTP/2.0 Some(4) content-length=4 data"
        );
    }
}

#[test]
fn trailers_reach_an_old_handler_and_leave_an_old_payload() {
    let handler = |request: Request<Body>| {
        let received = request.extensions().get::<compat::http::Trailers>().cloned().unwrap();
        request.into_body().concat2().map(move |data| {
            let body = Full::new(Bytes::from(data.to_vec()))
                .with_trailers(std::future::ready(received.get().cloned().map(Ok)));
            Response::new(compat012::LegacyBody::new(body))
        })
    };
    let server = Server::tokio1(move |listener, stop| {
        compat012::serve(listener, move || service_fn(handler), stop)
    })
    .unwrap();
    for sized in [true, false] {
        assert_eq!(exchange(&server, with_trailers(sized)), ("data".into(), Some(trailers())));
    }
}

#[test]
fn trailers_pass_through_a_new_service_on_an_old_server() {
    let echo = || {
        hyper::service::service_fn(|request: http::Request<_>| async {
            Ok::<_, Infallible>(http::Response::new(request.into_body()))
        })
    };
    let server = Server::hyper012(move || compat012::into_legacy(echo())).unwrap();
    assert_eq!(exchange(&server, with_trailers(true)), ("data".into(), Some(trailers())));
}

#[test]
fn on_upgrade_works_as_before() {
    let (failed, failures) = std::sync::mpsc::channel();
    let service = move || {
        let failed = failed.clone();
        service_fn_ok(move |request: Request<Body>| {
            let (status, failed) = (if request.uri() == "/" { 101 } else { 403 }, failed.clone());
            tokio01::spawn(
                request
                    .into_body()
                    .on_upgrade()
                    .map_err(move |_| failed.send(()).unwrap())
                    .and_then(|tunnel| {
                        let (reader, writer) = tokio01::io::AsyncRead::split(tunnel);
                        tokio01::io::copy(reader, writer).then(|_| Ok(()))
                    }),
            );
            Response::builder()
                .status(status)
                .header("upgrade", "echo")
                .body(Body::empty())
                .unwrap()
        })
    };
    let old = Server::hyper012(service.clone()).unwrap();
    let shim = Server::tokio1(|listener, stop| compat012::serve(listener, service, stop)).unwrap();
    for server in [&old, &shim] {
        let mut socket = connect(server);
        socket
            .write_all(b"GET / HTTP/1.1\r\nUpgrade: echo\r\nConnection: upgrade\r\n\r\nearly")
            .unwrap();
        assert!(read_until(&mut socket, "\r\n\r\n").starts_with("HTTP/1.1 101"));
        socket.write_all(b" late").unwrap();
        assert_eq!(read_until(&mut socket, "late"), "early late");
    }

    let mut socket = connect(&shim);
    socket.write_all(b"GET /refused HTTP/1.1\r\nUpgrade: echo\r\n\r\n").unwrap();
    assert!(read_until(&mut socket, "\r\n\r\n").starts_with("HTTP/1.1 403"));
    failures.recv_timeout(futures_migrate_tests::DEADLINE).unwrap();
}

/// Upgrades once it has read `/read`'s body, or at once and with the body unread, and says so.
fn upgrades_with_a_body(request: Request<Body>) -> Response<Body> {
    let must_read = request.uri() == "/read";
    let (mut body, mut count) = (Some(request.into_body()), 0);
    let read = futures01::future::poll_fn(move || {
        while must_read && let Some(chunk) = futures01::try_ready!(body.as_mut().unwrap().poll()) {
            count += chunk.len();
        }
        Ok((body.take().unwrap(), count).into())
    });
    let upgraded =
        read.and_then(|(body, count)| body.on_upgrade().map(move |tunnel| (tunnel, count)));
    tokio01::spawn(upgraded.map_err(drop).and_then(|(tunnel, count)| {
        let (reader, writer) = tokio01::io::AsyncRead::split(tunnel);
        let greeted = tokio01::io::write_all(writer, format!("<{count}>"));
        greeted.and_then(|(writer, _)| tokio01::io::copy(reader, writer)).then(|_| Ok(()))
    }));
    Response::builder().status(101).body(Body::empty()).unwrap()
}

#[test]
fn a_request_with_a_body_can_upgrade() {
    let service = || service_fn_ok(upgrades_with_a_body);
    let old = Server::hyper012(service).unwrap();
    let shim =
        Server::tokio1(move |listener, stop| compat012::serve(listener, service, stop)).unwrap();
    for server in [&old, &shim] {
        for (path, framing, first, rest, greeting) in [
            ("/read", "Content-Length: 4", "body", "", "<4>"),
            ("/read", "Content-Length: 4", "bo", "dy", "<4>"),
            ("/read", "Transfer-Encoding: chunked", "2\r\nbo\r\n", "2\r\ndy\r\n0\r\n\r\n", "<4>"),
            ("/unread", "Content-Length: 4", "", "", "<0>"),
        ] {
            let mut socket = connect(server);
            let head = format!("POST {path} HTTP/1.1\r\nUpgrade: echo\r\n{framing}\r\n\r\n{first}");
            socket.write_all(head.as_bytes()).unwrap();
            assert!(read_until(&mut socket, "\r\n\r\n").starts_with("HTTP/1.1 101"));
            socket.write_all(rest.as_bytes()).unwrap();
            assert_eq!(read_until(&mut socket, ">"), greeting);
            socket.write_all(b"through").unwrap();
            assert_eq!(read_until(&mut socket, "through"), "through");
        }
    }
}

#[test]
fn a_body_that_is_dropped_unread_is_no_longer_the_start_of_the_tunnel() {
    let service = || {
        service_fn_ok(|request: Request<Body>| {
            let halves = request.into_body().on_upgrade().map(tokio01::io::AsyncRead::split);
            let echo = halves.map_err(drop).and_then(|(reader, writer)| {
                let greeted = tokio01::io::write_all(writer, ">");
                greeted.and_then(|(writer, _)| tokio01::io::copy(reader, writer)).then(|_| Ok(()))
            });
            tokio01::spawn(echo);
            Response::builder().status(101).body(Body::empty()).unwrap()
        })
    };
    let shim = Server::tokio1(move |listener, stop| compat012::serve(listener, service, stop));
    let echoed = [Server::hyper012(service), shim].map(|server| {
        let server = server.unwrap();
        let mut socket = connect(&server);
        socket
            .write_all(b"POST / HTTP/1.1\r\nUpgrade: echo\r\nContent-Length: 5\r\n\r\nbody ")
            .unwrap();
        read_until(&mut socket, ">");
        socket.write_all(b"tunnel").unwrap();
        read_until(&mut socket, "tunnel")
    });
    assert_eq!(echoed, ["body tunnel", "tunnel"]);
}

#[test]
fn http1_asks_for_no_trailers() {
    struct FailsAtTrailers(Body);

    impl hyper012::body::Payload for FailsAtTrailers {
        type Data = hyper012::Chunk;
        type Error = compat::http::BoxError;

        fn poll_data(&mut self) -> futures01::Poll<Option<Self::Data>, Self::Error> {
            Ok(self.0.poll()?)
        }

        fn poll_trailers(&mut self) -> futures01::Poll<Option<hyper012::HeaderMap>, Self::Error> {
            Err("no trailers".into())
        }
    }

    let service = || service_fn_ok(|_| Response::new(FailsAtTrailers("text".into())));
    let shim = Server::tokio1(move |listener, stop| compat012::serve(listener, service, stop));
    for server in [Server::hyper012(service).unwrap(), shim.unwrap()] {
        let answer = crate::ask(&server, futures_migrate_parity::http::Request::new("GET", "/"));
        assert_eq!(answer, r#"HTTP/1.1 200 OK | transfer-encoding: chunked | read "text""#);
    }
}
