//! HTTP/2 bodies with a `content-length` whose END_STREAM comes in a frame of its own.
//!
//! An old `Body` made outside hyper ends at its length, and only here can a stream go on from
//! there. These cases stand apart from the others so that they cannot hide them.

use crate::case::{Case, Framing, Protocol, Stop};
use crate::compare::Bench;
use crate::excuses::{DECLARED_FOR_SEPARATE_END, Declared};
use crate::table::{Product, STOPS};
use futures_migrate_compat::hyper012 as compat012;
use futures_migrate_parity::http::Server;
use futures_migrate_tests::{current_thread, in_task};
use hyper012::service::service_fn_ok;

pub(crate) fn includes(case: &Case) -> bool {
    (case.protocol, case.framing) == (Protocol::Http2, Framing::Length) && case.end_apart
}

/// Here the shim holds the last bytes back, so the client must go on without waiting for them.
pub(crate) fn is_all_but_the_end(case: &Case, sent: usize, is_finished: bool) -> bool {
    includes(case) && !is_finished && sent > 0 && sent == case.size()
}

/// All of the bytes, and then the end or a stop in its place.
fn stops_after(pieces: &[usize]) -> Product {
    Product::of(Protocol::Http2)
        .vary(&[pieces.to_vec()], |case| &mut case.pieces)
        .vary(&[true], |case| &mut case.end_apart)
        .vary(&[pieces.len()], |case| &mut case.stop_after)
        .vary(STOPS, |case| &mut case.stop)
}

/// Plays the cases, and asserts that each of `declared` showed.
fn check(products: impl IntoIterator<Item = Product>, declared: &[Declared]) {
    let cases: Vec<Case> = products.into_iter().flat_map(Product::cases).collect();
    let summary = Bench::start(Protocol::Http2).compare_all(&cases);
    assert!(summary.failures.is_empty(), "{}", summary.failures.join("\n"));
    for Declared { why, .. } in declared {
        assert!(summary.declared.iter().any(|(shown, _)| shown == why), "never shown: {why}");
    }
}

#[test]
fn a_length_of_zero_is_not_yet_the_end() {
    check([stops_after(&[]).handlers()], &DECLARED_FOR_SEPARATE_END[..2]);
}

#[test]
fn the_last_bytes_come_with_the_end_or_not_at_all() {
    let late = stops_after(&[5]).vary(&[true], |case| &mut case.late);
    let complete = stops_after(&[5, 5]).vary(&[Stop::Complete], |case| &mut case.stop);
    check([late, stops_after(&[5, 5]), complete.handlers()], &DECLARED_FOR_SEPARATE_END[2..]);
}

#[test]
fn a_client_that_waits_for_the_echo_before_it_ends_the_stream_gets_it() {
    let echo = || service_fn_ok(|request| hyper012::Response::new(request.into_body()));
    let server =
        Server::tokio1(move |listener, stop| compat012::serve(listener, echo, stop)).unwrap();
    let address = server.address();
    let echoed = in_task(current_thread, move || async move {
        let socket = tokio::net::TcpStream::connect(address).await.unwrap();
        let (mut sender, connection) = h2::client::handshake(socket).await.unwrap();
        tokio::spawn(connection);
        let request = http::Request::post("http://test/").header("content-length", 5);
        let (response, mut upload) = sender.send_request(request.body(()).unwrap(), false).unwrap();
        upload.send_data("hello".into(), false).unwrap();
        response.await.unwrap().into_body().data().await.unwrap().unwrap()
    });
    assert_eq!(echoed, "hello");
}
