//! Keeps track of the waits on multi-thread runtimes, for when there are too many or one was missed.

use crate::support::lock;
use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};
use std::task::Waker;

/// Each waiting thread is one of the 512 that tokio has by default for `spawn_blocking` and
/// files. If they all waited for such work, none would be left to do it.
const MOST_ON_OWN_RUNTIME: usize = 256;

static WAITING_THREADS: AtomicUsize = AtomicUsize::new(0);
static ALARMS: Mutex<Vec<Weak<Alarm>>> = Mutex::new(Vec::new());

thread_local! {
    static THIS_THREAD: RefCell<Weak<WaitingThread>> = const { RefCell::new(Weak::new()) };
}

/// Counts a thread of a runtime as waiting, for as long as any wait on it holds this.
pub(super) struct WaitingThread {
    /// So many were waiting before it that its new code must use another runtime.
    pub(super) is_one_too_many: bool,
}

impl WaitingThread {
    pub(super) fn this() -> Arc<Self> {
        let known = THIS_THREAD.try_with(|known| known.borrow().upgrade()).ok().flatten();
        known.unwrap_or_else(|| {
            let is_one_too_many = WAITING_THREADS.fetch_add(1, SeqCst) >= MOST_ON_OWN_RUNTIME;
            let this = Arc::new(Self { is_one_too_many });
            if is_one_too_many {
                WAITING_THREADS.fetch_sub(1, SeqCst);
            }
            let _ = THIS_THREAD.try_with(|known| known.replace(Arc::downgrade(&this)));
            this
        })
    }
}

impl Drop for WaitingThread {
    fn drop(&mut self) {
        if !self.is_one_too_many {
            WAITING_THREADS.fetch_sub(1, SeqCst);
        }
    }
}

/// Reaches an adapter that is pending under a foreign task. A `.wait()` may come to block on
/// that task later, through a `Shared` or a kept iterator, without polling the adapter.
pub(super) struct Alarm {
    waker: Mutex<Waker>,
    has_rung: AtomicBool,
}

impl Alarm {
    pub(super) fn new(waker: &Waker) -> Arc<Self> {
        let alarm = Arc::new(Self { waker: Mutex::new(waker.clone()), has_rung: false.into() });
        let mut alarms = lock(&ALARMS);
        if alarms.len() == alarms.capacity() {
            alarms.retain(|alarm| alarm.strong_count() > 0);
            let left = alarms.len();
            alarms.reserve(left);
        }
        alarms.push(Arc::downgrade(&alarm));
        alarm
    }

    pub(super) fn set_waker(&self, waker: &Waker) {
        // Dropping a waker can run any code, so that waits until the lock is released.
        let _replaced = std::mem::replace(&mut *lock(&self.waker), waker.clone());
    }

    pub(super) fn take_ring(&self) -> bool {
        self.has_rung.load(SeqCst) && self.has_rung.swap(false, SeqCst)
    }
}

/// Makes each such adapter be polled, and give away the worker that polls it. This is for a
/// runtime whose workers have all stopped.
#[cfg(feature = "tokio01")]
pub(crate) fn ring_alarms() {
    let alarms = Vec::from_iter(lock(&ALARMS).iter().filter_map(Weak::upgrade));
    for alarm in alarms {
        alarm.has_rung.store(true, SeqCst);
        let waker = lock(&alarm.waker).clone();
        waker.wake();
    }
}
