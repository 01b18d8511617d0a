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
    /// The tokio task whose code belongs to the current 0.1 task.
    static LENT_TO: Cell<Option<TokioTask>> = const { Cell::new(None) };
}

/// Calls new code as a part of the current 0.1 task.
#[inline]
pub(crate) fn lend_task<R>(f: impl FnOnce() -> R) -> R {
    with_value(&LENT_TO, Some(blocking::tokio_task()), f)
}

/// Calls new code that is no part of the current 0.1 task, as the future of a `.wait()` is none.
pub(crate) fn apart_from_task<R>(f: impl FnOnce() -> R) -> R {
    with_value(&LENT_TO, None, f)
}

/// Whether the current 0.1 task is lent to this code, and whether to claim the one it gets.
/// One call for both is cheaper than reading these thread-locals from the user's crate.
#[inline(never)]
fn look_around() -> (bool, bool) {
    let is_lent =
        LENT_TO.get().is_some_and(|to| to == blocking::tokio_task()) && task::is_in_task();
    (is_lent, blocking::needs_claim())
}

/// What may have scheduled a task that the old code will block on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum After {
    NewCode,
    Nothing,
}

/// The task-locals of a scope or an adapter, for when no task around it has some.
#[derive(Default)]
pub(crate) struct Locals {
    // Only the map in `Spawn` is `!Sync`, and it is used through `&mut`.
    own: SyncWrapper<Option<Spawn<()>>>,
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
        let (is_lent, needs_claim) = look_around();
        let f = || {
            let mut claim = Claim::default();
            if needs_claim {
                claim.make();
                if after == After::NewCode {
                    blocking::share_scheduled();
                }
            }
            f()
        };
        if is_lent {
            executor::with_notify(notifier, 0, f)
        } else {
            let own = self.own.get_mut().get_or_insert_with(|| executor::spawn(()));
            own.poll_fn_notify(notifier, 0, |()| f())
        }
    }

    /// Calls a destructor in a 0.1 task, since old ones write, and old sockets ask for the task.
    pub(crate) fn enter_to_drop(&mut self, drop: impl FnOnce()) {
        blocking::dropping(|| self.enter(&&Silent, After::Nothing, drop));
    }
}
