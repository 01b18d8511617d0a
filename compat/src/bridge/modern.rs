//! Polls old code on behalf of a std task.

use futures01::executor::{self, Notify, NotifyHandle, Spawn};
use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use sync_wrapper::SyncWrapper;

/// A 0.1 task whose notifications go to the waker of the latest poll.
pub(crate) struct ToModern {
    // Only the task-local map of `Spawn` is `!Sync`, and it is used through `&mut`.
    task: SyncWrapper<Spawn<()>>,
    notifier: Option<Arc<Notifier>>,
    // A duplex value may be read by one task and written by another.
    spare: Option<Arc<Notifier>>,
}

impl ToModern {
    /// Runs `f` in the 0.1 task. Nothing is allocated unless `f` asks for
    /// `task::current()` under a waker that is new to this bridge.
    #[inline]
    pub(crate) fn enter<R>(&mut self, waker: &Waker, f: impl FnOnce() -> R) -> R {
        let lazy = LazyNotifier {
            waker,
            notifier: Cell::from_mut(&mut self.notifier),
            spare: Cell::from_mut(&mut self.spare),
        };
        self.task.get_mut().poll_fn_notify(&lazy, 0, |()| f())
    }

    #[inline]
    pub(crate) fn poll<T, E>(
        &mut self,
        cx: &Context<'_>,
        f: impl FnOnce() -> futures01::Poll<T, E>,
    ) -> Poll<Result<T, E>> {
        super::modern_poll(self.enter(cx.waker(), f))
    }
}

impl Default for ToModern {
    #[inline]
    fn default() -> Self {
        Self { task: SyncWrapper::new(executor::spawn(())), notifier: None, spare: None }
    }
}

/// A clone is a new task, with nothing registered.
impl Clone for ToModern {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl fmt::Debug for ToModern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

#[derive(Clone, Copy)]
struct LazyNotifier<'a> {
    waker: &'a Waker,
    notifier: &'a Cell<Option<Arc<Notifier>>>,
    spare: &'a Cell<Option<Arc<Notifier>>>,
}

impl From<LazyNotifier<'_>> for NotifyHandle {
    #[inline]
    fn from(lazy: LazyNotifier<'_>) -> Self {
        let fits = |notifier: &Arc<Notifier>| notifier.0.will_wake(lazy.waker);
        // A notifier is never retargeted: old code may still hold it for an earlier task.
        let notifier = match lazy.notifier.take() {
            Some(notifier) if fits(&notifier) => notifier,
            other => lazy
                .spare
                .replace(other)
                .filter(fits)
                .unwrap_or_else(|| Arc::new(Notifier(lazy.waker.clone()))),
        };
        lazy.notifier.set(Some(Arc::clone(&notifier)));
        notifier.into()
    }
}

struct Notifier(Waker);

impl Notify for Notifier {
    fn notify(&self, _id: usize) {
        self.0.wake_by_ref();
        #[cfg(feature = "tokio01")]
        crate::tokio01::lifo::after_wake(&self.0);
    }
}
