//! What a full or closed channel does with a message.

use futures01::sync::mpsc::Sender;
use futures01::{Future, Stream, future};

/// Why a message came back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal<T> {
    /// The buffer and this sender's slot are taken.
    Full(T),
    /// The receiver is gone.
    Disconnected(T),
}

/// Sends without waiting.
///
/// # Errors
///
/// Hands the message back if it was refused.
pub fn offer<T>(
    sender: &mut Sender<T>,
    message: T,
) -> Result<(), Refusal<T>> {
    sender.try_send(message).map_err(|error| match error.is_full() {
        true => Refusal::Full(error.into_inner()),
        false => Refusal::Disconnected(error.into_inner()),
    })
}

/// The next message, or `None` at the end.
pub fn receive<S: Stream<Error = ()>>(
    receiver: &mut S,
) -> impl Future<Item = Option<S::Item>, Error = ()> {
    // `into_future` would take the stream by value.
    future::poll_fn(|| receiver.poll())
}
