//! Which 0.1 task old code runs in, and so which task-locals it sees.
//!
//! New code that an old task polls is part of that task, and so is the old code inside it.
//! Anywhere else the outermost scope or adapter is a task of its own. A runtime that is
//! started inside a 0.1 task lends it to none of its tasks.

use crate::blocking::{self, Claim, TokioTask};
use crate::support::{Silent, with_value};
use futures01::executor::{self, NotifyHandle, Spawn};
use futures01::task;
use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};
use sync_wrapper::SyncWrapper;

thread_local! {
    static IS_LENT: Cell<bool> = const { Cell::new(false) };
    /// The tokio task, if any, whose code belongs to the current 0.1 task.
    static LENT_TO: Cell<Option<TokioTask>> = const { Cell::new(None) };
}

/// Makes new code a part of the current 0.1 task, until it is dropped.
pub(crate) struct Loan {
    was_lent: bool,
    was_lent_to: Option<TokioTask>,
}

impl Loan {
    #[inline]
    pub(crate) fn begin() -> Self {
        Self {
            was_lent: IS_LENT.replace(true),
            was_lent_to: LENT_TO.replace(blocking::tokio_task()),
        }
    }
}

impl Drop for Loan {
    #[inline]
    fn drop(&mut self) {
        IS_LENT.with(|cell| cell.set(self.was_lent));
        LENT_TO.with(|cell| cell.set(self.was_lent_to));
    }
}

/// Calls new code that is no part of the current 0.1 task, as the future of a `.wait()` is none.
pub(crate) fn apart_from_task<R>(f: impl FnOnce() -> R) -> R {
    with_value(&IS_LENT, false, f)
}

/// Whether the current 0.1 task is lent to this code.
#[inline]
fn is_lent() -> bool {
    IS_LENT.get() && LENT_TO.get() == blocking::tokio_task() && task::is_in_task()
}

/// Whether this code is in no task of either kind, and no host is near.
#[inline(never)]
fn is_alone() -> bool {
    !IS_LENT.get() && !blocking::needs_claim()
}

/// What may have scheduled a task that the old code will block on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum After {
    NewCode,
    Nothing,
}

/// The task-locals of a scope or an adapter, for when no task around it has some.
pub(crate) struct Locals {
    // Only the map in `Spawn` is `!Sync`, and it is used through `&mut`.
    own: SyncWrapper<Spawn<()>>,
}

impl Default for Locals {
    #[inline]
    fn default() -> Self {
        Self { own: SyncWrapper::new(executor::spawn(())) }
    }
}

// An old executor keeps the same map beside a future that it polls under `catch_unwind`.
impl UnwindSafe for Locals {}
impl RefUnwindSafe for Locals {}

impl Locals {
    /// Calls `f` in a 0.1 task whose notifications go to `notifier`.
    #[inline]
    pub(crate) fn enter<N: Clone + Into<NotifyHandle>, R>(
        &mut self,
        notifier: &N,
        after: After,
        f: impl FnOnce() -> R,
    ) -> R {
        if is_alone() {
            self.own.get_mut().poll_fn_notify(notifier, 0, |()| f())
        } else {
            self.enter_among_others(notifier, after, f)
        }
    }

    #[inline(never)]
    fn enter_among_others<N: Clone + Into<NotifyHandle>, R>(
        &mut self,
        notifier: &N,
        after: After,
        f: impl FnOnce() -> R,
    ) -> R {
        let f = move || {
            let mut claim = Claim::default();
            claim.make();
            if after == After::NewCode {
                blocking::share_scheduled();
            }
            f()
        };
        if is_lent() {
            executor::with_notify(notifier, 0, f)
        } else {
            self.own.get_mut().poll_fn_notify(notifier, 0, |()| f())
        }
    }

    /// Calls a destructor in a 0.1 task, since old ones write, and old sockets ask for the task.
    pub(crate) fn enter_to_drop(&mut self, drop: impl FnOnce()) {
        blocking::dropping(|| self.enter(&&Silent, After::Nothing, drop));
    }
}
