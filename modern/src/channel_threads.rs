//! A thread feeds a task through a bounded channel.

// Not tokio's channel, which panics on a buffer of 0.
use futures::channel::mpsc::{self, Receiver};
use futures::{Stream, StreamExt};
use std::thread;

/// Starts a thread that pushes `items` with
/// `try_send`, until the receiver is gone.
pub fn producer<T: Send + 'static>(
    buffer: usize,
    items: impl IntoIterator<Item = T> + Send + 'static,
) -> Receiver<T> {
    let (mut sender, receiver) = mpsc::channel(buffer);
    thread::spawn(move || {
        for mut item in items {
            while let Err(error) = sender.try_send(item) {
                if error.is_disconnected() {
                    return;
                }
                item = error.into_inner();
                thread::yield_now();
            }
        }
    });
    receiver
}

/// Takes everything that arrives.
pub async fn consumer<S: Stream>(items: S) -> Vec<S::Item> {
    items.collect().await
}
