//! Keeps tokio's cooperative budget from hanging a caller that blocks.
//!
//! Once a task's budget is spent, tokio's resources answer `Pending` and put
//! the wake-up off until the task returns to the scheduler. A task inside
//! `.wait()` never does.

use std::task::{Context, Poll};

/// Yields once when the budget runs out, and lifts it if the caller polls
/// again without having been back to the scheduler.
#[derive(Default)]
pub(crate) struct Budget {
    ran_out: bool,
}

impl Budget {
    #[inline]
    pub(crate) fn poll<T>(
        &mut self,
        cx: &mut Context<'_>,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        if std::mem::take(&mut self.ran_out) && is_spent() {
            return unconstrained(cx, f);
        }
        let poll = f(cx);
        if poll.is_pending() && is_spent() {
            self.ran_out = true;
            cx.waker().wake_by_ref();
        }
        poll
    }
}

#[inline]
fn is_spent() -> bool {
    #[cfg(any(feature = "io", feature = "tokio02"))]
    return !tokio::task::coop::has_budget_remaining();
    #[cfg(not(any(feature = "io", feature = "tokio02")))]
    false
}

/// Polls with no budget.
pub(crate) fn unconstrained<T>(
    cx: &mut Context<'_>,
    f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
) -> Poll<T> {
    #[cfg(any(feature = "io", feature = "tokio02"))]
    {
        let mut f = Some(f);
        let once = std::future::poll_fn(|cx| f.take().map_or(Poll::Pending, |f| f(cx)));
        std::pin::pin!(tokio::task::coop::unconstrained(once)).poll(cx)
    }
    #[cfg(not(any(feature = "io", feature = "tokio02")))]
    f(cx)
}
