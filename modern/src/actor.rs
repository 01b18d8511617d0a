//! A task that owns its state: requests, replies and a ticker.

use std::time::Duration;
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, interval_at};

type Request = (u64, oneshot::Sender<u64>);

/// A running total, which is reset at every tick.
#[derive(Clone, Debug)]
pub struct Counter(mpsc::UnboundedSender<Request>);

impl Counter {
    /// Spawns the actor. It ends with its last handle.
    pub fn start(period: Duration) -> Self {
        let (sender, mut requests) = mpsc::unbounded_channel::<Request>();
        // A plain `interval` would tick at once.
        let mut ticks = interval_at(Instant::now() + period, period);
        tokio::spawn(async move {
            let mut total = 0u64;
            loop {
                tokio::select! {
                    // A tick that is due goes first. The
                    // old `select` let the two take turns.
                    biased;
                    _ = ticks.tick() => total = 0,
                    request = requests.recv() => {
                        let Some((amount, reply)) = request else { break };
                        total = total.saturating_add(amount);
                        let _ = reply.send(total);
                    }
                }
            }
        });
        Self(sender)
    }

    /// Adds now. The future is the new total.
    pub fn add(&self, amount: u64) -> oneshot::Receiver<u64> {
        // An `async fn` would send nothing until awaited.
        let (reply, total) = oneshot::channel();
        let _ = self.0.send((amount, reply));
        total
    }
}
