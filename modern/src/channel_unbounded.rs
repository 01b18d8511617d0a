//! Many threads, one collector.

use futures::channel::mpsc::{self, UnboundedReceiver};
use futures::{Stream, StreamExt};
use std::thread;

/// Starts `threads` threads that each send
/// `(thread, 0)` up to `(thread, each - 1)`.
pub fn producers(
    threads: usize,
    each: usize,
) -> UnboundedReceiver<(usize, usize)> {
    let (sender, receiver) = mpsc::unbounded();
    for id in 0..threads {
        let sender = sender.clone();
        thread::spawn(move || {
            (0..each).try_for_each(|n| sender.unbounded_send((id, n)))
        });
    }
    // The first sender is dropped here. In an `async fn`
    // that also collected, it would live on: a hang.
    receiver
}

/// Ends when the last sender is dropped.
pub async fn collector<S: Stream>(messages: S) -> Vec<S::Item> {
    messages.collect().await
}
