//! The recorder of one run.

use crate::trace::{Entry, Trace};
use crate::{Event, run::Gate};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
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
pub struct Probe(Arc<Mutex<Recording>>);

#[derive(Default)]
pub(crate) struct Recording {
    trace: Trace,
    /// The start of the run, if times are compared.
    pub(crate) start: Option<Instant>,
    /// Polls of the subject so far, if they are compared.
    pub(crate) polls: Option<usize>,
    pub(crate) handed_to_user: bool,
    /// Counts every step that an input takes.
    pub(crate) progress: usize,
    /// An input has reached a step that never ends.
    pub(crate) stalled: bool,
    /// Inputs that are pending until the harness's next round.
    pub(crate) gates: Vec<Arc<Gate>>,
    pub(crate) harness: Option<Waker>,
}

impl Probe {
    /// Records that something happened.
    pub fn effect(&self, what: impl fmt::Display) {
        self.record(Event::Effect(what.to_string()));
    }

    /// Returns a value that records its own drop. Hold it where the real code holds a lock or a sender.
    pub fn guard(&self, name: impl fmt::Display) -> ProbeGuard {
        ProbeGuard { probe: self.clone(), name: name.to_string() }
    }

    /// Records any event.
    pub fn record(&self, event: Event) {
        let mut recording = self.recording();
        // How long the harness took to give up is not the subject's doing.
        let stuck = matches!(event, Event::Hang | Event::LostWakeUp);
        let time = recording.start.filter(|_| !stuck).map(|start| start.elapsed());
        let polls = recording.polls.filter(|_| !stuck);
        recording.trace.push(Entry { event, time, polls });
    }

    pub(crate) fn recording(&self) -> MutexGuard<'_, Recording> {
        lock(&self.0)
    }

    /// Whether anything but the harness could still record.
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub(crate) fn replace_trace(&self, trace: Trace) {
        self.recording().trace = trace;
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

/// A subject's panic is an outcome, and must not poison the record of it.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
