//! A line protocol on a framed socket.

use futures::{SinkExt, TryStreamExt};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio_util::codec::{Framed, LinesCodec, LinesCodecError};

/// The longest line that is accepted.
pub const MAX_LINE: usize = 1024;

/// Answers each line with a greeting, until the end or an error.
pub async fn greet(
    socket: impl AsyncRead + AsyncWrite + Unpin,
) -> Result<(), LinesCodecError> {
    // No `split`: the loop borrows the one value in turn.
    let mut lines =
        Framed::new(socket, LinesCodec::new_with_max_length(MAX_LINE));
    while let Some(name) = lines.try_next().await? {
        lines.send(format!("Hello, {name}!")).await?;
    }
    Ok(())
}

/// Greets each client until `shutdown`.
pub async fn serve(listener: TcpListener, shutdown: impl Future) {
    // `incoming()` is gone. It is a loop on `accept` now,
    // which goes on after an error that ended the old one.
    crate::server::accept_until(listener, shutdown, |socket| {
        tokio::spawn(greet(socket));
    })
    .await;
}
