use crate::actor::{Add, SHIPPED as RIGHT};
use crate::support::*;
use futures::channel::oneshot;
use std::sync::Arc;
use std::time::Duration;
use tokio::time::{Instant, MissedTickBehavior, interval_at};

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    Wraps,
    TicksAtOnce,
    RequestResetsTheTicker,
    DriftsAfterAStall,
    NeverEnds,
    NotBiased,
}

fn counter(flaw: Flaw, period: Duration) -> Add {
    let (sender, mut requests) =
        tokio::sync::mpsc::unbounded_channel::<(u64, oneshot::Sender<_>)>();
    let first = if flaw == Flaw::TicksAtOnce { Duration::ZERO } else { period };
    let mut ticks = interval_at(Instant::now() + first, period);
    if flaw == Flaw::DriftsAfterAStall {
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    }
    let kept = (flaw == Flaw::NeverEnds).then(|| sender.clone());
    tokio::spawn(async move {
        let (mut total, _kept) = (0u64, kept);
        loop {
            let request = if flaw == Flaw::NotBiased {
                tokio::select! { _ = ticks.tick() => None, it = requests.recv() => Some(it) }
            } else {
                tokio::select! {
                    biased;
                    _ = ticks.tick() => None,
                    it = requests.recv() => Some(it),
                }
            };
            match request {
                None => total = 0,
                Some(None) => return,
                Some(Some((amount, reply))) => {
                    total = if flaw == Flaw::Wraps {
                        total.wrapping_add(amount)
                    } else {
                        total.saturating_add(amount)
                    };
                    _ = reply.send(total);
                    if flaw == Flaw::RequestResetsTheTicker && amount > 0 {
                        ticks.reset();
                    }
                }
            }
        }
    });
    Arc::new(move |amount| {
        let (reply, total) = oneshot::channel();
        _ = sender.send((amount, reply));
        total.map_err(drop).boxed()
    })
}

wrong_ports! { actor:
    "sends at the first poll" breaks "add sends at the call" {
        start: |period| {
            let add = (RIGHT.start)(period);
            Arc::new(move |amount| {
                let add = Arc::clone(&add);
                async move { add(amount).await }.boxed()
            })
        }
    }
    "wraps round" breaks "the total saturates" { start: |period| counter(Flaw::Wraps, period) }
    "sleeps anew after each request" breaks "reset once in each period" {
        start: |period| counter(Flaw::RequestResetsTheTicker, period)
    }
    "delays missed ticks" breaks "keep their beat" {
        start: |period| counter(Flaw::DriftsAfterAStall, period)
    }
    "never ends" breaks "ends with its last handle" {
        start: |period| counter(Flaw::NeverEnds, period)
    }
    "is not biased" breaks "a tick that is due" { start: |period| counter(Flaw::NotBiased, period) }
    "drops what a bounded channel refuses" breaks "a burst of requests" {
        start: |period| {
            let (add, sent) = ((RIGHT.start)(period), std::sync::atomic::AtomicU32::new(0));
            Arc::new(move |amount| {
                let has_room = sent.fetch_add(1, std::sync::atomic::Ordering::SeqCst) < 256;
                add(if has_room { amount } else { 0 })
            })
        }
    }
    "has a plain interval" breaks "the first tick" {
        start: |period| counter(Flaw::TicksAtOnce, period)
    }
}
