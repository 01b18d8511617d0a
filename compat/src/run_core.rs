//! tokio 1 inside a real tokio-core loop.

use crate::blocking::{self, fallback};
use crate::future::IntoLegacyFuture;
use crate::scope::{scope, unscoped};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::{Rc, Weak};
use tokio::runtime::Handle;
use tokio::task::LocalSet;
use tokio_core::reactor::{Core, CoreId};

thread_local! {
    /// Each set belongs to a task of its `Core`, and so lasts as long as that does.
    static SETS: RefCell<HashMap<CoreId, Weak<LocalSet>>> = RefCell::default();
}

/// `core.run(future)`, with tokio 1 in `future` and in every task of the `Core`'s `Handle` and
/// `Remote`: its timers, sockets, `spawn` and `spawn_local`.
///
/// ```
/// use futures_migrate_compat::{prelude::*, run_core};
/// use futures01::unsync::oneshot;
/// use std::{rc::Rc, time::Duration};
///
/// let mut core = tokio_core::reactor::Core::new()?;
/// let (send, receive) = oneshot::channel();
/// let ported = async {
///     tokio::time::sleep(Duration::from_millis(1)).await;
///     let not_send = tokio::task::spawn_local(async { Rc::new(7) }).await.unwrap();
///     send.send(not_send).map_err(drop)
/// };
/// core.handle().spawn(ported.into_legacy());
/// assert_eq!(run_core(&mut core, receive), Ok(Rc::new(7))); // was core.run(receive)
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// The `Core` stays, since nothing else can make a `Handle`. tokio 1 runs on other threads: those
/// of the current runtime if it is multi-threaded, or else of the
/// [fallback](crate::set_fallback_runtime). As with `Core::run`, unfinished tasks wait for the
/// next call, those of `spawn_local` too. This may be called in a scope.
///
/// tokio 0.1's `spawn` and `Handle::spawn_send` use a thread pool inside the `Core`, which this
/// does not reach. New code there needs a [`scope`](crate::scope()), as does old code in a task
/// of tokio 1's `spawn`, and new code whose destructor uses tokio 1 when the `Core` is dropped.
///
/// # Errors
///
/// The error of `future`.
///
/// # Panics
///
/// As `Core::run` does: if a task panics, or on a real old runtime.
pub fn run_core<F: futures01::Future>(core: &mut Core, future: F) -> Result<F::Item, F::Error> {
    unscoped(|| {
        let current = Handle::try_current().ok().filter(blocking::is_multi_thread);
        let _tokio1 = blocking::enter(current.as_ref().unwrap_or_else(|| fallback::fallback()));
        let set = local_set(core);
        let _spawn_local = set.enter();
        #[cfg(feature = "tokio02")]
        return crate::tokio02::within(|| core.run(future));
        #[cfg(not(feature = "tokio02"))]
        core.run(future)
    })
}

fn local_set(core: &Core) -> Rc<LocalSet> {
    SETS.with_borrow_mut(|sets| {
        sets.retain(|_, set| set.strong_count() > 0);
        sets.get(&core.id()).and_then(Weak::upgrade).unwrap_or_else(|| {
            let set = Rc::new(LocalSet::new());
            sets.insert(core.id(), Rc::downgrade(&set));
            let owned = Rc::clone(&set);
            let run = async move { owned.run_until(std::future::pending()).await };
            core.handle().spawn(scope(run).into_legacy());
            set
        })
    })
}
