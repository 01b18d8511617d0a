//! What this thread knows about the old code that it is running.

use super::{fallback, leave};
use crate::support::{Silent, with_value};
use futures01::executor;
use futures01::task::{self, Task};
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use tokio::runtime::Handle;

// None of these has a destructor, so they work to the very end of a thread.
thread_local! {
    /// The innermost 0.1 task that we poll, and that so returns to its caller when it is not ready.
    static OWN_TASK: RefCell<Option<ManuallyDrop<Task>>> = const { RefCell::new(None) };
    static HOSTING: Cell<Hosting> = const { Cell::new(Hosting::NONE) };
    /// Cleared when the outermost task of ours returns, which is before the scheduler runs again.
    static NOTHING_TO_SHARE: Cell<bool> = const { Cell::new(false) };
    static OWN_TASK_WAS_WOKEN: Cell<bool> = const { Cell::new(false) };
    /// The last foreign 0.1 task whose notification reached one of ours.
    static KNOWN_TO_NOTIFY: RefCell<Option<ManuallyDrop<Task>>> = const { RefCell::new(None) };
    static DROPPING: Cell<bool> = const { Cell::new(false) };
}

pub(crate) type TokioTask = tokio::task::Id;

/// The tokio 1 task that is running, if any.
#[inline]
pub(crate) fn tokio_task() -> Option<TokioTask> {
    tokio::task::try_id()
}

/// What the host of old code asks of this module.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hosting {
    /// Whether this thread's runtime has other workers, which could take its tasks.
    pub(crate) has_other_workers: bool,
    /// Called whenever old code begins to run.
    pub(crate) on_old_code: Option<fn()>,
    /// The runtime for new code that is waited for while the current one stands still.
    pub(crate) spare_runtime: fn() -> &'static Handle,
}

impl Hosting {
    pub(super) const NONE: Self =
        Self { has_other_workers: false, on_old_code: None, spare_runtime: fallback::background };

    #[cfg(feature = "tokio01")]
    pub(crate) fn begin(self) -> HostingGuard {
        HostingGuard(HOSTING.replace(self))
    }
}

/// Puts back what was asked before.
#[cfg(feature = "tokio01")]
#[derive(Debug)]
pub(crate) struct HostingGuard(Hosting);

#[cfg(feature = "tokio01")]
impl Drop for HostingGuard {
    fn drop(&mut self) {
        HOSTING.set(self.0);
    }
}

pub(super) fn spare_runtime() -> &'static Handle {
    (HOSTING.get().spare_runtime)()
}

/// Says that a 0.1 notification has reached a task that returns to the scheduler.
#[inline]
pub(crate) fn note_own_wake() {
    OWN_TASK_WAS_WOKEN.set(true);
}

/// Notifies the current 0.1 task, and returns whether that woke one of ours. A `.wait()` keeps
/// its notifications to itself. Executors drop a second one, so the last yes is remembered.
pub(super) fn notifies_own_task() -> bool {
    if KNOWN_TO_NOTIFY.with_borrow(|known| known.as_deref().is_some_and(is_current)) {
        return true;
    }
    OWN_TASK_WAS_WOKEN.set(false);
    task::current().notify();
    let was_woken = OWN_TASK_WAS_WOKEN.get();
    if was_woken {
        let known = Some(ManuallyDrop::new(identify_task()));
        drop(KNOWN_TO_NOTIFY.replace(known).map(ManuallyDrop::into_inner));
    }
    was_woken
}

#[inline]
pub(super) fn is_sharing() -> bool {
    HOSTING.with(|hosting| hosting.get().has_other_workers) && !NOTHING_TO_SHARE.get()
}

pub(super) fn stop_sharing_for_this_poll() {
    NOTHING_TO_SHARE.set(OWN_TASK.with_borrow(Option::is_some));
}

/// Whether to make a [`Claim`]. Only on a worker is it dear to be taken for a `.wait()`, and
/// workers run nothing but tasks.
#[inline]
pub(crate) fn needs_claim() -> bool {
    HOSTING.with(|hosting| hosting.get().on_old_code.is_some()) || tokio_task().is_some()
}

/// Whether the current 0.1 task is ours. There must be one.
#[inline]
pub(super) fn is_own_task() -> bool {
    OWN_TASK.with_borrow(|own| own.as_deref().is_some_and(is_current))
}

/// A handle that stands for the current 0.1 task, and keeps nothing of it alive.
pub(super) fn identify_task() -> Task {
    executor::with_notify(&&Silent, 0, task::current)
}

/// Unlike `will_notify_current`, this sees through an old `FuturesUnordered`.
#[inline]
#[expect(deprecated, reason = "nothing else compares the ids of tasks")]
pub(super) fn is_current(task: &Task) -> bool {
    task.is_current()
}

/// Says, for as long as it lives, that we pass on the `NotReady` of the current 0.1 task.
#[derive(Default)]
pub(crate) struct Claim {
    /// Once it is made, the task that was ours before.
    outer: Option<Option<ManuallyDrop<Task>>>,
}

impl Claim {
    pub(crate) fn make(&mut self) {
        if !is_own_task() {
            let outer = OWN_TASK.replace(Some(ManuallyDrop::new(identify_task())));
            let (hosting, is_outermost) = (HOSTING.get(), self.outer.insert(outer).is_none());
            if is_outermost && hosting.has_other_workers && !is_dropping() {
                leave::release_delayed_tasks();
            }
            // This comes second, because it is what sends an idle worker for the released tasks.
            hosting.on_old_code.into_iter().for_each(|on_old_code| on_old_code());
        }
    }

    fn end(&mut self) {
        let outer = self.outer.take().flatten();
        if outer.is_none() {
            NOTHING_TO_SHARE.set(false);
        }
        drop(OWN_TASK.replace(outer).map(ManuallyDrop::into_inner));
    }
}

impl Drop for Claim {
    #[inline]
    fn drop(&mut self) {
        if self.outer.is_some() {
            self.end();
        }
    }
}

/// Calls `f`, which drops unfinished work. That may be because its runtime is shutting down.
/// A destructor gets no second poll, so there is no budget.
#[inline]
pub(crate) fn dropping<R>(f: impl FnOnce() -> R) -> R {
    with_value(&DROPPING, true, || super::without_budget(f))
}

pub(crate) fn is_dropping() -> bool {
    DROPPING.get()
}
