//! Polls a subject only when it was woken, and names the way in which it stops.

use super::runtime::Clock;
use super::waiting::{Goal, Waited, Waiting, open_gates};
use super::{Doubt, Observed, Settings, panics};
use crate::gate::Opens;
use crate::signal::Signal;
use crate::{Event, Probe};
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

/// If the virtual clock gets this far without a wake-up, none is coming.
const HORIZON: Duration = Duration::from_secs(365 * 24 * 3600);
/// Polls in a row with no result, no step of an input and no time passing.
const MOST_EMPTY_POLLS: usize = 10_000;
/// Ticks of timers in a row with no result and no step of an input.
const MOST_TICKS: usize = 20_000;
/// Ticks in all during generated delays, of which shorter ones will do.
const MOST_TICKS_IN_DELAYS: u32 = 2000;
/// Spawned tasks get at least this much virtual time after the subject has ended.
const SETTLE_AT_LEAST: Duration = Duration::from_secs(4);
/// They get up to this much, if the clock needs to move only so many more times.
const SETTLE_AT_MOST: (Duration, usize) = (Duration::from_secs(24 * 3600), 64);
const SETTLE_ON_THE_REAL_CLOCK: Duration = Duration::from_millis(250);

pub(crate) enum Yield {
    /// With a rank, if its order among its neighbours of the same instant means nothing.
    More(Event, Option<usize>),
    Last(Event),
}

pub(crate) type Subject<'a> = Box<dyn FnMut(&Arc<Signal>) -> Poll<Yield> + 'a>;

pub(super) struct Run<'a, 'm> {
    pub(super) settings: Settings,
    pub(super) waiting: Waiting<'a, 'm>,
    pub(super) observed: Observed,
    /// Ticks of timers since the last result or step of an input.
    pub(super) ticks: usize,
}

impl Run<'_, '_> {
    /// Returns all but the trace, which is in the probe.
    pub(super) async fn drive<'a>(mut self, build: impl FnOnce(&Probe) -> Subject<'a>) -> Observed {
        let probe = self.waiting.probe;
        let mut subject = build(probe);
        if probe.recording().handed_to_user {
            probe.record(Event::Built);
        }
        match self.poll_to_the_end(&mut subject).await {
            // An async block drops its locals before it returns, and a combinator after.
            Some(last @ (Event::Item(_) | Event::Error(_) | Event::End)) => {
                drop(subject);
                probe.record(last);
                self.settle().await;
            }
            Some(Event::Cancelled) => {
                self.observed.cancelled_at = Some(self.waiting.start.elapsed());
                probe.record(Event::Cancelled);
                drop(subject);
                self.settle().await;
            }
            // What a stuck subject does while it is torn down is of no interest.
            last => {
                last.into_iter().for_each(|last| probe.record(last));
                probe.unrecorded(|| drop(subject));
            }
        }
        let Self { waiting, observed, .. } = self;
        let timers = waiting.old_timers.as_ref().map(|it| it.findings()).unwrap_or_default();
        Observed {
            doubt: timers.real_deadline.then_some(Doubt::RealDeadline),
            ties: timers.ties,
            lateness: waiting.lateness,
            is_rough: waiting.is_rough,
            time_for_strangers: waiting.time_for_strangers,
            ..observed
        }
    }

    /// Returns the last event, unless the run was cut short.
    async fn poll_to_the_end(&mut self, subject: &mut Subject<'_>) -> Option<Event> {
        let (probe, cancel_at) = (self.waiting.probe, self.waiting.manner.cancel_at);
        let signal = Signal::new();
        let (mut results, mut waits, mut empty_polls) = (0, 0, 0);
        let (mut progress, mut time) = (0, Duration::ZERO);
        while cancel_at != Some(waits) {
            signal.set_woken(false);
            self.waiting.before_poll();
            if let Some(polls) = &mut probe.recording().polls {
                *polls += 1;
            }
            match panics::catch(|| subject(&signal)) {
                Err(last) | Ok(Poll::Ready(Yield::Last(last))) => return Some(last),
                Ok(Poll::Ready(Yield::More(event, rank))) => {
                    probe.record_entry(event, None, rank);
                    (results, empty_polls, self.ticks) = (results + 1, 0, 0);
                    if results >= self.settings.limit {
                        return Some(Event::Limit);
                    }
                    signal.set_woken(true);
                }
                Ok(Poll::Pending) => {
                    // A subject that only yields has not waited, unless an input's pause ends with it.
                    let ends_a_pause = probe.recording().gates.first() == Some(Opens::NextRound);
                    waits += usize::from(!signal.is_woken() || ends_a_pause);
                    let (before, then) = (progress, time);
                    (progress, time) = (probe.recording().progress, self.waiting.start.elapsed());
                    empty_polls =
                        if (before, then) == (progress, time) { empty_polls + 1 } else { 0 };
                    self.ticks = if before == progress { self.ticks } else { 0 };
                    // A subject may spin for as long as a thread works for it.
                    if empty_polls == MOST_EMPTY_POLLS - 1 && self.waiting.outlasts_threads() {
                        empty_polls = 0;
                    } else if empty_polls > MOST_EMPTY_POLLS {
                        return Some(Event::Hang);
                    }
                    if self.waiting.alarm.has_rung() {
                        return Some(self.give_up());
                    }
                }
            }
            if cancel_at != Some(waits)
                && let Err(outcome) = self.wake_up(&signal).await
            {
                // If an unasked poll gets further, a wake-up was owed.
                let before = probe.recording().progress;
                let poll = probe.unrecorded(|| panics::catch(|| subject(&signal)));
                let got_further =
                    poll.is_ok_and(|poll| poll.is_ready()) || probe.recording().progress != before;
                return outcome.map(|stop| if got_further { Event::LostWakeUp } else { stop });
            }
        }
        Some(Event::Cancelled)
    }

    /// The error is the last event, unless the run was cut short.
    async fn wake_up(&mut self, signal: &Arc<Signal>) -> Result<(), Option<Event>> {
        let probe = self.waiting.probe;
        open_gates(probe, Opens::NextRound);
        // tokio's budget is renewed, and spawned tasks run, only when the harness yields.
        if self.waiting.runtime.has_tasks() || !tokio::task::coop::has_budget_remaining() {
            tokio::task::yield_now().await;
        }
        // The count comes first: another thread sets the flag and then lets go.
        let is_held = signal.holders() > 0;
        if signal.is_woken() {
            self.waiting.threads.note_wake_up(signal.take_other_thread());
            return Ok(());
        } else if !is_held {
            return Err(Some(Event::LostWakeUp));
        }
        let limit = self.waiting.start.elapsed() + HORIZON;
        loop {
            let (before, progress) = (self.waiting.start.elapsed(), probe.recording().progress);
            let waited = self.waiting.step(Goal::WakeUp(signal), limit).await;
            let now = self.waiting.start.elapsed();
            // The clock also moves for a wheel's own sake, and more often for an old one.
            let may_have_fired = waited == Waited::Reached || self.waiting.runtime.has_tasks();
            let is_virtual = self.waiting.runtime.clock != Clock::Real;
            let has_ticked = now != before && may_have_fired && is_virtual;
            let has_progressed = probe.recording().progress != progress;
            self.ticks = if has_progressed { 0 } else { self.ticks + usize::from(has_ticked) };
            let first_gate = probe.recording().gates.first();
            let stop = match (waited, first_gate) {
                (Waited::Stuck, _) => return Err(Some(Event::Hang)),
                (Waited::OutOfPatience, _) => return Err(Some(self.give_up())),
                (_, Some(Opens::At { length, .. })) => {
                    let may_cut = self.waiting.manner.cut_delays_over.is_some_and(|it| length > it);
                    let (ticks, time) = &mut self.observed.ticks_in_delays;
                    if may_cut {
                        (*ticks, *time) = (*ticks + u32::from(has_ticked), *time + (now - before));
                    }
                    self.observed.was_cut_short = *ticks > MOST_TICKS_IN_DELAYS;
                    self.observed.was_cut_short.then_some(None)
                }
                _ => (self.ticks > MOST_TICKS).then_some(Some(Event::Hang)),
            };
            if let Some(stop) = stop {
                self.observed.watched_until = Some(now);
                return Err(stop);
            } else if waited == Waited::Reached {
                return Ok(());
            }
        }
    }

    fn give_up(&mut self) -> Event {
        self.observed.out_of_patience = true;
        // If the clock was moving, the run may only be slow.
        self.observed.watched_until = (self.ticks > 0).then(|| self.waiting.start.elapsed());
        Event::Hang
    }

    /// Gives spawned tasks and other threads the time to have their effects.
    async fn settle(&mut self) {
        self.waiting.threads_rest = false;
        let began = self.waiting.start.elapsed();
        self.observed.ended_at = Some(began);
        let is_real = self.waiting.runtime.clock == Clock::Real;
        let limit = began + if is_real { SETTLE_ON_THE_REAL_CLOCK } else { SETTLE_AT_MOST.0 };
        let (mut ticks, mut late_ticks) = (0, 0);
        while self.waiting.probe.is_shared() {
            let waited = self.waiting.step(Goal::Quiet, limit).await;
            let now = self.waiting.start.elapsed();
            ticks += 1;
            late_ticks += usize::from(now > began + SETTLE_AT_LEAST);
            match waited {
                Waited::Reached => break,
                Waited::Stuck if now < limit => break,
                Waited::Ticked if ticks < MOST_TICKS && late_ticks < SETTLE_AT_MOST.1 => {}
                _ => {
                    self.observed.out_of_patience = waited == Waited::OutOfPatience;
                    self.observed.settled_for = Some(now - began);
                    break;
                }
            }
        }
    }
}
