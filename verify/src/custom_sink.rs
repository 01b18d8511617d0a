//! A batch goes on when it is full, flushed or closed, and a slow sink loses none.

use crate::support::*;
use futures_migrate_legacy::custom_sink as old;
use futures_migrate_modern::custom_sink as new;
use futures_migrate_parity::input::{Destination, Refused, Reply};

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) batches: fn(NewSink<Vec<u32>>, usize) -> NewSink<u32>,
}

pub(crate) const SHIPPED: Port =
    Port { batches: |sink, size| Box::pin(new::Batches::new(sink, size)) };

pub(crate) fn check(run: &Run, port: Port) {
    // `forward` flushes whenever the items pause, and closes at their end.
    let forward = run.futures(
        |(items, sink, size): (OldStream<u32, Refused>, OldSink<Vec<u32>>, _)| {
            items.forward(old::Batches::new(sink, size)).map(drop)
        },
        move |(items, sink, size): (NewStream<u32, Refused>, _, _)| {
            items.forward((port.batches)(sink, size))
        },
    );
    let accepts = || Destination::new([], []);
    forward.example("full batches, and the rest at the close", (ready(1..=5), accepts(), Plain(2)));
    let paused = ready([1]).and(Step::Pend).and(Step::Item(2));
    forward.example("a flush sends a short batch", (paused, accepts(), Plain(3)));
    forward.example("a refusal", (ready(1..=5), Destination::new([Reply::Fail], []), Plain(2)));
    let closed = Destination::new([Reply::FailWhenAsked], []);
    forward.example("a sink that cannot be ready", (ready(1..=5), closed, Plain(2)));
    forward.cancelled("a sink", (ready([1]).and(Step::Never), accepts(), Plain(2)));
    let inputs = (items(pause(), item()), destination(), (0..4usize).prop_map(Plain));
    forward.lesson("a slow sink holds the sender back, and loses nothing", inputs);
}
