//! A large upload through hyper-reverse-proxy, which hands the request's `Body` to the old client.

use crate::case::{Answer, Case, Framing, Moment, PAYLOAD, Place, Protocol, Second, Stop};
use crate::client::ResponseEnd;
use crate::handler::End;
use crate::script::play;
use crate::servers::Subject;
use futures_migrate_compat as compat;
use futures_migrate_parity::http::Server;
use futures_migrate_tests::current_thread;
use hyper012::service::{Service, service_fn};
use hyper012::{Body, Error};
use std::net::SocketAddr;

const SIZE: usize = 8 << 20;

fn proxy(
    backend: SocketAddr,
) -> impl Service<ReqBody = Body, ResBody = Body, Error = Error, Future: Send> + Send {
    service_fn(move |request| {
        hyper_reverse_proxy::call(backend.ip(), &format!("http://{backend}"), request)
    })
}

fn old_proxy(backend: SocketAddr) -> Server {
    Server::hyper012(move || proxy(backend)).unwrap()
}

fn shim_proxy(backend: SocketAddr) -> Server {
    Server::tokio1(move |listener, stop| {
        compat::hyper012::serve(listener, move || Ok::<_, Error>(proxy(backend)), stop)
    })
    .unwrap()
}

/// The backend is the old server, with the handler of the other tests.
fn upload_through(start_proxy: fn(SocketAddr) -> Server, answer: Answer, response: &[u8]) {
    let backend = Subject::old(Protocol::Hyper012);
    let subject = Subject { server: start_proxy(backend.server.address()), ..backend };
    let case = Case {
        protocol: Protocol::Hyper012,
        framing: Framing::Length,
        pieces: vec![SIZE],
        end_apart: false,
        with_head: true,
        upgrade: Some("h2c"),
        expect: false,
        answer,
        place: Place::Future,
        late: false,
        stop: Stop::Complete,
        stop_after: 1,
        listens: true,
        second: Second::Never,
    };
    let observed = current_thread().block_on(play(&case, &subject, "/upload")).unwrap();
    assert_eq!((observed.seen.bytes.len(), observed.seen.end), (SIZE, Some(End::Clean)));
    assert_eq!(
        (observed.heard.body.len(), observed.heard.end),
        (response.len(), Some(ResponseEnd::Whole))
    );
    assert!(observed.seen.bytes == PAYLOAD[..SIZE], "the backend read other bytes");
    assert!(observed.heard.body == response, "the client read other bytes");
}

#[test]
fn a_backend_that_reads_first_gets_it_all() {
    for start_proxy in [old_proxy, shim_proxy] {
        upload_through(start_proxy, Answer::Accept(Moment::AfterEnd), b"accepted");
    }
}

#[test]
fn a_backend_that_echoes_gets_it_all() {
    for start_proxy in [old_proxy, shim_proxy] {
        upload_through(start_proxy, Answer::Echo, &PAYLOAD[..SIZE]);
    }
}
