//! A channel from inside a poll. Call these in a task.

use futures01::sync::mpsc::Sender;
use futures01::{Async, AsyncSink, Sink, Stream};

/// Whether a message would be taken now.
pub fn is_ready<T>(sender: &mut Sender<T>) -> bool {
    matches!(sender.poll_ready(), Ok(Async::Ready(())))
}

/// Sends now, or returns the message.
pub fn start_send<T>(sender: &mut Sender<T>, message: T) -> Option<T> {
    // Offer first. A full sink hands the item back.
    match sender.start_send(message) {
        Ok(AsyncSink::Ready) => None,
        Ok(AsyncSink::NotReady(message)) => Some(message),
        Err(error) => Some(error.into_inner()),
    }
}

/// The message that is waiting, if any.
pub fn receive_now<S: Stream>(receiver: &mut S) -> Option<S::Item> {
    match receiver.poll() {
        Ok(Async::Ready(message)) => message,
        Ok(Async::NotReady) | Err(_) => None,
    }
}
