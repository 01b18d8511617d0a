//! A task that owns its state: requests, replies and a ticker.

use futures01::sync::{mpsc, oneshot};
use futures01::{Stream, stream};
use std::time::Duration;
use tokio01::timer::Interval;

type Request = (u64, oneshot::Sender<u64>);

/// A running total, which is reset at every tick.
#[derive(Clone, Debug)]
pub struct Counter(mpsc::UnboundedSender<Request>);

enum Message {
    Add(Request),
    Tick,
    Stop,
}

impl Counter {
    /// Spawns the actor. It ends with its last handle.
    pub fn start(period: Duration) -> Self {
        let (sender, requests) = mpsc::unbounded();
        // One loop over two sources needs one item type,
        // and a marker, since the ticker never ends.
        let requests =
            requests.map(Message::Add).chain(stream::once(Ok(Message::Stop)));
        let ticks = Interval::new_interval(period)
            .map(|_| Message::Tick)
            .map_err(drop);
        let mut total = 0u64;
        tokio01::spawn(ticks.select(requests).for_each(move |message| {
            match message {
                Message::Add((amount, reply)) => {
                    total = total.saturating_add(amount);
                    let _ = reply.send(total);
                }
                Message::Tick => total = 0,
                Message::Stop => return Err(()),
            }
            Ok(())
        }));
        Self(sender)
    }

    /// Adds now. The future is the new total.
    pub fn add(&self, amount: u64) -> oneshot::Receiver<u64> {
        let (reply, total) = oneshot::channel();
        let _ = self.0.unbounded_send((amount, reply));
        total
    }
}
