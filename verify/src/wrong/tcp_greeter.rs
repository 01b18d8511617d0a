use super::server::in_turn;
use crate::support::*;
use crate::tcp_greeter::Socket;
use futures_migrate_modern::server::accept_until;
use futures_migrate_modern::tcp_greeter::{MAX_LINE, greet};
use std::future::ready;
use tokio_util::codec::{Framed, LinesCodec};
use tokio_util::io::{ReaderStream, StreamReader};

/// Flushes only when the names pause, and closes at their end.
fn forward(socket: Socket) -> NewFuture<(), ()> {
    let (replies, names) = Framed::new(socket, LinesCodec::new_with_max_length(MAX_LINE)).split();
    names.map_ok(|name| format!("Hello, {name}!")).forward(replies).map_err(drop).boxed()
}

wrong_ports! { tcp_greeter:
    "greets one client at a time" breaks "many clients at once" {
        serve: |listener, stop| in_turn(listener, stop, greet).boxed()
    }
    "drops its clients at the shutdown" breaks "outlives the shutdown" {
        serve: |listener, stop| {
            Box::pin(async {
                let mut clients = tokio::task::JoinSet::new();
                accept_until(listener, stop, |socket| _ = clients.spawn(greet(socket))).await;
            })
        }
    }
    "forwards" breaks "Hello, one!" { greet: forward }
    "has no longest line" breaks "the longest line" {
        greet: |socket| {
            Box::pin(async {
                let mut lines = Framed::new(socket, LinesCodec::new());
                while let Some(name) = lines.try_next().await.map_err(drop)? {
                    lines.send(format!("Hello, {name}!")).await.map_err(drop)?;
                }
                Ok(())
            })
        }
    }
    "takes an error for the end" breaks "each reply is flushed" {
        greet: |socket| {
            let (reader, writer) = socket.into_inner();
            let until_an_error = ReaderStream::new(reader).take_while(|it| ready(it.is_ok()));
            greet(tokio::io::join(StreamReader::new(until_an_error), writer)).map_err(drop).boxed()
        }
    }
}
