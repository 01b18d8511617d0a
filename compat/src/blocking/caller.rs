//! Polls new code for an old caller that may block as soon as it hears `NotReady`.

use super::budget::Budget;
use super::leave::{hand_over, may_be_idle, poll_to_block};
use super::old_code::{self, identify_task, is_current, is_own_task};
use super::scheduler::{self, Holds};
use futures01::task::{self, Task};
use futures01::{Future, future};
use std::task::{Context, Poll};
use tokio::runtime::Handle;

thread_local! {
    /// All `.wait()` calls of a thread share one notifier, and this has it.
    static WAITING_TASK: Option<Task> = future::lazy(|| Ok::<_, ()>(task::current())).wait().ok();
}

/// What one adapter has learnt about the 0.1 task that polls it.
#[derive(Default)]
pub(crate) struct Caller {
    budget: Budget,
    foreign: Option<Box<Foreign>>,
}

/// A 0.1 task that we did not start: a `.wait()`, or one that does not block, such as that of
/// `Shared` or `futures::compat`. Under a `FuturesUnordered` nothing tells them apart at first.
struct Foreign {
    task: Task,
    seen: Seen,
}

#[derive(Clone, Copy, PartialEq)]
enum Seen {
    Nothing,
    /// It heard `NotReady` on a thread that held no tasks. A `.wait()` polls again on that thread.
    NotReady,
    /// After that it polled on a worker, so it had returned to the scheduler.
    Returning,
}

impl Caller {
    #[inline]
    pub(crate) fn poll<T>(
        &mut self,
        is_in_task: bool,
        cx: &mut Context<'_>,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        if is_in_task
            && !is_own_task()
            && let Ok(runtime) = Handle::try_current()
        {
            return self.poll_for_foreign_task(&runtime, cx, f);
        }
        self.budget.poll(cx, f)
    }

    #[inline(never)]
    fn poll_for_foreign_task<T>(
        &mut self,
        runtime: &Handle,
        cx: &mut Context<'_>,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        self.foreign.take_if(|foreign| !is_current(&foreign.task));
        let seen = self.foreign.as_ref().map_or(Seen::Nothing, |foreign| foreign.seen);
        if seen == Seen::Returning {
            return self.budget.poll(cx, f);
        }
        let stands_still = match scheduler::holds() {
            Holds::Worker if seen == Seen::NotReady => {
                self.note(Seen::Returning);
                return self.budget.poll(cx, f);
            }
            Holds::Worker => !hand_over(),
            // Sending the timers of a `Shared` elsewhere would take them off a paused clock.
            Holds::WholeRuntime if !is_plain_wait() => {
                return scheduler::without_delayed_wakes(cx, |cx| self.budget.poll(cx, f));
            }
            Holds::WholeRuntime => true,
            Holds::Nothing => {
                let has_ended = || old_code::is_dropping() && scheduler::has_ended(runtime);
                (may_be_idle(runtime) || has_ended()) && is_plain_wait()
            }
        };
        if stands_still {
            let _spare = scheduler::enter(old_code::spare_runtime());
            return poll_to_block(cx, f);
        }
        let poll = self.budget.poll(cx, f);
        self.note(if poll.is_pending() { Seen::NotReady } else { Seen::Nothing });
        poll
    }

    fn note(&mut self, seen: Seen) {
        match &mut self.foreign {
            Some(foreign) => foreign.seen = seen,
            None if seen == Seen::Nothing => {}
            None => self.foreign = Some(Box::new(Foreign { task: identify_task(), seen })),
        }
    }
}

/// Whether the caller is a `.wait()`, with no `FuturesUnordered` or `Shared` in between.
///
/// Asking starts a thread-local of futures', and a `.wait()` in the destructor of an older one
/// then finds it destroyed. So this is asked only where nothing else will do.
fn is_plain_wait() -> bool {
    WAITING_TASK.try_with(|task| task.as_ref().is_some_and(Task::will_notify_current)).unwrap_or(false)
}
