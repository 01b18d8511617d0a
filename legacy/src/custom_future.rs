//! A future that arranges its own wake-up.

use futures01::task::{self, Task};
use futures01::{Async, Future, Poll};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Debug, Default)]
struct State {
    open: bool,
    waiter: Option<Task>,
}

/// Completes once a clone opens it. One task may wait.
#[derive(Clone, Debug, Default)]
pub struct Latch(Arc<Mutex<State>>);

impl Latch {
    /// Opens the latch, from any thread.
    pub fn open(&self) {
        let mut state = self.state();
        state.open = true;
        if let Some(waiter) = state.waiter.take() {
            waiter.notify();
        }
    }

    /// The classic mistake: if the latch is shut at
    /// the first poll, nothing polls this again.
    pub fn forgetful(self) -> impl Future<Item = (), Error = ()> {
        futures01::future::poll_fn(move || match self.state().open {
            true => Ok(Async::Ready(())),
            false => Ok(Async::NotReady),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Future for Latch {
    type Item = ();
    type Error = ();

    fn poll(&mut self) -> Poll<(), ()> {
        let mut state = self.state();
        if state.open {
            return Ok(Async::Ready(()));
        }
        // At every poll, since the future may have moved.
        state.waiter = Some(task::current());
        Ok(Async::NotReady)
    }
}
