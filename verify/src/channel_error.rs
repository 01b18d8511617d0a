//! A refused message comes back with its reason, and a receive that is dropped loses none.

use crate::support::*;
use futures::channel::mpsc::{self, Sender};
use futures_migrate_legacy::channel_error as old;
use futures_migrate_modern::channel_error as new;
use futures01::{Async, sync::mpsc as mpsc01};

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) offer: fn(&mut Sender<u32>, u32) -> Result<(), new::Refusal<u32>>,
    pub(crate) receive: for<'a> fn(&'a mut BoxStream<'static, u32>) -> BoxFuture<'a, Option<u32>>,
}

pub(crate) const SHIPPED: Port =
    Port { offer: new::offer, receive: |receiver| new::receive(receiver).boxed() };

#[derive(Clone, Copy, Debug)]
enum Action {
    Offer(u32),
    /// Polls once, and drops the future.
    Receive,
    DropSender,
    DropReceiver,
}

use Action::{DropReceiver, DropSender, Offer, Receive};

/// A channel of either generation.
struct Channel<S, R>(Option<S>, Option<R>);

impl<S, R> Channel<S, R> {
    fn act<O: std::fmt::Debug>(
        &mut self,
        action: Action,
        offer: fn(&mut S, u32) -> O,
        receive: impl FnOnce(&mut R) -> Option<Option<u32>>,
    ) -> Option<String> {
        match action {
            Offer(message) => Some(format!("offer {:?}", offer(self.0.as_mut()?, message))),
            Receive => Some(match receive(self.1.as_mut()?) {
                Some(message) => format!("receive {message:?}"),
                None => "receive waits".into(),
            }),
            DropSender => self.0.take().and(None),
            DropReceiver => self.1.take().and(None),
        }
    }
}

pub(crate) fn check(run: &Run, port: Port) {
    let actions = run.streams(
        |(buffer, actions): (_, OldStream<Action>)| {
            let (sender, receiver) = mpsc01::channel(buffer);
            let mut channel = Channel(Some(sender), Some(receiver));
            actions.filter_map(move |action| {
                channel.act(action, old::offer, |receiver| match old::receive(receiver).poll() {
                    Ok(Async::Ready(message)) => Some(message),
                    _ => None,
                })
            })
        },
        move |(buffer, actions): (_, NewStream<Action>)| {
            let (sender, receiver) = mpsc::channel(buffer);
            let mut channel = Channel(Some(sender), Some(receiver.boxed()));
            actions.try_filter_map(move |action| {
                let receive = |receiver: &mut _| (port.receive)(receiver).now_or_never();
                futures::future::ok(channel.act(action, port.offer, receive))
            })
        },
    );
    for story in [
        &[Offer(1), Offer(2), Receive, Offer(3), DropSender, Receive, Receive, Receive][..],
        &[Receive, Offer(4), DropReceiver, Offer(5)],
    ] {
        let seen = actions.results((Plain(0), ready(story.to_vec())));
        seen.iter().flatten().for_each(|event| run.probe.effect(event));
    }
    let action = prop_oneof![
        8 => (0..9u32).prop_map(Offer),
        6 => Just(Receive),
        1 => Just(DropSender),
        1 => Just(DropReceiver),
    ];
    let any_story = ((0..3usize).prop_map(Plain), vec(action, 0..16).prop_map(ready));
    actions.lesson_of_results("a channel holds its buffer and one more", any_story);

    let receive = run.futures(
        |mut messages: OldStream<u32, ()>| {
            futures01::future::poll_fn(move || old::receive(&mut messages).poll())
        },
        move |messages| async move { Ok((port.receive)(&mut infallible(messages)).await) },
    );
    receive.example("a late message", ready([1, 2]).slow());
    receive.cancelled("receive", ready([]).and(Step::Never));
    receive.lesson("receive waits for one message, and reads no more", items(pause(), item()));
}
