//! What this thread knows about the old code that it is running.

use super::fallback;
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
    static DROPPING: Cell<bool> = const { Cell::new(false) };
}

/// The tokio 1 task that is running, if any.
pub(crate) type TokioTask = Option<tokio::task::Id>;

#[inline]
pub(crate) fn tokio_task() -> TokioTask {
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

#[inline]
pub(super) fn is_sharing() -> bool {
    HOSTING.get().has_other_workers && !NOTHING_TO_SHARE.get()
}

pub(super) fn stop_sharing_for_this_poll() {
    NOTHING_TO_SHARE.set(OWN_TASK.with_borrow(Option::is_some));
}

/// Calls `f` in the current 0.1 task, whose `NotReady` the caller passes on.
#[inline]
pub(crate) fn old_code<R>(f: impl FnOnce() -> R) -> R {
    let mut claim = None;
    if !is_own_task() && (tokio_task().is_some() || Handle::try_current().is_ok()) {
        Claim::make(&mut claim);
    }
    f()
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

struct Claim {
    outer: Option<ManuallyDrop<Task>>,
}

impl Claim {
    fn make(slot: &mut Option<Self>) {
        *slot = Some(Self { outer: OWN_TASK.replace(Some(ManuallyDrop::new(identify_task()))) });
        if let Some(on_old_code) = HOSTING.get().on_old_code {
            on_old_code();
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.outer.is_none() {
            NOTHING_TO_SHARE.set(false);
        }
        drop(OWN_TASK.replace(self.outer.take()).map(ManuallyDrop::into_inner));
    }
}

/// Calls `f`, which drops unfinished work. That may be because its runtime is shutting down.
#[inline]
pub(crate) fn dropping<R>(f: impl FnOnce() -> R) -> R {
    with_value(&DROPPING, true, f)
}

pub(crate) fn is_dropping() -> bool {
    DROPPING.get()
}
