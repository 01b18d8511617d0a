//! Compares the two sides on one input.

use super::known::line_up;
use super::{Case, Search, Side};
use crate::run::{Doubt, Manner, Observed};
use crate::trace::{Entry, Mismatch};
use crate::{Divergence, Event, Trace};
use std::borrow::Cow;
use std::fmt::Debug;
use std::time::{Duration, Instant};

pub(super) const MOST_CANCEL_POINTS: usize = 32;
/// How often a run on the real clock is tried before the machine is said to be too busy.
const TRIES_TO_KEEP_TIME: usize = 8;
/// tokio's timers are up to this late on an idle machine.
const USUAL_LATENESS: Duration = Duration::from_millis(2);

pub(super) const REAL_CLOCK_CURE: &str = "Read the clock with `tokio::clock::now()` in old code and \
    `tokio::time::Instant::now()` in new code. For code that you cannot change, use `Check::real_clock`, \
    and give it the timer's length with `Check::constant`.";

pub(super) struct Failure<I> {
    pub(super) case: Case<I>,
    pub(super) manner: Manner,
    pub(super) runs: (Observed, Observed),
    pub(super) mismatch: Mismatch,
    /// The mismatch depends on the order of timers that tie, or nearly do on a clock that is
    /// real or rough.
    pub(super) is_tied: bool,
}

impl<I> Failure<I> {
    pub(super) fn input(&self) -> String {
        describe(&self.case, self.manner)
    }
}

fn describe<I>(case: &Case<I>, manner: Manner) -> String {
    let cancelled = manner.cancel_at.map(|wait| format!(", cancelled at wait {wait}"));
    case.text.clone() + &cancelled.unwrap_or_default()
}

impl<I: Clone + Debug + 'static> Search<'_, '_, I> {
    pub(super) fn try_input(&mut self, case: &Case<I>) -> Result<Option<Failure<I>>, Divergence> {
        let cancel_points = if self.check.cancel { MOST_CANCEL_POINTS + 1 } else { 0 };
        for cancel_at in [None].into_iter().chain((0..cancel_points).map(Some)) {
            let manner =
                Manner { cancel_at, cut_delays_over: self.cut_delays_over, ..Manner::default() };
            let runs = self.observe_both(case, manner)?;
            let was_cancelled = runs.0.cancelled_at.is_some();
            let compared = self.compare(case, &runs.0, &runs.1);
            self.count(&runs, cancel_at.map(|_| was_cancelled), compared.is_ok_and(|known| known));
            if let Err(mismatch) = compared
                && !self.is_alike_at_the_same_time(case, manner, &runs)?
            {
                let failure =
                    Failure { case: case.clone(), manner, runs, mismatch, is_tied: false };
                match self.rule_out_ties(failure)? {
                    Some(failure) if failure.is_tied => {
                        let tied = self.tied.take().into_iter().chain([failure]);
                        self.tied = tied.min_by_key(|failure| failure.case.text.len());
                    }
                    Some(failure) => {
                        self.give_up_at = self
                            .give_up_at
                            .or(Instant::now().checked_add(self.check.settings.patience));
                        return Ok(Some(failure));
                    }
                    None => self.coverage.note(
                        "Some inputs were alike only once a tie between timers was broken.".into(),
                    ),
                }
            }
            if cancel_at.is_some() && !was_cancelled {
                break;
            }
        }
        Ok(None)
    }

    fn count(
        &mut self,
        (old, new): &(Observed, Observed),
        cancelled: Option<bool>,
        is_known: bool,
    ) {
        let coverage = &mut self.coverage;
        if let Some(was_cancelled) = cancelled {
            coverage.cancellations += usize::from(was_cancelled);
            return;
        }
        let cut = [old, new].into_iter().find(|run| run.was_cut_short);
        let (ticks, time) = old.ticks_in_delays.max(new.ticks_in_delays);
        self.ticks_in_delays = (self.ticks_in_delays.0 + ticks, self.ticks_in_delays.1 + time);
        coverage.count(&old.trace, cut.is_some());
        if old.trace.tolerance.is_none()
            && old.trace.length() != new.trace.length()
            && cut.is_none()
        {
            coverage.note(
                "The sides took different times, which only `compare_times` holds against a port."
                    .into(),
            );
        }
        coverage.known += usize::from(is_known);
        coverage.first_panic =
            coverage.first_panic.take().or_else(|| old.panic.clone().or(new.panic.clone()));
        for thread in old.passed_over.iter().chain(&new.passed_over) {
            coverage.note(format!("The thread `{thread}` was not waited for to its end."));
        }
        let has = |is_it: fn(&Event) -> bool| old.trace.events().any(is_it);
        self.seen.panic |= old.panic.is_some() && new.panic.is_some();
        self.seen.value |= has(|event| match event {
            Event::Wrote(bytes) => !bytes.is_empty(),
            Event::Item(_) | Event::Sent(_) | Event::Read(_) | Event::Status(_) => true,
            _ => false,
        });
        self.seen.event |=
            !old.is_unanswered && has(|event| !event.is_stop() && *event != Event::Built);
    }

    /// Returns whether there was a known difference.
    pub(super) fn compare(
        &mut self,
        case: &Case<I>,
        old: &Observed,
        new: &Observed,
    ) -> Result<bool, Mismatch> {
        let (old, new) = watched(old, new);
        let mut has_known = false;
        line_up(&old, &new, |difference| {
            let mut all = self.check.known.iter();
            let index = all.position(|known| (known.matches)(&case.input, difference));
            index.inspect(|&index| (self.known_seen[index], has_known) = (true, true)).is_some()
        })?;
        Ok(has_known)
    }

    pub(super) fn observe_both(
        &mut self,
        case: &Case<I>,
        manner: Manner,
    ) -> Result<(Observed, Observed), Divergence> {
        let runs = (self.observe(case, Side::Old, manner)?, self.observe(case, Side::New, manner)?);
        if runs.0.out_of_patience && runs.1.out_of_patience {
            let patience = self.check.settings.patience;
            return Err(Divergence::cannot_judge(
                format!("neither side had ended after {patience:?} of real time"),
                describe(case, manner),
                "If they are only slow, give them longer with `Check::patience`.",
            ));
        }
        for (side, run, other) in [(Side::Old, &runs.0, &runs.1), (Side::New, &runs.1, &runs.0)] {
            let hangs =
                |run: &Observed| run.trace.events().any(|event| event.looks_like(&Event::Hang));
            let given_up_at = run.watched_until.filter(|_| hangs(run) && !hangs(other));
            if given_up_at.is_some_and(|time| time <= other.trace.length()) && !other.was_cut_short
            {
                return Err(Divergence::cannot_judge(
                    format!(
                        "the timers of {side} tick so often that it was given up before the other side ended"
                    ),
                    describe(case, manner),
                    "Give its timers longer periods in the check.",
                ));
            }
        }
        Ok(runs)
    }

    /// Runs one side, and fails if the run says nothing about it.
    pub(super) fn observe(
        &mut self,
        case: &Case<I>,
        side: Side,
        manner: Manner,
    ) -> Result<Observed, Divergence> {
        let most_lateness = self.check.settings.real_clock.unwrap_or_default() / 2 + USUAL_LATENESS;
        let mut run = (self.runner)(case, side, manner).map_err(Divergence::not_run)?;
        for _ in 1..TRIES_TO_KEEP_TIME {
            if run.lateness > most_lateness {
                run = (self.runner)(case, side, manner).map_err(Divergence::not_run)?;
            }
        }
        self.give_up_at = self.give_up_at.map(|limit| limit + run.time_for_strangers);
        let (cause, cure) = match &run.doubt {
            Some(Doubt::RealDeadline) => (
                format!(
                    "{side} reads the real clock: it gives a timer a deadline from `Instant::now()`"
                ),
                REAL_CLOCK_CURE,
            ),
            Some(Doubt::TimerThread(name)) => (
                format!("{side} reads the real clock: it waits for a timer on the thread `{name}`"),
                "Use `Check::real_clock`, and give it the timer's length with `Check::constant`.",
            ),
            Some(Doubt::BusyThread(name)) => (
                format!("{side} may be waiting for the thread `{name}`, which is still at work"),
                "Give it longer with `Check::patience`. If the thread is another test's, run this one alone.",
            ),
            None if run.lateness > most_lateness => (
                format!(
                    "in {TRIES_TO_KEEP_TIME} tries {side} never kept time, and was last {:?} late",
                    run.lateness
                ),
                "The machine is busy, or the side blocks its thread. Allow a wider tolerance.",
            ),
            None => return Ok(Observed { trace: self.normalize(run.trace), ..run }),
        };
        Err(Divergence::cannot_judge(cause, describe(case, manner), cure))
    }

    fn normalize(&self, mut trace: Trace) -> Trace {
        let rewrites = &self.check.normalizers;
        if !rewrites.is_empty() {
            for entry in std::mem::take(&mut trace.entries) {
                if let Some(event) =
                    rewrites.iter().try_fold(entry.event, |event, rewrite| rewrite(event))
                {
                    trace.push(Entry { event, ..entry });
                }
            }
        }
        trace
    }
}

/// The two traces, for as long as both runs were watched.
pub(super) fn watched<'a>(a: &'a Observed, b: &'a Observed) -> (Cow<'a, Trace>, Cow<'a, Trace>) {
    let until = a.watched_until.into_iter().chain(b.watched_until).min();
    let settled_for = a.settled_for.into_iter().chain(b.settled_for).min();
    let was_cut_short = a.was_cut_short || b.was_cut_short;
    let cut = |run: &'a Observed| {
        if until.or(settled_for).is_none() {
            return Cow::Borrowed(&run.trace);
        }
        let margin = run.trace.tolerance.unwrap_or_default();
        let settled_at =
            run.ended_at.zip(settled_for).map(|(end, time)| end + time.saturating_sub(margin));
        let is_watched = |time: Duration| {
            until.is_none_or(|until| time < until)
                && (Some(time) <= run.ended_at || settled_at.is_none_or(|end| time < end))
        };
        let mut trace = run.trace.clone();
        trace.entries.retain(|entry| entry.time.map_or(!was_cut_short, is_watched));
        Cow::Owned(trace)
    };
    (cut(a), cut(b))
}
