//! The producer runs ahead by the buffer and no more, loses nothing, and ends with its receiver.

use crate::iterate_streams::Iter;
use crate::support::*;
use futures_migrate_legacy::channel_threads as old;
use futures_migrate_modern::channel_threads as new;
use std::sync::mpsc;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) producer: fn(usize, Iter<u32>) -> BoxStream<'static, u32>,
    pub(crate) consumer: Collect,
}

pub(crate) type Collect = fn(BoxStream<'static, u32>) -> BoxFuture<'static, Vec<u32>>;

pub(crate) const SHIPPED: Port = Port {
    producer: |buffer, items| new::producer(buffer, items).boxed(),
    consumer: |items| new::consumer(items).boxed(),
};

/// How many items a producer takes while nothing is read, and until its thread has ended.
fn pulled_unread<R>(buffer: usize, producer: impl FnOnce(usize, Iter<u32>) -> R) -> usize {
    let (pull, pulls) = mpsc::channel();
    let receiver =
        producer(buffer, Box::new((0..50).inspect(move |_| pull.send(()).unwrap_or(()))));
    let mut pulls = std::iter::from_fn(|| receive(&pulls));
    // The buffer, the sender's slot, and the item that is being offered.
    let expected = pulls.by_ref().take(buffer + 2).count();
    std::thread::sleep(GRACE);
    drop(receiver);
    expected + pulls.count()
}

pub(crate) fn check(run: &Run, port: Port) {
    let producer = run.streams(
        |buffer| old::producer(buffer, 0..10),
        move |buffer| (port.producer)(buffer, Box::new(0..10)).map(Ok),
    );
    run.see("received", Vec::from_iter(producer.results(Plain(0)).into_iter().flatten()));
    producer.collected("with a buffer of 3", Plain(3));
    for buffer in [0, 3] {
        run.alike(
            &format!("pulled for a buffer of {buffer} that is never read"),
            move || pulled_unread(buffer, old::producer),
            move || pulled_unread(buffer, port.producer),
        );
    }
    check_collect(run, |items| Box::new(old::consumer(items)), port.consumer);
}

pub(crate) fn check_collect(
    run: &Run,
    old: fn(OldStream<u32, ()>) -> OldFuture<Vec<u32>, ()>,
    new: Collect,
) {
    let collect = run.futures(old, move |items| new(infallible(items)).map(Ok));
    collect.example("from a slow sender", ready([2, 1, 1]).slow());
    collect.cancelled("the reader", ready([1]).and(Step::Never));
    collect.lesson("everything is read, however late", items(pause(), item()));
    let late = ready(0..300).and(Step::Delay(HOUR)).and(Step::Item(0));
    collect.lesson_on("there is no limit of length or time", [late]);
}
