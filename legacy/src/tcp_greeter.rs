//! A line protocol on a framed socket.

use futures01::{Future, Stream};
use std::io;
use tokio01::codec::{Framed, LinesCodec};
use tokio01::io::{AsyncRead, AsyncWrite};
use tokio01::net::TcpListener;

/// The longest line that is accepted.
pub const MAX_LINE: usize = 1024;

/// Answers each line with a greeting, until the end or an error.
pub fn greet(
    socket: impl AsyncRead + AsyncWrite,
) -> impl Future<Item = (), Error = io::Error> {
    let (replies, names) =
        Framed::new(socket, LinesCodec::new_with_max_length(MAX_LINE))
            .split();
    // One flush for each line, so an error loses no reply.
    names
        .fold(replies, |replies, name| {
            futures01::Sink::send(replies, format!("Hello, {name}!"))
        })
        .map(drop)
}

/// Greets each client until `shutdown`.
pub fn serve(
    listener: TcpListener,
    shutdown: impl Future,
) -> impl Future<Item = (), Error = ()> {
    let accept = listener.incoming().for_each(|socket| {
        tokio01::spawn(greet(socket).map_err(drop));
        Ok(())
    });
    accept.select2(shutdown).then(|_| Ok(()))
}
