//! Counts a host's old-style tasks.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;
use tokio::sync::Notify;

/// The old-style tasks that have not ended, and whether more are taken. These share one
/// word, so that no task is accepted between the end of the last one and a shutdown on idle.
#[derive(Default)]
pub(crate) struct Count {
    word: AtomicUsize,
    reached_zero: Notify,
    being_polled: AtomicUsize,
}

const CLOSED: usize = 1;
const CLOSES_AT_ZERO: usize = 2;
const ONE_TASK: usize = 4;

fn is_closed(word: usize) -> bool {
    word & CLOSED != 0 || word == CLOSES_AT_ZERO
}

impl Count {
    pub(crate) fn running(&self) -> usize {
        self.word.load(SeqCst) / ONE_TASK
    }

    pub(crate) async fn none_left(&self) {
        loop {
            let reached_zero = self.reached_zero.notified();
            if self.running() == 0 {
                return;
            }
            reached_zero.await;
        }
    }

    pub(crate) fn close(&self) {
        self.word.fetch_or(CLOSED, SeqCst);
    }

    pub(crate) fn close_at_zero(&self) {
        self.word.fetch_or(CLOSES_AT_ZERO, SeqCst);
    }

    /// Closes, and blocks until the polls that have begun have ended. No other begins.
    pub(crate) fn close_and_let_polls_end(&self) {
        self.close();
        while self.being_polled.load(SeqCst) > 0 {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Counts a poll for as long as the result lives, or returns `None` once this is closed.
    pub(super) fn begin_poll(&self) -> Option<impl Drop> {
        struct Polling<'a>(&'a AtomicUsize);

        impl Drop for Polling<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, SeqCst);
            }
        }

        self.being_polled.fetch_add(1, SeqCst);
        let polling = Polling(&self.being_polled);
        (!self.is_closed()).then_some(polling)
    }

    pub(super) fn is_closed(&self) -> bool {
        is_closed(self.word.load(SeqCst))
    }

    pub(super) fn add(&self) -> bool {
        let add = |word| (!is_closed(word)).then_some(word + ONE_TASK);
        self.word.fetch_update(SeqCst, SeqCst, add).is_ok()
    }

    pub(super) fn remove(&self) {
        if self.word.fetch_sub(ONE_TASK, SeqCst) / ONE_TASK == 1 {
            self.reached_zero.notify_waiters();
        }
    }
}
