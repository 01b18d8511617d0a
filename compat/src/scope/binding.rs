//! Chooses the runtime of a scope, and enters it.

use super::Host;
use crate::blocking::{self, fallback};
use crate::bridge::{After, Loan, Locals, WakerNotifier};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::task::{Poll, Waker};
use tokio::runtime::Handle;

/// Calls `f` with every enabled runtime generation current: [`scope`](crate::scope) for
/// synchronous code, such as a constructor that spawns.
///
/// ```
/// use futures_migrate_compat::{wait, with_scope};
///
/// let start_worker = || tokio::spawn(async { 7 });
/// assert!(std::panic::catch_unwind(start_worker).is_err()); // this thread has no runtime
///
/// let worker = with_scope(start_worker);
/// assert_eq!(wait(worker).unwrap(), 7);
/// ```
pub fn with_scope<R>(f: impl FnOnce() -> R) -> R {
    Binding::default().within(f)
}

/// The runtime that a scope uses.
#[derive(Debug, Default)]
pub(super) struct Binding {
    host: Option<Arc<Host>>,
    fixed: bool,
}

// A host is shared by tasks that panic, and stays valid.
impl UnwindSafe for Binding {}
impl RefUnwindSafe for Binding {}

impl Binding {
    /// Follows whichever runtime polls, beginning with the current one.
    pub(super) fn following() -> Self {
        Self { host: Handle::try_current().ok().map(|it| Host::of(&it)), fixed: false }
    }

    pub(super) fn fixed(runtime: &Handle) -> Self {
        Self { host: Some(Host::of(runtime)), fixed: true }
    }

    #[inline]
    pub(super) fn within<R>(&mut self, f: impl FnOnce() -> R) -> R {
        let (host, enter) = self.choose();
        host.within(enter, f)
    }

    /// [`within`](Self::within) for `f` that drops unfinished work.
    pub(super) fn drop_within(&mut self, f: impl FnOnce()) {
        let (host, enter) = self.choose();
        host.drop_within(enter, f);
    }

    #[cfg(any(feature = "hyper011", feature = "hyper012"))]
    pub(super) fn is_bound(&self) -> bool {
        self.host.is_some()
    }

    /// Returns the host, and whether its runtime has yet to be entered.
    #[inline]
    fn choose(&mut self) -> (&Arc<Host>, bool) {
        match Handle::try_current() {
            Ok(current) if !self.fixed => {
                self.host.take_if(|host| !host.is_on(&current));
                (self.host.get_or_insert_with(|| Host::of(&current)), false)
            }
            current => {
                let host = self.host.get_or_insert_with(|| Host::of(fallback::fallback()));
                (host, !current.is_ok_and(|current| host.is_on(&current)))
            }
        }
    }
}

/// After a future's end its task-locals are dropped, while their destructors have the runtimes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ready {
    IsTheEnd,
    IsOneOfMany,
}

/// All that a scope keeps beside what it wraps.
pub(super) struct Surroundings {
    binding: Binding,
    locals: Locals,
}

impl Surroundings {
    pub(super) fn new(binding: Binding) -> Self {
        Self { binding, locals: Locals::default() }
    }

    /// Calls `f` with the runtimes current, and in the scope's 0.1 task.
    #[inline]
    pub(super) fn enter<R>(&mut self, waker: &Waker, f: impl FnOnce() -> R) -> R {
        let Self { binding, locals } = self;
        binding.within(|| in_task(locals, waker, f))
    }

    /// Like [`enter`](Self::enter), but leaves alone a task that its runtime is about to cancel.
    /// It would find that the old timers have gone.
    #[inline]
    pub(super) fn poll<T>(
        &mut self,
        waker: &Waker,
        ready: Ready,
        f: impl FnOnce() -> Poll<T>,
    ) -> Poll<T> {
        #[cfg(feature = "tokio01")]
        self.binding.host.take_if(|host| host.is_shut_down() && !self.binding.fixed);
        let (host, enter) = self.binding.choose();
        host.within(enter, || {
            #[cfg(feature = "tokio01")]
            if host.is_shut_down()
                && !futures01::task::is_in_task()
                && blocking::is_about_to_cancel_tasks()
            {
                return Poll::Pending;
            }
            let poll = in_task(&mut self.locals, waker, f);
            if poll.is_ready() && ready == Ready::IsTheEnd {
                self.locals = Locals::default();
            }
            poll
        })
    }

    pub(super) fn drop_within(&mut self, f: impl FnOnce()) {
        self.binding
            .drop_within(|| std::mem::take(&mut self.locals).enter_to_drop(|| lend_task(f)));
    }
}

#[inline]
fn lend_task<R>(f: impl FnOnce() -> R) -> R {
    let _loan = Loan::begin();
    f()
}

#[inline]
fn in_task<R>(locals: &mut Locals, waker: &Waker, f: impl FnOnce() -> R) -> R {
    blocking::polling(waker, || {
        locals.enter(&WakerNotifier(waker), After::Nothing, || lend_task(f))
    })
}

impl fmt::Debug for Surroundings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.binding.fmt(f)
    }
}
