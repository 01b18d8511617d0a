//! Old services in a real axum router, and a router in an old server.

use crate::{ask, services};
use axum::Router;
use axum::routing::{get, post};
use futures_migrate_compat::http::{Options, from_tower};
use futures_migrate_compat::{self as compat, hyper011 as compat011, hyper012 as compat012};
use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_tests::DEADLINE;
use futures01::{Future, Stream};
use std::rc::Rc;
use std::time::Duration;

fn ported() -> Router {
    let slow = async || {
        tokio::time::sleep(Duration::from_millis(1)).await;
        "new"
    };
    Router::new()
        .route("/ported", get(slow))
        .route("/ported-echo", post(async |body: axum::body::Body| body))
        .route("/700", get(async || http::StatusCode::from_u16(700).unwrap()))
}

fn with_axum(router: Router) -> Server {
    Server::tokio1(|listener, stop| {
        axum::serve(listener, router).with_graceful_shutdown(stop).into_future()
    })
    .unwrap()
}

fn request(target: &str) -> Request {
    Request::new("GET", target)
}

#[test]
fn old_services_are_axum_fallbacks() {
    let old012 = compat012::into_modern(hyper012::service::service_fn(services::handle012));
    let old011 = compat011::into_modern(
        compat011::on_thread(|_| hyper011::server::service_fn(services::handle011)).unwrap(),
    );
    for server in
        [with_axum(ported().fallback_service(old012)), with_axum(ported().fallback_service(old011))]
    {
        assert!(ask(&server, request("/ported")).ends_with(r#"read "new""#));
        assert_eq!(
            ask(&server, request("/slow")),
            r#"HTTP/1.1 200 OK | content-length: 4 | read "late""#
        );
        assert_eq!(
            [ask(&server, request("/error")), ask(&server, request("/panic"))],
            ["end", "end"]
        );
        assert_eq!(ask(&server, Request::new("HEAD", "/error")), "end");
        assert!(ask(&server, request("/broken-body")).ends_with("end"));
        assert!(
            ask(&server, Request::new("POST", "/echo").chunked(["a", "b"]))
                .ends_with(r#"read "ab""#)
        );
    }
}

#[test]
fn a_hyper011_header_that_hyper_1_refuses_costs_its_response() {
    let service = || {
        hyper011::server::service_fn(|request: hyper011::Request| {
            let mut response = hyper011::Response::<hyper011::Body>::new().with_body("text");
            match request.path() {
                "/bell" => response.headers_mut().set_raw("X-Bell", "\x07"),
                _ => response.headers_mut().set_raw("Content-Length", "none"),
            }
            Ok(response)
        })
    };
    let shim = Server::tokio1(move |listener, stop| {
        compat011::serve(listener, move || Ok(service()), stop)
    });
    let shim = shim.unwrap();
    assert_eq!([ask(&shim, request("/bell")), ask(&shim, request("/length"))], ["end", "end"]);
}

#[test]
fn serve_gives_a_router_the_old_defaults_and_the_peer() {
    let peer = compat011::on_thread(|_| {
        hyper011::server::service_fn(|_: hyper011::Request| {
            let known = compat011::remote_addr().unwrap().ip().to_string();
            Ok(hyper011::Response::<hyper011::Body>::new().with_body(known))
        })
    });
    let router = ported().fallback_service(compat011::into_modern(peer.unwrap()));
    let server = Server::tokio1(|listener, stop| {
        compat::http::serve(listener, move |_| from_tower(router.clone()), stop, Options::default())
    })
    .unwrap();
    assert!(
        ask(&server, Exchange::from(request("/ported")).half_close()).ends_with(r#"read "new""#)
    );
    assert!(ask(&server, request("/")).ends_with(r#"read "127.0.0.1""#));
}

#[test]
fn a_router_is_mounted_in_each_old_server() {
    let old012 = Server::hyper012(|| compat012::into_legacy(from_tower(ported()))).unwrap();
    let old011 = Server::hyper011(|| compat011::into_legacy(from_tower(ported()))).unwrap();
    assert!(ask(&old011, request("/?a=<b>")).starts_with("HTTP/1.1 400"));
    for server in [old012, old011] {
        assert!(ask(&server, request("/ported")).ends_with(r#"read "new""#));
        let echo = || Request::new("POST", "/ported-echo");
        assert_eq!(
            ask(&server, echo().body("ab")),
            r#"HTTP/1.1 200 OK | content-length: 2 | read "ab""#
        );
        assert_eq!(
            ask(&server, echo().chunked(["a", "b"])),
            r#"HTTP/1.1 200 OK | transfer-encoding: chunked | read "ab""#
        );
        assert_eq!(ask(&server, request("/700")), "end");
    }
}

#[test]
fn handlers_use_the_old_clients() {
    let upstream = with_axum(ported());
    let url = format!("http://{}/ported", upstream.address());
    let (url011, url012) =
        (url.parse::<hyper011::Uri>().unwrap(), url.parse::<hyper012::Uri>().unwrap());
    let proxy011 = move |handle: &tokio_core::reactor::Handle| {
        let (client, url) = (Rc::new(hyper011::Client::new(handle)), url011.clone());
        hyper011::server::service_fn(move |_: hyper011::Request| client.get(url.clone()))
    };
    let on_thread = compat011::into_modern(compat011::on_thread(proxy011.clone()).unwrap());
    let on_a_core = Server::start(move |listener, stop| {
        use futures_migrate_compat::prelude::*;
        let mut core = tokio_core::reactor::Core::new().unwrap();
        let handle = core.handle();
        let served = compat::scope(async {
            let listener = tokio::net::TcpListener::from_std(listener)?;
            compat011::serve(listener, move || Ok(proxy011(&handle)), async {
                stop.into_modern().await.unwrap()
            })
            .await;
            std::io::Result::Ok(())
        });
        core.run(served.into_legacy()).unwrap();
    });
    let proxy012 = move |_| {
        hyper012::Client::new()
            .get(url012.clone())
            .and_then(|response| response.into_body().concat2())
            .map(|text| hyper012::Response::new(hyper012::Body::from(text)))
    };
    let proxy012 = compat012::into_modern(hyper012::service::service_fn(proxy012));
    for server in [
        Server::hyper1(move || on_thread.clone()),
        on_a_core,
        Server::hyper1(move || proxy012.clone()),
    ] {
        assert!(ask(&server.unwrap(), request("/")).ends_with(r#"read "new""#));
    }
}

#[test]
fn the_service_thread_ends_with_its_last_handle() {
    let (alive, ended) = std::sync::mpsc::channel::<()>();
    let service = compat011::on_thread(|_| {
        hyper011::server::service_fn(move |_: hyper011::Request| {
            alive
                .send(())
                .map(|()| hyper011::Response::<hyper011::Body>::new())
                .map_err(|_| hyper011::Error::Closed)
        })
    });
    drop(service.unwrap());
    assert_eq!(ended.recv_timeout(DEADLINE), Err(std::sync::mpsc::RecvTimeoutError::Disconnected));
}
