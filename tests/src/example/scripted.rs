//! Runs the closures of an example through the parity harness.

use futures::{SinkExt, Stream};
use futures_migrate_compat::prelude::*;
use futures_migrate_parity::input::{
    Destination, Input, LegacyDestination, LegacyPromise, LegacyReader, ModernDestination,
    ModernPromise, ModernReader, Plain, Promise, Reader, Refused,
};
use futures_migrate_parity::{
    Check, Divergence, DivergenceKind, Event, LegacyInput, ModernInput, Observable, Probe, Script,
    Step, Trace,
};
use futures01::{IntoFuture, Sink as _};
use proptest::prelude::*;
use std::io::ErrorKind;
use std::time::Duration;

/// The error of every example, shown as `e`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct E;

impl std::fmt::Debug for E {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("e")
    }
}

impl From<Refused> for E {
    fn from(_: Refused) -> Self {
        E
    }
}

pub type Old = LegacyInput<u8, E>;
pub type New = ModernInput<u8, E>;
pub type OldFuture = LegacyPromise<u8, E>;
pub type NewFuture = ModernPromise<u8, E>;
pub type OldSink = futures01::sink::SinkFromErr<LegacyDestination<u8>, E>;
pub type NewSink = futures::sink::SinkErrInto<ModernDestination<u8>, u8, E>;
pub type OldReader = LegacyReader;
pub type NewReader = ModernReader;
pub type Log = Probe;

pub fn ok01<T>(value: T) -> futures01::future::FutureResult<T, E> {
    futures01::future::ok(value)
}

pub fn ok<T>(value: T) -> futures::future::Ready<Result<T, E>> {
    futures::future::ok(value)
}

pub fn never01<T>() -> futures01::future::Empty<T, E> {
    futures01::future::empty()
}

pub fn never<T>() -> futures::future::Pending<Result<T, E>> {
    futures::future::pending()
}

fn steps(text: &str) -> impl Iterator<Item = Step<u8, E>> {
    text.split(' ').map(|word| match (word, word.strip_suffix("ms")) {
        ("e", _) => Step::Error(E),
        ("pend", _) => Step::Pend,
        ("never", _) => Step::Never,
        (_, Some(milliseconds)) => {
            Step::Delay(Duration::from_millis(milliseconds.parse().unwrap()))
        }
        (item, None) => Step::Item(item.parse().unwrap()),
    })
}

pub fn script(text: &str) -> Script<u8, E> {
    steps(text).into()
}

pub fn promise(text: &str) -> Promise<u8, E> {
    steps(text).into()
}

pub fn reader(pieces: &[&[u8]]) -> Reader {
    Reader::from(pieces.iter().map(|&piece| match piece {
        b"pend" => Step::Pend,
        b"interrupted" => Step::Error(ErrorKind::Interrupted),
        b"timed out" => Step::Error(ErrorKind::TimedOut),
        bytes => Step::Item(bytes.to_vec()),
    }))
}

pub fn log() -> Probe {
    Probe::default()
}

pub fn size(size: usize) -> Plain<usize> {
    Plain(size)
}

/// A destination whose error is [`E`].
#[derive(Clone, Debug)]
pub struct ScriptedSink(Destination<u8>);

pub fn sink() -> ScriptedSink {
    ScriptedSink(Destination::new([], []))
}

impl Input for ScriptedSink {
    type Legacy = OldSink;
    type Modern = NewSink;

    fn legacy(&self, probe: &Probe) -> OldSink {
        self.0.legacy(probe).sink_from_err()
    }

    fn modern(&self, probe: &Probe) -> NewSink {
        self.0.modern(probe).sink_err_into()
    }
}

/// Makes a sink a silent stream as well, so that it can be split.
pub fn duplex(
    sink: NewSink,
) -> impl futures::Sink<u8, Error = E> + Stream<Item = Result<u8, E>> + Unpin {
    duplex01(sink.into_legacy_sink()).into_modern_sink()
}

pub fn duplex01<S: futures01::Sink>(sink: S) -> Duplex<S> {
    Duplex(sink)
}

#[derive(Debug)]
pub struct Duplex<S>(S);

impl<S> futures01::Stream for Duplex<S> {
    type Item = u8;
    type Error = E;

    fn poll(&mut self) -> futures01::Poll<Option<u8>, E> {
        Ok(futures01::Async::NotReady)
    }
}

impl<S: futures01::Sink> futures01::Sink for Duplex<S> {
    type SinkItem = S::SinkItem;
    type SinkError = S::SinkError;

    fn start_send(&mut self, item: S::SinkItem) -> futures01::StartSend<S::SinkItem, S::SinkError> {
        self.0.start_send(item)
    }

    fn poll_complete(&mut self) -> futures01::Poll<(), S::SinkError> {
        self.0.poll_complete()
    }
}

/// The inputs with which the harness is left alone to find a hazard.
pub trait Generated: Input {
    fn strategy() -> BoxedStrategy<Self>;
}

impl Generated for Script<u8, E> {
    fn strategy() -> BoxedStrategy<Self> {
        Script::strategy(0..6u8, Just(E))
    }
}

impl Generated for Promise<u8, E> {
    fn strategy() -> BoxedStrategy<Self> {
        prop_oneof![15 => Promise::strategy(0..6u8, Just(E)), 1 => Just(promise("never"))].boxed()
    }
}

impl Generated for Vec<Promise<u8, E>> {
    fn strategy() -> BoxedStrategy<Self> {
        prop::collection::vec(<Promise<u8, E> as Generated>::strategy(), 0..40).boxed()
    }
}

impl Generated for Reader {
    /// Whole lines, some of them not UTF-8, or else any pieces with errors and early ends.
    fn strategy() -> BoxedStrategy<Self> {
        let byte = prop_oneof![6 => Just(b'a'), 3 => Just(b'\n'), 1 => Just(0xff)];
        let piece = prop::collection::vec(byte, 0..6).prop_map(Step::Item);
        let error = prop::sample::select(&[ErrorKind::TimedOut, ErrorKind::Interrupted][..])
            .prop_map(Step::Error);
        prop::collection::vec(prop_oneof![4 => piece, 1 => error, 1 => Just(Step::Pend)], 0..6)
            .prop_map_into()
            .boxed()
    }
}

impl Generated for ScriptedSink {
    fn strategy() -> BoxedStrategy<Self> {
        any::<Destination<u8>>().prop_map(ScriptedSink).boxed()
    }
}

impl Generated for Plain<usize> {
    fn strategy() -> BoxedStrategy<Self> {
        (0..5usize).prop_map(Plain).boxed()
    }
}

impl Generated for Probe {
    fn strategy() -> BoxedStrategy<Self> {
        any::<Probe>().boxed()
    }
}

impl<A: Generated, B: Generated> Generated for (A, B) {
    fn strategy() -> BoxedStrategy<Self> {
        (A::strategy(), B::strategy()).boxed()
    }
}

/// The examples say when a call returns themselves, where it matters.
fn unmarked<I: Input>(check: Check<I>) -> Check<I> {
    check.normalize(|event| Some(event).filter(|event| *event != Event::Built))
}

/// The harness shows traces only for a difference, so the other side is given an event of its own.
fn alone<I: Input>(input: I) -> Check<(I, Probe)> {
    unmarked(Check::on([(input, log())])).limit(7)
}

fn shown(result: Result<(), Divergence>, side: fn((&Trace, &Trace)) -> Trace) -> String {
    let divergence = result.unwrap_err();
    assert_eq!(divergence.kind(), DivergenceKind::Differs, "{divergence}");
    let trace = side(divergence.traces().unwrap());
    let words = trace.events().filter(|event| **event != Event::End).map(|event| match event {
        Event::Panic(_) => "PANIC".into(),
        Event::Limit => "...".into(),
        other => other.to_string(),
    });
    words.collect::<Vec<_>>().join(" > ")
}

fn other_side<T>(probe: &Probe) -> T {
    probe.effect("the other side");
    panic!("the other side")
}

pub fn run01<I: Input, F: IntoFuture<Item: Observable, Error: Observable>>(
    input: I,
    old: impl Fn(I::Legacy) -> F,
) -> String {
    shown(
        alone(input).futures(
            |(input, _)| old(input),
            |(_, probe)| other_side::<futures::future::Pending<_>>(&probe),
        ),
        |traces| traces.0.clone(),
    )
}

pub fn run<I: Input, T: Observable, X: Observable, F: Future<Output = Result<T, X>>>(
    input: I,
    new: impl Fn(I::Modern) -> F,
) -> String {
    shown(
        alone(input)
            .futures(|(_, probe)| other_side::<Result<T, X>>(&probe), |(input, _)| new(input)),
        |traces| traces.1.clone(),
    )
}

pub fn drain01<I: Input, S: futures01::Stream<Item: Observable, Error: Observable>>(
    input: I,
    old: impl Fn(I::Legacy) -> S,
) -> String {
    shown(
        alone(input).streams(
            |(input, _)| old(input),
            |(_, probe)| other_side::<futures::stream::Empty<_>>(&probe),
        ),
        |traces| traces.0.clone(),
    )
}

pub fn drain<I: Input, T: Observable, X: Observable, S: Stream<Item = Result<T, X>>>(
    input: I,
    new: impl Fn(I::Modern) -> S,
) -> String {
    shown(
        alone(input).streams(
            |(_, probe)| other_side::<futures01::stream::Empty<T, X>>(&probe),
            |(input, _)| new(input),
        ),
        |traces| traces.1.clone(),
    )
}

fn generated<I: Generated>() -> Check<I> {
    unmarked(Check::with(I::strategy())).seed(0).limit(50)
}

/// The sample only names the type of input: the harness must find a failing one itself.
/// The old side must also agree with itself.
pub fn flags_future<I, A, B>(
    _sample: I,
    old: impl Fn(I::Legacy) -> A,
    obvious: impl Fn(I::Modern) -> B,
) where
    I: Generated,
    A: IntoFuture<Item: Observable, Error: Observable>,
    B: Future<Output = Result<A::Item, A::Error>>,
{
    assert_eq!(
        generated::<I>().futures(&old, obvious).unwrap_err().kind(),
        DivergenceKind::Differs
    );
    generated::<OldTwice<I>>()
        .futures(&old, |input| old(input).into_future().into_modern())
        .unwrap();
}

pub fn flags_stream<I, A, B>(
    _sample: I,
    old: impl Fn(I::Legacy) -> A,
    obvious: impl Fn(I::Modern) -> B,
) where
    I: Generated,
    A: futures01::Stream<Item: Observable, Error: Observable>,
    B: Stream<Item = Result<A::Item, A::Error>>,
{
    assert_eq!(
        generated::<I>().streams(&old, obvious).unwrap_err().kind(),
        DivergenceKind::Differs
    );
    generated::<OldTwice<I>>().streams(&old, |input| old(input).into_modern()).unwrap();
}

pub fn passes_future<I, A, B>(
    _sample: I,
    old: impl Fn(I::Legacy) -> A,
    faithful: impl Fn(I::Modern) -> B,
) where
    I: Generated,
    A: IntoFuture<Item: Observable, Error: Observable>,
    B: Future<Output = Result<A::Item, A::Error>>,
{
    generated::<I>().futures(old, faithful).unwrap();
}

pub fn passes_stream<I, A, B>(
    _sample: I,
    old: impl Fn(I::Legacy) -> A,
    faithful: impl Fn(I::Modern) -> B,
) where
    I: Generated,
    A: futures01::Stream<Item: Observable, Error: Observable>,
    B: Stream<Item = Result<A::Item, A::Error>>,
{
    generated::<I>().streams(old, faithful).unwrap();
}

/// Gives both sides the old form of an input.
#[derive(Clone, Debug)]
struct OldTwice<I>(I);

impl<I: Input> Input for OldTwice<I> {
    type Legacy = I::Legacy;
    type Modern = I::Legacy;

    fn legacy(&self, probe: &Probe) -> I::Legacy {
        self.0.legacy(probe)
    }

    fn modern(&self, probe: &Probe) -> I::Legacy {
        self.0.legacy(probe)
    }
}

impl<I: Generated> Generated for OldTwice<I> {
    fn strategy() -> BoxedStrategy<Self> {
        I::strategy().prop_map(OldTwice).boxed()
    }
}
