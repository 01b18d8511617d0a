//! A request is sent at the call, ticks keep their beat, and the task ends with its last handle.

use crate::support::*;
use futures_migrate_legacy::actor as old;
use futures_migrate_modern::actor as new;
use std::sync::Arc;
use std::time::Duration;
use tokio::time::{advance, sleep};

/// A counter's `add`. The counter is dropped with it.
pub(crate) type Add = Arc<dyn Fn(u64) -> NewFuture<u64, ()> + Send + Sync>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) start: fn(Duration) -> Add,
}

pub(crate) const SHIPPED: Port = Port {
    start: |period| {
        let counter = new::Counter::start(period);
        // Through a clone, which must share the total and not end the actor.
        Arc::new(move |amount| counter.clone().add(amount).map_err(drop).boxed())
    },
};

pub(crate) fn check(run: &Run, port: Port) {
    let two = run.futures(
        |(a, b)| {
            let counter = old::Counter::start(HOUR);
            counter.add(a).join(counter.add(b)).map_err(drop)
        },
        move |(a, b)| {
            let add = (port.start)(HOUR);
            futures::future::try_join(add(a), add(b))
        },
    );
    two.example("totals", Plain((2, 3)));

    let until_reset = run.futures(
        |amount| {
            let counter = old::Counter::start(MOMENT);
            drop(counter.add(amount));
            let totals = futures01::stream::repeat(0).and_then(move |n| counter.add(n));
            totals.filter(|total| *total == 0).into_future().map(|_| 0).map_err(drop)
        },
        move |amount| async move {
            let add = (port.start)(MOMENT);
            drop(add(amount));
            while add(0).await? != 0 {}
            Ok(0)
        },
    );
    until_reset.example("after a tick", Plain(9));
    two.example("the total saturates", Plain((2, u64::MAX)));

    // The amount's own reply is dropped, and a second request reads the total.
    let totals = run.streams(
        |(amounts, period): (OldStream<u32, ()>, _)| {
            let counter = old::Counter::start(period);
            amounts.and_then(move |amount| {
                drop(counter.add(amount.into()));
                counter.add(0).map_err(drop)
            })
        },
        move |(amounts, period): (NewStream<u32, ()>, _)| {
            let add = (port.start)(period);
            amounts.and_then(move |amount| {
                drop(add(amount.into()));
                add(0)
            })
        },
    );
    totals.collected("add sends at the call", (ready([1, 2, 4]).slow(), Plain(HOUR)));
    let inputs = (items(delay(), item()), Just(Plain(OFFBEAT)));
    totals.lesson_of_results("the total is reset once in each period", inputs);
    run.promise("a burst of requests loses none", Ok(1000), move || {
        on_paused(async {
            let add = (port.start)(HOUR);
            (0..1000).for_each(|_| drop(add(1)));
            add(0).await
        })
    });
    check_the_task(run, port);
}

fn check_the_task(run: &Run, port: Port) {
    run.promise("the first tick comes after a period", Ok(5), move || {
        on_paused(async {
            // As on a real clock, a timer that is due now then fires at the next millisecond.
            advance(Duration::from_micros(500)).await;
            let add = (port.start)(HOUR);
            add(5).await?;
            sleep(BEAT).await;
            add(0).await
        })
    });
    run.promise("the task ends with its last handle", 0, move || {
        on_paused(async {
            drop((port.start)(HOUR));
            sleep(BEAT).await;
            tokio::runtime::Handle::current().metrics().num_alive_tasks()
        })
    });
    run.promise(
        "ticks are counted from the call, and keep their beat after a stall",
        Ok(0),
        move || {
            on_paused(async {
                let add = (port.start)(BEAT * 10);
                advance(BEAT * 25).await;
                sleep(BEAT).await;
                add(5).await?;
                sleep(BEAT * 5).await;
                add(0).await
            })
        },
    );
    run.promise("a tick that is due goes before a request", vec![Ok(1); 40], move || {
        on_paused(async {
            let (add, mut totals) = ((port.start)(BEAT), Vec::new());
            for _ in 0..40 {
                totals.push(add(1).await);
                sleep(BEAT).await;
            }
            totals
        })
    });
}
