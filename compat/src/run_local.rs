//! The short name of the single-threaded `block_on_all`.

/// `current_thread::block_on_all` on tokio 1: runs `future` on this thread,
/// then the old-style tasks until none is left.
///
/// ```
/// use futures01::future;
/// use std::{cell::Cell, rc::Rc};
///
/// let count = Rc::new(Cell::new(0));
/// let shared = Rc::clone(&count);
/// let result: Result<_, ()> = futures_migrate_compat::run_local(future::lazy(|| {
///     tokio01::runtime::current_thread::spawn(future::lazy(move || Ok(shared.set(1))));
///     Ok("done")
/// }));
/// assert_eq!((result, count.get()), (Ok("done"), 1));
/// ```
///
/// tokio 1's `spawn` and `spawn_local` work inside, and are not waited for.
///
/// # Errors
///
/// The error of `future`, at once and without waiting for tasks, as before.
///
/// # Panics
///
/// As before: if an old task panics, inside another runtime, or if the OS refuses a new one.
pub fn run_local<F: futures01::Future>(future: F) -> Result<F::Item, F::Error> {
    crate::runtime01::current_thread::block_on_all(future)
}
