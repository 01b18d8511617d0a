//! Polls new code for an old caller that may block as soon as it hears `NotReady`.

use super::budget::Budget;
use super::leave::{hand_over, may_be_idle, poll_to_block};
use super::old_code::{self, TokioTask, identify_task, is_current, is_own_task};
use super::scheduler::{self, Holds};
use super::spare;
use super::waiters::{Alarm, WaitingThread};
use futures01::task::{self, Task};
use futures01::{Future, future};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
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
    waiting: Option<Arc<WaitingThread>>,
    alarm: Option<Arc<Alarm>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Seen {
    /// It has only polled where it could do no harm.
    Nothing,
    MayBlock,
    /// The same, and it last heard `NotReady` in this tokio task, on a thread that held no tasks.
    /// A `.wait()` polls again on that thread, so a poll on a worker shows that it has returned.
    NotReadyIn(Option<TokioTask>),
    Returning,
}

#[derive(Clone, Copy, PartialEq)]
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
        let poll = if care == Care::SpareRuntime {
            spare::with_spare_for_new_code(|| poll_to_block(cx, f))
        } else {
            scheduler::without_delayed_wakes(cx, |cx| self.budget.poll(cx, f))
        };
        if let Some(foreign) = &mut self.foreign {
            foreign.after_poll(poll.is_pending().then(|| cx.waker()));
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
        self.foreign.take_if(|foreign| !is_current(&foreign.task));
        let new =
            || Foreign { task: identify_task(), seen: Seen::Nothing, waiting: None, alarm: None };
        let foreign = self.foreign.get_or_insert_with(|| Box::new(new()));
        if foreign.prepare(runtime) { Care::NoDelayedWakes } else { Care::SpareRuntime }
    }
}

impl Foreign {
    /// Frees the worker if this task may block it, and returns whether `runtime` can be used.
    fn prepare(&mut self, runtime: &Handle) -> bool {
        let (holds, tokio_task) = (scheduler::holds(), old_code::tokio_task());
        self.seen = match (self.seen, holds) {
            (Seen::Nothing, Holds::Nothing) => Seen::Nothing,
            (Seen::Nothing, _) if is_sure_to_return(holds) => Seen::Returning,
            (Seen::Nothing, _) => Seen::MayBlock,
            (Seen::NotReadyIn(task), Holds::Worker) if task == tokio_task => Seen::Returning,
            (seen, _) => seen,
        };
        if self.seen == Seen::Returning {
            self.waiting = None;
            if holds == Holds::Worker && self.alarm.as_ref().is_some_and(|it| it.take_ring()) {
                hand_over();
            }
            return true;
        }
        let is_one_too_many = tokio_task.is_some()
            && holds != Holds::WholeRuntime
            && self.waiting.insert(WaitingThread::this()).is_one_too_many;
        let runs = match holds {
            Holds::Worker => hand_over(),
            Holds::WholeRuntime => false,
            Holds::Nothing if old_code::is_dropping() => {
                !may_be_idle(runtime) && !scheduler::has_ended(runtime)
            }
            Holds::Nothing => !may_be_idle(runtime) || scheduler::we_entered_current(),
        };
        runs && !is_one_too_many
    }

    fn after_poll(&mut self, pending_for: Option<&Waker>) {
        let Some(waker) = pending_for else {
            (self.waiting, self.alarm) = (None, None);
            if let Seen::NotReadyIn(_) = self.seen {
                self.seen = Seen::MayBlock;
            }
            return;
        };
        if matches!(self.seen, Seen::MayBlock | Seen::NotReadyIn(_)) {
            let is_free = !scheduler::is_scheduler_thread();
            self.seen =
                if is_free { Seen::NotReadyIn(old_code::tokio_task()) } else { Seen::MayBlock };
        }
        match &self.alarm {
            Some(alarm) => alarm.set_waker(waker),
            None if scheduler::is_task_of_pool() => self.alarm = Some(Alarm::new(waker)),
            None => {}
        }
    }
}

/// Whether a foreign task is known not to block this thread. To be wrong the other way is
/// harmless, except under a paused clock, where another runtime's timers take real time.
fn is_sure_to_return(holds: Holds) -> bool {
    if holds == Holds::WholeRuntime && scheduler::clock_is_paused() {
        return !is_plain_wait();
    }
    old_code::notifies_own_task()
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
