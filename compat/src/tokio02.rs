//! tokio 0.2, for services that stopped half-way.
//!
//! With this feature a [`scope`](crate::scope) also has a tokio 0.2 runtime:
//! the one that polls it, or else that of tokio-compat-02, whose one thread
//! starts on first need and lives as long as the process.
//!
//! tokio 0.2 cannot hand a context on to the tasks that it spawns. So wrap a
//! hyper 0.13 handler in a `scope` of its own to reach tokio 1 from it, and
//! use [`set_fallback_runtime`](crate::set_fallback_runtime) to say which.
//!
//! ```
//! use futures_migrate_compat::scope;
//! use std::time::Duration;
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let half_way = || async { tokio02::time::delay_for(Duration::from_millis(1)).await };
//! assert!(tokio::spawn(half_way()).await.is_err()); // panics, since it finds no 0.2 timer
//! assert!(tokio::spawn(scope(half_way())).await.is_ok());
//! # Ok(()) }
//! ```

use crate::support::{thread_end, with_value};
use std::cell::{Cell, LazyCell};
use std::pin::pin;
use std::sync::LazyLock;
use std::task::{Context, Poll, Waker};
use tokio_compat_02::FutureExt;
use tokio02::runtime::Handle;
use tokio02::task::LocalSet;

/// Turns a tokio 0.2 reader or writer into a tokio 1 one, and the reverse.
#[doc(no_inline)]
pub use tokio_compat_02::IoCompat;

thread_local! {
    /// Saves nested scopes from asking tokio 0.2, which clones a whole handle to answer.
    static ENTERED: Cell<bool> = const { Cell::new(false) };
}

static SHARED: LazyLock<Handle> = LazyLock::new(|| {
    match pin!(async { Handle::current() }.compat()).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(handle) => handle,
        Poll::Pending => unreachable!("the block has no await"),
    }
});

pub(crate) fn within<R>(f: impl FnOnce() -> R) -> R {
    if ENTERED.get() {
        return f();
    }
    with_value(&ENTERED, true, || if Handle::try_current().is_ok() { f() } else { SHARED.enter(f) })
}

/// Lets `future` finish on a thread that blocks for it, and may be one of tokio 0.2's.
///
/// That runtime may stand still meanwhile, so the shared one is used. Its budget is never
/// renewed either, but a `LocalSet` has a new one for each poll.
pub(crate) async fn for_blocked_thread<F: Future>(future: F) -> F::Output {
    let mut future = pin!(future);
    let mut is_first_poll = true;
    let set = LazyCell::new(LocalSet::new);
    std::future::poll_fn(|cx| {
        if thread_end::has_begun() {
            future.as_mut().poll(cx)
        } else if std::mem::take(&mut is_first_poll) {
            SHARED.enter(|| future.as_mut().poll(cx))
        } else {
            SHARED.enter(|| pin!(set.run_until(future.as_mut())).poll(cx))
        }
    })
    .await
}
