//! Every thread's messages arrive in its own order, and the channel then ends.

use crate::channel_threads::{Collect, check_collect};
use crate::support::*;
use futures_migrate_legacy::channel_unbounded as old;
use futures_migrate_modern::channel_unbounded as new;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) producers: fn(usize, usize) -> BoxStream<'static, (usize, usize)>,
    pub(crate) collector: Collect,
}

pub(crate) const SHIPPED: Port = Port {
    producers: |threads, each| new::producers(threads, each).boxed(),
    collector: |messages| new::collector(messages).boxed(),
};

pub(crate) fn check(run: &Run, port: Port) {
    let producers = run.streams(
        |(threads, each)| old::producers(threads, each),
        move |(threads, each)| (port.producers)(threads, each).map(Ok),
    );
    let cases = [
        ("received", (4, 5)),
        ("no threads", (0, 5)),
        ("no messages", (3, 0)),
        ("many threads", (12, 1)),
    ];
    for (label, counts) in cases {
        // Threads interleave as they like, but each keeps its own order.
        let mut by_sender = BTreeMap::<_, Vec<_>>::new();
        for (sender, n) in producers.results(Plain(counts)).into_iter().flatten() {
            by_sender.entry(sender).or_default().push(n);
        }
        run.see(label, by_sender);
    }
    run.alike(
        "of 2000 messages, there arrive",
        || old::producers(2, 1000).wait().count(),
        move || futures::executor::block_on((port.producers)(2, 1000).count()),
    );
    check_collect(run, |messages| Box::new(old::collector(messages)), port.collector);
}
