//! How far a producer can run ahead.

use futures::channel::mpsc;
use futures::{Stream, StreamExt};

/// How many of `offers` futures' bounded channel
/// takes unread: the buffer, and one for the sender.
pub fn taken_by_bounded(buffer: usize, offers: usize) -> usize {
    let (mut sender, _receiver) = mpsc::channel(buffer);
    (0..offers).take_while(|&n| sender.try_send(n).is_ok()).count()
}

/// The same for tokio's: the buffer, which must not be 0.
pub fn taken_by_tokio(buffer: usize, offers: usize) -> usize {
    let (sender, _receiver) = tokio::sync::mpsc::channel(buffer);
    (0..offers).take_while(|&n| sender.try_send(n).is_ok()).count()
}

/// The same for an unbounded one: all of them.
pub fn taken_by_unbounded(offers: usize) -> usize {
    let (sender, _receiver) = mpsc::unbounded();
    (0..offers).take_while(|&n| sender.unbounded_send(n).is_ok()).count()
}

/// Reads ahead of the consumer in a task, by a bounded amount.
pub fn read_ahead<S>(source: S, buffer: usize) -> impl Stream<Item = S::Item>
where
    S: Stream<Item: Send> + Send + 'static,
{
    // Port each channel to its own family, and keep its capacity.
    // An `Err` is an item now, where an error ended the stream.
    let (sender, receiver) = mpsc::channel(buffer);
    tokio::spawn(source.map(Ok).forward(sender));
    receiver
}
