//! Decides whether and how a thread may block. Nothing outside this module does.
//!
//! Old code may block in the middle of a poll, in `.wait()` or `blocking`. tokio 0.1's pool
//! bore that. A tokio 1 thread that blocks takes four things with it:
//!
//! - the task that it scheduled last, which waits in a slot that no other worker steals from;
//! - the wake-ups that it has put off, those of `yield_now` and of a spent budget;
//! - the runtime's timers and sockets, if it was the thread to watch them;
//! - the whole runtime, if it is the only thread, or the last that is not blocked.
//!
//! So these invariants hold.
//!
//! 1. A worker that is known to block gives its tasks to another thread first, and leaves the
//!    runtime. That is so for `wait`, `blocking` and `unscoped` ([`block`], [`leave`]).
//! 2. An old task that we did not start may be a `.wait()`. Unless it has been seen to return
//!    to the scheduler, an adapter treats it as one before it polls new code ([`Caller`]).
//! 3. Where the runtime cannot go on without this thread, has ended, or has most of its
//!    threads waiting, new code under a wait gets another runtime, and a wake-up that was put off is made at once.
//! 4. A `.wait()` on nothing but old code cannot be seen at all. So old code starts with that
//!    slot free of real tasks, and frees it after each of its own spawns and wake-ups
//!    ([`share_scheduled`]). The host is told that old code runs, and sees to the timers.
//!    If every worker stops, it wakes the adapters that such a wait may be blocked on.
//! 5. A spent budget makes an adapter yield, but never for ever, and never refuses a write.
//!
//! What tokio does not promise of all this is named in tests/tests/shim/tokio_habits.rs.

mod park;
pub(crate) use park::park_on;

#[cfg(not(any(feature = "io", feature = "tokio02")))]
mod without_tokio;
#[cfg(not(any(feature = "io", feature = "tokio02")))]
pub(crate) use without_tokio::*;

macro_rules! with_tokio {
    ($($item:item)*) => { $(#[cfg(any(feature = "io", feature = "tokio02"))] $item)* };
}

with_tokio! {
    mod budget;
    mod caller;
    pub(crate) mod fallback;
    mod leave;
    mod lifo;
    mod old_code;
    mod scheduler;
    mod waiters;

    pub(crate) use budget::without_budget;
    pub(crate) use caller::Caller;
    pub(crate) use leave::block;
    use leave::poll_to_block;
    pub(crate) use lifo::{relaying, after_wake, share_scheduled};
    pub(crate) use old_code::{Claim, TokioTask, dropping, needs_claim, tokio_task};
    pub(crate) use scheduler::enter;
}

#[cfg(feature = "tokio01")]
pub(crate) use {
    leave::{drop_runtime, is_own_task_of, leave, leave_to_start_runtime},
    lifo::{not_sharing, task_poll_begins},
    old_code::{Hosting, HostingGuard, is_dropping, is_for_new_code_only, is_spare, note_own_wake},
    scheduler::{
        clock_is_paused, has_ended, is_about_to_cancel_tasks, is_multi_thread, is_scheduler_thread,
        outer_runtime,
    },
    waiters::ring_alarms,
};
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub(crate) use {lifo::polling, scheduler::enter_for_scope};
