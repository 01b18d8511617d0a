//! Tells whether the old runtimes' thread-locals can still be used.
//!
//! They panic once they are destroyed, and a panic in a thread-local's destructor aborts the
//! process. Thread-locals are destroyed in the reverse order of their first use, so one of
//! ours that is first used after theirs is destroyed before them.

use super::attempt::{attempt, attempt_again};
use std::cell::Cell;

thread_local! {
    /// `None` until this thread first asks.
    static ENDING: Cell<Option<bool>> = const { Cell::new(None) };
    static WITNESS: Witness = const { Witness };
}

struct Witness;

impl Drop for Witness {
    fn drop(&mut self) {
        ENDING.set(Some(true));
    }
}

/// Whether the thread has begun to destroy its thread-locals.
#[inline]
pub(crate) fn has_begun() -> bool {
    ENDING.get().unwrap_or_else(|| first_look(attempt_again(use_old_thread_locals)))
}

/// [`has_begun`] for a destructor, which may be the first code of ours that a thread runs,
/// and at its very end.
pub(crate) fn has_begun_in_drop() -> bool {
    ENDING.get().unwrap_or_else(|| first_look(attempt(use_old_thread_locals)))
}

#[cold]
fn first_look(used: Option<()>) -> bool {
    let ending = used.is_none() || WITNESS.try_with(|_| ()).is_err();
    ENDING.set(Some(ending));
    ending
}

fn use_old_thread_locals() {
    #[cfg(feature = "tokio01")]
    drop((tokio_timer::clock::Clock::new(), tokio_timer::timer::Handle::current()));
    #[cfg(feature = "tokio02")]
    drop(tokio02::runtime::Handle::try_current());
}
