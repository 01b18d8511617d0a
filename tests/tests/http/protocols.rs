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

/// hyper 0.11 upgrades by taking its own connection apart, so that connection must be kept.
#[test]
fn a_hyper011_upgrade_works_on_a_tokio_1_socket() {
    use compat::prelude::*;
    use hyper011::server::{Http, service_fn};
    let server = Server::tokio1(|listener, _stop| async move {
        let socket = listener.accept().await?.0.into_legacy_io();
        let switch = service_fn(|_: hyper011::Request| {
            Ok(hyper011::Response::<hyper011::Body>::new()
                .with_status(hyper011::StatusCode::SwitchingProtocols))
        });
        let mut connection = Http::<hyper011::Chunk>::new().serve_connection(socket, switch);
        let answered = futures01::future::poll_fn(|| connection.poll_without_shutdown());
        answered.into_modern().await.map_err(std::io::Error::other)?;
        let parts = connection.into_parts();
        let mut socket = parts.io.into_inner();
        tokio::io::AsyncWriteExt::write_all(&mut socket, &parts.read_buf).await?;
        let (mut reader, mut writer) = socket.split();
        tokio::io::copy(&mut reader, &mut writer).await.map(drop)
    })
    .unwrap();
    let mut socket = connect(&server);
    socket.write_all(b"GET / HTTP/1.1\r\nUpgrade: echo\r\n\r\nearly").unwrap();
    assert!(read_until(&mut socket, "\r\n\r\n").starts_with("HTTP/1.1 101"));
    socket.write_all(b" late").unwrap();
    assert_eq!(read_until(&mut socket, "late"), "early late");
}
