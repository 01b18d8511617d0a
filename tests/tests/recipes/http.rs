//! The HTTP recipes, through a client that is neither side's.

use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_tests::DEADLINE;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

#[test]
fn every_hello_server_gives_the_same_literal_answers() {
    const TEXT: &str = "Hello World!";
    let servers = [
        Server::start(|listener, stop| old::hello_service_fn::serve(listener, TEXT, stop).unwrap()),
        Server::start(|listener, stop| {
            old::hello_service_fn::v012::serve(listener, TEXT, stop).unwrap()
        }),
        Server::tokio1(|listener, stop| new::hello_service_fn::serve(listener, TEXT, stop)),
        Server::start(|listener, stop| {
            old::hello_service_struct::serve(listener, Default::default(), stop).unwrap()
        }),
        Server::start(|listener, stop| {
            old::hello_service_struct::v012::serve(listener, Default::default(), stop).unwrap()
        }),
        Server::tokio1(|listener, stop| {
            new::hello_service_struct::serve(listener, Default::default(), stop)
        }),
    ];
    let head = "200 OK | content-length: 12 | content-type: text/plain; charset=utf-8";
    let full = format!(r#"HTTP/1.1 {head} | read "Hello World!""#);
    let get = || Request::new("GET", "/");
    for server in servers.map(Result::unwrap) {
        let ask = |exchange: Exchange| {
            exchange.send(server.address(), DEADLINE).unwrap().lines().join(" | ")
        };
        assert_eq!(ask(get().into()), full);
        assert_eq!(ask(Request::new("HEAD", "/").into()), format!("HTTP/1.1 {head}"));
        assert_eq!(ask(Request::new("POST", "/a?b").body("ignored").into()), full);
        assert_eq!(ask(Exchange::new([get(), get()])), format!("{full} | {full}"));
        assert_eq!(ask(Exchange::new([get()]).half_close()), full);
        let http10 = Exchange::new([Request::raw("GET / HTTP/1.0\r\n\r\n"), get()]);
        assert_eq!(ask(http10), full.replace("1.1", "1.0") + " | end");
    }
}

#[test]
fn a_crawl_keeps_to_its_bound_and_uses_it() {
    use futures_migrate_compat::{prelude::*, wait};
    for is_old in [true, false] {
        let (in_flight, most) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicUsize::new(0)));
        // Pages answer only in threes, so a crawl that is too timid never ends.
        let state = (Arc::new(tokio::sync::Barrier::new(3)), in_flight, Arc::clone(&most));
        let site = Server::hyper1(move || {
            let state = state.clone();
            hyper::service::service_fn(move |request: hyper::Request<_>| {
                let (threes, in_flight, most) = state.clone();
                async move {
                    most.fetch_max(in_flight.fetch_add(1, SeqCst) + 1, SeqCst);
                    if request.uri() != "/" {
                        threes.wait().await;
                    }
                    in_flight.fetch_sub(1, SeqCst);
                    hyper::Response::builder()
                        .body((0..9).map(|n| format!("href=\"/{n}\"")).collect::<String>())
                }
            })
        });
        let site = site.unwrap();
        let address = site.address();
        let report = futures_migrate_tests::deadline(move || match is_old {
            true => wait(async {
                old::link_checker::check(old::http_client::client(), address, 3)
                    .into_modern()
                    .await
                    .unwrap()
            }),
            false => wait(new::link_checker::check(new::http_client::client(), address, 3)),
        });
        assert_eq!((report.len(), most.load(SeqCst)), (10, 3));
    }
}
