//! The pairs on generated parameters.

use futures::{FutureExt, StreamExt, TryFutureExt};
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::input::{Plain, Promise};
use futures_migrate_parity::proptest::prelude::*;
use futures_migrate_parity::{Check, Script, Step};
use futures01::Future;
use std::task::Poll;

type Number = Promise<u8, u8>;

fn plain<S: Strategy<Value: Clone> + 'static>(strategy: S) -> Check<Plain<S::Value>> {
    Check::with(strategy.prop_map(Plain))
}

#[test]
fn quick_stream() {
    plain(0..40usize)
        .streams(old::quick_stream::QuickStream::new, |ticks| {
            new::quick_stream::QuickStream::new(ticks).map(Ok)
        })
        .unwrap();
}

#[test]
fn iterate_streams() {
    use {new::iterate_streams as n, old::iterate_streams as o};
    plain(prop::collection::vec(any::<Result<u8, u8>>(), 0..10))
        .streams(o::iter_result, n::iter_result)
        .unwrap();
    Check::<Script<u8, u8>>::new().futures(o::collect, n::collect).unwrap();
    Check::<Script<u8, u8>>::new()
        .futures(o::step_through, |input| n::step_through(input).map(Ok))
        .unwrap();
}

#[test]
fn channel_threads() {
    use {new::channel_threads as n, old::channel_threads as o};
    let check = plain((0..4usize, 0..20u8)).cases(32);
    check
        .futures(
            |(buffer, count)| o::consumer(o::producer(buffer, 0..count)),
            |(buffer, count)| n::consumer(n::producer(buffer, 0..count)).map(Ok),
        )
        .unwrap();
}

#[test]
fn channel_unbounded() {
    use {new::channel_unbounded as n, old::channel_unbounded as o};
    fn sorted(mut messages: Vec<(usize, usize)>) -> Vec<(usize, usize)> {
        messages.sort_by_key(|message| message.0);
        messages
    }
    let check = plain((0..6usize, 0..8usize)).cases(32);
    check
        .futures(
            |(threads, each)| o::collector(o::producers(threads, each)).map(sorted),
            |(threads, each)| n::collector(n::producers(threads, each)).map(sorted).map(Ok),
        )
        .unwrap();
}

#[derive(Clone, Debug)]
enum Operation {
    IsReady(usize),
    Offer(usize, u8),
    StartSend(usize, u8),
    Receive,
    CloseReceiver,
}

#[test]
fn sequences_of_channel_operations() {
    use Operation::*;
    let sender = || 0..3usize;
    let operation = prop_oneof![
        4 => sender().prop_map(IsReady),
        8 => (sender(), any::<u8>()).prop_map(|(sender, item)| Offer(sender, item)),
        8 => (sender(), any::<u8>()).prop_map(|(sender, item)| StartSend(sender, item)),
        8 => Just(Receive),
        1 => Just(CloseReceiver),
    ];
    let old = |(buffer, operations): (usize, Vec<Operation>)| {
        use old::{channel_buffer::*, channel_error::offer};
        let (sender, mut receiver) = futures01::sync::mpsc::channel(buffer);
        let mut senders = [sender.clone(), sender.clone(), sender];
        futures01::Stream::map(futures01::stream::iter_ok::<_, ()>(operations), move |operation| {
            match operation {
                IsReady(n) => format!("{}", is_ready(&mut senders[n])),
                Offer(n, item) => format!("{:?}", offer(&mut senders[n], item).is_ok()),
                StartSend(n, item) => format!("{:?}", start_send(&mut senders[n], item)),
                Receive => format!("{:?}", receive_now(&mut receiver)),
                CloseReceiver => format!("{:?}", receiver.close()),
            }
        })
    };
    let new = |(buffer, operations): (usize, Vec<Operation>)| {
        use new::{channel_buffer::*, channel_error::offer};
        let (sender, mut receiver) = futures::channel::mpsc::channel(buffer);
        let (mut senders, mut operations) =
            ([sender.clone(), sender.clone(), sender], operations.into_iter());
        futures::stream::poll_fn(move |cx| {
            Poll::Ready(operations.next().map(|operation| {
                Ok(match operation {
                    IsReady(n) => format!("{}", is_ready(&mut senders[n], cx)),
                    Offer(n, item) => format!("{:?}", offer(&mut senders[n], item).is_ok()),
                    StartSend(n, item) => format!("{:?}", start_send(&mut senders[n], item, cx)),
                    Receive => format!("{:?}", receive_now(&mut receiver, cx)),
                    CloseReceiver => format!("{:?}", receiver.close()),
                })
            }))
        })
    };
    plain((0..3usize, prop::collection::vec(operation, 0..20))).streams(old, new).unwrap();
}

#[test]
fn combinator_chain() {
    use {new::combinator_chain as n, old::combinator_chain as o};
    let recover = |error: u8| if error.is_multiple_of(2) { Ok(0) } else { Err(error) };
    Check::<(Number, Number)>::new()
        .futures(|(a, b)| o::chain(a, |_| b, recover), |(a, b)| n::chain(a, |_| b, recover))
        .unwrap();
    let attempts = prop::collection::vec(Promise::strategy(Just(0u8), any::<u8>()), 3);
    Check::with(attempts)
        .futures(
            |mut all| o::retry(2, move || all.remove(0)),
            |mut all| n::retry(2, move || all.remove(0)),
        )
        .unwrap();
}

#[test]
fn pinned_combinator() {
    use {new::pinned_combinator as n, old::pinned_combinator as o};
    Check::<Number>::new()
        .futures(
            |it| o::had_to_wait(o::Tagged::new(it, 'x')),
            |it| n::had_to_wait(n::Tagged::new(it, 'x')),
        )
        .unwrap();
}

#[test]
fn join() {
    Check::<(Number, Number)>::new()
        .compare_times()
        .futures(|(a, b)| old::join::both(a, b), |(a, b)| new::join::both(a, b))
        .unwrap();
    // Which of two errors at the same instant wins is not promised.
    let many = prop::collection::vec(Promise::strategy(any::<u8>(), Just(())), 0..40);
    Check::with(many).cases(64).compare_times().futures(old::join::all, new::join::all).unwrap();
}

#[test]
fn select() {
    use {new::select as n, old::select as o};
    let check = || Check::<(Number, Number)>::new().compare_times();
    check().futures(|(a, b)| o::first(a, b), |(a, b)| n::first(a, b)).unwrap();
    check()
        .futures(|(a, b)| o::in_order_of_arrival(a, b), |(a, b)| n::in_order_of_arrival(a, b))
        .unwrap();
}

#[test]
fn spawn() {
    let text = |failure: &dyn std::fmt::Debug| format!("{failure:?}");
    Check::<Number>::new()
        .futures(
            |it| old::spawn::task(it).map_err(|it| text(&it)),
            |it| new::spawn::task(it).map_err(|it| text(&it)),
        )
        .unwrap();
}

#[test]
fn backpressure() {
    use {new::backpressure as n, old::backpressure as o};
    for buffer in 1..6 {
        assert_eq!(
            [o::taken_by_bounded(buffer, 9), n::taken_by_bounded(buffer, 9)],
            [buffer + 1; 2]
        );
        assert_eq!([o::taken_by_tokio(buffer, 9), n::taken_by_tokio(buffer, 9)], [buffer; 2]);
    }
    let items = prop::collection::vec(
        prop_oneof![any::<u8>().prop_map(Step::Item), Just(Step::Pend)],
        0..10,
    )
    .prop_map(Script::<u8, ()>::from);
    Check::with(items)
        .streams(|input| o::read_ahead(input, 1), |input| n::read_ahead(input, 1))
        .unwrap();
}
