//! The recorder of one run.

use crate::event::Event;
use crate::gate::Gates;
use crate::lock::lock;
use crate::trace::{Entry, Trace};
use crate::turnstile::Turnstile;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;
use tokio::runtime::Handle;
use tokio::time::Instant;

/// Puts side effects and drops into the trace, so that their order is compared.
///
/// It is an [input](crate::input): name it in the check's type, and each side is handed one.
///
/// ```
/// use futures_migrate_parity::{Check, Probe};
///
/// let eager_against_lazy = Check::<Probe>::new().futures(
///     |probe| {
///         probe.effect("sent");
///         Ok::<(), ()>(())
///     },
///     |probe| async move {
///         probe.effect("sent");
///         Ok(())
///     },
/// );
/// assert!(eager_against_lazy.is_err());
/// ```
#[derive(Clone, Default)]
pub struct Probe(Arc<Shared>);

#[derive(Default)]
struct Shared {
    recording: Mutex<Recording>,
    turnstile: Turnstile,
}

#[derive(Default)]
pub(crate) struct Recording {
    pub(crate) trace: Trace,
    /// Absent if no check plays this probe's inputs.
    pub(crate) stopwatch: Option<Stopwatch>,
    /// Polls of the subject so far, if they are compared.
    pub(crate) polls: Option<usize>,
    pub(crate) handed_to_user: bool,
    /// Counts every step that an input takes.
    pub(crate) progress: usize,
    /// How many inputs have been made. Both sides make them in the same order.
    pub(crate) inputs: usize,
    pub(crate) gates: Gates,
    /// Changes the length of each delay of an input.
    pub(crate) nudge: Nudge,
}

/// Moves the inputs' delays away from a timer that they nearly tie with.
#[derive(Clone, Copy, Default)]
pub(crate) enum Nudge {
    #[default]
    None,
    Longer(Duration),
    Shorter(Duration),
}

impl Nudge {
    pub(crate) fn apply(self, delay: Duration) -> Duration {
        match self {
            Self::None => delay,
            Self::Longer(by) => delay.saturating_add(by),
            Self::Shorter(by) => delay.saturating_sub(by),
        }
    }
}

/// The time since the start of a run, by its runtime's clock, on any thread.
pub(crate) struct Stopwatch {
    pub(crate) runtime: Handle,
    pub(crate) start: Instant,
}

impl Stopwatch {
    pub(crate) fn elapsed(&self) -> Duration {
        let _its_clock = self.runtime.enter();
        self.start.elapsed()
    }
}

impl Probe {
    /// Records that something happened.
    ///
    /// ```
    /// use futures_migrate_parity::Trace;
    /// use std::time::Duration;
    ///
    /// let trace = Trace::record(Duration::from_secs(60), |probe| probe.effect("sent"));
    /// assert_eq!(trace.lines(), ["sent"]);
    /// ```
    pub fn effect(&self, what: impl fmt::Display) {
        self.record(Event::Effect(what.to_string()));
    }

    /// Returns a value that records its own drop. Hold it where the real code holds a lock or a sender.
    ///
    /// This port holds its lock through the next step, where the old closure had let it go:
    ///
    /// ```
    /// use futures_migrate_parity::{Check, Probe};
    /// use futures01::{Future, future};
    ///
    /// let result = Check::<Probe>::new().futures(
    ///     |probe| {
    ///         let first = future::lazy(move || {
    ///             let _lock = probe.guard("lock");
    ///             Ok::<_, ()>(probe)
    ///         });
    ///         first.map(|probe| probe.effect("next step"))
    ///     },
    ///     |probe| async move {
    ///         let _lock = probe.guard("lock");
    ///         Ok(probe.effect("next step"))
    ///     },
    /// );
    /// let difference = result.unwrap_err().difference().unwrap();
    /// assert_eq!(difference.old.unwrap().to_string(), "drop lock");
    /// ```
    pub fn guard(&self, name: impl fmt::Display) -> ProbeGuard {
        ProbeGuard { probe: self.clone(), name: name.to_string() }
    }

    /// Records any event.
    pub fn record(&self, event: Event) {
        self.record_entry(event, None, None);
    }

    pub(crate) fn record_at(&self, place: usize, event: Event) {
        self.record_entry(event, Some(place), None);
    }

    pub(crate) fn record_entry(&self, event: Event, place: Option<usize>, rank: Option<usize>) {
        self.0.turnstile.pass();
        let mut recording = self.recording();
        // How long the harness took to give up is not the subject's doing.
        let stuck = matches!(event, Event::Hang | Event::LostWakeUp);
        let time = recording.stopwatch.as_ref().filter(|_| !stuck).map(Stopwatch::elapsed);
        let polls = recording.polls.filter(|_| !stuck);
        recording.trace.push(Entry { event, place, rank, time, polls });
    }

    /// Adds a destination or a dependency, and returns its number.
    pub(crate) fn add_place(&self, name: Option<Arc<str>>) -> usize {
        let places = &mut self.recording().trace.places;
        places.push(name);
        places.len() - 1
    }

    /// Calls `f`, and forgets what it records.
    pub(crate) fn unrecorded<R>(&self, f: impl FnOnce() -> R) -> R {
        let trace = self.take_trace();
        let result = f();
        self.recording().trace = trace;
        result
    }

    pub(crate) fn recording(&self) -> MutexGuard<'_, Recording> {
        lock(&self.0.recording)
    }

    pub(crate) fn turnstile(&self) -> &Turnstile {
        &self.0.turnstile
    }

    /// Whether anything but the harness could still record.
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub(crate) fn take_trace(&self) -> Trace {
        std::mem::take(&mut self.recording().trace)
    }
}

impl fmt::Debug for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Probe::default()")
    }
}

/// The guard of [`Probe::guard`].
#[derive(Debug)]
#[must_use = "the drop is recorded at once unless the guard is kept"]
pub struct ProbeGuard {
    probe: Probe,
    name: String,
}

impl Drop for ProbeGuard {
    fn drop(&mut self) {
        self.probe.record(Event::Dropped(std::mem::take(&mut self.name)));
    }
}
