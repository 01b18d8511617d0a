//! Porting one route at a time with `with_fallback`.

use crate::{ask, connect, read_until, services};
use axum::Router;
use axum::routing::get;
use futures_migrate_compat::http::{Options, serve, with_fallback};
use futures_migrate_compat::{hyper011 as compat011, hyper012 as compat012};
use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_tests::DEADLINE;
use futures01::future;
use hyper012::service::{Service, service_fn, service_fn_ok};
use hyper012::{Body, Response};
use std::io::{self, Write};
use std::sync::{Arc, Mutex, mpsc};

fn ported() -> Router {
    let refuse = axum::middleware::map_response(async |_: axum::response::Response| "layered");
    Router::new()
        .route("/items", get("new"))
        .route("/echo", get("new"))
        .route("/teapot", get(http::StatusCode::METHOD_NOT_ALLOWED))
        .nest("/api", Router::new().route("/users/{id}", get("new")))
        .merge(Router::new().route("/guarded", get("new")).layer(refuse))
}

fn in_front_of<S>(make: impl Fn() -> S + Send + 'static) -> Server
where
    S: Service<ReqBody = Body, Future: Send + 'static> + Send + 'static,
{
    let server = Server::tokio1(move |listener, stop| {
        let service = with_fallback(ported(), move |_| compat012::into_modern(make()));
        serve(listener, service, stop, Options::default())
    });
    server.unwrap()
}

#[test]
fn what_is_not_ported_is_answered_exactly_as_before() {
    let [old, _] = crate::pair012();
    let routed = in_front_of(|| service_fn(services::handle012));
    let requests = [
        Request::new("POST", "/items").body("data"),
        Request::new("OPTIONS", "/items"),
        Request::new("PUT", "/echo").body("sized"),
        Request::new("PUT", "/echo").chunked(["a", "b"]),
        Request::new("DELETE", "/api/users/7?hard"),
        Request::new("POST", "/guarded"),
        Request::new("GET", "/api/other"),
        Request::new("GET", "/status?304"),
        Request::new("GET", "/status?425"),
        Request::new("OPTIONS", "*"),
        Request::new("CONNECT", "example.test:443"),
        Request::new("HEAD", "/streamed"),
        Request::new("HEAD", "/error"),
        Request::new("GET", "/error"),
    ];
    for request in requests {
        let answer = ask(&routed, request.clone()).replace(" | connection: close", "");
        assert_eq!(answer, ask(&old, request.clone()), "{request:?}");
    }
}

#[test]
fn what_is_ported_is_answered_by_the_router() {
    let routed = in_front_of(|| service_fn(services::handle012));
    for (target, end) in
        [("/items", r#""new""#), ("/api/users/7", r#""new""#), ("/guarded", r#""layered""#)]
    {
        assert!(ask(&routed, Request::new("GET", target)).ends_with(end), "{target}");
    }
    assert!(ask(&routed, Request::new("GET", "/teapot")).starts_with("HTTP/1.1 405"));
}

#[test]
fn a_handler_that_blocks_holds_up_no_other_connection() {
    let ((entered, has_entered), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
    let released = Arc::new(Mutex::new(released));
    let routed = in_front_of(move || {
        let (entered, released) = (entered.clone(), Arc::clone(&released));
        service_fn_ok(move |request| {
            if request.uri() == "/blocks" {
                entered.send(()).unwrap();
                tokio::task::block_in_place(|| {
                    released.lock().unwrap().recv_timeout(DEADLINE * 2).ok()
                });
            }
            Response::new(Body::from("old"))
        })
    });
    let mut blocked = connect(&routed);
    blocked.write_all(&Request::new("GET", "/blocks").to_bytes()).unwrap();
    has_entered.recv_timeout(DEADLINE).unwrap();
    assert!(ask(&routed, Request::new("GET", "/other")).ends_with(r#""old""#));
    drop(release);
    read_until(&mut blocked, "old");
}

#[test]
fn a_service_that_closes_ends_only_its_own_connection() {
    struct Once(bool);

    impl Service for Once {
        type ReqBody = Body;
        type ResBody = Body;
        type Error = io::Error;
        type Future = future::FutureResult<Response<Body>, io::Error>;

        fn poll_ready(&mut self) -> futures01::Poll<(), io::Error> {
            if self.0 { Err(io::Error::other("spent")) } else { Ok(().into()) }
        }

        fn call(&mut self, _: hyper012::Request<Body>) -> Self::Future {
            self.0 = true;
            future::ok(Response::default())
        }
    }

    let twice = || Exchange::new([Request::new("GET", "/"), Request::new("GET", "/")]);
    for server in [Server::hyper012(|| Once(false)).unwrap(), in_front_of(|| Once(false))] {
        for _ in 0..2 {
            assert_eq!(ask(&server, twice()), "HTTP/1.1 200 OK | content-length: 0 | end");
        }
    }
}

#[test]
fn a_hyper011_service_takes_the_other_methods_too() {
    let old = compat011::on_thread(|_| hyper011::server::service_fn(services::handle011)).unwrap();
    let server = Server::tokio1(move |listener, stop| {
        let service = with_fallback(ported(), move |_| compat011::into_modern(old.clone()));
        serve(listener, service, stop, Options::default())
    });
    assert!(ask(&server.unwrap(), Request::new("PUT", "/echo").body("old")).ends_with(r#""old""#));
}
