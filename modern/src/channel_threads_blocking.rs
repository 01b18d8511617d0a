//! A blocking sender that signals each message.

use futures::{
    Sink, SinkExt, Stream, StreamExt, TryFutureExt, executor, future,
};
use std::pin::pin;
use std::thread::{self, JoinHandle};

/// Starts a thread that sends each item, and a
/// signal with it. It says whether all were sent.
pub fn producer<T, D, S>(
    mut data: D,
    mut signals: S,
    items: Vec<T>,
) -> JoinHandle<bool>
where
    T: Send + 'static,
    D: Sink<T> + Unpin + Send + 'static,
    S: Sink<()> + Unpin + Send + 'static,
{
    thread::spawn(move || {
        items.into_iter().all(|item| {
            // Two awaits in a row would deadlock: the send
            // waits for the read, which waits for the signal.
            let sent = data.send(item).map_err(drop);
            let signalled = signals.send(()).map_err(drop);
            executor::block_on(future::try_join(sent, signalled)).is_ok()
        })
    })
}

/// Waits for a signal before each read.
pub async fn consumer<D: Stream>(
    data: D,
    signals: impl Stream<Item = ()>,
) -> Vec<D::Item> {
    // State lives in local variables.
    let (mut data, mut signals) = (pin!(data), pin!(signals));
    let mut items = Vec::new();
    while signals.next().await.is_some() {
        items.extend(data.next().await);
    }
    items
}
