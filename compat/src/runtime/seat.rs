//! Finds out what blocking the current thread would hold up.

use crate::wait::Signal;
use std::cell::Cell;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Waker};
use tokio::runtime::{EnterGuard, Handle, RuntimeFlavor};

thread_local! {
    /// The flavour of the runtime that was current before a scope entered another.
    static OUTER_FLAVOR: Cell<Option<RuntimeFlavor>> = const { Cell::new(None) };
}

/// The part that a thread plays in a tokio 1 scheduler.
pub(crate) enum Seat {
    /// None. It may block freely.
    Outside,
    /// A worker of a multi-thread runtime, where `block_in_place` is allowed.
    Worker,
    /// The thread of a current-thread runtime.
    OnlyThread,
}

impl Seat {
    pub(crate) fn current() -> Self {
        // tokio has no query for this, and `block_in_place` panics in the wrong
        // seat. But only on a scheduler's thread does `yield_now` put off its wake-up.
        let signal = Signal::new();
        let waker = Waker::from(Arc::clone(&signal));
        let _ = pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(&waker));
        if signal.take() {
            return Seat::Outside;
        }
        match own_flavor() {
            Some(RuntimeFlavor::MultiThread) => Seat::Worker,
            _ => Seat::OnlyThread,
        }
    }
}

fn own_flavor() -> Option<RuntimeFlavor> {
    let outer = OUTER_FLAVOR.take();
    let flavor = match &outer {
        Some(RuntimeFlavor::MultiThread) => Some(RuntimeFlavor::MultiThread),
        Some(_) => Some(RuntimeFlavor::CurrentThread),
        None => Handle::try_current().ok().map(|handle| handle.runtime_flavor()),
    };
    OUTER_FLAVOR.set(outer);
    flavor
}

pub(super) struct Entered<'a> {
    _guard: EnterGuard<'a>,
    previous: Option<RuntimeFlavor>,
}

/// Makes `handle` current without forgetting whose thread this is.
pub(super) fn enter(handle: &Handle) -> Entered<'_> {
    let previous = OUTER_FLAVOR.replace(own_flavor());
    Entered { _guard: handle.enter(), previous }
}

impl Drop for Entered<'_> {
    fn drop(&mut self) {
        OUTER_FLAVOR.set(self.previous.take());
    }
}
