//! What a full or closed channel does with a message.

use futures::channel::mpsc::Sender;
use futures::{Stream, StreamExt};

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
pub async fn receive<S: Stream + Unpin>(receiver: &mut S) -> Option<S::Item> {
    receiver.next().await
}
