//! Keeps tokio's cooperative budget from stopping an adapter for good.
//!
//! Once a task's budget is spent, tokio's resources answer `Pending` until the task has been
//! back to the scheduler. An old caller may never go back, and one that does may spend the
//! next budget too before it reaches this adapter. The budget is then refilled, and not
//! lifted, so that a busy future still has to yield.

use std::cell::Cell;
use std::pin::pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use tokio::task::{LocalSet, coop};

/// The refusals in a row after which an adapter gets a new budget. With few, adapters that an
/// old `select` polls in turn would keep refilling for each other, and the task would not yield.
const PATIENCE: u8 = 32;

#[derive(Default)]
pub(super) struct Budget {
    refusals: u8,
}

impl Budget {
    #[inline]
    pub(super) fn poll<T>(
        &mut self,
        cx: &mut Context<'_>,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        if self.refusals == PATIENCE {
            self.refusals = 0;
            if !coop::has_budget_remaining() {
                refill();
            }
        }
        let poll = f(cx);
        if poll.is_pending() && !coop::has_budget_remaining() {
            self.refusals += 1;
            cx.waker().wake_by_ref();
        } else {
            self.refusals = 0;
        }
        poll
    }
}

/// tokio hands out a budget only to a task, but a `RestoreOnPending` carries one out of it.
#[cold]
fn refill() {
    let (set, carried) = (LocalSet::new(), Rc::new(Cell::new(None)));
    let slot = Rc::clone(&carried);
    set.spawn_local(std::future::poll_fn(move |cx| {
        slot.set(Some(coop::poll_proceed(cx)));
        Poll::Ready(())
    }));
    let _ = pin!(set).poll(&mut Context::from_waker(Waker::noop()));
    drop(carried.take());
}

/// Calls `f` with no budget.
#[inline]
pub(crate) fn without_budget<R>(f: impl FnOnce() -> R) -> R {
    let once = pin!(coop::unconstrained(async { f() }));
    match once.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("the block has no await"),
    }
}
