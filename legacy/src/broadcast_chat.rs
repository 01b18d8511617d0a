//! Each client's lines go to all the others.

use futures01::sync::mpsc::{self, Sender};
use futures01::{Future, Sink, Stream, stream};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use tokio01::codec::{Framed, LinesCodec};
use tokio01::net::{TcpListener, TcpStream};

/// A client that is about this far behind misses lines.
pub const BACKLOG: usize = 64;

// There is no broadcast channel, so the room is a map.
type Room = Arc<Mutex<HashMap<usize, Sender<String>>>>;

/// Runs the room until `shutdown`. Clients are numbered from 1.
pub fn serve(
    listener: TcpListener,
    shutdown: impl Future,
) -> impl Future<Item = (), Error = ()> {
    let room = Room::default();
    let accept = listener.incoming().zip(stream::iter_ok(1..)).for_each(
        move |(socket, id)| {
            tokio01::spawn(chat(socket, id, room.clone()));
            Ok(())
        },
    );
    accept.select2(shutdown).then(|_| Ok(()))
}

fn chat(
    socket: TcpStream,
    id: usize,
    room: Room,
) -> impl Future<Item = (), Error = ()> {
    let (writer, lines) =
        Framed::new(socket, LinesCodec::new_with_max_length(1024)).split();
    let (sender, inbox) = mpsc::channel(BACKLOG);
    room.lock().unwrap_or_else(PoisonError::into_inner).insert(id, sender);
    let welcome = stream::once(Ok(format!("you are {id}")));
    let write = welcome.chain(inbox).forward(writer.sink_map_err(drop));
    let others = room.clone();
    let read = lines.for_each(move |line| {
        let mut others =
            others.lock().unwrap_or_else(PoisonError::into_inner);
        for (_, other) in others.iter_mut().filter(|(other, _)| **other != id)
        {
            let _ = other.try_send(format!("{id}: {line}"));
        }
        Ok(())
    });
    read.select2(write).then(move |_| {
        room.lock().unwrap_or_else(PoisonError::into_inner).remove(&id);
        Ok(())
    })
}
