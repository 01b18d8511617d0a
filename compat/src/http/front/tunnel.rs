//! Carries an upgraded connection between the client and the old server.

use super::pipe::{Pipe, Sending};
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use std::pin::pin;
use tokio::io::{AsyncWriteExt, copy, split};

/// Runs until the old server drops its end, or the client can neither send nor receive.
/// Bytes that either side sent with its head are at the start of its `Upgraded`.
pub(super) async fn run(client: OnUpgrade, old: OnUpgrade, pipe: Pipe) {
    let (client, old) = match tokio::try_join!(client, old) {
        Ok(both) => both,
        Err(error) => return log::debug!("an upgrade failed: {error}"),
    };
    pipe.set_sending(Sending::Tunnel);
    let (mut from_client, mut to_client) = split(TokioIo::new(client));
    let (mut from_old, mut to_old) = split(TokioIo::new(old));
    let mut upload = pin!(async {
        if copy(&mut from_client, &mut to_old).await.is_err() {
            pipe.set_sending(Sending::FailedTunnel);
        }
        pipe.stop_writing();
    });
    let mut download = pin!(async {
        copy(&mut from_old, &mut to_client).await?;
        to_client.shutdown().await
    });
    tokio::select! {
        () = &mut upload => drop(download.await),
        result = &mut download => if result.is_err() {
            // What the client sent before it went is still the old server's to read.
            pipe.set_sending(Sending::FailedTunnel);
            pipe.stop_reading();
            upload.await;
        },
    }
}
