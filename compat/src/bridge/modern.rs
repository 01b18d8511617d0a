//! Polls old code on behalf of a std task.

use super::{After, Locals};
use crate::blocking;
use crate::support::lock;
use futures01::executor::{Notify, NotifyHandle};
use std::cell::OnceCell;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{Ordering::SeqCst, fence};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Poll, Waker};
use sync_wrapper::SyncWrapper;

/// The two halves of a duplex value may be polled by different tasks.
#[derive(Clone, Copy)]
pub(crate) enum Half {
    Reading,
    Writing,
}

/// Runs old code in a 0.1 task whose notifications go to the waker of the latest poll.
#[derive(Default)]
pub(crate) struct ToModern {
    locals: Locals,
    notifiers: [SyncWrapper<OnceCell<Arc<Notifier>>>; 2],
}

// Nothing in it can be reached through a shared reference.
impl RefUnwindSafe for ToModern {}

impl ToModern {
    #[cfg(any(feature = "hyper011", feature = "hyper012"))]
    #[inline]
    pub(crate) fn enter<R>(&mut self, half: Half, waker: &Waker, f: impl FnOnce() -> R) -> R {
        self.enter_after(After::Nothing, half, waker, f)
    }

    /// Runs `f` in the 0.1 task. Nothing is allocated until `f` first asks for `task::current()`.
    #[inline]
    fn enter_after<R>(
        &mut self,
        after: After,
        half: Half,
        waker: &Waker,
        f: impl FnOnce() -> R,
    ) -> R {
        let notifier = &*self.notifiers[half as usize].get_mut();
        if let Some(notifier) = notifier.get() {
            notifier.follow(waker);
        }
        self.locals.enter(&LazyNotifier { waker, notifier }, after, f)
    }

    #[cfg(any(feature = "hyper011", feature = "hyper012"))]
    #[inline]
    pub(crate) fn poll<T, E>(
        &mut self,
        cx: &std::task::Context<'_>,
        f: impl FnOnce() -> futures01::Poll<T, E>,
    ) -> Poll<Result<T, E>> {
        super::modern_poll(self.enter(Half::Reading, cx.waker(), f))
    }
}

/// An old value that is used, and dropped, in a 0.1 task.
pub(crate) struct Old<T> {
    value: Option<T>,
    bridge: ToModern,
}

impl<T> Old<T> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self { value: Some(value), bridge: ToModern::default() }
    }

    pub(crate) fn get_ref(&self) -> &T {
        self.value.as_ref().expect("present until the drop")
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("present until the drop")
    }

    pub(crate) fn into_inner(mut self) -> T {
        self.value.take().expect("present until the drop")
    }

    #[cfg(feature = "io")]
    #[inline]
    pub(crate) fn enter<'a, R>(
        &'a mut self,
        half: Half,
        waker: &Waker,
        f: impl FnOnce(&'a mut T) -> R,
    ) -> R {
        let value = self.value.as_mut().expect("present until the drop");
        self.bridge.enter_after(After::Nothing, half, waker, || f(value))
    }

    /// Polls a future, stream or sink. Its closures may block on a task
    /// that the new code around it has just scheduled.
    #[inline]
    pub(crate) fn poll<U, E>(
        &mut self,
        half: Half,
        waker: &Waker,
        f: impl FnOnce(&mut T) -> futures01::Poll<U, E>,
    ) -> Poll<Result<U, E>> {
        let value = self.value.as_mut().expect("present until the drop");
        super::modern_poll(self.bridge.enter_after(After::NewCode, half, waker, || f(value)))
    }
}

impl<T> Drop for Old<T> {
    #[inline]
    fn drop(&mut self) {
        if std::mem::needs_drop::<T>() && self.value.is_some() {
            self.bridge.locals.enter_to_drop(|| self.value = None);
        }
    }
}

/// A clone has nothing registered, and task-locals of its own.
impl<T: Clone> Clone for Old<T> {
    fn clone(&self) -> Self {
        Self::new(self.get_ref().clone())
    }
}

impl<T: fmt::Debug> fmt::Debug for Old<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get_ref().fmt(f)
    }
}

#[derive(Clone, Copy)]
struct LazyNotifier<'a> {
    waker: &'a Waker,
    notifier: &'a OnceCell<Arc<Notifier>>,
}

impl From<LazyNotifier<'_>> for NotifyHandle {
    #[inline]
    fn from(lazy: LazyNotifier<'_>) -> Self {
        Arc::clone(lazy.notifier.get_or_init(|| Notifier::new(lazy.waker))).into()
    }
}

/// Notifies a waker, for the rare code that asks for its 0.1 task with no adapter round it.
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
#[derive(Clone, Copy)]
pub(crate) struct WakerNotifier<'a>(pub(crate) &'a Waker);

#[cfg(any(feature = "tokio01", feature = "tokio02"))]
impl From<WakerNotifier<'_>> for NotifyHandle {
    fn from(WakerNotifier(waker): WakerNotifier<'_>) -> Self {
        Notifier::new(waker).into()
    }
}

/// Old code may keep one handle for as long as its task has the same id, so the notifier
/// follows an adapter that moves to another waker.
///
/// `notify` must write nothing in this struct, which is why the lock is boxed: futures 0.1
/// calls it through a reference that optimised builds take to be read-only.
struct Notifier {
    first: Waker,
    latest: OnceLock<Box<Mutex<Waker>>>,
}

impl Notifier {
    fn new(waker: &Waker) -> Arc<Self> {
        Arc::new(Self { first: waker.clone(), latest: OnceLock::new() })
    }

    #[inline]
    fn follow(&self, waker: &Waker) {
        if self.latest.get().is_some() || !self.first.will_wake(waker) {
            self.move_to(waker);
        }
    }

    fn move_to(&self, waker: &Waker) {
        let latest = self.latest.get_or_init(|| Box::new(Mutex::new(waker.clone())));
        // Dropping a waker can run any code, so that waits until the lock is released.
        let _replaced = std::mem::replace(&mut *lock(latest), waker.clone());
        // A notification that still goes to the first waker is seen by the poll that follows.
        fence(SeqCst);
    }
}

impl Notify for Notifier {
    fn notify(&self, _id: usize) {
        let wake = |waker: &Waker| {
            waker.wake_by_ref();
            blocking::after_wake(waker);
        };
        match self.latest.get() {
            None => wake(&self.first),
            Some(latest) => {
                let latest = lock(latest).clone();
                wake(&latest);
            }
        }
    }
}
