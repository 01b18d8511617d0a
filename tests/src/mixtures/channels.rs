//! Old and tokio 1 channels, each with ends for both kinds of code.

use super::env::{NewFuture, NewStream, OldFuture, OldStream, describe};
use super::program::{Channel, Kind};
use futures::{FutureExt, SinkExt, StreamExt, TryFutureExt, TryStreamExt};
use futures_migrate_compat::prelude::*;
use futures01::sync::{mpsc as mpsc01, oneshot as oneshot01};
use futures01::{Future as _, Sink as _, Stream as _};
use std::pin::Pin;
use std::sync::Mutex;
use tokio::sync::{mpsc, oneshot};
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream};
use tokio_util::sync::PollSender;

type OldSink = Box<dyn futures01::Sink<SinkItem = Message, SinkError = String> + Send>;
type NewSink = Pin<Box<dyn futures::Sink<Message, Error = String> + Send>>;

pub(super) struct Message {
    pub(super) text: String,
    reply: Option<Reply>,
}

enum Reply {
    Old(oneshot01::Sender<String>),
    New(oneshot::Sender<String>),
}

impl Message {
    pub(super) fn new(text: impl ToString) -> Self {
        Self { text: text.to_string(), reply: None }
    }

    pub(super) fn answer(self) -> Result<(), String> {
        let answer = format!("re:{}", self.text);
        match self.reply.ok_or("not a request")? {
            Reply::Old(reply) => reply.send(answer),
            Reply::New(reply) => reply.send(answer),
        }
    }
}

pub(super) enum Answer {
    Old(oneshot01::Receiver<String>),
    New(oneshot::Receiver<String>),
}

impl Answer {
    pub(super) fn old(self) -> OldFuture {
        match self {
            Self::Old(answer) => Box::new(answer.map_err(describe)),
            Self::New(answer) => Box::new(answer.into_legacy().map_err(describe)),
        }
    }

    pub(super) fn ported(self) -> NewFuture {
        match self {
            Self::Old(answer) => answer.into_modern().map_err(describe).boxed(),
            Self::New(answer) => answer.map_err(describe).boxed(),
        }
    }
}

#[derive(Clone)]
pub(super) enum Sender {
    Old(mpsc01::Sender<Message>),
    OldUnbounded(mpsc01::UnboundedSender<Message>),
    New(mpsc::Sender<Message>),
    NewUnbounded(mpsc::UnboundedSender<Message>),
}

impl Sender {
    pub(super) fn old(self) -> OldSink {
        match self {
            Self::Old(sender) => Box::new(sender.sink_map_err(describe)),
            Self::OldUnbounded(sender) => Box::new(sender.sink_map_err(describe)),
            Self::New(_) | Self::NewUnbounded(_) => Box::new(self.ported().into_legacy_sink()),
        }
    }

    pub(super) fn ported(self) -> NewSink {
        match self {
            Self::Old(_) | Self::OldUnbounded(_) => Box::pin(self.old().into_modern_sink()),
            Self::New(sender) => Box::pin(PollSender::new(sender).sink_map_err(|e| e.to_string())),
            Self::NewUnbounded(sender) => {
                Box::pin(futures::sink::unfold(sender, |sender, message| async {
                    sender.send(message).map_err(describe)?;
                    Ok(sender)
                }))
            }
        }
    }
}

pub(super) enum Receiver {
    Old(OldStream<Message>),
    New(NewStream<Message>),
}

impl Receiver {
    pub(super) fn old(self) -> OldStream<Message> {
        match self {
            Self::Old(stream) => stream,
            Self::New(stream) => Box::new(stream.into_legacy()),
        }
    }

    pub(super) fn ported(self) -> NewStream<Message> {
        match self {
            Self::Old(stream) => stream.into_modern().into_stream().boxed(),
            Self::New(stream) => stream,
        }
    }
}

/// Keeps the ends of a channel until the pieces that use them begin.
pub(super) struct Ends {
    kind: Kind,
    sender: Mutex<Option<Sender>>,
    receiver: Mutex<Option<Receiver>>,
}

impl Ends {
    pub(super) fn new(Channel { kind, bound }: Channel) -> Self {
        let (sender, receiver) = match (kind, bound) {
            (Kind::Old, Some(bound)) => {
                let (sender, receiver) = mpsc01::channel(bound);
                (Sender::Old(sender), Receiver::Old(Box::new(receiver.map_err(describe))))
            }
            (Kind::Old, None) => {
                let (sender, receiver) = mpsc01::unbounded();
                (Sender::OldUnbounded(sender), Receiver::Old(Box::new(receiver.map_err(describe))))
            }
            (Kind::Ported, Some(bound)) => {
                let (sender, receiver) = mpsc::channel(bound);
                (Sender::New(sender), Receiver::New(ReceiverStream::new(receiver).map(Ok).boxed()))
            }
            (Kind::Ported, None) => {
                let (sender, receiver) = mpsc::unbounded_channel();
                let stream = UnboundedReceiverStream::new(receiver).map(Ok).boxed();
                (Sender::NewUnbounded(sender), Receiver::New(stream))
            }
        };
        Self { kind, sender: Mutex::new(Some(sender)), receiver: Mutex::new(Some(receiver)) }
    }

    pub(super) fn take_sender(&self) -> Sender {
        self.sender.lock().unwrap().take().expect("one piece takes the sender")
    }

    pub(super) fn take_receiver(&self) -> Receiver {
        self.receiver.lock().unwrap().take().expect("one piece takes the receiver")
    }

    /// A request, with where to send it. Its answer comes on a oneshot of the channel's kind.
    pub(super) fn request(&self, number: u64) -> (Sender, Message, Answer) {
        let (reply, answer) = match self.kind {
            Kind::Old => {
                let (reply, answer) = oneshot01::channel();
                (Reply::Old(reply), Answer::Old(answer))
            }
            Kind::Ported => {
                let (reply, answer) = oneshot::channel();
                (Reply::New(reply), Answer::New(answer))
            }
        };
        let sender = self.sender.lock().unwrap().clone().expect("the server is open");
        (sender, Message { text: number.to_string(), reply: Some(reply) }, answer)
    }
}
