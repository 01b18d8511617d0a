//! A job service on hyper 0.12.

#![forbid(unsafe_code)]

mod jobs;
mod pages;
mod quote;
mod routes;
mod slow;

use futures01::{Future, future, sync::oneshot};
use hyper012::{Server, service::service_fn};
use std::net::TcpListener;
use walkthrough_common::Config;

/// Serves until `wait_for_stop` returns, then finishes what it has begun.
pub fn run(listener: TcpListener, config: Config, wait_for_stop: impl FnOnce() + Send + 'static) {
    let (stop, stopped) = oneshot::channel();
    std::thread::spawn(move || {
        wait_for_stop();
        stop.send(())
    });
    tokio01::run(future::lazy(move || {
        let app = routes::App::start(config);
        let factory = move || {
            let app = app.clone();
            service_fn(move |request| app.route(request))
        };
        let server = Server::from_tcp(listener).expect("a listener").serve(factory);
        server.with_graceful_shutdown(stopped).map_err(|error| eprintln!("{error}"))
    }));
}
