//! The subject's waker, in both generations.

use crate::census::{self, ThreadNumber};
use crate::lock::lock;
use futures::task::AtomicWaker;
use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Wake, Waker};
use std::thread::{self, ThreadId};

thread_local! {
    static OF_OLD_SUBJECT: RefCell<Option<Arc<Signal>>> = const { RefCell::new(None) };
}

/// Whoever can wake the subject holds a clone of its `Arc`, so the count says how many can.
pub(crate) struct Signal {
    // Boxed, because futures 0.1 calls `notify` through a reference that optimised builds take
    // to be read-only. A write to this struct itself crashes there.
    woken: Box<AtomicBool>,
    pub(crate) harness: Box<AtomicWaker>,
    other_thread: Box<Mutex<Option<ThreadNumber>>>,
    home: ThreadId,
}

impl Signal {
    pub(crate) fn new() -> Arc<Self> {
        let (woken, harness, other_thread) = Default::default();
        Arc::new(Self { woken, harness, other_thread, home: thread::current().id() })
    }

    /// The thread of the last wake-up that did not come from the harness's own.
    pub(crate) fn take_other_thread(&self) -> Option<ThreadNumber> {
        lock(&self.other_thread).take()
    }

    pub(crate) fn is_woken(&self) -> bool {
        self.woken.load(SeqCst)
    }

    pub(crate) fn set_woken(&self, woken: bool) {
        self.woken.store(woken, SeqCst);
    }

    /// How many wakers there are, beside the harness's own handle.
    pub(crate) fn holders(self: &Arc<Self>) -> usize {
        Arc::strong_count(self) - 1
    }

    pub(crate) fn is_behind(self: &Arc<Self>, waker: &Waker) -> bool {
        waker.data() == Arc::as_ptr(self).cast()
    }

    /// Calls `poll`, which polls a 0.1 task that notifies this signal.
    pub(crate) fn polling_old_task<R>(self: &Arc<Self>, poll: impl FnOnce() -> R) -> R {
        struct Restore(Option<Arc<Signal>>);

        impl Drop for Restore {
            fn drop(&mut self) {
                OF_OLD_SUBJECT.set(self.0.take());
            }
        }

        let _restore = Restore(OF_OLD_SUBJECT.replace(Some(Arc::clone(self))));
        poll()
    }

    /// The signal as a waker, unless a combinator has put a notifier of its own in between.
    pub(crate) fn of_current_old_task() -> Option<Waker> {
        let signal = OF_OLD_SUBJECT.with_borrow(Clone::clone)?;
        let before = signal.holders();
        let _task = futures01::task::current();
        (signal.holders() > before).then(|| signal.into())
    }
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        futures01::executor::Notify::notify(&*self, 0);
    }
}

impl futures01::executor::Notify for Signal {
    fn notify(&self, _id: usize) {
        if thread::current().id() != self.home {
            *lock(&self.other_thread) = census::this_thread();
        }
        self.set_woken(true);
        self.harness.wake();
    }
}
