//! A channel from inside a poll, whose context these take.

use futures::channel::mpsc::{Sender, TrySendError};
use futures::{Stream, StreamExt};
use std::task::{Context, Poll};

/// Whether a message would be taken now.
pub fn is_ready<T>(sender: &mut Sender<T>, cx: &mut Context<'_>) -> bool {
    matches!(sender.poll_ready(cx), Poll::Ready(Ok(())))
}

/// Sends now, or returns the message.
pub fn start_send<T>(
    sender: &mut Sender<T>,
    message: T,
    cx: &mut Context<'_>,
) -> Option<T> {
    // Ask first. `Sink::start_send` cannot hand it back.
    if !is_ready(sender, cx) {
        return Some(message);
    }
    sender.try_send(message).err().map(TrySendError::into_inner)
}

/// The message that is waiting, if any.
pub fn receive_now<S: Stream + Unpin>(
    receiver: &mut S,
    cx: &mut Context<'_>,
) -> Option<S::Item> {
    match receiver.poll_next_unpin(cx) {
        Poll::Ready(message) => message,
        Poll::Pending => None,
    }
}
