//! Runs one side on one input.

mod drive;
mod old_timers;
pub(crate) mod panics;
mod runtime;
mod suspects;
mod threads;
mod waiting;
mod watchdog;
mod whole;

pub(crate) use drive::{Subject, Yield};
pub(crate) use old_timers::TieOrder;

use crate::census::Mark;
use crate::probe::{Nudge, Stopwatch};
use crate::{Event, Probe, Trace};
use old_timers::OldTimers;
use runtime::{Clock, Runtime};
use std::io;
use std::time::Duration;
use threads::Threads;
use watchdog::Watchdog;

/// What holds for every run of a check.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) limit: usize,
    pub(crate) patience: Duration,
    pub(crate) times: bool,
    pub(crate) polls: bool,
    /// The tolerance, if the check runs on the real clock.
    pub(crate) real_clock: Option<Duration>,
}

impl Default for Settings {
    fn default() -> Self {
        let patience = Duration::from_secs(10);
        Self { limit: 1000, patience, times: false, polls: false, real_clock: None }
    }
}

/// What may differ between the runs of one input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Manner {
    pub(crate) cancel_at: Option<usize>,
    pub(crate) tie_order: TieOrder,
    pub(crate) nudge: Nudge,
    /// Starts the virtual clock level with the real one, and holds it to that one's pace for
    /// this long. Only a side that reads the real clock can tell.
    pub(crate) replay: Option<Duration>,
    /// A longer delay of an input ends the run if timers tick through it for too long.
    pub(crate) cut_delays_over: Option<Duration>,
}

/// Why a run says nothing about its side.
#[derive(Clone)]
pub(crate) enum Doubt {
    /// An old timer's deadline came from the real clock.
    RealDeadline,
    /// The thread of this name woke the subject after a wait in real time.
    TimerThread(String),
    /// The thread of this name was still at work when the check's patience ended.
    BusyThread(String),
}

/// One run.
#[derive(Clone, Default)]
pub(crate) struct Observed {
    pub(crate) trace: Trace,
    pub(crate) doubt: Option<Doubt>,
    pub(crate) cancelled_at: Option<Duration>,
    /// Set if the harness stopped watching the subject while timers still ticked. The other
    /// side's events count only before this time.
    pub(crate) watched_until: Option<Duration>,
    pub(crate) ended_at: Option<Duration>,
    /// The same for what the subject left behind, counted from each side's own end.
    pub(crate) settled_for: Option<Duration>,
    /// It stopped because of [`Manner::cut_delays_over`].
    pub(crate) was_cut_short: bool,
    /// How often timers ticked during such delays, and how long that took.
    pub(crate) ticks_in_delays: (u32, Duration),
    /// A timer may have fired up to an eighth late, because a blocking task held the clock.
    pub(crate) is_rough: bool,
    /// It stopped by the wall clock.
    pub(crate) out_of_patience: bool,
    pub(crate) on_virtual_clock: bool,
    /// A server sent no response at all.
    pub(crate) is_unanswered: bool,
    /// How many old timers fired at the same instant as another.
    pub(crate) ties: u32,
    /// On the real clock, the most by which the machine was late.
    pub(crate) lateness: Duration,
    /// The real time spent on waiting for threads that may be other tests'.
    pub(crate) time_for_strangers: Duration,
    /// The last panic, also one that the subject or a task caught.
    pub(crate) panic: Option<String>,
    /// Another thread has recorded an event in this run, or has woken this side in any.
    pub(crate) uses_threads: bool,
    /// A thread that was not waited for to its end.
    pub(crate) passed_over: Option<String>,
}

/// What one side of a check keeps between runs.
pub(crate) struct Stage<'m> {
    settings: Settings,
    watchdog: Watchdog,
    /// Reused while a run leaves nothing behind, since starting one costs more than a run.
    runtime: Option<Runtime>,
    threads: Threads<'m>,
}

impl<'m> Stage<'m> {
    pub(crate) fn new(settings: Settings, mark: Option<&'m Mark>) -> Result<Self, String> {
        if tokio::runtime::Handle::try_current().is_ok() {
            return Err("it has a runtime of its own, so call it from a plain #[test]".into());
        }
        // First, so that no thread that the shim starts once for all is taken for the subject's.
        let clock = settings.real_clock.map_or(Clock::Ahead, |_| Clock::Real);
        let runtime = Some(Runtime::start(clock).map_err(refused)?);
        let threads = Threads::new(mark, settings.patience);
        let watchdog = Watchdog::start(settings.patience).map_err(refused)?;
        Ok(Self { settings, watchdog, runtime, threads })
    }

    pub(crate) fn run<'a>(
        &mut self,
        describe: String,
        manner: Manner,
        build: impl FnOnce(&Probe) -> Subject<'a>,
    ) -> Result<Observed, String> {
        let clock = match (self.settings.real_clock, manner.replay) {
            (Some(_), _) => Clock::Real,
            (None, Some(_)) => Clock::Level,
            (None, None) => Clock::Ahead,
        };
        if clock == Clock::Level {
            self.threads.start_afresh();
        }
        let reused = self.runtime.take_if(|runtime| runtime.clock == clock);
        let runtime = reused.map_or_else(|| Runtime::start(clock), Ok).map_err(refused)?;
        let probe = Probe::default();
        self.watchdog.begin(describe);
        // Panics of spawned tasks are part of the run, and as quiet as the subject's.
        let outcome = panics::catch(|| {
            runtime.inner.block_on(async {
                panics::take_last();
                let observed = self.begin(&runtime, &probe, manner)?.drive(build).await;
                Ok((observed, runtime.is_fit_for_another_run()))
            })
        });
        let (observed, is_reusable) = outcome
            .unwrap_or_else(|panic| {
                probe.record(panic);
                Ok((Observed::default(), false))
            })
            .map_err(refused)?;
        let (trace, panic) = (probe.take_trace(), panics::take_last());
        probe.turnstile().open();
        if is_reusable {
            self.runtime = Some(runtime);
        } else {
            runtime.inner.into_inner().shutdown_background();
        }
        self.watchdog.end();
        let (doubt, passed_over) =
            self.threads.end_run(trace.events().any(|it| *it == Event::Hang));
        Ok(Observed {
            trace,
            doubt: observed.doubt.or(doubt),
            on_virtual_clock: clock != Clock::Real,
            panic,
            uses_threads: self.threads.have_woken_subject || probe.turnstile().was_used(),
            passed_over,
            ..observed
        })
    }

    /// Call it inside the runtime.
    fn begin<'a>(
        &'a mut self,
        runtime: &'a Runtime,
        probe: &'a Probe,
        manner: Manner,
    ) -> io::Result<drive::Run<'a, 'm>> {
        let Settings { times, polls, real_clock, .. } = self.settings;
        let take_over =
            || OldTimers::take_over(runtime.origin.into_std(), runtime.lead(), manner.tie_order);
        let old_timers = real_clock.is_none().then(take_over).transpose()?;
        if real_clock.is_none() {
            probe.turnstile().shut();
        }
        let start = tokio::time::Instant::now();
        let mut recording = probe.recording();
        recording.stopwatch = Some(Stopwatch { runtime: runtime.inner.handle().clone(), start });
        recording.trace.tolerance = real_clock.or(times.then_some(Duration::ZERO));
        recording.polls = polls.then_some(0);
        recording.nudge = manner.nudge;
        let waiting = waiting::Waiting {
            probe,
            runtime,
            alarm: &self.watchdog.alarm,
            manner,
            old_timers,
            threads: &mut self.threads,
            start,
            real_start: std::time::Instant::now(),
            threads_rest: false,
            is_rough: false,
            lateness: Duration::ZERO,
            time_for_strangers: Duration::ZERO,
        };
        Ok(drive::Run { settings: self.settings, waiting, observed: Observed::default(), ticks: 0 })
    }
}

fn refused(error: io::Error) -> String {
    format!("the system refused a thread or a runtime: {error}")
}
