//! How far a producer can run ahead.

use futures01::sync::mpsc;
use futures01::{Future, Sink, Stream};

/// How many of `offers` futures' bounded channel
/// takes unread: the buffer, and one for the sender.
pub fn taken_by_bounded(buffer: usize, offers: usize) -> usize {
    let (mut sender, _receiver) = mpsc::channel(buffer);
    (0..offers).take_while(|&n| sender.try_send(n).is_ok()).count()
}

/// The same for tokio's: the buffer, which must not be 0.
pub fn taken_by_tokio(buffer: usize, offers: usize) -> usize {
    let (mut sender, _receiver) = tokio01::sync::mpsc::channel(buffer);
    (0..offers).take_while(|&n| sender.try_send(n).is_ok()).count()
}

/// The same for an unbounded one: all of them.
pub fn taken_by_unbounded(offers: usize) -> usize {
    let (sender, _receiver) = mpsc::unbounded();
    (0..offers).take_while(|&n| sender.unbounded_send(n).is_ok()).count()
}

/// Reads ahead of the consumer in a task, by a bounded amount.
pub fn read_ahead<S>(
    source: S,
    buffer: usize,
) -> impl Stream<Item = S::Item, Error = ()>
where
    S: Stream<Item: Send, Error = ()> + Send + 'static,
{
    let (sender, receiver) = mpsc::channel(buffer);
    tokio01::spawn(source.forward(sender.sink_map_err(drop)).map(drop));
    receiver
}
