//! Drop-ins for `tokio::runtime` of tokio 0.1, on tokio 1.
//!
//! | You have | Import instead |
//! |---|---|
//! | `tokio::run`, `tokio::runtime::run` | [`run`] |
//! | `tokio::runtime::{Runtime, Builder}` | [`Runtime`], [`Builder`] |
//! | `tokio::runtime::{TaskExecutor, Shutdown}` | [`TaskExecutor`], [`Shutdown`] |
//! | `tokio::runtime::current_thread` | [`current_thread`] |
//!
//! Everything else stays as it is, `tokio::spawn` included. On these runtimes old and new code
//! both work in every task, with no `scope`.
//!
//! ```
//! use futures_migrate_compat::prelude::*;
//! use futures_migrate_compat::runtime01::Runtime; // was tokio01::runtime::Runtime
//! use futures01::Future;
//! use std::time::{Duration, Instant};
//!
//! let mut runtime = Runtime::new()?;
//! let (done, was_done) = std::sync::mpsc::channel();
//! let old = tokio01::timer::Delay::new(Instant::now()).map_err(drop);
//! let new = async move {
//!     tokio::time::sleep(Duration::from_millis(1)).await;
//!     done.send("both").map_err(drop)
//! };
//! runtime.executor().spawn(old.and_then(|()| new.into_legacy()));
//! runtime.shutdown_on_idle().wait().unwrap();
//! assert_eq!(was_done.try_recv(), Ok("both"));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! **A runtime is idle when its old-style tasks have ended.** Tasks of tokio 1's `spawn` are not
//! waited for, and are cancelled at the shutdown. To have a ported task waited for, spawn it the
//! old way: `tokio01::spawn(task.into_legacy())`.

mod builder;
pub mod current_thread;
mod executor;
mod local;
mod runtime;

pub use builder::Builder;
pub use executor::TaskExecutor;
pub use runtime::{Runtime, Shutdown, run};

use tokio_timer::clock::Clock;

/// Panics where tokio 0.1 did: in an old task, unless that is inside `blocking`.
#[track_caller]
fn refuse_nesting(message: &str) {
    let in_hosted_task = futures01::task::is_in_task() && crate::blocking::is_scheduler_thread();
    assert!(!in_hosted_task && tokio_executor::enter().is_ok(), "{message}");
}

/// `clock`, unless it is the system's. Only its `Debug` form tells.
fn custom(clock: &Clock) -> Option<Clock> {
    (format!("{clock:?}") != format!("{:?}", Clock::system())).then(|| clock.clone())
}
