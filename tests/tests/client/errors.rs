//! The same failure gives the same error, to its `Debug` text.

use crate::clients::{AnyClient, both, get, kinds};
use crate::peer::{Peer, run};
use futures_migrate_tests::deadline;
use futures01::{Future, stream};
use hyper012::{Body, Error, Request, Version};
use std::error::Error as _;
use std::panic::AssertUnwindSafe;

#[track_caller]
fn assert_same([old, new]: [Error; 2], expected: &str) {
    assert_eq!(format!("{old:?} {old}"), format!("{new:?} {new}"));
    assert_eq!(kinds(&new), expected);
}

#[test]
fn a_refused_connection() {
    // Bound and not listening, so that no other test gets the port.
    let socket = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    socket.bind(&std::net::SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
    let uri = format!("http://{}", socket.local_addr().unwrap().as_socket().unwrap());
    assert_same(
        both!().map(|client| client.send(get(&uri)).unwrap_err()),
        "connect ConnectionRefused",
    );
}

#[test]
fn https_without_a_connector_for_it() {
    let uri = Peer::new().uri().replace("http", "https");
    for client in both!() {
        assert_eq!(kinds(&client.send(get(&uri)).unwrap_err()), "connect InvalidInput");
    }
}

#[test]
fn a_request_that_cannot_be_sent() {
    let peer = Peer::new();
    for (method, uri, version) in [
        ("GET", "/relative".to_owned(), Version::HTTP_11),
        ("GET", peer.address().to_string(), Version::HTTP_11),
        ("GET", peer.uri(), Version::HTTP_09),
        ("GET", peer.uri(), Version::HTTP_2),
        ("CONNECT", peer.uri(), Version::HTTP_10),
    ] {
        let request =
            || Request::builder().method(method).uri(&uri).version(version).body(Body::empty());
        assert_same(both!().map(|client| client.send(request().unwrap()).unwrap_err()), "user");
    }
}

fn replied(clients: [AnyClient; 2], reply: &str) -> [Error; 2] {
    let peer = Peer::new();
    clients.map(|client| {
        let (response, mut socket) = peer.asked_by(&client);
        socket.write(reply);
        drop(socket);
        response.finish().unwrap_err()
    })
}

#[test]
fn a_head_that_is_missing_or_malformed() {
    let crowded = format!("HTTP/1.1 200 OK\r\n{}\r\n", "a: b\r\n".repeat(101));
    for (reply, expected) in [
        ("", "incomplete"),
        ("HTTP/1.1 200 OK\r\nconte", "incomplete"),
        ("SSH-2.0\r\n", "parse"),
        ("HTTP/1.1 2x0 OK\r\n\r\n", "parse"),
        ("HTTP/1.1 600 Odd\r\n\r\n", "parse"),
        ("HTTP/1.1 200 OK\r\nno colon\r\n\r\n", "parse"),
        ("HTTP/1.1 200 OK\r\ncontent-length: x\r\n\r\n", "parse"),
        (&crowded, "parse"),
    ] {
        assert_same(replied(both!(), reply), expected);
    }
}

#[test]
fn a_head_beyond_the_buffer() {
    let long = format!("HTTP/1.1 200 OK\r\na: {}", "b".repeat(9000));
    assert_same(replied(both!(.http1_max_buf_size(8192)), &long), "parse");
    assert_same(replied(both!(.http1_read_buf_exact_size(4096)), &long), "parse");
}

#[test]
fn a_reset_before_the_head() {
    let peer = Peer::new();
    let errors = both!().map(|client| {
        let (response, socket) = peer.asked_by(&client);
        socket.reset();
        response.finish().unwrap_err()
    });
    assert_same(errors, "ConnectionReset");
}

#[test]
fn a_request_body_that_fails_keeps_its_own_error() {
    let peer = Peer::new();
    let errors = both!().map(|client| {
        let body = Body::wrap_stream(stream::once::<Vec<u8>, _>(Err(std::fmt::Error)));
        let response = run(client.start(Request::post(peer.uri()).body(body).unwrap()));
        assert!(!peer.accept().read_to_end().ends_with(b"0\r\n\r\n"));
        let error = response.finish().unwrap_err();
        assert!(error.source().unwrap().source().unwrap().is::<std::fmt::Error>());
        error
    });
    assert_same(errors, "user");
}

#[test]
fn a_request_body_that_is_aborted() {
    let peer = Peer::new();
    let errors = both!().map(|client| {
        let (sender, body) = Body::channel();
        let response = run(client.start(Request::post(peer.uri()).body(body).unwrap()));
        let mut socket = peer.accept();
        socket.read_head();
        sender.abort();
        response.finish().unwrap_err()
    });
    assert_same(errors, "user");
}

#[test]
fn a_request_body_that_panics_cancels_where_the_old_client_panicked() {
    let peer = Peer::new();
    let outcomes = both!().map(|client| {
        let panics = stream::poll_fn(|| -> futures01::Poll<Option<Vec<u8>>, String> {
            std::panic::resume_unwind(Box::new(()))
        });
        let request = Request::post(peer.uri()).body(Body::wrap_stream(panics)).unwrap();
        let response = AssertUnwindSafe(client.start(request)).catch_unwind();
        deadline(|| response.wait()).ok().map(|result| kinds(&result.unwrap_err()))
    });
    assert_eq!(outcomes, [None, Some("canceled".to_owned())]);
}
