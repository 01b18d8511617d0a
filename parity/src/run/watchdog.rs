//! Ends the runs that the virtual clock cannot: it never stands still for them.

use crate::probe::lock;
use futures::task::AtomicWaker;
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

/// A background ticker may fire this often while the subject sleeps.
const MOST_IDLE_TURNS: usize = 20_000;

/// Rings when the subject has waited too long.
#[derive(Default)]
pub(super) struct Alarm {
    idle_turns: AtomicUsize,
    waker: AtomicWaker,
    run: Mutex<Option<(Instant, String)>>,
}

impl Alarm {
    pub(super) fn note_idle_turn(&self) {
        if self.idle_turns.fetch_add(1, SeqCst) >= MOST_IDLE_TURNS {
            self.waker.wake();
        }
    }

    pub(super) fn reset(&self) {
        self.idle_turns.store(0, SeqCst);
    }

    pub(super) fn poll_rung(&self, cx: &Context<'_>) -> Poll<()> {
        self.waker.register(cx.waker());
        if self.idle_turns.load(SeqCst) > MOST_IDLE_TURNS { Poll::Ready(()) } else { Poll::Pending }
    }

    pub(super) fn is_overdue(&self, patience: Duration) -> bool {
        lock(&self.run).as_ref().is_some_and(|(began, _)| began.elapsed() > patience)
    }
}

pub(super) struct Watchdog {
    alarm: Arc<Alarm>,
    _stop_on_drop: mpsc::Sender<()>,
}

impl Watchdog {
    pub(super) fn start(patience: Duration) -> Self {
        let alarm = Arc::new(Alarm::default());
        let (stop, stopped) = mpsc::channel();
        let watched = Arc::clone(&alarm);
        std::thread::spawn(move || {
            let mut overdue_checks = 0;
            while stopped.recv_timeout(patience / 4) == Err(RecvTimeoutError::Timeout) {
                overdue_checks = if watched.is_overdue(patience) { overdue_checks + 1 } else { 0 };
                if overdue_checks > 0 {
                    watched.idle_turns.store(MOST_IDLE_TURNS + 1, SeqCst);
                    watched.waker.wake();
                }
                if overdue_checks > 8
                    && let Some((_, run)) = &*lock(&watched.run)
                {
                    // Not `eprintln!`, whose text the test runner would keep and never show.
                    let run = crate::event::printable(run);
                    let _ = writeln!(
                        std::io::stderr(),
                        "parity: HANG inside one poll, which blocks or loops: {run}"
                    );
                    std::process::exit(101);
                }
            }
        });
        Self { alarm, _stop_on_drop: stop }
    }

    pub(super) fn begin(&self, run: String) -> Arc<Alarm> {
        *lock(&self.alarm.run) = Some((Instant::now(), run));
        self.alarm.reset();
        Arc::clone(&self.alarm)
    }

    pub(super) fn end(&self) {
        *lock(&self.alarm.run) = None;
    }
}
