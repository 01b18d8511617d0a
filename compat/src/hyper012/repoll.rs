//! Spares a connection that wakes itself a trip through the scheduler.
//!
//! hyper passes a body to its handler through a channel, though both are in one task. So each
//! piece wakes the task that is running, and a new poll of a scope is dear.

use crate::blocking;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::AcqRel};
use std::task::{Context, Poll, Wake, Waker};

const IDLE: u8 = 0;
const POLLING: u8 = 1;
const WOKEN: u8 = 2;

#[derive(Default)]
pub(super) struct Repoll(Option<(Arc<Relay>, Waker)>);

/// A wake-up is passed on, unless a poll is under way. Then that poll sees the mark as it ends.
struct Relay {
    state: AtomicU8,
    task: Waker,
}

impl Wake for Relay {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if self.state.fetch_or(WOKEN, AcqRel) & POLLING == 0 {
            self.task.wake_by_ref();
        }
    }
}

impl Repoll {
    /// Polls once more if the first poll was woken. A second wake-up yields, so others get a turn.
    #[inline]
    pub(super) fn poll<T>(
        &mut self,
        cx: &Context<'_>,
        mut f: impl FnMut(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        self.0.take_if(|(relay, _)| !relay.task.will_wake(cx.waker()));
        let (relay, waker) = self.0.get_or_insert_with(|| {
            let relay = Arc::new(Relay { state: AtomicU8::new(IDLE), task: cx.waker().clone() });
            (Arc::clone(&relay), relay.into())
        });
        for _ in 0..2 {
            relay.state.swap(POLLING, AcqRel);
            let poll = blocking::polling(waker, || f(&mut Context::from_waker(waker)));
            if relay.state.swap(IDLE, AcqRel) == POLLING || poll.is_ready() {
                return poll;
            }
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    }
}
