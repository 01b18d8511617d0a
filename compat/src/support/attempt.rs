//! Calls that panic where they could have refused, and cannot be asked first.
//!
//! Such a panic is an answer and not a fault, so a crash handler must not see it. The
//! process's hook is therefore wrapped in one that skips it on a thread that is making an
//! attempt, and passes on every other panic. docs/shim.md lists the attempts.

use super::{lock, with_value};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// Whether a panic can be caught at all. If not, callers make no attempt that they can do without.
pub(crate) const CAN_CATCH: bool = cfg!(panic = "unwind");

static HOOK_IS_WRAPPED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static MUTED: Cell<bool> = const { Cell::new(false) };
}

/// Calls `f`, and returns `None` if it panics.
pub(crate) fn attempt<R>(f: impl FnOnce() -> R) -> Option<R> {
    wrap_hook();
    attempt_again(f)
}

/// [`attempt`] for a call that has worked on this thread before. It leaves the hook alone,
/// because doing otherwise at every poll would race with a program that is setting its own.
#[inline]
pub(crate) fn attempt_again<R>(f: impl FnOnce() -> R) -> Option<R> {
    with_value(&MUTED, true, || panic::catch_unwind(AssertUnwindSafe(f)).ok())
}

/// Runs the user's code in the middle of an attempt. Its panic is reported, and handed back.
pub(crate) fn audible<R>(f: impl FnOnce() -> R) -> std::thread::Result<R> {
    with_value(&MUTED, false, || panic::catch_unwind(AssertUnwindSafe(f)))
}

/// Wraps the hook, unless the last wrapper is still there.
pub(crate) fn wrap_hook() {
    static WRAPPING: Mutex<()> = Mutex::new(());

    struct Wrapper;

    impl Drop for Wrapper {
        fn drop(&mut self) {
            HOOK_IS_WRAPPED.store(false, SeqCst);
        }
    }

    // A panicking thread may not touch the hook.
    if !CAN_CATCH || HOOK_IS_WRAPPED.load(SeqCst) || std::thread::panicking() {
        return;
    }
    let _one_at_a_time = lock(&WRAPPING);
    if !HOOK_IS_WRAPPED.load(SeqCst) {
        let (wrapper, programs_hook) = (Wrapper, panic::take_hook());
        panic::set_hook(Box::new(move |info| {
            let _dropped_with_the_hook = &wrapper;
            if !MUTED.get() {
                programs_hook(info);
            }
        }));
        HOOK_IS_WRAPPED.store(true, SeqCst);
    }
}
