//! Polls a subject only when it was woken, and names the way in which it stops.

use super::watchdog::Alarm;
use super::{Settings, panics};
use crate::{Event, Probe};
use futures::task::AtomicWaker;
use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::{Poll, Wake, Waker};
use std::time::Duration;
use tokio::time::{Instant, sleep};

/// If the virtual clock gets this far without a wake-up, none is coming.
const HORIZON: Duration = Duration::from_secs(365 * 24 * 3600);
/// Polls in a row with no result, no step of an input and no time passing.
const MOST_EMPTY_POLLS: usize = 10_000;
/// How long the first wait of a check looks out for a wake-up from another thread.
const THREAD_GRACE: Duration = Duration::from_millis(100);
/// Spawned tasks get 2 to the power of this many virtual milliseconds to have their effects.
const SETTLE_DOUBLINGS: u32 = 12;

pub(crate) enum Yield {
    More(Event),
    Last(Event),
}

pub(crate) type Subject<'a> = Box<dyn FnMut(&Arc<Signal>) -> Poll<Yield> + 'a>;

/// The subject's waker, in both generations.
#[derive(Default)]
pub(crate) struct Signal {
    // Boxed, because futures 0.1 calls `notify` through a reference that optimised builds take
    // to be read-only. A write to this struct itself crashes there.
    woken: Box<AtomicBool>,
    harness: Box<AtomicWaker>,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        futures01::executor::Notify::notify(&*self, 0);
    }
}

impl futures01::executor::Notify for Signal {
    fn notify(&self, _id: usize) {
        self.woken.store(true, SeqCst);
        self.harness.wake();
    }
}

/// Keeps an input pending for the rest of this poll of the subject, however
/// often it is asked, so that the number of polls decides nothing.
#[derive(Default)]
pub(crate) struct Gate {
    pub(crate) open: AtomicBool,
    pub(crate) waker: AtomicWaker,
}

/// Whether other threads wake this side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Threads {
    Unknown,
    No,
    Yes,
}

pub(super) struct Run<'a> {
    pub(super) probe: &'a Probe,
    pub(super) settings: Settings,
    pub(super) alarm: &'a Alarm,
    pub(super) threads: &'a mut Threads,
    pub(super) own_tasks: usize,
}

impl Run<'_> {
    /// Returns whether the subject left tasks behind.
    pub(super) async fn drive<'a>(
        mut self,
        cancel_at: Option<usize>,
        build: impl FnOnce(&Probe) -> Subject<'a>,
    ) -> bool {
        {
            let mut recording = self.probe.recording();
            recording.start = self.settings.times.then(Instant::now);
            recording.polls = self.settings.polls.then_some(0);
        }
        let mut subject = build(self.probe);
        if self.probe.recording().handed_to_user {
            self.probe.record(Event::Built);
        }
        let last = self.poll_to_the_end(&mut subject, cancel_at).await;
        // An async block drops its locals before it returns, and a combinator after.
        if matches!(last, Event::Item(_) | Event::Error(_) | Event::End) {
            drop(subject);
            self.probe.record(last);
        } else {
            let cancelled = last == Event::Cancelled;
            self.probe.record(last);
            let trace = (!cancelled).then(|| self.probe.take_trace());
            drop(subject);
            // What a stuck subject does while it is torn down is of no interest.
            if let Some(trace) = trace {
                self.probe.replace_trace(trace);
                return self.has_tasks();
            }
        }
        self.settle().await;
        self.has_tasks()
    }

    async fn poll_to_the_end(
        &mut self,
        subject: &mut Subject<'_>,
        cancel_at: Option<usize>,
    ) -> Event {
        let signal = Arc::new(Signal::default());
        let (mut results, mut waits, mut empty_polls) = (0, 0, 0);
        let mut position = (0, Instant::now());
        while cancel_at != Some(waits) {
            signal.woken.store(false, SeqCst);
            if let Some(polls) = &mut self.probe.recording().polls {
                *polls += 1;
            }
            match panics::catch(|| subject(&signal)) {
                Err(last) | Ok(Poll::Ready(Yield::Last(last))) => return last,
                Ok(Poll::Ready(Yield::More(event))) => {
                    self.probe.record(event);
                    (results, empty_polls) = (results + 1, 0);
                    if results >= self.settings.limit {
                        return Event::Limit;
                    }
                    signal.woken.store(true, SeqCst);
                }
                Ok(Poll::Pending) => {
                    // A subject that only yields has not waited.
                    waits += usize::from(!signal.woken.load(SeqCst));
                    let now = (self.probe.recording().progress, Instant::now());
                    empty_polls = if std::mem::replace(&mut position, now) == now {
                        empty_polls + 1
                    } else {
                        0
                    };
                    if empty_polls > MOST_EMPTY_POLLS
                        || self.alarm.is_overdue(self.settings.patience)
                    {
                        return Event::Hang;
                    }
                }
            }
            if cancel_at != Some(waits)
                && let Err(outcome) = self.wake_up(&signal).await
            {
                // If an unasked poll gets further, a wake-up was owed.
                let before = self.probe.recording().progress;
                let trace = self.probe.take_trace();
                let got_further =
                    panics::catch(|| subject(&signal)).is_ok_and(|poll| poll.is_ready());
                self.probe.replace_trace(trace);
                return if got_further || self.probe.recording().progress != before {
                    Event::LostWakeUp
                } else {
                    outcome
                };
            }
        }
        Event::Cancelled
    }

    async fn wake_up(&mut self, signal: &Arc<Signal>) -> Result<(), Event> {
        open_gates(self.probe, None);
        // tokio's budget is renewed, and spawned tasks run, only when the harness yields.
        if self.has_tasks() || !tokio::task::coop::has_budget_remaining() {
            tokio::task::yield_now().await;
        }
        // The count comes first: another thread sets the flag and then lets go.
        let is_held = Arc::strong_count(signal) > 1;
        if signal.woken.load(SeqCst) {
            return Ok(());
        } else if !is_held {
            return Err(Event::LostWakeUp);
        }
        self.alarm.reset();
        let (probe, alarm) = (self.probe, self.alarm);
        let woken = || {
            poll_fn(move |cx| {
                signal.harness.register(cx.waker());
                open_gates(probe, Some(cx.waker()));
                if signal.woken.load(SeqCst) {
                    Poll::Ready(Ok(()))
                } else {
                    alarm.poll_rung(cx).map(|()| Err(Event::Hang))
                }
            })
        };
        if let Ok(result) = tokio::time::timeout(HORIZON, woken()).await {
            return result;
        }
        let grace = match *self.threads {
            Threads::Unknown if !probe.recording().stalled => THREAD_GRACE,
            Threads::Yes if !probe.recording().stalled => self.settings.patience,
            _ => return Err(Event::Hang),
        };
        // The virtual clock stands still while a blocking task runs.
        let (_stop, stopped) = std::sync::mpsc::channel::<()>();
        let result = tokio::select! {
            biased;
            result = woken() => result,
            _ = tokio::task::spawn_blocking(move || stopped.recv_timeout(grace)) => Err(Event::Hang),
        };
        if *self.threads == Threads::Unknown {
            *self.threads = if result.is_ok() { Threads::Yes } else { Threads::No };
        }
        result
    }

    async fn settle(&self) {
        self.alarm.reset();
        for doubling in 0..SETTLE_DOUBLINGS {
            if !self.has_tasks() || !self.probe.is_shared() {
                break;
            }
            let rung = poll_fn(|cx| {
                open_gates(self.probe, Some(cx.waker()));
                self.alarm.poll_rung(cx)
            });
            if tokio::select! { biased; () = rung => true, () = sleep(Duration::from_millis(1 << doubling)) => false }
            {
                break;
            }
        }
    }

    fn has_tasks(&self) -> bool {
        tokio::runtime::Handle::current().metrics().num_alive_tasks() > self.own_tasks
    }
}

/// `harness` is woken by the next gate, which a spawned task may come to.
fn open_gates(probe: &Probe, harness: Option<&Waker>) {
    let mut recording = probe.recording();
    recording.harness = harness.cloned();
    let gates = std::mem::take(&mut recording.gates);
    drop(recording);
    for gate in gates {
        gate.open.store(true, SeqCst);
        gate.waker.wake();
    }
}
