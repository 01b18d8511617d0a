use super::player::{Player, poll_legacy};
use super::{Input, Name, Step};
use crate::generate::list;
use crate::{Event, Observable, Probe, Value};
use futures01::{Async, AsyncSink, StartSend};
use proptest::prelude::*;
use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// How a [`Destination`] or a [`Writer`](super::Writer) answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// Succeeds at once.
    Accept,
    /// Is not ready once, and then succeeds.
    Slow,
    /// Fails.
    Fail,
    /// Fails already in `poll_ready`, as a channel with no receiver does. It is never generated,
    /// because a faithful port may ask at times when the old code had no item to send.
    FailWhenAsked,
}

impl Arbitrary for Reply {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        prop_oneof![6 => Just(Self::Accept), 4 => Just(Self::Slow), 1 => Just(Self::Fail)].boxed()
    }
}

/// The error of a [`Destination`]. It also suits a [`Dependency`](super::Dependency).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refused;

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the scripted destination failed")
    }
}

impl std::error::Error for Refused {}

impl Arbitrary for Refused {
    type Parameters = ();
    type Strategy = Just<Self>;

    fn arbitrary_with((): ()) -> Just<Self> {
        Just(Self)
    }
}

fn player(replies: &[Reply], probe: &Probe) -> Player<(), Reply> {
    let steps = replies.iter().flat_map(|reply| match reply {
        Reply::Accept => vec![Step::Item(())],
        Reply::Slow => vec![Step::Pend, Step::Item(())],
        Reply::Fail | Reply::FailWhenAsked => vec![Step::Error(*reply)],
    });
    Player::new(steps, probe)
}

/// Flushing and closing, which a sink and a writer do alike. A flush with
/// nothing to flush is not an event: how often that is asked for is a poll count.
#[derive(Debug)]
pub(super) struct Finishing {
    replies: Player<(), Reply>,
    place: usize,
    unflushed: bool,
    closed: bool,
}

impl Finishing {
    pub(super) fn new(replies: &[Reply], name: &Name, probe: &Probe) -> Self {
        let place = probe.add_place(name.0.clone());
        Self { replies: player(replies, probe), place, unflushed: false, closed: false }
    }

    pub(super) fn took(&mut self, event: Event) {
        self.unflushed = true;
        self.replies.probe.record_at(self.place, event);
    }

    pub(super) fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Refused>> {
        if self.unflushed { self.finish(cx, Event::Flushed) } else { Poll::Ready(Ok(())) }
    }

    pub(super) fn poll_close(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Refused>> {
        if !self.closed {
            ready!(self.finish(cx, Event::Closed))?;
            self.closed = true;
        }
        Poll::Ready(Ok(()))
    }

    fn finish(&mut self, cx: &mut Context<'_>, event: Event) -> Poll<Result<(), Refused>> {
        ready!(self.replies.poll_next(cx)).transpose().map_err(|_| Refused)?;
        self.unflushed = false;
        self.replies.probe.record_at(self.place, event);
        Poll::Ready(Ok(()))
    }
}

/// A sink of `T` that records the items that it takes, its flushes and its close.
///
/// Each event says which destination it happened at, so sending to the wrong one is a difference.
///
/// The old `send_all` closed its sink, and the new one does not:
///
/// ```
/// use futures::{SinkExt, stream};
/// use futures_migrate_parity::input::{Destination, Refused, Reply};
/// use futures_migrate_parity::{Check, Event};
/// use futures01::{Future, Sink};
///
/// let slow_at_first = Destination::<u8>::new([Reply::Slow], []).named("queue");
/// let result = Check::on([slow_at_first]).futures(
///     |queue| queue.send_all(futures01::stream::once::<_, Refused>(Ok(1))).map(drop),
///     |mut queue| async move { queue.send_all(&mut stream::iter([Ok(1)])).await },
/// );
/// let difference = result.unwrap_err().difference().unwrap();
/// assert_eq!(difference.old, Some(Event::Closed));
/// assert_eq!(difference.old_place.as_deref(), Some("queue"));
/// ```
pub struct Destination<T> {
    name: Name,
    items: Vec<Reply>,
    flushes: Vec<Reply>,
    item: PhantomData<fn(T)>,
}

impl<T> Destination<T> {
    /// Gives one reply to each item, and one to each flush and to the close. Past a list's end it accepts.
    pub fn new(items: impl Into<Vec<Reply>>, flushes: impl Into<Vec<Reply>>) -> Self {
        let name = Name::default();
        Self { name, items: items.into(), flushes: flushes.into(), item: PhantomData }
    }

    /// Gives it a name for reports, in place of its number.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Name::new(name), ..self }
    }
}

impl<T> Clone for Destination<T> {
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), ..Self::new(&*self.items, &*self.flushes) }
    }
}

impl<T> fmt::Debug for Destination<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Destination::new({:?}, {:?}){}", self.items, self.flushes, self.name)
    }
}

impl<T: 'static> Arbitrary for Destination<T> {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        let replies = |most| list(any::<Reply>(), 0..=most);
        (replies(8), replies(3)).prop_map(|(items, flushes)| Self::new(items, flushes)).boxed()
    }
}

impl<T: Observable> Input for Destination<T> {
    type Legacy = LegacyDestination<T>;
    type Modern = ModernDestination<T>;

    fn legacy(&self, probe: &Probe) -> Self::Legacy {
        LegacyDestination(self.modern(probe))
    }

    fn modern(&self, probe: &Probe) -> Self::Modern {
        ModernDestination {
            items: player(&self.items, probe),
            finishing: Finishing::new(&self.flushes, &self.name, probe),
            item: PhantomData,
        }
    }
}

/// A [`Destination`] as a std sink. Always `Unpin`.
#[derive(Debug)]
pub struct ModernDestination<T> {
    items: Player<(), Reply>,
    finishing: Finishing,
    item: PhantomData<fn(T)>,
}

impl<T: Observable> futures::Sink<T> for ModernDestination<T> {
    type Error = Refused;

    fn poll_ready(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Refused>> {
        ready!(self.items.poll_ready(cx));
        Poll::Ready(if self.items.take_if(&Step::Error(Reply::FailWhenAsked)) {
            Err(Refused)
        } else {
            Ok(())
        })
    }

    fn start_send(mut self: Pin<&mut Self>, item: T) -> Result<(), Refused> {
        self.items.take().transpose().map_err(|_| Refused)?;
        self.finishing.took(Event::Sent(Value::new(item)));
        Ok(())
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Refused>> {
        self.finishing.poll_flush(cx)
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Refused>> {
        self.finishing.poll_close(cx)
    }
}

/// A [`Destination`] as a 0.1 sink.
#[derive(Debug)]
pub struct LegacyDestination<T>(ModernDestination<T>);

impl<T: Observable> futures01::Sink for LegacyDestination<T> {
    type SinkItem = T;
    type SinkError = Refused;

    fn start_send(&mut self, item: T) -> StartSend<T, Refused> {
        match poll_legacy(|cx| futures::Sink::poll_ready(Pin::new(&mut self.0), cx))? {
            Async::Ready(()) => {
                futures::Sink::start_send(Pin::new(&mut self.0), item).map(|()| AsyncSink::Ready)
            }
            Async::NotReady => Ok(AsyncSink::NotReady(item)),
        }
    }

    fn poll_complete(&mut self) -> futures01::Poll<(), Refused> {
        poll_legacy(|cx| self.0.finishing.poll_flush(cx))
    }

    fn close(&mut self) -> futures01::Poll<(), Refused> {
        poll_legacy(|cx| self.0.finishing.poll_close(cx))
    }
}
