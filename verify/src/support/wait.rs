//! Waiting with a deadline. A step that misses it ends its way with a hang.

use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

/// How long one step may take. A right one takes milliseconds.
pub(crate) const PATIENCE: Duration = Duration::from_secs(5);
/// How long to look out for what must not happen. If it is too short, a wrong port is missed,
/// and a right one still passes.
pub(crate) const GRACE: Duration = Duration::from_millis(20);

/// What a step unwinds with when it has run out of patience.
pub(super) struct Stuck;

pub(super) fn stuck() -> ! {
    resume_unwind(Box::new(Stuck))
}

/// The next message, or `None` once every sender is gone.
pub(crate) fn receive<T>(messages: &Receiver<T>) -> Option<T> {
    match messages.recv_timeout(PATIENCE) {
        Err(RecvTimeoutError::Timeout) => stuck(),
        result => result.ok(),
    }
}

/// Work that is going on elsewhere.
pub(crate) struct Started<T>(Receiver<thread::Result<T>>);

impl<T: Send + 'static> Started<T> {
    pub(super) fn channel() -> (Sender<thread::Result<T>>, Self) {
        let (done, outcome) = mpsc::channel();
        (done, Self(outcome))
    }

    /// Starts `work` on a thread that has no runtime.
    pub(crate) fn thread(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (done, started) = Self::channel();
        thread::spawn(move || drop(done.send(catch_unwind(AssertUnwindSafe(work)))));
        started
    }

    /// Its result. Its panic goes on here.
    pub(crate) fn finish(self) -> T {
        let outcome = receive(&self.0).expect("the work is not dropped");
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

/// Ends the way if a socket or a runtime fails.
pub(crate) trait OrEnd<T> {
    fn or_end(self) -> T;
}

impl<T> OrEnd<T> for io::Result<T> {
    fn or_end(self) -> T {
        self.unwrap_or_else(|error| match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => stuck(),
            _ => resume_unwind(Box::new(error.to_string())),
        })
    }
}

/// A panic that prints nothing.
pub(crate) fn unwind<T>() -> T {
    resume_unwind(Box::new("expected"))
}

/// Whether `work` panics, which prints nothing.
pub(crate) fn panics(work: impl FnOnce() + Send + 'static) -> bool {
    use futures_migrate_parity::{Event, Trace};
    match Trace::record(PATIENCE, |_| work()).events().last() {
        Some(Event::Hang) => stuck(),
        last => matches!(last, Some(Event::Panic(_))),
    }
}
