//! A job service on hyper 1 and axum.

#![forbid(unsafe_code)]

mod jobs;
mod pages;
mod quote;
mod routes;
mod server;
mod slow;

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

    let (queue, worker) = jobs::Queue::start(config.journal);
    let router =
        pages::router().merge(routes::router(queue, quote::Upstream::new(&config.upstream)));
    server::serve(listener, router, stopped).await;
    // `tokio::run` waited for the worker, and `#[tokio::main]` would not.
    if let Ok(Err(error)) = worker.await {
        eprintln!("{error}");
    }
}
