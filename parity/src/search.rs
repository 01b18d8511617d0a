//! Looks for an input on which the sides differ, and shrinks it.

use crate::check::{Check, Inputs};
use crate::trace::Entry;
use crate::{Divergence, DivergenceKind, Event, Trace};
use proptest::strategy::{BoxedStrategy, Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::fmt::Debug;
use std::time::Instant;

const MOST_CANCEL_POINTS: usize = 32;
const MOST_SHRINK_STEPS: usize = 2000;
/// proptest shrinks in one pass, so the best of a few failures is often smaller than the first.
const FAILURES_TO_SHRINK: usize = 8;
const RERUNS_OF_OLD: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Old,
    New,
}

/// Runs a side on an input, cancelling it at the given wait. An error means that it could not be run.
pub(crate) type Runner<'a, I> = &'a mut dyn FnMut(&I, Side, Option<usize>) -> Result<Trace, String>;

struct Failure<I> {
    input: I,
    cancel_at: Option<usize>,
    traces: (Trace, Trace),
}

struct Search<'a, I> {
    check: &'a Check<I>,
    runner: Runner<'a, I>,
    known_seen: Vec<bool>,
    /// Set by the first failure: refining a slow one must not take for ever.
    give_up_at: Option<Instant>,
}

impl<I: Clone + Debug + 'static> Check<I> {
    pub(crate) fn search(&self, runner: Runner<'_, I>) -> Result<(), Divergence> {
        let mut search = Search {
            check: self,
            runner,
            known_seen: vec![false; self.known.len()],
            give_up_at: None,
        };
        match search.run() {
            Ok(None) => Ok(()),
            Ok(Some(divergence)) => Err(divergence),
            Err(cause) => Err(Divergence::without_traces(
                DivergenceKind::NotRun,
                format!("the check could not run: {cause}"),
            )),
        }
    }
}

impl<I: Clone + Debug + 'static> Search<'_, I> {
    fn run(&mut self) -> Result<Option<Divergence>, String> {
        let (failure, replay) = match &self.check.inputs {
            Inputs::Listed(inputs) if !inputs.is_empty() => {
                let failure = inputs
                    .iter()
                    .find_map(|input| self.try_input(input).transpose())
                    .transpose()?;
                (failure, "replay: run the test again".to_owned())
            }
            Inputs::Generated(strategy) if self.check.cases > 0 => {
                let seed = self.check.seed.map_or_else(seed_from_environment, Ok)?;
                let replay = format!(
                    "replay: set PARITY_SEED={seed} or call .seed({seed}), or pass the input to Check::on"
                );
                (self.generate(strategy, seed)?, replay)
            }
            _ => return Err("it has no inputs".into()),
        };
        if let Some(failure) = failure {
            return self.report(failure, replay).map(Some);
        }
        let gone = self.check.known.iter().zip(&self.known_seen).find(|(_, seen)| !**seen);
        Ok(gone.map(|(known, _)| {
            let headline =
                format!("a known difference no longer occurs, so remove it: {}", known.reason);
            Divergence::without_traces(DivergenceKind::KnownDifferenceGone, headline)
        }))
    }

    fn generate(
        &mut self,
        strategy: &BoxedStrategy<I>,
        seed: u64,
    ) -> Result<Option<Failure<I>>, String> {
        // Spread over the state, since xorshift starts badly from mostly zero bits.
        let state = (u128::from(seed) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        let rng = TestRng::from_seed(RngAlgorithm::XorShift, &state.to_le_bytes());
        let mut generator = TestRunner::new_with_rng(
            Config { failure_persistence: None, ..Config::default() },
            rng,
        );
        let mut failures = Vec::new();
        for _ in 0..self.check.cases {
            let tree = strategy
                .new_tree(&mut generator)
                .map_err(|reason| format!("the strategy failed: {reason}"))?;
            if let Some(failure) = self.try_input(&tree.current())? {
                failures.push(self.shrink(tree, failure)?);
            }
            if failures.len() == FAILURES_TO_SHRINK || self.out_of_time() {
                break;
            }
        }
        Ok(failures.into_iter().min_by_key(|failure| format!("{:?}", failure.input).len()))
    }

    fn shrink(
        &mut self,
        mut tree: impl ValueTree<Value = I>,
        mut smallest: Failure<I>,
    ) -> Result<Failure<I>, String> {
        let mut failed = true;
        for _ in 0..MOST_SHRINK_STEPS {
            if self.out_of_time() || !if failed { tree.simplify() } else { tree.complicate() } {
                break;
            }
            let failure = self.try_input(&tree.current())?;
            failed = failure.is_some();
            smallest = failure.unwrap_or(smallest);
        }
        Ok(smallest)
    }

    fn out_of_time(&self) -> bool {
        self.give_up_at.is_some_and(|limit| Instant::now() > limit)
    }

    fn try_input(&mut self, input: &I) -> Result<Option<Failure<I>>, String> {
        let cancel_points = if self.check.cancel { MOST_CANCEL_POINTS + 1 } else { 0 };
        for cancel_at in [None].into_iter().chain((0..cancel_points).map(Some)) {
            let began = Instant::now();
            let traces = (
                self.trace(input, Side::Old, cancel_at)?,
                self.trace(input, Side::New, cancel_at)?,
            );
            if let Some(difference) = traces.0.first_difference(&traces.1) {
                match self.check.known.iter().position(|known| (known.matches)(input, &difference))
                {
                    Some(index) => self.known_seen[index] = true,
                    None => {
                        self.give_up_at =
                            self.give_up_at.or(began.checked_add(self.check.settings.patience));
                        return Ok(Some(Failure { input: input.clone(), cancel_at, traces }));
                    }
                }
            }
            if cancel_at.is_some()
                && !traces.0.events().any(|event| matches!(event, Event::Cancelled))
            {
                break;
            }
        }
        Ok(None)
    }

    fn trace(&mut self, input: &I, side: Side, cancel_at: Option<usize>) -> Result<Trace, String> {
        let raw = (self.runner)(input, side, cancel_at)?;
        if self.check.normalizers.is_empty() {
            return Ok(raw);
        }
        let mut trace = Trace::default();
        for Entry { event, time, polls } in raw.entries {
            if let Some(event) =
                self.check.normalizers.iter().try_fold(event, |event, rewrite| rewrite(event))
            {
                trace.push(Entry { event, time, polls });
            }
        }
        Ok(trace)
    }

    fn report(
        &mut self,
        Failure { input, cancel_at, traces }: Failure<I>,
        replay: String,
    ) -> Result<Divergence, String> {
        let mut text = format!("{input:?}");
        if let Some(wait) = cancel_at {
            text += &format!(", cancelled at wait {wait}");
        }
        for _ in 0..RERUNS_OF_OLD {
            let again = self.trace(&input, Side::Old, cancel_at)?;
            if traces.0.first_difference(&again).is_some() {
                return Ok(Divergence::new(
                    DivergenceKind::OldUnstable,
                    text,
                    (traces.0, again),
                    replay,
                ));
            }
            if self.out_of_time() {
                break;
            }
        }
        Ok(Divergence::new(DivergenceKind::Differs, text, traces, replay))
    }
}

fn seed_from_environment() -> Result<u64, String> {
    let Some(text) = std::env::var_os("PARITY_SEED") else { return Ok(0) };
    let seed = text.to_str().and_then(|text| text.trim().parse().ok());
    seed.ok_or_else(|| format!("PARITY_SEED must be a whole number, and is {text:?}"))
}
