//! Each client's lines go to all the others.

use futures::{SinkExt, StreamExt, TryStreamExt, future};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::broadcast::{self, error::RecvError};
use tokio_util::codec::{Framed, LinesCodec, LinesCodecError};

/// A client that is about this far behind misses lines.
pub const BACKLOG: usize = 64;

// A slow client misses the oldest lines here, and
// missed the newest when its own channel was full.
// Its own lines now count towards the backlog too.
type Room = broadcast::Sender<(usize, String)>;

/// Runs the room until `shutdown`. Clients are numbered from 1.
pub async fn serve(listener: TcpListener, shutdown: impl Future) {
    // An error of `accept` no longer ends the room.
    let (room, mut id) = (Room::new(BACKLOG), 0);
    crate::server::accept_until(listener, shutdown, |socket| {
        id += 1;
        tokio::spawn(chat(socket, id, room.clone()));
    })
    .await;
}

async fn chat(
    socket: TcpStream,
    id: usize,
    room: Room,
) -> Result<(), LinesCodecError> {
    let (mut writer, lines) =
        Framed::new(socket, LinesCodec::new_with_max_length(1024)).split();
    let mut inbox = room.subscribe();
    let write = async {
        writer.send(format!("you are {id}")).await?;
        loop {
            match inbox.recv().await {
                Ok((from, line)) if from != id => {
                    writer.send(format!("{from}: {line}")).await?
                }
                Ok(_) | Err(RecvError::Lagged(_)) => {}
                Err(RecvError::Closed) => return Ok(()),
            }
        }
    };
    let read = lines.try_for_each(|line| {
        let _ = room.send((id, line));
        future::ok(())
    });
    tokio::select! {
        result = read => result,
        result = write => result,
    }
}
