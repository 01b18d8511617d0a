//! Entering the old context from synchronous code, and stepping out of it.

use crate::blocking::{self, fallback};
use crate::bridge::apart_from_task;
use crate::host::{Host, context};
use crate::support::thread_end;
use std::fmt;
use tokio::runtime::Handle;

/// Gives this thread tokio 0.1's context, and tokio 1's, until the guard is
/// dropped. It is for constructors that synchronous code calls:
///
/// ```
/// use futures_migrate_compat as compat;
///
/// let (done, was_done) = std::sync::mpsc::channel();
/// let start_worker = || tokio01::spawn(futures01::lazy(move || done.send(7).map_err(drop)));
///
/// let runtime = tokio::runtime::Runtime::new()?;
/// let _tokio1 = runtime.enter();
/// let _tokio01 = compat::enter();
/// start_worker();
/// runtime.block_on(compat::idle());
/// assert_eq!(was_done.try_recv(), Ok(7));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// With no tokio 1 runtime current it uses the [fallback](crate::set_fallback_runtime).
/// Drop guards in reverse order, and hold none across an `await`. tokio 0.2 has
/// no such guard: use [`with_scope`](crate::with_scope) if you need that too.
pub fn enter() -> EnterGuard {
    let finds_none = Handle::try_current().is_err_and(|error| error.is_missing_context());
    let tokio1 = finds_none.then(|| fallback::fallback().enter());
    let install = || context::install(&Host::of(&fallback::current_or_fallback()));
    EnterGuard { _old: (!thread_end::has_begun()).then(install).flatten(), _tokio1: tokio1 }
}

/// The guard of [`enter`].
#[must_use = "the context ends when the guard is dropped"]
pub struct EnterGuard {
    _old: Option<context::Restore>,
    _tokio1: Option<tokio::runtime::EnterGuard<'static>>,
}

impl fmt::Debug for EnterGuard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EnterGuard").finish_non_exhaustive()
    }
}

/// Calls `f` outside the old context, for a library that starts an old loop of its own, such
/// as tokio-core's `Core::run` or actix's `System`. Those panic where the context is set: in a
/// [`scope`](crate::scope), in [`wait`](crate::wait), and on the threads of our runtimes.
///
/// ```
/// use futures_migrate_compat as compat;
/// use futures01::future;
/// use tokio01::runtime::current_thread::block_on_all;
///
/// let library_call = || block_on_all(future::ok::<u8, ()>(7));
/// assert!(compat::wait(async { std::panic::catch_unwind(library_call) }).is_err());
/// assert_eq!(compat::wait(async { compat::unscoped(library_call) }), Ok(7));
/// ```
///
/// `f` may block, on the terms of [`wait`](crate::wait), and tokio 1 still works in it. The
/// context of a real old runtime cannot be taken away, so there a second loop panics as it always did.
pub fn unscoped<R>(f: impl FnOnce() -> R) -> R {
    blocking::block(|spare| {
        let _spare = spare.and_then(blocking::enter);
        context::uninstalled(|| apart_from_task(f))
    })
}
