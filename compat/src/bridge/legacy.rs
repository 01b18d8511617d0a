//! Polls new code on behalf of a 0.1 task.

use super::budget::Budget;
use futures01::task::{self, Task};
use std::fmt;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

/// Supplies a waker that notifies the current 0.1 task.
#[derive(Default)]
pub(crate) struct ToLegacy {
    cached: Option<(Arc<TaskWaker>, Waker)>,
    budget: Budget,
}

impl ToLegacy {
    #[inline]
    pub(crate) fn poll<T>(&mut self, f: impl FnOnce(&mut Context<'_>) -> Poll<T>) -> Poll<T> {
        let stale = |(task, _): &(Arc<TaskWaker>, Waker)| !task.0.will_notify_current();
        // Outside a task the last waker stays, so that its registration is not displaced.
        if task::is_in_task() && self.cached.as_ref().is_none_or(stale) {
            let task = Arc::new(TaskWaker(task::current()));
            self.cached = Some((Arc::clone(&task), task.into()));
        }
        let waker = self.cached.as_ref().map_or(Waker::noop(), |(_, waker)| waker);
        self.budget.poll(&mut Context::from_waker(waker), f)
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

struct TaskWaker(Task);

impl Wake for TaskWaker {
    fn wake(self: Arc<Self>) {
        self.0.notify();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.0.notify();
    }
}
