//! Rules out every other cause of a difference before the port is blamed for it.

use super::compare::{Failure, REAL_CLOCK_CURE, watched};
use super::{Search, Side};
use crate::run::{Manner, Observed};
use crate::trace::Mismatch;
use crate::{Divergence, DivergenceKind, Trace};
use std::fmt::Debug;
use std::time::{Duration, Instant};

const RERUNS: usize = 16;
const DIFFERS: &str = "the port differs from the old code";
const NOT_REPLAYED: &str = "This holds unless a side reads the real clock, with `std::time::Instant` \
    or a timer that has its own thread. To have that ruled out by a replay in real time, set \
    `Check::patience` to";

/// Two traces of one side, and where they part.
type Disagreement = ((Trace, Trace), Mismatch);

impl<I: Clone + Debug + 'static> Search<'_, '_, I> {
    /// Returns the report as an error. Returns `Ok` if a run may have been too hasty for a
    /// thread, and the search should start again with what has been learnt.
    pub(super) fn confirm(
        &mut self,
        failure: Failure<I>,
        replay: &str,
        may_start_again: bool,
    ) -> Result<(), Divergence> {
        let (old, new) = &failure.runs;
        let length = old.trace.length().max(new.trace.length());
        let can_pace = length <= self.check.settings.patience / 4;
        let paced = Manner {
            replay: Some(if can_pace { length } else { Duration::ZERO }),
            ..failure.manner
        };
        let report = |kind, headline: &str, traces, mismatch, advice: &str| {
            let footer =
                if advice.is_empty() { replay.to_owned() } else { format!("{advice}\n\n{replay}") };
            Divergence::new(kind, headline.into()).with(failure.input(), traces, mismatch, footer)
        };
        for (side, run) in [(Side::Old, old), (Side::New, new)] {
            let mut depends_on_pace = false;
            if run.on_virtual_clock {
                let replayed = self.observe(&failure.case, side, paced)?;
                depends_on_pace = differ(run, &replayed, Some(Duration::ZERO)).is_some();
                if depends_on_pace && replayed.uses_threads && may_start_again {
                    return Ok(());
                }
            }
            if side == Side::Old
                && !failure.is_tied
                && let Some((traces, mismatch)) = self.rerun(&failure, side, run.trace.tolerance)?
            {
                let headline = "the old side disagrees with itself, so the port cannot be judged";
                return Err(report(DivergenceKind::OldUnstable, headline, traces, mismatch, ""));
            }
            // A port that disagrees with itself, where the old side does not, is at fault.
            if depends_on_pace && self.rerun(&failure, side, Some(Duration::ZERO))?.is_none() {
                let cause = format!(
                    "{side} reads the real clock: it behaves differently when real time keeps up with virtual time"
                );
                return Err(Divergence::cannot_judge(cause, failure.input(), REAL_CLOCK_CURE));
            }
        }
        let uses_threads = old.uses_threads || new.uses_threads;
        if uses_threads && !failure.is_tied && self.port_can_agree(&failure)? {
            let cause = "the new side differs in some runs only, by the timing of its threads";
            let cure = "If the old side has the same race, leave it out with `Check::normalize`.";
            return Err(Divergence::cannot_judge(cause.into(), failure.input(), cure));
        }
        let (old_trace, new_trace) = watched(old, new);
        let traces = (old_trace.into_owned(), new_trace.into_owned());
        let (kind, headline, advice) = match why_not_judged(&failure) {
            Some((headline, cure)) => (DivergenceKind::CannotJudge, headline, cure.to_owned()),
            None if old.on_virtual_clock && !can_pace => {
                let advice = format!("{NOT_REPLAYED} {:?}.", length.saturating_mul(4));
                (DivergenceKind::Differs, DIFFERS, advice)
            }
            None => (DivergenceKind::Differs, DIFFERS, String::new()),
        };
        Err(report(kind, headline, traces, failure.mismatch, &advice))
    }

    /// Whether another run of the new side gives the old side's events.
    fn port_can_agree(&mut self, failure: &Failure<I>) -> Result<bool, Divergence> {
        let agrees = |search: &mut Self, again: &Observed| {
            search.compare(&failure.case, &failure.runs.0, again).ok()
        };
        Ok(self.rerun_until(failure, Side::New, agrees)?.is_some())
    }

    /// Runs a side again and again, until it differs from its first run.
    fn rerun(
        &mut self,
        failure: &Failure<I>,
        side: Side,
        tolerance: Option<Duration>,
    ) -> Result<Option<Disagreement>, Divergence> {
        let first = if side == Side::Old { &failure.runs.0 } else { &failure.runs.1 };
        self.rerun_until(failure, side, |_, again| differ(first, again, tolerance))
    }

    fn rerun_until<T>(
        &mut self,
        failure: &Failure<I>,
        side: Side,
        find: impl Fn(&mut Self, &Observed) -> Option<T>,
    ) -> Result<Option<T>, Divergence> {
        let began = Instant::now();
        for _ in 0..RERUNS {
            let again = self.observe(&failure.case, side, failure.manner)?;
            let found = find(self, &again);
            if found.is_some() || began.elapsed() > self.check.settings.patience / 4 {
                return Ok(found);
            }
        }
        Ok(None)
    }
}

/// The headline and the cure, if the clock may have caused the failure.
fn why_not_judged<I>(failure: &Failure<I>) -> Option<(&'static str, &'static str)> {
    let (old, new) = &failure.runs;
    failure.is_tied.then_some(if !old.on_virtual_clock {
        (
            "cannot judge the port: two timers or delays may be too close for the real clock",
            "Move them further apart than the tolerance, or use the virtual clock.",
        )
    } else if old.is_rough || new.is_rough {
        (
            "cannot judge the port: a waiting `spawn_blocking` task keeps timers from firing on time",
            "Start that worker with `std::thread::spawn`, or use `Check::real_clock`.",
        )
    } else {
        (
            "cannot judge the port: two timers tie, and their order changes what the old side does",
            "No order that was tried gives the port's events. Move one timer by 1 ms on both sides.",
        )
    })
}

fn differ(a: &Observed, b: &Observed, tolerance: Option<Duration>) -> Option<Disagreement> {
    // A slow machine says nothing about a side.
    (!b.out_of_patience).then_some(())?;
    let (a, b) = watched(a, b);
    let (a, b) = (Trace { tolerance, ..a.into_owned() }, b.into_owned());
    let index = a.first_difference(&b)?.index;
    Some(((a, b), Mismatch { at: (index, index), ..Mismatch::default() }))
}
