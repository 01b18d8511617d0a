//! Compares a port with its old twin in the harness, on generated inputs and a virtual clock.
//!
//! Some of the inputs come with a caller that is slow to poll.

use super::boxed::NewStream;
use super::input::Generated;
use super::pair::{Output, Pair};
use super::run::Generation;
use super::script::BEAT;
use super::wait::PATIENCE;
use super::watch::Watch;
use futures::{Stream, StreamExt, TryStreamExt};
use futures_migrate_compat::prelude::*;
use futures_migrate_parity::input::{Input, ModernPromise, Promise};
use futures_migrate_parity::proptest::prelude::*;
use futures_migrate_parity::{Check, Divergence, Probe, Step, Trace};
use std::fmt::{self, Debug};
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

const CASES: u32 = 96;
const MOST_RESULTS: usize = 100;

/// How much is compared.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    /// Results, effects and their times.
    Results,
    /// Also when each input is started, read and dropped, and what is left if the subject is
    /// dropped at each wait.
    Cancellations,
}

impl<I: Generated, T: Output, E: Output> Pair<'_, I, T, E> {
    /// Compares everything, with a cancellation at each wait.
    pub(crate) fn lesson(&self, name: &str, inputs: impl Strategy<Value = I> + 'static) {
        self.generated(name, inputs.boxed(), Depth::Cancellations);
    }

    /// Compares results and effects alone.
    pub(crate) fn lesson_of_results(&self, name: &str, inputs: impl Strategy<Value = I> + 'static) {
        self.generated(name, inputs.boxed(), Depth::Results);
    }

    /// Compares results and effects on each of `inputs`.
    pub(crate) fn lesson_on(&self, name: &str, inputs: impl IntoIterator<Item = I>) {
        let case = self.case(false);
        self.judge(name, || Check::on(inputs.into_iter().map(|input| case(input, Duration::ZERO))));
    }

    fn generated(&self, name: &str, inputs: BoxedStrategy<I>, depth: Depth) {
        let case = self.case(depth == Depth::Cancellations);
        let pace = prop_oneof![2 => Just(Duration::ZERO), 1 => Just(BEAT), 1 => Just(BEAT * 3)];
        let cases = (inputs, pace).prop_map(move |(input, pace)| case(input, pace));
        let check = Check::with(cases).seed(0);
        self.judge(name, || match depth {
            // Each of these inputs is run several times.
            Depth::Cancellations => check.cases(CASES / 2).cancel_at_each_wait(),
            Depth::Results => check.cases(CASES),
        });
    }

    fn judge(&self, name: &str, check: impl FnOnce() -> Check<Case>) {
        let fault = self.run.is_all(Generation::New).then(|| compare(check())).flatten();
        self.run.conclude("lesson", name, fault);
    }

    fn case(&self, watched: bool) -> impl Fn(I, Duration) -> Case + use<I, T, E> {
        let (old, new) = (self.old.clone(), self.new.clone());
        move |input, pace| {
            let (old, new, text) = (old.clone(), new.clone(), format!("{input:?}"));
            let call = move |side, watch: &Watch| {
                let input = input.clone().scripted(watch);
                let results = match side {
                    Generation::Old => old(I::to_old(input)).into_modern().boxed(),
                    Generation::New => new(input),
                };
                results.map_ok(Shown::of).map_err(Shown::of).boxed()
            };
            Case { text, pace, watched, call: Rc::new(call) }
        }
    }
}

fn compare(check: Check<Case>) -> Option<String> {
    let check = check.compare_times().limit(MOST_RESULTS).patience(PATIENCE);
    check.streams(|old| old.into_legacy(), |new| new).err().map(|it| describe(&it))
}

fn describe(divergence: &Divergence) -> String {
    let (Some((old, new)), Some(difference)) = (divergence.traces(), divergence.difference())
    else {
        return divergence.to_string();
    };
    let at = |trace: &Trace| trace.lines().into_iter().nth(difference.index);
    let [old, new] = [old, new].map(|trace| at(trace).unwrap_or_else(|| "(nothing more)".into()));
    format!("smallest input: {} | the old code: {old} | the port: {new}", divergence.input())
}

/// A value as its text, so that the harness is compiled once for all recipes.
#[derive(PartialEq)]
struct Shown(String);

impl Shown {
    fn of(value: impl Debug) -> Self {
        Self(format!("{value:?}"))
    }
}

impl Debug for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

type Results = NewStream<Shown, Shown>;
type Call = Rc<dyn Fn(Generation, &Watch) -> Results>;

/// One input, with the pair that takes it.
#[derive(Clone)]
struct Case {
    text: String,
    pace: Duration,
    watched: bool,
    call: Call,
}

impl Case {
    fn start(&self, side: Generation, probe: &Probe) -> Caller {
        let (watch, _) = Watch::new(&Probe::default().modern(probe), self.watched);
        let subject = Some((self.call)(side, &watch));
        watch.record_drops();
        Caller { subject, watch, pace: self.pace, busy: busy_for(self.pace, probe) }
    }
}

impl Input for Case {
    type Legacy = Caller;
    type Modern = Caller;

    fn legacy(&self, probe: &Probe) -> Caller {
        self.start(Generation::Old, probe)
    }

    fn modern(&self, probe: &Probe) -> Caller {
        self.start(Generation::New, probe)
    }
}

impl Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        if self.pace.is_zero() { Ok(()) } else { write!(f, ", polled {:?} late", self.pace) }
    }
}

/// Is busy for `pace` after the call and after each result.
struct Caller {
    subject: Option<Results>,
    watch: Watch,
    pace: Duration,
    busy: Option<Pause>,
}

type Pause = ModernPromise<(), ()>;

fn busy_for(pace: Duration, probe: &Probe) -> Option<Pause> {
    (!pace.is_zero()).then(|| Promise::from([Step::Delay(pace), Step::Item(())]).modern(probe))
}

impl Stream for Caller {
    type Item = Result<Shown, Shown>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if let Some(busy) = &mut self.busy {
            _ = ready!(Pin::new(busy).poll(cx));
        }
        let poll = self.subject.as_mut().map_or(Poll::Ready(None), |it| it.poll_next_unpin(cx));
        // Whether a stream lets go at its end or at its drop is not promised.
        if !matches!(poll, Poll::Ready(None)) {
            self.watch.record_drops();
        }
        self.busy = if poll.is_ready() { busy_for(self.pace, &self.watch.probe) } else { None };
        poll
    }
}

impl Drop for Caller {
    fn drop(&mut self) {
        self.subject = None;
        self.watch.subject_is_gone();
    }
}
