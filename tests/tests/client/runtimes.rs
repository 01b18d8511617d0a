//! The client wherever old code runs.

use crate::clients::text;
use crate::peer::Peer;
use futures_migrate_compat::hyper012::{Client, client::HttpConnector};
use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_parity::http::Server;
use futures_migrate_tests::{current_thread, deadline, in_task, multi_thread, old_delay};
use futures01::{Future, Stream};
use hyper_util::{client::legacy, rt::TokioExecutor};
use hyper012::service::service_fn_ok;
use hyper012::{Body, Request, Response};

type Job = Box<dyn Future<Item = (), Error = ()> + Send>;

const LENGTH: usize = 300_000;

fn server() -> Server {
    let echo = |request: Request<Body>| {
        Response::builder().header("content-length", LENGTH).body(request.into_body()).unwrap()
    };
    Server::hyper012(move || service_fn_ok(echo)).unwrap()
}

/// The request body needs an old timer, and the response is too large to come in one piece.
fn round_trip(client: &Client<HttpConnector>, server: &Server, host: fn(Job)) {
    let late = futures01::lazy(|| old_delay(1)).map(|()| vec![0; LENGTH]).into_stream();
    let request =
        Request::post(format!("http://{}", server.address())).body(Body::wrap_stream(late));
    let body = client.request(request.unwrap()).and_then(|response| response.into_body().concat2());
    let (done, result) = std::sync::mpsc::channel();
    deadline(move || host(Box::new(body.then(move |body| done.send(body).map_err(drop)))));
    assert_eq!(result.try_recv().unwrap().unwrap().len(), LENGTH);
}

const HOSTS: [fn(Job); 9] = [
    tokio01::run,
    |job| tokio01::runtime::current_thread::block_on_all(job).unwrap(),
    |job| tokio_core::reactor::Core::new().unwrap().run(job).unwrap(),
    |job| job.wait().unwrap(),
    |job| compat::run(job),
    |job| in_task(multi_thread, || job.into_modern()).unwrap(),
    |job| in_task(current_thread, || job.into_modern()).unwrap(),
    |job| in_task(multi_thread, || async { job.wait() }).unwrap(),
    |job| in_task(current_thread, || async { job.wait() }).unwrap(),
];

#[test]
fn a_new_client_works_on_every_host() {
    let server = server();
    for host in HOSTS {
        round_trip(&Client::default(), &server, host);
    }
}

#[test]
fn one_client_outlives_the_runtimes_that_use_it() {
    let server = server();
    let converted = legacy::Client::builder(TokioExecutor::new()).build_http().into();
    for client in [Client::new(), Client::builder().http2_only(true).build_http(), converted] {
        for host in HOSTS.iter().rev().chain(&HOSTS) {
            round_trip(&client, &server, *host);
        }
    }
}

#[test]
fn a_runtime_that_stands_still_holds_up_no_connection() {
    let server = Server::hyper012(|| service_fn_ok(|_| Response::new(Body::empty()))).unwrap();
    let runtime = current_thread();
    let client: Client<_> = legacy::Client::builder(TokioExecutor::new()).build_http().into();
    let uri: hyper012::Uri = format!("http://{}", server.address()).parse().unwrap();
    deadline(move || {
        runtime.block_on(client.get(uri.clone()).into_modern()).unwrap();
        assert_eq!(client.get(uri).wait().unwrap().status(), 200);
    });
}

#[test]
fn a_body_outlives_the_runtime_that_asked_for_it() {
    for runtime in [multi_thread, current_thread] {
        let peer = Peer::new();
        let response = Client::new().get(peer.uri().parse().unwrap()).into_modern();
        let asking = std::thread::spawn(move || in_task(runtime, || response));
        let mut socket = peer.accept();
        socket.read_head();
        socket.write("HTTP/1.1 200 OK\r\ncontent-length: 4\r\n\r\n");
        let body = asking.join().unwrap().unwrap().into_body();
        socket.write("late");
        assert_eq!(text(body).unwrap(), "late");
    }
}
