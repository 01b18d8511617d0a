//! A job service on hyper 1 and axum, with half of its routes still old.

#![forbid(unsafe_code)]

mod jobs;
mod pages;
mod quote;
mod routes;
mod slow;

use futures_migrate_compat::{self as compat, http::Options, http::with_fallback};
use hyper012::service::service_fn;
use std::net::TcpListener;
use walkthrough_common::Config;

/// Serves until `wait_for_stop` returns, then finishes what it has begun.
#[tokio::main]
pub async fn run(
    listener: TcpListener,
    config: Config,
    wait_for_stop: impl FnOnce() + Send + 'static,
) {
    let stopped = async { drop(tokio::task::spawn_blocking(wait_for_stop).await) };
    listener.set_nonblocking(true).expect("a listener");
    let listener = tokio::net::TcpListener::from_std(listener).expect("a listener");

    let app = compat::with_scope(|| routes::App::start(config));
    let service = with_fallback(pages::router(), move |_connection| {
        let app = app.clone();
        compat::hyper012::into_modern(service_fn(move |request| app.route(request)))
    });
    compat::http::serve(listener, service, stopped, Options::default()).await;
    compat::idle().await;
}
