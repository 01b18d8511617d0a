//! Helpers for the tests, and for the examples in the docs, which run as doctests of this crate.

#![forbid(unsafe_code)]

#[cfg(doctest)]
mod docs;
#[expect(missing_docs, reason = "reference/README.md describes them")]
pub mod example;
pub mod mixtures;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use tokio::runtime::{Builder, Runtime};

/// Far above what any test takes on a busy machine.
pub const DEADLINE: Duration = Duration::from_secs(60);

/// Runs `test` on a thread, and fails if it hangs.
pub fn deadline<T: Send + 'static>(test: impl FnOnce() -> T + Send + 'static) -> T {
    let (done, result) = mpsc::channel();
    let thread = std::thread::spawn(move || drop(done.send(test())));
    match result.recv_timeout(DEADLINE) {
        Ok(value) => value,
        Err(RecvTimeoutError::Timeout) => panic!("the test hung"),
        Err(RecvTimeoutError::Disconnected) => {
            std::panic::resume_unwind(thread.join().unwrap_err())
        }
    }
}

/// A runtime with two workers.
pub fn multi_thread() -> Runtime {
    Builder::new_multi_thread().worker_threads(2).enable_all().build().unwrap()
}

/// A runtime on the calling thread.
pub fn current_thread() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

/// Runs `test` as a plain task, with no scope, on a new runtime and under the deadline.
pub fn in_task<F>(runtime: fn() -> Runtime, test: impl FnOnce() -> F + Send + 'static) -> F::Output
where
    F: Future<Output: Send> + Send + 'static,
{
    deadline(move || {
        let result = runtime().block_on(async { tokio::spawn(test()).await });
        result.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
    })
}

/// Runs `test` in a scope, as a task on each kind of runtime.
pub fn on_both<F: Future<Output = ()> + Send + 'static>(test: fn() -> F) {
    for runtime in [multi_thread, current_thread] {
        in_task(runtime, move || futures_migrate_compat::scope(test()));
    }
}

/// An old timer, by the old clock.
pub fn old_delay(milliseconds: u64) -> tokio01::timer::Delay {
    tokio01::timer::Delay::new(tokio01::clock::now() + Duration::from_millis(milliseconds))
}

/// Waits for a state that sends no signal, such as a count of the OS, and fails at the deadline.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < DEADLINE / 2, "it never became true that {what}");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Reads byte by byte, so that nothing after `end` is taken.
pub fn read_until(socket: &mut impl std::io::Read, end: &str) -> String {
    let mut text = Vec::new();
    while !text.ends_with(end.as_bytes()) {
        let mut byte = [0];
        socket.read_exact(&mut byte).unwrap();
        text.extend(byte);
    }
    String::from_utf8(text).unwrap()
}

/// Calls a closure when it is dropped.
#[derive(Debug)]
pub struct OnDrop<F: FnOnce()>(Option<F>);

/// Makes an [`OnDrop`].
pub fn on_drop<F: FnOnce()>(f: F) -> OnDrop<F> {
    OnDrop(Some(f))
}

impl<F: FnOnce()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        if let Some(f) = self.0.take() {
            f();
        }
    }
}

/// A number from a line of `/proc/self/status`, such as `Threads` or `VmHWM` (in KiB).
#[cfg(target_os = "linux")]
pub fn process_status(key: &str) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':')).unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}
