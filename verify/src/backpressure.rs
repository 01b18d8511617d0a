//! What each channel holds, and how far a task reads ahead of its consumer.

use crate::support::*;
use futures_migrate_legacy::backpressure as old;
use futures_migrate_modern::backpressure as new;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) taken_by_bounded: fn(usize, usize) -> usize,
    pub(crate) taken_by_tokio: fn(usize, usize) -> usize,
    pub(crate) taken_by_unbounded: fn(usize) -> usize,
    pub(crate) read_ahead: fn(BoxStream<'static, u32>, usize) -> BoxStream<'static, u32>,
}

pub(crate) const SHIPPED: Port = Port {
    taken_by_bounded: new::taken_by_bounded,
    taken_by_tokio: new::taken_by_tokio,
    taken_by_unbounded: new::taken_by_unbounded,
    read_ahead: |source, buffer| new::read_ahead(source, buffer).boxed(),
};

pub(crate) fn check(run: &Run, port: Port) {
    let taken = |label, buffer, offers| {
        run.alike(
            label,
            move || {
                let bounded = old::taken_by_bounded(buffer, offers);
                (bounded, old::taken_by_tokio(buffer, offers), old::taken_by_unbounded(offers))
            },
            move || {
                let bounded = (port.taken_by_bounded)(buffer, offers);
                (bounded, (port.taken_by_tokio)(buffer, offers), (port.taken_by_unbounded)(offers))
            },
        );
    };
    taken("taken of 100", 2, 100);
    let read_ahead = run.streams(
        |(source, buffer)| old::read_ahead(source, buffer),
        move |(source, buffer)| (port.read_ahead)(infallible(source), buffer).map(Ok),
    );
    let read = read_ahead.results((ready(0..6).slow(), Plain(1)));
    run.see("read", Vec::from_iter(read.into_iter().flatten()));

    taken("taken of 3 with room for 9", 9, 3);
    taken("taken of 70000 with room for 1", 1, 70_000);
    run.alike(
        "with no buffer, futures' channel takes one and tokio's panics",
        || (old::taken_by_bounded(0, 9), panics(|| _ = old::taken_by_tokio(0, 9))),
        move || ((port.taken_by_bounded)(0, 9), panics(move || _ = (port.taken_by_tokio)(0, 9))),
    );
    let inputs = (items(pause(), item()), (0..3usize).prop_map(Plain));
    read_ahead.lesson("it reads ahead from the call, by the buffer, while it is wanted", inputs);

    let source = [Ok(1), Err(()), Ok(2)];
    run.stated(
        "an error is an item, and does not end the stream",
        (1, move || {
            let read = move || old::read_ahead(futures01::stream::iter_result(source), 1).collect();
            on_old(read).map_or(0, |items| items.len())
        }),
        (3, move || {
            on_new(async move { new::read_ahead(futures::stream::iter(source), 1).count().await })
        }),
    );
}
