//! Ends the runs that the virtual clock cannot: it never stands still for them.

use crate::event::printable;
use crate::lock::lock;
use futures::task::AtomicWaker;
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Rings when a run has used up the check's patience.
pub(super) struct Alarm {
    patience: Duration,
    pub(super) harness: AtomicWaker,
    run: Mutex<Option<(Instant, String)>>,
}

impl Alarm {
    /// Takes time that was not the subject's off its account.
    pub(super) fn postpone(&self, by: Duration) {
        lock(&self.run).iter_mut().for_each(|(began, _)| *began += by);
    }

    pub(super) fn has_rung(&self) -> bool {
        lock(&self.run).as_ref().is_some_and(|(began, _)| began.elapsed() > self.patience)
    }
}

pub(super) struct Watchdog {
    pub(super) alarm: Arc<Alarm>,
    _stop_on_drop: mpsc::Sender<()>,
}

impl Watchdog {
    pub(super) fn start(patience: Duration) -> io::Result<Self> {
        let alarm =
            Arc::new(Alarm { patience, harness: AtomicWaker::new(), run: Mutex::default() });
        let (stop, stopped) = mpsc::channel();
        let watched = Arc::clone(&alarm);
        std::thread::Builder::new().name("parity-watchdog".into()).spawn(move || {
            let mut overdue_checks = 0;
            while stopped.recv_timeout(patience / 4) == Err(RecvTimeoutError::Timeout) {
                overdue_checks = if watched.has_rung() { overdue_checks + 1 } else { 0 };
                if overdue_checks > 0 {
                    watched.harness.wake();
                }
                if overdue_checks > 8
                    && let Some((began, run)) = &*lock(&watched.run)
                    && began.elapsed() / 3 > patience
                {
                    // Not `eprintln!`, whose text the test runner would keep and never show.
                    let run = printable(run);
                    let _ = writeln!(
                        io::stderr(),
                        "parity: HANG inside one poll, which blocks or loops: {run}"
                    );
                    std::process::exit(101);
                }
            }
        })?;
        Ok(Self { alarm, _stop_on_drop: stop })
    }

    pub(super) fn begin(&self, run: String) {
        *lock(&self.alarm.run) = Some((Instant::now(), run));
    }

    pub(super) fn end(&self) {
        *lock(&self.alarm.run) = None;
    }
}
