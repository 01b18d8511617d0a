//! A blocking sender that signals each message.

use futures01::{Future, Sink, Stream};
use std::thread::{self, JoinHandle};

/// Starts a thread that sends each item, and a
/// signal with it. It says whether all were sent.
pub fn producer<D, S>(
    mut data: D,
    mut signals: S,
    items: Vec<D::SinkItem>,
) -> JoinHandle<bool>
where
    D: Sink<SinkItem: Send> + Send + 'static,
    S: Sink<SinkItem = ()> + Send + 'static,
{
    thread::spawn(move || {
        items.into_iter().all(|item| {
            // With no buffer, a send ends only once
            // it is read. So the two must run at once.
            let sent = (&mut data).send(item).map_err(drop);
            let signalled = (&mut signals).send(()).map_err(drop);
            sent.join(signalled).wait().is_ok()
        })
    })
}

/// Waits for a signal before each read.
pub fn consumer<D, S>(
    data: D,
    signals: S,
) -> impl Future<Item = Vec<D::Item>, Error = ()>
where
    D: Stream<Error = ()>,
    S: Stream<Item = (), Error = ()>,
{
    // State is passed along by value.
    let read = signals.fold((data, Vec::new()), |(data, mut items), ()| {
        data.into_future().map_err(drop).map(|(item, data)| {
            items.extend(item);
            (data, items)
        })
    });
    read.map(|(_, items)| items)
}
