//! Futures and streams that pend, fail and take time.

use super::boxed::{Fault, NewFuture, NewStream, OldFuture, OldStream};
use super::input::Input;
use super::watch::{Watch, Watched};
use futures::{FutureExt, StreamExt};
use futures_migrate_compat::prelude::*;
use futures_migrate_parity::input::{Input as _, Promise};
use futures_migrate_parity::proptest::collection::vec;
use futures_migrate_parity::proptest::prelude::*;
use futures_migrate_parity::{Script, Step};
use futures01::{Async, Future as _, Stream as _};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::task::Poll;
use std::time::Duration;

/// Every generated delay is a multiple of this, so that inputs often tie.
pub(crate) const BEAT: Duration = Duration::from_millis(100);
/// A time for a recipe's own timer, which then never ties with an input.
pub(crate) const OFFBEAT: Duration = Duration::from_millis(251);
/// A real wait.
pub(crate) const MOMENT: Duration = Duration::from_millis(2);
/// A real wait that never ends.
pub(crate) const HOUR: Duration = Duration::from_secs(3600);

/// A future: pauses, and then its result.
#[derive(Clone, Debug)]
pub(crate) struct Later<T = u32, E = Fault>(pub(crate) Vec<Step<T, E>>);

/// A stream, step by step.
#[derive(Clone, Debug)]
pub(crate) struct Items<T = u32, E = Fault>(pub(crate) Vec<Step<T, E>>);

pub(crate) fn ok(item: u32) -> Later {
    Later(vec![Step::Item(item)])
}

pub(crate) fn err(error: Fault) -> Later {
    Later(vec![Step::Error(error)])
}

pub(crate) fn never() -> Later {
    Later(vec![Step::Never])
}

/// A stream that is always ready.
pub(crate) fn ready<T, E>(items: impl IntoIterator<Item = T>) -> Items<T, E> {
    Items(items.into_iter().map(Step::Item).collect())
}

impl<T, E> Later<T, E> {
    /// Pends first.
    pub(crate) fn slow(mut self) -> Self {
        self.0.insert(0, Step::Pend);
        self
    }
}

impl<T, E> Items<T, E> {
    /// Pends before each step.
    pub(crate) fn slow(self) -> Self {
        Self(self.0.into_iter().flat_map(|step| [Step::Pend, step]).collect())
    }

    pub(crate) fn and(mut self, step: Step<T, E>) -> Self {
        self.0.push(step);
        self
    }
}

/// What an input's items and errors need.
pub(crate) trait Value: Clone + Debug + Send + 'static {}

impl<T: Clone + Debug + Send + 'static> Value for T {}

pub(crate) fn delay<T: Value, E: Value>() -> impl Strategy<Value = Step<T, E>> {
    (1..7u32).prop_map(|beats| Step::Delay(BEAT * beats))
}

pub(crate) fn pause<T: Value, E: Value>() -> impl Strategy<Value = Step<T, E>> {
    prop_oneof![Just(Step::Pend), delay()]
}

pub(crate) fn item<E: Value>() -> impl Strategy<Value = Step<u32, E>> {
    (0..10u32).prop_map(Step::Item)
}

pub(crate) fn outcome() -> impl Strategy<Value = Step<u32, Fault>> {
    prop_oneof![4 => item(), 1 => Just(Step::Error("down")), 1 => Just(Step::Error("lost"))]
}

/// Futures with up to two of `pause`, and then `last`.
pub(crate) fn later<T: Value, E: Value>(
    pause: impl Strategy<Value = Step<T, E>>,
    last: impl Strategy<Value = Step<T, E>>,
) -> impl Strategy<Value = Later<T, E>> {
    (vec(pause, 0..3), last).prop_map(|(pauses, last)| Later([pauses, vec![last]].concat()))
}

pub(crate) fn any_future() -> impl Strategy<Value = Later> {
    later(pause(), outcome())
}

/// Streams of up to ten steps.
pub(crate) fn items<T: Value, E: Value>(
    pause: impl Strategy<Value = Step<T, E>> + 'static,
    result: impl Strategy<Value = Step<T, E>> + 'static,
) -> impl Strategy<Value = Items<T, E>> {
    vec(prop_oneof![2 => result, 1 => pause], 0..=10).prop_map(Items)
}

pub(crate) fn any_stream() -> impl Strategy<Value = Items> {
    items(pause(), outcome())
}

/// Plays steps on a real runtime, where a pause wakes its task at once.
struct Player<T, E> {
    steps: VecDeque<Step<T, E>>,
    _watched: Watched,
}

impl<T, E> Player<T, E> {
    fn poll(&mut self, wake: impl FnOnce()) -> Poll<Option<Result<T, E>>> {
        match self.steps.pop_front() {
            None => return Poll::Ready(None),
            Some(Step::Item(item)) => return Poll::Ready(Some(Ok(item))),
            Some(Step::Error(error)) => return Poll::Ready(Some(Err(error))),
            Some(Step::Never) => self.steps.push_front(Step::Never),
            Some(_) => wake(),
        }
        Poll::Pending
    }
}

impl<T: Value, E: Value> Input for Items<T, E> {
    type Old = OldStream<T, E>;
    type New = NewStream<T, E>;

    fn old(self, watch: &Watch) -> Self::Old {
        let mut player = Player { steps: self.0.into(), _watched: watch.input() };
        Box::new(futures01::stream::poll_fn(move || {
            match player.poll(|| futures01::task::current().notify()) {
                Poll::Ready(next) => next.transpose().map(Async::Ready),
                Poll::Pending => Ok(Async::NotReady),
            }
        }))
    }

    fn modern(self, watch: &Watch) -> Self::New {
        let mut player = Player { steps: self.0.into(), _watched: watch.input() };
        futures::stream::poll_fn(move |cx| player.poll(|| cx.waker().wake_by_ref())).boxed()
    }

    fn scripted(self, watch: &Watch) -> Self::New {
        let watched = watch.input();
        let script = Script::from(self.0).modern(&watch.probe);
        script.inspect(move |next| watched.record(format_args!("gives {next:?}"))).boxed()
    }

    fn to_old(new: Self::New) -> Self::Old {
        Box::new(new.into_legacy())
    }

    fn to_new(old: Self::Old) -> Self::New {
        old.into_modern().boxed()
    }
}

impl<T: Value, E: Value> Input for Later<T, E> {
    type Old = OldFuture<T, E>;
    type New = NewFuture<T, E>;

    fn old(self, watch: &Watch) -> Self::Old {
        let first = Items(self.0).old(watch).into_future();
        Box::new(first.map(|(item, _)| item.expect("a result")).map_err(|(error, _)| error))
    }

    fn modern(self, watch: &Watch) -> Self::New {
        Items(self.0).modern(watch).into_future().map(|(first, _)| first.expect("a result")).boxed()
    }

    // Not an async block, which would let go of `watched` at its end, and not at its drop.
    fn scripted(self, watch: &Watch) -> Self::New {
        let (watched, mut started) = (watch.input(), false);
        let mut promise = Promise::from(self.0).modern(&watch.probe);
        Box::pin(std::future::poll_fn(move |cx| {
            if !std::mem::replace(&mut started, true) {
                watched.record("is started");
            }
            promise.poll_unpin(cx)
        }))
    }

    fn to_old(new: Self::New) -> Self::Old {
        Box::new(new.into_legacy())
    }

    fn to_new(old: Self::Old) -> Self::New {
        old.into_modern().boxed()
    }
}
