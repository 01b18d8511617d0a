//! Accept loops with one thing wrong, for the recipes that serve.

use crate::server::Shutdown;
use crate::support::*;
use futures_migrate_modern::hello_service_fn::service;
use futures_migrate_modern::server::accept_until;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::{conn::auto, graceful::GracefulShutdown};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flaw {
    NoHalfClose,
    NoHttp2,
    OneStream,
    SmallBuffer,
    TitleCase,
    HeaderTimer,
    OneAtATime,
    NoWaitAtShutdown,
    WaitsTenSeconds,
    EndsAtAnError,
}

pub(super) fn hello(
    flaw: Flaw,
    listener: TcpListener,
    text: &'static str,
    shutdown: Shutdown,
) -> LocalBoxFuture<'static, ()> {
    let mut builder = auto::Builder::new(TokioExecutor::new());
    builder.http1().half_close(flaw != Flaw::NoHalfClose);
    match flaw {
        Flaw::NoHttp2 => builder = builder.http1_only(),
        Flaw::OneStream => _ = builder.http2().max_concurrent_streams(1),
        Flaw::SmallBuffer => _ = builder.http1().max_buf_size(8192),
        Flaw::TitleCase => _ = builder.http1().title_case_headers(true),
        Flaw::HeaderTimer => _ = builder.http1().timer(TokioTimer::new()),
        _ => {}
    }
    Box::pin(async move {
        let connections = GracefulShutdown::new();
        let serve = |socket| {
            connections
                .watch(builder.serve_connection(TokioIo::new(socket), service(text)).into_owned())
        };
        let spawn = |socket| drop(tokio::spawn(serve(socket)));
        match flaw {
            Flaw::OneAtATime => in_turn(listener, shutdown, serve).await,
            Flaw::EndsAtAnError => in_turn(listener, shutdown, async |socket| spawn(socket)).await,
            _ => accept_until(listener, shutdown, spawn).await,
        }
        match flaw {
            Flaw::NoWaitAtShutdown => {}
            Flaw::WaitsTenSeconds => _ = timeout(BEAT * 100, connections.shutdown()).await,
            _ => connections.shutdown().await,
        }
    })
}

/// Waits for `serve` before the next client, and ends at an error.
pub(super) async fn in_turn<F: Future>(
    listener: TcpListener,
    shutdown: Shutdown,
    serve: impl Fn(TcpStream) -> F,
) {
    let accept = async {
        while let Ok((socket, _)) = listener.accept().await {
            serve(socket).await;
        }
    };
    futures::future::select(std::pin::pin!(accept), shutdown).await;
}
