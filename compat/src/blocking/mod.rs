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
//! 3. Where the runtime cannot go on without this thread, has ended, or has half of its threads
//!    waiting, new code under a wait gets another runtime. A wake-up that tokio puts off under
//!    a wait is made at once.
//! 4. A `.wait()` on nothing but old code cannot be seen at all. So whenever old code runs, its
//!    worker holds no other task's wake-up, and has no real task in that slot ([`Claim`],
//!    [`share_scheduled`]). The host is told too, and sees to the timers and sockets. If every
//!    worker stops, it wakes the adapters that such a wait may be blocked on.
//! 5. A spent budget makes an adapter yield, but never for ever, and never refuses a write.
//!
//! What tokio does not promise of all this is named in tests/tests/shim/tokio_habits.rs.

mod park;
pub(crate) use park::park_on;

#[cfg(not(any(feature = "io", feature = "tokio02")))]
mod without_tokio;
#[cfg(not(any(feature = "io", feature = "tokio02")))]
pub(crate) use without_tokio::*;

#[cfg(any(feature = "io", feature = "tokio02"))]
mod budget;
#[cfg(any(feature = "io", feature = "tokio02"))]
mod caller;
#[cfg(any(feature = "io", feature = "tokio02"))]
pub(crate) mod fallback;
#[cfg(any(feature = "io", feature = "tokio02"))]
mod leave;
#[cfg(any(feature = "io", feature = "tokio02"))]
mod lifo;
#[cfg(any(feature = "io", feature = "tokio02"))]
mod old_code;
#[cfg(any(feature = "io", feature = "tokio02"))]
mod scheduler;
#[cfg(any(feature = "io", feature = "tokio02"))]
mod spare;
#[cfg(any(feature = "io", feature = "tokio02"))]
mod waiters;

#[cfg(any(feature = "io", feature = "tokio02"))]
use leave::poll_to_block;
#[cfg(any(feature = "io", feature = "tokio02"))]
pub(crate) use {
    budget::without_budget,
    caller::Caller,
    leave::block,
    lifo::{after_wake, relaying, share_scheduled},
    old_code::{Claim, TokioTask, dropping, needs_claim, tokio_task},
    scheduler::enter,
};
#[cfg(feature = "tokio01")]
pub(crate) use {
    leave::{drop_runtime, is_own_task_of, leave, leave_to_start_runtime},
    lifo::{not_sharing, task_poll_begins},
    old_code::{Hosting, HostingGuard, is_dropping, note_own_wake},
    scheduler::{
        clock_is_paused, has_ended, is_about_to_cancel_tasks, is_multi_thread, is_scheduler_thread,
        outer_runtime,
    },
    spare::{is_for_new_code_only, is_spare},
    waiters::ring_alarms,
};
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub(crate) use {lifo::polling, scheduler::enter_for_scope};
