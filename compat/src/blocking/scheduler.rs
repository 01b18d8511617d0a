//! Finds out what this thread is to tokio 1, which has no query for it.
//!
//! Only a thread that holds a scheduler's tasks puts off the wake-up of `yield_now`. It keeps
//! a clone of the waker to do so, and skips one that equals the last that it kept. Counting
//! the clones of one marker therefore tells both whether this is such a thread, and whether
//! any other wake-up was put off in between.

use crate::support::with_value;
use std::cell::{Cell, RefCell};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::time::Instant;
use tokio::runtime::{EnterGuard, Handle, Id, RuntimeFlavor};
use tokio::task::coop;

/// What would stand still if this thread blocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holds {
    /// No tasks: this is no runtime's thread, or a worker that has given its own away.
    Nothing,
    /// One worker's share of a multi-thread runtime.
    Worker,
    /// All of a current-thread runtime.
    WholeRuntime,
}

thread_local! {
    static MARKER: Marker = Marker::new();
    static DELAYS_NO_WAKES: Cell<bool> = const { Cell::new(false) };
    static OUTER: RefCell<Option<Outer>> = const { RefCell::new(None) };
    /// Each unfinished task of [`has_ended`] holds a clone.
    static PROBES: Arc<()> = Arc::new(());
}

pub(super) fn holds() -> Holds {
    if !is_scheduler_thread() {
        return Holds::Nothing;
    }
    if is_task_of_pool() { Holds::Worker } else { Holds::WholeRuntime }
}

/// Whether this is a task on a multi-thread runtime. Its workers run nothing but tasks.
pub(super) fn is_task_of_pool() -> bool {
    tokio::task::try_id().is_some() && own_runtime().as_ref().is_some_and(is_multi_thread)
}

pub(crate) fn is_multi_thread(runtime: &Handle) -> bool {
    runtime.runtime_flavor() == RuntimeFlavor::MultiThread
}

/// Whether any tasks would stand still if this thread blocked.
pub(crate) fn is_scheduler_thread() -> bool {
    MARKER.try_with(|marker| marker.kept() > 0 || marker.put_off() > 0).unwrap_or(false)
}

/// Polls, and wakes the caller at once if a wake-up was left with the blocked scheduler.
pub(super) fn without_delayed_wakes<T>(
    cx: &mut Context<'_>,
    f: impl FnOnce(&mut Context<'_>) -> Poll<T>,
) -> Poll<T> {
    let put_off = || MARKER.try_with(Marker::put_off).unwrap_or(0);
    let before = put_off();
    let poll = with_value(&DELAYS_NO_WAKES, before > 0, || f(cx));
    if poll.is_pending() && put_off() > before {
        cx.waker().wake_by_ref();
    }
    poll
}

/// Whether this is inside [`without_delayed_wakes`], on a thread that would delay them.
#[inline]
pub(super) fn delays_no_wakes() -> bool {
    DELAYS_NO_WAKES.get()
}

struct Marker {
    clones: Arc<Ignore>,
    waker: Waker,
}

struct Ignore;

impl Wake for Ignore {
    fn wake(self: Arc<Self>) {}

    fn wake_by_ref(self: &Arc<Self>) {}
}

impl Marker {
    fn new() -> Self {
        let clones = Arc::new(Ignore);
        Self { waker: Arc::clone(&clones).into(), clones }
    }

    fn kept(&self) -> usize {
        Arc::strong_count(&self.clones) - 2
    }

    /// Offers the marker to the scheduler, and returns how many clones it then keeps.
    fn put_off(&self) -> usize {
        let _ = pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(&self.waker));
        self.kept()
    }
}

/// Whether `runtime` has begun to shut down. It then cancels a new task within `spawn`.
pub(crate) fn has_ended(runtime: &Handle) -> bool {
    // A runtime that has taken this many and cancelled none is busy, and needs no more.
    const MOST_PROBES: usize = 64;
    let probe = PROBES.try_with(Arc::clone).unwrap_or_default();
    if Arc::strong_count(&probe) > MOST_PROBES {
        return false;
    }
    let task = runtime.spawn(async move { drop(probe) });
    let outcome = pin!(coop::unconstrained(task)).poll(&mut Context::from_waker(Waker::noop()));
    matches!(outcome, Poll::Ready(Err(_)))
}

/// Whether the current runtime's clock stands still while the real one moves.
pub(crate) fn clock_is_paused() -> bool {
    let (tokio_time, real_time) = (tokio::time::Instant::now(), Instant::now());
    while Instant::now() == real_time {
        std::hint::spin_loop();
    }
    tokio::time::Instant::now() == tokio_time
}

/// Whether the task that is being polled will be cancelled as soon as it returns.
#[cfg(feature = "tokio01")]
pub(crate) fn is_about_to_cancel_tasks() -> bool {
    holds() == Holds::Worker && own_runtime().is_some_and(|own| has_ended(&own))
}

/// The runtime that was current when we entered another. It counts only while that other
/// one is current, since the code inside may start a runtime of its own.
#[derive(Debug)]
struct Outer {
    runtime: Option<Handle>,
    entered: Id,
}

/// If we have entered the current runtime, the one that was current before.
fn outer() -> Option<Option<Handle>> {
    let is_current =
        |outer: &&Outer| Handle::try_current().is_ok_and(|it| it.id() == outer.entered);
    let runtime = |outer: &Outer| outer.runtime.clone();
    OUTER.try_with(|outer| outer.borrow().as_ref().filter(is_current).map(runtime)).ok().flatten()
}

pub(super) fn we_entered_current() -> bool {
    outer().is_some()
}

/// The runtime whose thread this is, if we have made another one current.
pub(crate) fn outer_runtime() -> Option<Handle> {
    outer().flatten()
}

/// The runtime whose thread this is, unless the program itself has entered another.
pub(super) fn own_runtime() -> Option<Handle> {
    outer_runtime().or_else(|| Handle::try_current().ok())
}

/// The guard of [`enter`].
#[derive(Debug)]
pub(crate) struct Entered<'a> {
    _guard: EnterGuard<'a>,
    previous: Option<Outer>,
}

/// [`enter`] for a scope, which may be being dropped by a `spawn` on a runtime that has ended.
/// tokio has the current handle borrowed there.
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub(crate) fn enter_for_scope(runtime: &Handle) -> Option<Entered<'_>> {
    let is_dropping = super::old_code::is_dropping();
    if is_dropping && Handle::try_current().is_ok_and(|current| has_ended(&current)) {
        return None;
    }
    enter(runtime)
}

/// Makes `runtime` current without forgetting whose thread this is, unless the thread is ending.
pub(crate) fn enter(runtime: &Handle) -> Option<Entered<'_>> {
    if Handle::try_current().is_err_and(|error| error.is_thread_local_destroyed()) {
        return None;
    }
    let outer = Outer { runtime: own_runtime(), entered: runtime.id() };
    let previous = OUTER.try_with(|slot| slot.replace(Some(outer))).ok().flatten();
    Some(Entered { _guard: runtime.enter(), previous })
}

impl Drop for Entered<'_> {
    fn drop(&mut self) {
        let _ = OUTER.try_with(|slot| slot.replace(self.previous.take()));
    }
}
