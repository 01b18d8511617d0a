//! When a connection in memory is used again, and when it is not.

use crate::servers::{Call, both, connect, on_the_network, without_network};
use crate::{ask, read_to_end, read_until, send};
use bytes::Bytes;
use futures_migrate_compat::http::Front;
use futures_migrate_parity::http::{Exchange, Request};
use futures_migrate_tests::{deadline, multi_thread};
use futures01::{Future, Stream};
use http_body_util::{Empty, Full};
use hyper::service::Service;
use hyper012::{Body, Response};
use std::io::Write;

const GET: &str = "GET / HTTP/1.1\r\n\r\n";

#[test]
fn one_network_connection_is_one_old_connection() {
    for (server, calls) in both() {
        for connection in 0..2 {
            let mut socket = send(&server, &GET.repeat(100));
            for _ in 0..100 {
                let call = calls.next();
                assert_eq!(call.connection, connection);
                call.answer.body("ok");
                read_until(&mut socket, "ok");
            }
        }
    }
}

#[test]
fn either_side_can_ask_for_a_close() {
    for (server, calls) in both() {
        let mut socket = send(&server, "GET / HTTP/1.1\r\nconnection: close\r\n\r\n");
        calls.next().answer.body("ok");
        assert!(read_to_end(&mut socket).ends_with("ok"));

        let mut socket = send(&server, GET);
        let closing = Response::builder().header("connection", "close").body(Body::from("ok"));
        calls.next().answer.send(closing.unwrap());
        assert!(read_to_end(&mut socket).ends_with("ok"));
    }
}

#[test]
fn a_handler_that_fails_closes_the_connection_with_no_answer() {
    for (server, calls) in both() {
        let mut socket = send(&server, GET);
        drop(calls.next());
        assert_eq!(read_to_end(&mut socket), "");
    }
}

/// The whole body has been sent and answered, and only then does the old server close.
#[test]
fn a_request_is_not_lost_to_a_connection_that_closes_unannounced() {
    deadline(|| {
        let runtime = multi_thread();
        for version in [http::Version::HTTP_11, http::Version::HTTP_2] {
            let (service, calls) = without_network();
            let post = || {
                let request = http::Request::post("/").version(version);
                let body = Full::new(Bytes::from(vec![0; 60_000]));
                runtime.spawn(service.call(request.body(body).unwrap()))
            };
            let mut response = post();
            for _ in 0..50 {
                let Call { request: unread, answer, .. } = calls.next();
                answer.status(202);
                assert_eq!(runtime.block_on(response).unwrap().unwrap().status(), 202);
                response = post();
                drop(unread);
            }
        }
    });
}

#[test]
fn a_connection_that_the_old_server_closed_while_idle_is_replaced() {
    deadline(|| {
        let runtime = multi_thread();
        let (front, incoming) = Front::new();
        let (service, mut incoming) = (connect(&front), incoming.wait());
        for _ in 0..20 {
            let response = runtime.spawn(service.call(http::Request::new(Empty::new())));
            let io = incoming.next().unwrap().unwrap();
            assert_eq!(io.remote_addr(), ([127, 0, 0, 1], 7).into());
            let hello = hyper012::service::service_fn_ok(|_| Response::new(Body::empty()));
            let connection = hyper012::server::conn::Http::new().serve_connection(io, hello);
            let response = futures_migrate_compat::prelude::IntoLegacyFuture::into_legacy(response);
            let Ok(futures01::future::Either::A((response, idle))) =
                response.select2(connection).wait()
            else {
                panic!("the connection ended first");
            };
            assert_eq!(response.unwrap().status(), 200);
            drop(idle);
        }
    });
}

#[test]
fn the_address_counts_towards_the_old_limit_of_100_headers() {
    let (front, incoming) = Front::new();
    let hello = || hyper012::service::service_fn_ok(|_| Response::new(Body::empty()));
    let old = hyper012::Server::builder(incoming).serve(hello);
    std::thread::spawn(|| tokio01::run(old.map_err(drop)));
    let server = on_the_network(front);
    for (count, status) in [(99, "200"), (100, "431")] {
        let headers = String::from_iter((0..count).map(|n| format!("x-{n}: v\r\n")));
        let mut socket = send(&server, "GET / HTTP/1.1\r\n");
        write!(socket, "{headers}\r\n").unwrap();
        assert!(read_until(&mut socket, "\r\n").contains(status));
    }
}

#[test]
fn hyper_011_can_be_the_old_server() {
    let (front, incoming) = Front::new();
    std::thread::spawn(|| {
        let echo = |request: hyper011::Request| {
            Ok(hyper011::Response::<hyper011::Body>::new().with_body(request.body()))
        };
        let http = hyper011::server::Http::<hyper011::Chunk>::new();
        let mut core = tokio_core::reactor::Core::new().unwrap();
        let handle = core.handle();
        let connections =
            http.serve_incoming(incoming, move || Ok(hyper011::server::service_fn(echo)));
        core.run(connections.for_each(|connection| {
            handle.spawn(connection.then(|_| Ok(())));
            Ok(())
        }))
    });
    let post = |body| Request::new("POST", "/").body(body);
    let old = Request::raw("POST / HTTP/1.0\r\ncontent-length: 5\r\n\r\nthree");
    let trace = ask(&on_the_network(front), Exchange::new([post("one"), post("two"), old]));
    assert!(["one", "two", "three"].iter().all(|word| trace.contains(word)), "{trace}");
}
