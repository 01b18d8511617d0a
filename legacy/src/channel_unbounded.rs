//! Many threads, one collector.

use futures01::sync::mpsc::{self, UnboundedReceiver};
use futures01::{Future, Stream};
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
    // The first sender is dropped here.
    receiver
}

/// Ends when the last sender is dropped.
pub fn collector<S: Stream<Error = ()>>(
    messages: S,
) -> impl Future<Item = Vec<S::Item>, Error = ()> {
    messages.collect()
}
