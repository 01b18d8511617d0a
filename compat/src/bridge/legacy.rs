//! Polls new code on behalf of a 0.1 task.
//!
//! Many futures are ready at once and never look at their waker. So a first poll borrows the
//! thread's spare one, which belongs to no task yet. Only if the poll woke it or kept a clone
//! is it tied to the task, and then the adapter keeps it.

use super::Loan;
use crate::blocking::{self, Caller};
use futures01::task::{self, Task};
use std::cell::Cell;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, fence};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, Wake, Waker};

thread_local! {
    static SPARE: Cell<Option<Box<Relay>>> = const { Cell::new(None) };
}

/// Supplies a waker that notifies the current 0.1 task.
#[derive(Default)]
pub(crate) struct ToLegacy {
    tied: Option<Box<Relay>>,
    caller: Caller,
}

// A 0.1 `Task` is only ever notified, which is as safe after a panic as waking a `Waker`.
impl UnwindSafe for ToLegacy {}
impl RefUnwindSafe for ToLegacy {}

impl ToLegacy {
    /// Polls a future or a stream. The old code that runs next may block on a task that it scheduled.
    #[inline]
    pub(crate) fn poll<T>(&mut self, f: impl FnOnce(&mut Context<'_>) -> Poll<T>) -> Poll<T> {
        let poll = self.poll_read(f);
        blocking::share_scheduled();
        poll
    }

    /// [`poll`](Self::poll) for a sink.
    #[inline]
    pub(crate) fn poll_send<T>(&mut self, f: impl FnOnce(&mut Context<'_>) -> Poll<T>) -> Poll<T> {
        let poll = self.poll_write(f);
        blocking::share_scheduled();
        poll
    }

    /// Polls with no budget. Old code writes in destructors, where what is refused is lost.
    #[inline]
    pub(crate) fn poll_write<T>(&mut self, f: impl FnOnce(&mut Context<'_>) -> Poll<T>) -> Poll<T> {
        blocking::without_budget(|| self.poll_read(f))
    }

    #[inline]
    pub(crate) fn poll_read<T>(&mut self, f: impl FnOnce(&mut Context<'_>) -> Poll<T>) -> Poll<T> {
        let is_in_task = task::is_in_task();
        let _loan = Loan::begin();
        // Outside a task the last waker stays, so that its registration is not displaced.
        match &self.tied {
            Some(relay) if !is_in_task || relay.is_current() => {
                self.caller.poll(is_in_task, &mut Context::from_waker(&relay.waker), f)
            }
            _ => self.poll_with_spare(is_in_task, f),
        }
    }

    #[inline]
    fn poll_with_spare<T>(
        &mut self,
        is_in_task: bool,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        let relay = Relay::spare();
        let poll = self.caller.poll(is_in_task, &mut Context::from_waker(&relay.waker), f);
        if !relay.was_used() {
            relay.make_spare();
        } else if is_in_task {
            relay.tie();
            self.tied = Some(relay);
        }
        poll
    }
}

/// A clone starts with nothing registered.
impl Clone for ToLegacy {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl fmt::Debug for ToLegacy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

struct Relay {
    target: Arc<Target>,
    waker: Waker,
}

impl Relay {
    #[inline(never)]
    fn spare() -> Box<Self> {
        SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(|| {
            let target = Arc::<Target>::default();
            Box::new(Self { waker: Arc::clone(&target).into(), target })
        })
    }

    #[inline(never)]
    fn make_spare(self: Box<Self>) {
        let _ = SPARE.try_with(|spare| spare.set(Some(self)));
    }

    #[inline]
    fn is_current(&self) -> bool {
        self.target.task.get().is_some_and(Task::will_notify_current)
    }

    #[inline]
    fn was_used(&self) -> bool {
        let is_cloned = Arc::strong_count(&self.target) > 2;
        // Another thread may have woken a clone and dropped it.
        fence(Acquire);
        is_cloned || self.target.woken_early.load(Relaxed)
    }

    /// Each side writes and then reads what the other writes, so at least one of them notifies.
    fn tie(&self) {
        let task = self.target.task.get_or_init(task::current);
        fence(SeqCst);
        if self.target.woken_early.load(Relaxed) {
            task.notify();
        }
    }
}

#[derive(Default)]
struct Target {
    task: OnceLock<Task>,
    woken_early: AtomicBool,
}

impl Wake for Target {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let task = self.task.get().or_else(|| {
            self.woken_early.store(true, Relaxed);
            fence(SeqCst);
            self.task.get()
        });
        if let Some(task) = task {
            blocking::relaying(|| task.notify());
        }
    }
}
