//! A future that arranges its own wake-up.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

#[derive(Debug, Default)]
struct State {
    open: bool,
    waiter: Option<Waker>,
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
            waiter.wake();
        }
    }

    /// The classic mistake: if the latch is shut at
    /// the first poll, nothing polls this again.
    pub fn forgetful(self) -> impl Future<Output = ()> {
        // An unused context is the warning sign.
        std::future::poll_fn(move |_cx| match self.state().open {
            true => Poll::Ready(()),
            false => Poll::Pending,
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Future for Latch {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let mut state = self.state();
        if state.open {
            return Poll::Ready(());
        }
        // At every poll, since the future may have moved.
        state.waiter = Some(cx.waker().clone());
        Poll::Pending
    }
}
