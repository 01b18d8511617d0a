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
/// `Shared` or `futures::compat`.
struct Foreign {
    task: Task,
    seen: Seen,
}

#[derive(Clone, Copy, PartialEq)]
enum Seen {
    /// Nothing has shown that it returns to the scheduler.
    MayBlock,
    /// The same, and it last heard `NotReady`, on a thread that held no tasks. A `.wait()`
    /// polls again on that thread, so a poll on a worker shows that it has returned.
    NotReady,
    Returning,
}

enum Care {
    None,
    /// Wake-ups that tokio puts off are made at once.
    NoDelayedWakes,
    /// The runtime will stand still, so new code gets another.
    SpareRuntime,
}

impl Caller {
    #[inline]
    pub(crate) fn poll<T>(
        &mut self,
        is_in_task: bool,
        cx: &mut Context<'_>,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        match if is_in_task { self.choose_care() } else { Care::None } {
            Care::None => self.budget.poll(cx, f),
            care => self.poll_with(care, cx, f),
        }
    }

    #[inline(never)]
    fn poll_with<T>(
        &mut self,
        care: Care,
        cx: &mut Context<'_>,
        f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        if let Care::SpareRuntime = care {
            return old_code::with_spare_for_new_code(|| poll_to_block(cx, f));
        }
        let poll = scheduler::without_delayed_wakes(cx, |cx| self.budget.poll(cx, f));
        if let Some(foreign) = self.foreign.as_mut().filter(|it| it.seen != Seen::Returning) {
            foreign.seen = if poll.is_pending() { Seen::NotReady } else { Seen::MayBlock };
        }
        poll
    }

    fn choose_care(&mut self) -> Care {
        if is_own_task() {
            // An old `FuturesUnordered` above us polls only the members that are woken.
            return if scheduler::delays_no_wakes() { Care::NoDelayedWakes } else { Care::None };
        }
        match Handle::try_current() {
            Ok(runtime) => self.care_for_foreign_task(&runtime),
            Err(_) => Care::None,
        }
    }

    #[inline(never)]
    fn care_for_foreign_task(&mut self, runtime: &Handle) -> Care {
        let holds = scheduler::holds();
        self.foreign.take_if(|foreign| !is_current(&foreign.task));
        let foreign = self.foreign.get_or_insert_with(|| {
            let seen = if is_sure_to_return(holds) { Seen::Returning } else { Seen::MayBlock };
            Box::new(Foreign { task: identify_task(), seen })
        });
        if holds == Holds::Worker && foreign.seen == Seen::NotReady {
            foreign.seen = Seen::Returning;
        }
        let stands_still = match holds {
            // Even so, a `Shared` may be polled by a `.wait()` next time.
            _ if foreign.seen == Seen::Returning => false,
            Holds::Worker => !hand_over(),
            Holds::WholeRuntime => true,
            Holds::Nothing => {
                (may_be_idle(runtime) && !scheduler::we_entered_current())
                    || (old_code::is_dropping() && scheduler::has_ended(runtime))
            }
        };
        if stands_still { Care::SpareRuntime } else { Care::NoDelayedWakes }
    }
}

/// Whether a foreign task is known not to block this thread. To be wrong the other way is
/// harmless, except under a paused clock, where another runtime's timers take real time.
fn is_sure_to_return(holds: Holds) -> bool {
    match holds {
        Holds::Nothing => false,
        Holds::WholeRuntime if scheduler::clock_is_paused() => !is_plain_wait(),
        Holds::WholeRuntime | Holds::Worker => old_code::notifies_own_task(),
    }
}

/// Whether the caller is a `.wait()`, with no `FuturesUnordered` or `Shared` in between.
///
/// Only tests should depend on this. It compares the addresses of vtables, so an optimised
/// build can miss a wait. And it starts a thread-local of futures', which a `.wait()` in the
/// destructor of an older one then finds destroyed.
fn is_plain_wait() -> bool {
    let is_current = |task: &Option<Task>| task.as_ref().is_some_and(Task::will_notify_current);
    WAITING_TASK.try_with(is_current).unwrap_or(false)
}
