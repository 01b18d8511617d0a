//! What happens between two polls of the subject.
//!
//! The clock moves only when nothing else can: every task has run, every pause that is due has
//! ended, and no thread is at work. At one instant the subject's own timers fire first. The
//! inputs' delays end after that, one by one, so that no input ever ties with anything.

use super::Manner;
use super::old_timers::OldTimers;
use super::runtime::{Clock, Runtime, Turn, has_task_woken_from_outside};
use super::suspects::Next;
use super::threads::{Awaited, Threads};
use super::watchdog::Alarm;
use crate::Probe;
use crate::gate::Opens;
use crate::signal::Signal;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::Duration;
use tokio::time::Instant;

/// On the real clock the harness wakes this often, to see whether the machine keeps time.
const HEARTBEAT: Duration = Duration::from_millis(5);

/// In a replay, a hang is declared this long after the other side had ended in real time.
const HANG_GRACE: Duration = Duration::from_millis(100);

/// What the harness waits for.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    WakeUp(&'a Arc<Signal>),
    /// The end of the tasks and threads that could still record something.
    Quiet,
}

/// How one step of a wait ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Waited {
    Reached,
    /// The clock has moved, and the goal may be reached later.
    Ticked,
    /// Nothing will happen before the limit.
    Stuck,
    OutOfPatience,
}

pub(super) struct Waiting<'a, 'm> {
    pub(super) probe: &'a Probe,
    pub(super) runtime: &'a Runtime,
    pub(super) alarm: &'a Alarm,
    pub(super) manner: Manner,
    /// Absent on the real clock, which needs no help.
    pub(super) old_timers: Option<OldTimers>,
    pub(super) threads: &'a mut Threads<'m>,
    pub(super) start: Instant,
    pub(super) real_start: std::time::Instant,
    /// Threads were at rest at the last look, and nothing has run since that could start one.
    pub(super) threads_rest: bool,
    /// The most by which a heartbeat was late.
    pub(super) lateness: Duration,
    pub(super) time_for_strangers: Duration,
    /// The clock was moved by hand, and may have passed a timer of tokio 1.
    pub(super) is_rough: bool,
}

impl Waiting<'_, '_> {
    /// Lets everything happen that can at this instant, and then moves the clock once, to no
    /// later than `limit` after the start.
    pub(super) async fn step(&mut self, goal: Goal<'_>, limit: Duration) -> Waited {
        let (is_closed, next_gate) = loop {
            self.run_tasks(goal).await;
            // These come first: another thread wakes the subject and then lets go of its waker.
            let is_closed = self.waits_for_inputs_only(goal);
            let first_gate = self.probe.recording().gates.first();
            if self.is_reached(goal) {
                if let Goal::WakeUp(signal) = goal {
                    self.threads.note_wake_up(signal.take_other_thread());
                }
                return Waited::Reached;
            } else if self.alarm.has_rung() {
                self.threads.give_up();
                return Waited::OutOfPatience;
            } else if self.old_timers.as_ref().is_some_and(OldTimers::fire_due) {
                continue;
            }
            let now = self.start.elapsed();
            // A thread that cannot wake the subject may still have its probe.
            if (!is_closed || self.probe.recording().handed_to_user)
                && first_gate != Some(Opens::NextRound)
                && self.waits_for_threads(goal, now >= limit)
            {
                continue;
            }
            let is_due = |opens: &Opens| match opens {
                Opens::At { time, .. } => *time <= now,
                other => *other == Opens::NextRound,
            };
            match first_gate {
                Some(opens) if is_due(&opens) => {
                    self.threads_rest &= !open_gates(self.probe, opens)
                }
                _ if now >= limit => return Waited::Stuck,
                Some(Opens::At { time, .. }) => break (is_closed, time.min(limit)),
                _ if is_closed || !self.has_timers_that_matter(goal) => return Waited::Stuck,
                _ => break (is_closed, limit),
            }
        };
        self.move_clock(goal, self.start + next_gate, is_closed).await;
        if self.is_reached(goal) { Waited::Reached } else { Waited::Ticked }
    }

    pub(super) fn before_poll(&mut self) {
        self.threads_rest = false;
        if let Some(old_timers) = &self.old_timers {
            old_timers.reclaim();
            self.probe.turnstile().shut();
        }
    }

    /// Waits until no thread works, and returns whether one of the subject's did.
    pub(super) fn outlasts_threads(&mut self) -> bool {
        self.probe.turnstile().open();
        let mut has_waited = false;
        loop {
            match self.threads.hold_back(Next::Jump) {
                Awaited::Nobody => return has_waited,
                _ if self.alarm.has_rung() => return true,
                awaited => has_waited |= awaited == Awaited::OwnThread,
            }
        }
    }

    fn is_reached(&self, goal: Goal<'_>) -> bool {
        match goal {
            Goal::WakeUp(signal) => signal.is_woken(),
            Goal::Quiet => !self.probe.is_shared(),
        }
    }

    /// Whether it is certain that no timer, task or thread can reach the goal.
    fn waits_for_inputs_only(&self, goal: Goal<'_>) -> bool {
        let Goal::WakeUp(signal) = goal else { return false };
        !self.runtime.has_tasks()
            && signal.holders() == self.probe.recording().gates.holding(signal)
    }

    fn has_timers_that_matter(&self, goal: Goal<'_>) -> bool {
        matches!(goal, Goal::WakeUp(_))
            || self.runtime.has_tasks()
            || self.runtime.clock == Clock::Real
    }

    fn waits_for_threads(&mut self, goal: Goal<'_>, is_at_limit: bool) -> bool {
        let is_hang = is_at_limit && matches!(goal, Goal::WakeUp(_));
        let next = if is_hang || self.manner.replay.is_some() { Next::Verdict } else { Next::Jump };
        let has_tasks = self.runtime.has_tasks();
        if self.runtime.clock == Clock::Real || (self.threads_rest && !has_tasks && !is_hang) {
            return false;
        }
        // A timer's thread that other tests share looks the same with our timer as without it.
        let grace = self.manner.replay.filter(|_| is_hang).map(|paced| paced + HANG_GRACE);
        if grace.is_some_and(|grace| self.real_start.elapsed() < grace) {
            std::thread::sleep(HEARTBEAT);
            return true;
        }
        let gates = self.probe.recording().gates.first();
        let began = std::time::Instant::now();
        self.probe.turnstile().open();
        let awaited = self.threads.hold_back(next);
        if awaited == Awaited::Nobody {
            self.probe.turnstile().shut();
        } else if awaited == Awaited::Stranger {
            self.alarm.postpone(began.elapsed());
            self.time_for_strangers += began.elapsed();
        }
        let woke_task = has_tasks && has_task_woken_from_outside();
        if woke_task {
            self.threads.note_wake_up(None);
        }
        // A thread that is idle now has delivered its wake-up, perhaps only just.
        let waits = awaited != Awaited::Nobody
            || self.is_reached(goal)
            || woke_task
            || self.probe.recording().gates.first() != gates;
        self.threads_rest = !waits && !has_tasks && !self.threads.suspects.hold_the_clock;
        waits
    }

    /// Runs spawned tasks until none can.
    async fn run_tasks(&self, goal: Goal<'_>) {
        if !self.runtime.has_tasks() {
            return;
        }
        let turns = &self.runtime.turns;
        turns.wait_for(Some(Turn::Idle));
        poll_fn(|cx| {
            self.listen(goal, cx.waker());
            if open_gates(self.probe, Opens::NextRound) {
                turns.wait_for(Some(Turn::Idle));
            }
            ready_if(turns.has_come() || self.is_reached(goal) || self.alarm.has_rung())
        })
        .await;
        turns.wait_for(None);
    }

    /// Moves the clock to `latest`, or to a timer before that, and fires the timers.
    async fn move_clock(&mut self, goal: Goal<'_>, latest: Instant, is_closed: bool) {
        let now = Instant::now();
        let latest = self.next_old_turn().map_or(latest, |turn| latest.min(turn.into()));
        if self.runtime.clock == Clock::Real {
            let latest = latest.min(now + HEARTBEAT);
            self.rest(goal, latest).await;
            self.lateness = self.lateness.max(latest.elapsed());
        } else if is_closed {
            advance(latest - now).await;
        } else if self.threads.suspects.hold_the_clock {
            // Only tokio knows its next timer, so the steps must feel their way.
            advance((latest - now).min(self.start.elapsed() / 8)).await;
            self.is_rough |= self.is_reached(goal) || self.runtime.has_tasks();
        } else {
            // A timer of tokio 1 may wake a task, and the harness must then look again.
            let turn = self.runtime.has_tasks().then_some(Turn::EndOfRest(now));
            self.runtime.turns.wait_for(turn);
            self.rest(goal, latest).await;
            self.runtime.turns.wait_for(None);
        }
        if let Some(paced) = self.manner.replay.filter(|paced| self.start.elapsed() <= *paced) {
            // The margin takes real time past a limit that virtual time has just reached.
            let due = self.start.elapsed().min(paced) + Duration::from_millis(1);
            std::thread::sleep(due.saturating_sub(self.real_start.elapsed()));
        }
        self.old_timers.as_ref().map(OldTimers::fire_due);
    }

    /// Leaves the runtime to itself until anything happens that concerns the harness.
    async fn rest(&self, goal: Goal<'_>, latest: Instant) {
        let mut sleep = pin!(tokio::time::sleep_until(latest));
        let (turns, gates) = (&self.runtime.turns, self.probe.recording().gates.first());
        let (awaits_turn, old_turn) = (!turns.has_come(), self.next_old_turn());
        poll_fn(|cx| {
            self.listen(goal, cx.waker());
            ready_if(
                (awaits_turn && turns.has_come())
                    || self.is_reached(goal)
                    || self.probe.recording().gates.first() != gates
                    || self.next_old_turn() != old_turn
                    || self.alarm.has_rung()
                    || sleep.as_mut().poll(cx).is_ready(),
            )
        })
        .await;
    }

    fn next_old_turn(&self) -> Option<std::time::Instant> {
        self.old_timers.as_ref()?.next_turn()
    }

    fn listen(&self, goal: Goal<'_>, harness: &Waker) {
        if let Goal::WakeUp(signal) = goal {
            signal.harness.register(harness);
        }
        self.old_timers.iter().for_each(|timers| timers.harness().register(harness));
        self.probe.recording().gates.harness = Some(harness.clone());
        self.runtime.turns.harness.register(harness);
        self.alarm.harness.register(harness);
    }
}

/// Timers have whole milliseconds, and so must the clock.
async fn advance(by: Duration) {
    let milliseconds = by.as_nanos().div_ceil(1_000_000).max(1);
    tokio::time::advance(Duration::from_nanos_u128(milliseconds * 1_000_000)).await;
}

/// Returns whether there were any.
pub(super) fn open_gates(probe: &Probe, opens: Opens) -> bool {
    let gates = probe.recording().gates.take(opens);
    gates.iter().for_each(|gate| gate.open());
    !gates.is_empty()
}

fn ready_if(condition: bool) -> Poll<()> {
    if condition { Poll::Ready(()) } else { Poll::Pending }
}
