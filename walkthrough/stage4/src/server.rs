//! What hyper 0.12's `Server` did, and `axum::serve` does not: answer half-closed clients.

use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::{conn::auto, graceful::GracefulShutdown};
use hyper_util::service::TowerToHyperService;
use std::time::Duration;
use tokio::net::TcpListener;

pub(crate) async fn serve(listener: TcpListener, router: axum::Router, stopped: impl Future) {
    let (mut builder, connections) =
        (auto::Builder::new(TokioExecutor::new()), GracefulShutdown::new());
    builder.http1().half_close(true).timer(TokioTimer::new());
    let accept = async {
        loop {
            let Ok((socket, _)) = listener.accept().await else {
                tokio::time::sleep(Duration::from_secs(1)).await;
                continue;
            };
            let connection = builder
                .serve_connection(TokioIo::new(socket), TowerToHyperService::new(router.clone()));
            tokio::spawn(connections.watch(connection.into_owned()));
        }
    };
    tokio::select! {
        () = accept => {}
        _ = stopped => {}
    }
    drop(listener);
    connections.shutdown().await;
}
