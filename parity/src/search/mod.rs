//! Looks for an input on which the sides differ, and shrinks it.

mod compare;
mod excuses;
mod known;
mod verdict;

use crate::check::{Check, Inputs};
use crate::generate::{Generator, Use};
use crate::run::{Manner, Observed};
use crate::{Coverage, Divergence, DivergenceKind};
use compare::Failure;
use proptest::strategy::{BoxedStrategy, ValueTree};
use std::fmt::{self, Debug};
use std::io::Write;
use std::time::{Duration, Instant};

const CASES: u32 = 256;
const CASES_ON_THE_REAL_CLOCK: u32 = 32;
const MOST_SHRINK_STEPS: usize = 20_000;
/// Shrinking stops at a local minimum, so the best of a few failures is often smaller than the
/// first. More are sought only while they come cheaply.
const FAILURES_TO_SHRINK: usize = 8;
const CHEAP_SHRINK_STEPS: usize = 1000;
const MOST_FRESH_STARTS: usize = 3;
/// After this many ticks of the subject's timers in long delays, only short ones are generated.
const MOST_TICKS_IN_DELAYS: u32 = 4000;
const TICKS_IN_A_SHORT_DELAY: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Old,
    New,
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Old { "the old side" } else { "the new side" })
    }
}

/// An input, with its text.
#[derive(Clone)]
pub(crate) struct Case<I> {
    pub(crate) input: I,
    pub(crate) text: String,
}

impl<I: Debug> Case<I> {
    fn new(input: I) -> Self {
        Self { text: format!("{input:?}"), input }
    }
}

/// Runs a side on an input. An error means that it could not be run.
pub(crate) type Runner<'a, I> =
    &'a mut dyn FnMut(&Case<I>, Side, Manner) -> Result<Observed, String>;

/// What any input has shown of the subject.
#[derive(Default)]
struct Seen {
    /// A success, as opposed to an error or a bare end.
    value: bool,
    /// Anything but a hang or a panic.
    event: bool,
    /// On both sides, in the subject or in a task of it.
    panic: bool,
}

struct Search<'a, 'b, I> {
    check: &'a Check<I>,
    runner: Runner<'b, I>,
    known_seen: Vec<bool>,
    coverage: Coverage,
    seen: Seen,
    cut_delays_over: Option<Duration>,
    /// How often timers have ticked during long delays, and how long that took.
    ticks_in_delays: (u32, Duration),
    /// A difference that a tie between timers may explain. It stands if no other is found.
    tied: Option<Failure<I>>,
    shrink_steps: usize,
    /// Set by the first failure: refining a slow one must not take for ever.
    give_up_at: Option<Instant>,
}

impl<I: Clone + Debug + 'static> Check<I> {
    pub(crate) fn search(&self, runner: Runner<'_, I>) -> Result<(), Divergence> {
        let mut starts = 0;
        loop {
            let mut search = Search {
                check: self,
                runner: &mut *runner,
                known_seen: vec![false; self.known.len()],
                coverage: Coverage::default(),
                seen: Seen::default(),
                cut_delays_over: None,
                ticks_in_delays: (0, Duration::ZERO),
                tied: None,
                shrink_steps: 0,
                give_up_at: None,
            };
            let (failure, replay) = search.find()?;
            let Some(failure) = failure.or(search.tied.take()) else { return search.pass() };
            starts += 1;
            search.confirm(failure, &replay, starts < MOST_FRESH_STARTS)?;
        }
    }
}

impl<I: Clone + Debug + 'static> Search<'_, '_, I> {
    /// Returns the smallest failure, and the way to get it again.
    fn find(&mut self) -> Result<(Option<Failure<I>>, String), Divergence> {
        match &self.check.inputs {
            Inputs::Listed(inputs) if !inputs.is_empty() => {
                let mut cases = inputs.iter().cloned().map(Case::new);
                let failure = cases.find_map(|case| self.try_input(&case).transpose());
                Ok((failure.transpose()?, "replay: run the test again".to_owned()))
            }
            Inputs::Generated { strategy, is_default } if self.check.cases != Some(0) => {
                let seed = self.check.seed.map_or_else(seed_from_environment, Ok)?;
                let replay = format!(
                    "replay: set PARITY_SEED={seed} or call .seed({seed}), or pass the input to Check::on"
                );
                let (constants, real_clock) =
                    (self.check.constants.clone(), self.check.settings.real_clock);
                let generator = Generator::new(seed, constants, real_clock, *is_default);
                Ok((self.generate(strategy, generator)?, replay))
            }
            _ => Err(Divergence::not_run("it has no inputs")),
        }
    }

    fn generate(
        &mut self,
        strategy: &BoxedStrategy<I>,
        mut generator: Generator,
    ) -> Result<Option<Failure<I>>, Divergence> {
        let usual = self.check.settings.real_clock.map_or(CASES, |_| CASES_ON_THE_REAL_CLOCK);
        self.cut_delays_over = Some(generator.needed_delay());
        let patience = self.check.settings.patience;
        if self.check.settings.real_clock.is_some()
            && generator.needed_delay() > patience.max(Duration::from_secs(1))
        {
            return Err(Divergence::not_run(format!(
                "on the real clock its constants need a `patience` of {:?} or more",
                generator.needed_delay()
            )));
        }
        let mut failures = Vec::new();
        for _ in 0..self.check.cases.unwrap_or(usual) {
            let tree = generator
                .next(strategy)
                .map_err(|reason| Divergence::not_run(format!("the strategy failed: {reason}")))?;
            if let Some(failure) = self.try_input(&Case::new(tree.current()))? {
                failures.push(self.shrink(tree, failure)?);
            }
            if let (ticks @ MOST_TICKS_IN_DELAYS.., time) = self.ticks_in_delays {
                self.ticks_in_delays = (0, Duration::ZERO);
                generator.shorten_delays_to(time / ticks * TICKS_IN_A_SHORT_DELAY);
                self.coverage.note(format!(
                    "A timer ticks so often that later delays were kept to {:?}, beside the constants.",
                    generator.longest_delay()
                ));
            }
            let is_dear = self.shrink_steps > CHEAP_SHRINK_STEPS || self.out_of_time();
            if failures.len() == FAILURES_TO_SHRINK || is_dear {
                break;
            }
        }
        Ok(failures.into_iter().min_by_key(|failure| failure.case.text.len()))
    }

    fn shrink(
        &mut self,
        mut tree: impl ValueTree<Value = I>,
        mut smallest: Failure<I>,
    ) -> Result<Failure<I>, Divergence> {
        let mut failed = true;
        for _ in 0..MOST_SHRINK_STEPS {
            if self.out_of_time() || !if failed { tree.simplify() } else { tree.complicate() } {
                break;
            }
            // Taking a step back leads to an input that has been tried.
            let (case, stepped_back) = (Case::new(tree.current()), !failed);
            failed = stepped_back && case.text == smallest.case.text;
            if !failed {
                self.shrink_steps += 1;
                let failure = self.try_input(&case)?;
                failed = failure.is_some();
                smallest = failure.unwrap_or(smallest);
            }
        }
        Ok(smallest)
    }

    fn out_of_time(&self) -> bool {
        self.give_up_at.is_some_and(|limit| Instant::now() > limit)
    }

    /// No input showed a difference. That is a pass, if it means anything.
    fn pass(mut self) -> Result<(), Divergence> {
        let check = self.check;
        let is_generated = matches!(check.inputs, Inputs::Generated { .. });
        if is_generated && self.seen.panic && !self.seen.value {
            let panic = self.coverage.first_panic.unwrap_or_default();
            return Err(Divergence::not_run(format!(
                "no input gave a value, and both sides panicked: {panic}"
            )));
        } else if is_generated && !self.seen.event {
            let cause = format!("no input gave a result or had an effect ({})", self.coverage);
            return Err(Divergence::not_run(cause));
        } else if let Some(unused) =
            check.constants.iter().find(|it| it.best_use.get() == Use::None)
        {
            return Err(Divergence::not_run(format!(
                "no input held the constant {}. It needs generated inputs with a delay, a \
                 script's length or a value of its type, as from `input::values`",
                unused.text
            )));
        } else if let Some((known, _)) =
            check.known.iter().zip(&self.known_seen).find(|(_, seen)| !**seen)
        {
            let headline =
                format!("a known difference no longer occurs, so remove it: {}", known.reason);
            return Err(Divergence::new(DivergenceKind::KnownDifferenceGone, headline));
        }
        for constant in check.constants.iter().filter(|it| it.best_use.get() == Use::ScriptLength) {
            self.coverage.note(format!(
                "The constant {} was a number of items only, and no value.",
                constant.text
            ));
        }
        if std::env::var_os("PARITY_COVERAGE")
            .is_some_and(|value| !value.is_empty() && value != "0")
        {
            // Not `eprintln!`, whose text the test runner keeps to itself when a test passes.
            let test = std::thread::current().name().unwrap_or("a check").to_owned();
            let _ = writeln!(std::io::stderr(), "parity: {test}: {}", self.coverage);
        }
        check.on_pass.iter().for_each(|report| report(&self.coverage));
        Ok(())
    }
}

fn seed_from_environment() -> Result<u64, Divergence> {
    let Some(text) = std::env::var_os("PARITY_SEED") else { return Ok(0) };
    let seed = text.to_str().and_then(|text| text.trim().parse().ok());
    let cause = || format!("PARITY_SEED must be a whole number, and is {text:?}");
    seed.ok_or_else(|| Divergence::not_run(cause()))
}
