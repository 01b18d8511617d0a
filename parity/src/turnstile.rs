//! Gives the events of other threads a fixed place in a trace.
//!
//! A thread's event races with the subject's, and the machine's load would decide the race. So
//! the thread waits to record it until the subject can get no further without it.

use crate::census::{self, Activity, ThreadNumber};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

/// Frees a thread for which the subject spins or sleeps inside one poll.
const LONGEST_HOLD: Duration = Duration::from_secs(1);

/// It stands open until a run shuts it.
#[derive(Default)]
pub(crate) struct Turnstile {
    harness: OnceLock<(ThreadId, ThreadNumber)>,
    is_shut: AtomicBool,
    was_used: AtomicBool,
}

impl Turnstile {
    /// Call it on the harness's thread.
    pub(crate) fn shut(&self) {
        if let Some(number) = census::checking_thread() {
            self.harness.get_or_init(|| (thread::current().id(), number));
            self.is_shut.store(true, SeqCst);
        }
    }

    pub(crate) fn open(&self) {
        self.is_shut.store(false, SeqCst);
    }

    /// Whether another thread has come to it.
    pub(crate) fn was_used(&self) -> bool {
        self.was_used.load(SeqCst)
    }

    /// Waits until it is open, or the harness's thread is blocked.
    pub(crate) fn pass(&self) {
        let harness = self.harness.get().filter(|(id, _)| *id != thread::current().id());
        let Some(&(_, harness)) = harness else { return };
        self.was_used.store(true, SeqCst);
        let began = Instant::now();
        while self.is_shut.load(SeqCst)
            && census::activity_of(harness) == Some(Activity::Working)
            && began.elapsed() < LONGEST_HOLD
        {
            thread::sleep(Duration::from_micros(50));
        }
    }
}
