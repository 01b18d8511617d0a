use crate::server::Shutdown;
use crate::support::*;
use futures_migrate_modern::{broadcast_chat::BACKLOG, server::accept_until};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::broadcast::{Sender, error::RecvError};
use tokio_util::codec::{Framed, LinesCodec};

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    /// Every port here has this one too.
    ReadsOrWrites,
    Echoes,
    ShortBacklog,
    NoBound,
    DropsWhoLags,
    KeepsWhoHasLeft,
}

fn room(flaw: Flaw, listener: TcpListener, stop: Shutdown) -> BoxFuture<'static, ()> {
    let backlog = match flaw {
        Flaw::ShortBacklog => 16,
        Flaw::NoBound => 4096,
        _ => BACKLOG,
    };
    let (room, mut ids) = (Sender::new(backlog), 1..);
    let start =
        move |socket| _ = ids.next().map(|id| tokio::spawn(chat(flaw, socket, id, room.clone())));
    accept_until(listener, stop, start).boxed()
}

async fn chat(flaw: Flaw, socket: TcpStream, id: u32, room: Sender<(u32, String)>) -> Option<()> {
    let (mut lines, mut inbox) =
        (Framed::new(socket, LinesCodec::new_with_max_length(1024)), room.subscribe());
    lines.send(format!("you are {id}")).await.ok()?;
    loop {
        tokio::select! {
            line = lines.next() => match line {
                None if flaw == Flaw::KeepsWhoHasLeft => std::future::pending().await,
                line => _ = room.send((id, line?.ok()?)),
            },
            heard = inbox.recv() => match heard {
                Ok((from, line)) if from != id || flaw == Flaw::Echoes => {
                    lines.send(format!("{from}: {line}")).await.ok()?;
                }
                Err(RecvError::Lagged(_)) if flaw == Flaw::DropsWhoLags => return None,
                _ => {}
            },
        }
    }
}

wrong_ports! { broadcast_chat:
    "echoes" breaks "first \"3: goodbye" {
        serve: |listener, stop| room(Flaw::Echoes, listener, stop)
    }
    "has a short backlog" breaks "a burst within the backlog" {
        serve: |listener, stop| room(Flaw::ShortBacklog, listener, stop)
    }
    "keeps every line for a slow client" breaks "a slow client" {
        serve: |listener, stop| room(Flaw::NoBound, listener, stop)
    }
    "drops a client that lags" breaks "a slow client" {
        serve: |listener, stop| room(Flaw::DropsWhoLags, listener, stop)
    }
    "does not read while it writes" breaks "is still heard" {
        serve: |listener, stop| room(Flaw::ReadsOrWrites, listener, stop)
    }
    "keeps a client that has left" breaks "is let go" {
        serve: |listener, stop| room(Flaw::KeepsWhoHasLeft, listener, stop)
    }
}
