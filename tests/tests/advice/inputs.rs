//! What the two sides are given, and the names that every topic needs.

pub(crate) use futures::{FutureExt as _, SinkExt as _, StreamExt as _};
pub(crate) use futures::{TryFutureExt as _, TryStreamExt as _, future, stream};
pub(crate) use futures_migrate_parity::input::Plain;
pub(crate) use futures01::{Async, future as future01, stream as stream01};
pub(crate) use futures01::{Future as _, Sink as _, Stream as _};
pub(crate) use std::pin::{Pin, pin};
pub(crate) use std::task::Poll;

use futures_migrate_parity::input::{Destination, Promise, ReadyDependency, Reply};
use futures_migrate_parity::{Probe, ProbeGuard, Script, Step};
use proptest::collection::vec;
use proptest::prelude::{Arbitrary, BoxedStrategy, Just, Strategy, any};
use std::fmt::Debug;
use std::ops::Range;
use std::task::Context;

/// A future that pends, and may fail.
pub(crate) fn one() -> BoxedStrategy<Promise<u8, u8>> {
    any::<Promise<u8, u8>>().boxed()
}

/// A list of futures.
pub(crate) fn several(count: Range<usize>) -> BoxedStrategy<Vec<Promise<u8, u8>>> {
    vec(one(), count).boxed()
}

/// A list of futures of which the first never ends, and the others fail.
pub(crate) fn stuck_then_failed(count: usize) -> BoxedStrategy<Vec<Promise<u8, u8>>> {
    let step = |index| if index == 0 { Step::Never } else { Step::Error(1) };
    Just(Vec::from_iter((0..count).map(|index| Promise::from([step(index)])))).boxed()
}

/// A stream that pends, and goes on after its errors. It is short, as each wait costs a run.
pub(crate) fn many() -> BoxedStrategy<Script<u8, u8>> {
    let shorten = |all: Script<u8, u8>| Script::from(all.steps().iter().take(8).cloned());
    any::<Script<u8, u8>>().prop_map(shorten).boxed()
}

/// Something for a closure to call, which records the call and answers with a future.
pub(crate) fn calls() -> BoxedStrategy<ReadyDependency<u8, u8, u8>> {
    any::<ReadyDependency<u8, u8, u8>>().boxed()
}

pub(crate) fn probe() -> BoxedStrategy<Probe> {
    any::<Probe>().boxed()
}

/// A sink that is slow, and fails.
pub(crate) fn sink() -> BoxedStrategy<Destination<u8>> {
    any::<Destination<u8>>().boxed()
}

/// A sink that answers an item and a flush only in these ways.
pub(crate) fn sink_of(
    items: &'static [Reply],
    flushes: &'static [Reply],
) -> BoxedStrategy<Destination<u8>> {
    let replies = |from: &'static [Reply]| vec(proptest::sample::select(from), 0..6);
    (replies(items), replies(flushes)).prop_map(|(a, b)| Destination::new(a, b)).boxed()
}

pub(crate) fn plain<T: Arbitrary + 'static>() -> BoxedStrategy<Plain<T>> {
    any::<T>().prop_map(Plain).boxed()
}

pub(crate) fn size(range: Range<usize>) -> BoxedStrategy<Plain<usize>> {
    range.prop_map(Plain).boxed()
}

/// A short list that both sides get as it is.
pub(crate) fn list<T: Arbitrary + 'static>() -> BoxedStrategy<Plain<Vec<T>>> {
    vec(any::<T>(), 0..6).prop_map(Plain).boxed()
}

/// Records that a closure ran, and on what.
pub(crate) fn seen<T: Debug>(probe: &Probe, value: T) -> T {
    probe.effect(format!("saw {value:?}"));
    value
}

/// Panics on every third number, without the panic hook's noise.
pub(crate) fn fragile(n: u8) -> u8 {
    if n.is_multiple_of(3) { std::panic::resume_unwind(Box::new(())) } else { n }
}

/// An old poll in the form of a new one.
pub(crate) fn polled<T, E>(poll: futures01::Poll<T, E>) -> Poll<Result<T, E>> {
    match poll {
        Ok(Async::NotReady) => Poll::Pending,
        Ok(Async::Ready(value)) => Poll::Ready(Ok(value)),
        Err(error) => Poll::Ready(Err(error)),
    }
}

/// A future or a stream of either generation, with a destructor that is recorded.
pub(crate) struct Held<T> {
    inner: T,
    _guard: ProbeGuard,
}

pub(crate) fn held<T>(inner: T, probe: &Probe) -> Held<T> {
    Held { inner, _guard: probe.guard("input") }
}

impl<F: futures01::Future> futures01::Future for Held<F> {
    type Item = F::Item;
    type Error = F::Error;

    fn poll(&mut self) -> futures01::Poll<F::Item, F::Error> {
        self.inner.poll()
    }
}

impl<S: futures01::Stream> futures01::Stream for Held<S> {
    type Item = S::Item;
    type Error = S::Error;

    fn poll(&mut self) -> futures01::Poll<Option<S::Item>, S::Error> {
        self.inner.poll()
    }
}

impl<F: Future + Unpin> Future for Held<F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        self.inner.poll_unpin(cx)
    }
}

impl<S: futures::Stream + Unpin> futures::Stream for Held<S> {
    type Item = S::Item;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<S::Item>> {
        self.inner.poll_next_unpin(cx)
    }
}
