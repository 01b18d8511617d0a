//! Sees what a subject does with its inputs: when it starts them, reads them and lets them go.

use futures_migrate_parity::Probe;
use std::fmt::Display;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Shared by the inputs of one run.
#[derive(Clone)]
pub(crate) struct Watch {
    pub(super) probe: Probe,
    records: bool,
    state: Arc<Mutex<State>>,
    _alive: Sender<()>,
}

#[derive(Default)]
struct State {
    inputs: usize,
    /// The order of drops within one poll is not promised, so they are recorded after it, sorted.
    dropped: Vec<usize>,
    subject_is_gone: bool,
}

impl Watch {
    /// The receiver ends once the watch and all its inputs are dropped.
    pub(super) fn new(probe: &Probe, records: bool) -> (Self, Receiver<()>) {
        let (alive, released) = mpsc::channel();
        (Self { probe: probe.clone(), records, state: Arc::default(), _alive: alive }, released)
    }

    /// Numbers an input, which keeps the result until it is dropped.
    pub(super) fn input(&self) -> Watched {
        let mut state = self.state();
        state.inputs += 1;
        Watched { watch: self.clone(), number: state.inputs }
    }

    pub(super) fn record_drops(&self) {
        let mut dropped = std::mem::take(&mut self.state().dropped);
        dropped.sort_unstable();
        dropped.into_iter().for_each(|number| self.record(number, "is dropped"));
    }

    /// From here on, a drop is the doing of a task, and is recorded at once.
    pub(super) fn subject_is_gone(&self) {
        self.state().subject_is_gone = true;
        self.record_drops();
    }

    fn record(&self, number: usize, what: impl Display) {
        if self.records {
            self.probe.effect(format_args!("input {number} {what}"));
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Watched {
    watch: Watch,
    number: usize,
}

impl Watched {
    pub(super) fn record(&self, what: impl Display) {
        self.watch.record(self.number, what);
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        self.watch.state().dropped.push(self.number);
        if self.watch.state().subject_is_gone {
            self.watch.record_drops();
        }
    }
}
