//! A thread feeds a task through a bounded channel.

use futures01::sync::mpsc::{self, Receiver};
use futures01::{Future, Stream};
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
pub fn consumer<S: Stream<Error = ()>>(
    items: S,
) -> impl Future<Item = Vec<S::Item>, Error = ()> {
    // A receiver has an error type, and never fails.
    items.collect()
}
