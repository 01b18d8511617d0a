//! An item and its signal are sent at once, and nothing is read before its signal.

use crate::support::*;
use futures::channel::mpsc;
use futures_migrate_legacy::channel_threads_blocking as old;
use futures_migrate_modern::channel_threads_blocking as new;
use futures_migrate_parity::input::{Destination, Refused, Reply};
use futures01::sync::mpsc as mpsc01;
use std::thread::JoinHandle;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) producer: fn(NewSink<u32>, NewSink<()>, Vec<u32>) -> JoinHandle<bool>,
    pub(crate) consumer:
        fn(BoxStream<'static, u32>, BoxStream<'static, ()>) -> BoxFuture<'static, Vec<u32>>,
}

pub(crate) const SHIPPED: Port = Port {
    producer: new::producer,
    consumer: |data, signals| new::consumer(data, signals).boxed(),
};

fn boxed<T>(sink: impl futures::Sink<T> + Send + 'static) -> NewSink<T> {
    Box::pin(sink.sink_map_err(|_| Refused))
}

/// The producer is of the way's code. The consumer and the channels are its host's.
fn exchange(code: Generation, host: Generation, port: Port) -> (Vec<u32>, Option<bool>) {
    let items = vec![10, 30];
    if host == Generation::Old {
        let ((data, inbox), (signal, signals)) = (mpsc01::channel(0), mpsc01::channel(0));
        let producer = match code {
            Generation::Old => old::producer(data, signal, items),
            Generation::New => (port.producer)(
                boxed(data.into_modern_sink()),
                boxed(signal.into_modern_sink()),
                items,
            ),
        };
        (on_old(|| old::consumer(inbox, signals)).unwrap_or_default(), producer.join().ok())
    } else {
        let ((data, inbox), (signal, signals)) = (mpsc::channel(0), mpsc::channel(0));
        let producer = match code {
            Generation::Old => {
                old::producer(data.into_legacy_sink(), signal.into_legacy_sink(), items)
            }
            Generation::New => (port.producer)(boxed(data), boxed(signal), items),
        };
        (on_new((port.consumer)(inbox.boxed(), signals.boxed())), producer.join().ok())
    }
}

pub(crate) fn check(run: &Run, port: Port) {
    let (code, host) = (run.code, run.host);
    let (received, all_sent) = Started::thread(move || exchange(code, host, port)).finish();
    run.see("received", received);
    run.see("all sent", all_sent);

    let producer = run.futures(
        |(data, signals)| old::producer(data, signals, vec![1, 2, 3]).join().map_err(drop),
        move |(data, signals)| async move {
            (port.producer)(data, signals, vec![1, 2, 3]).join().map_err(drop)
        },
    );
    let second_fails = [Reply::Accept, Reply::Fail];
    producer.example(
        "it stops at a refused item",
        (Destination::new(second_fails, []), Destination::new([], [])),
    );
    producer.example(
        "it stops at a refused signal",
        (Destination::new([], []), Destination::new([Reply::Fail], [])),
    );

    let consumer = run.futures(
        |(data, signals)| old::consumer(data, signals),
        move |(data, signals)| (port.consumer)(infallible(data), infallible(signals)).map(Ok),
    );
    consumer.example("one item for each signal", (ready([1, 2, 3]).slow(), ready([(), ()]).slow()));
    consumer.cancelled("the consumer", (ready([1]), ready([]).and(Step::Never)));
    let inputs = (items(pause(), item()), items(pause(), Just(Step::Item(()))));
    consumer.lesson("each read waits for a signal", inputs);
}
