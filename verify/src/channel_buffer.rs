//! A full channel hands the message back, and whoever was refused is woken.

use crate::support::*;
use futures::channel::mpsc::{self, Sender};
use futures_migrate_legacy::channel_buffer as old;
use futures_migrate_modern::channel_buffer as new;
use futures01::{Async, sync::mpsc as mpsc01};
use std::task::{Context, Poll};

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) is_ready: fn(&mut Sender<u32>, &mut Context<'_>) -> bool,
    pub(crate) start_send: fn(&mut Sender<u32>, u32, &mut Context<'_>) -> Option<u32>,
    pub(crate) receive_now: fn(&mut BoxStream<'static, u32>, &mut Context<'_>) -> Option<u32>,
}

pub(crate) const SHIPPED: Port =
    Port { is_ready: new::is_ready, start_send: new::start_send, receive_now: new::receive_now };

#[derive(Clone, Copy, Debug)]
enum Action {
    IsReady,
    StartSend(u32),
    Receive,
    DropReceiver,
}

use Action::{DropReceiver, IsReady, Receive, StartSend};

fn old_actions(
    (buffer, actions): (usize, OldStream<Action>),
) -> impl Stream01<Item = String, Error = Fault> {
    let (mut sender, receiver) = mpsc01::channel(buffer);
    let mut receiver = Some(receiver);
    actions.map(move |action| match action {
        IsReady => format!("ready {}", old::is_ready(&mut sender)),
        StartSend(n) => format!("send {n}, refused {:?}", old::start_send(&mut sender, n)),
        Receive => format!("receive {:?}", receiver.as_mut().and_then(old::receive_now)),
        DropReceiver => format!("drop the receiver {}", receiver.take().is_some()),
    })
}

fn new_actions(port: Port, (buffer, mut actions): (usize, NewStream<Action>)) -> NewStream<String> {
    let (mut sender, receiver) = mpsc::channel(buffer);
    let mut receiver = Some(receiver.boxed());
    Box::pin(futures::stream::poll_fn(move |cx| {
        actions.poll_next_unpin(cx).map_ok(|action| match action {
            IsReady => format!("ready {}", (port.is_ready)(&mut sender, cx)),
            StartSend(n) => {
                format!("send {n}, refused {:?}", (port.start_send)(&mut sender, n, cx))
            }
            Receive => {
                format!("receive {:?}", receiver.as_mut().and_then(|it| (port.receive_now)(it, cx)))
            }
            DropReceiver => format!("drop the receiver {}", receiver.take().is_some()),
        })
    }))
}

pub(crate) fn check(run: &Run, port: Port) {
    let actions = run.streams(old_actions, move |input| new_actions(port, input));
    for story in [
        &[IsReady, StartSend(20), IsReady, StartSend(10), Receive, IsReady, StartSend(22), Receive]
            [..],
        &[Receive, DropReceiver, IsReady, StartSend(5)],
    ] {
        let seen = actions.results((Plain(0), ready(story.to_vec())));
        seen.iter().flatten().for_each(|event| run.probe.effect(event));
    }
    let action = prop_oneof![
        4 => Just(IsReady),
        8 => (0..9u32).prop_map(StartSend),
        6 => Just(Receive),
        1 => Just(DropReceiver),
    ];
    let any_story = ((0..3usize).prop_map(Plain), vec(action, 0..16).prop_map(ready));
    actions.lesson_of_results("a message is taken or handed back", any_story);
    check_wake_ups(run, port);
}

/// Each function is polled until it succeeds, which ends only if it keeps the task.
fn check_wake_ups(run: &Run, port: Port) {
    let room = run.futures(
        |(asks, reader): (bool, OldFuture)| {
            let (mut sender, receiver) = mpsc01::channel(0);
            let _ = sender.try_send(1);
            tokio01::spawn(reader.then(|_| receiver.for_each(|_| Ok(()))));
            futures01::future::poll_fn(move || {
                let has_room = match asks {
                    true => old::is_ready(&mut sender),
                    false => old::start_send(&mut sender, 2).is_none(),
                };
                Ok::<_, ()>(if has_room { Async::Ready(()) } else { Async::NotReady })
            })
        },
        move |(asks, reader): (bool, NewFuture)| {
            let (mut sender, receiver) = mpsc::channel(0);
            let _ = sender.try_send(1);
            tokio::spawn(reader.then(|_| receiver.count()));
            std::future::poll_fn(move |cx| {
                let has_room = match asks {
                    true => (port.is_ready)(&mut sender, cx),
                    false => (port.start_send)(&mut sender, 2, cx).is_none(),
                };
                if has_room { Poll::Ready(Ok(())) } else { Poll::Pending }
            })
        },
    );
    room.lesson_on("is_ready wakes its task when there is room", [(Plain(true), ok(0).slow())]);
    room.lesson_on("start_send wakes its task when there is room", [(Plain(false), ok(0).slow())]);
    room.example("room after a wait", (Plain(false), ok(0).slow()));

    let message = run.futures(
        |mut messages: OldStream<u32, ()>| {
            futures01::future::poll_fn(move || {
                Ok::<_, ()>(old::receive_now(&mut messages).map_or(Async::NotReady, Async::Ready))
            })
        },
        move |messages| {
            let mut messages = infallible(messages);
            std::future::poll_fn(move |cx| {
                (port.receive_now)(&mut messages, cx).map(Ok).map_or(Poll::Pending, Poll::Ready)
            })
        },
    );
    message.lesson_on("receive_now wakes its task at a message", [ready([7]).slow()]);
    message.example("a message after a wait", ready([7]).slow());
}
