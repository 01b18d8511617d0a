//! Makes every enabled runtime generation current for the length of a poll.

pub(crate) mod fallback;
mod scope;
#[cfg(any(feature = "hyper011", feature = "hyper012"))]
mod scoped;
mod seat;

pub use fallback::set_fallback_runtime;
pub use scope::{Scope, scope, scope_on};
#[cfg(any(feature = "hyper011", feature = "hyper012"))]
pub(crate) use scoped::Scoped;
pub(crate) use seat::Seat;

use std::sync::Arc;
use tokio::runtime::Handle;

#[cfg(feature = "tokio01")]
use crate::tokio01::Host;

/// Without tokio 0.1 there is nothing to host, and only the runtime is kept.
#[cfg(not(feature = "tokio01"))]
#[derive(Debug)]
pub(crate) struct Host {
    handle: Handle,
}

#[cfg(not(feature = "tokio01"))]
impl Host {
    fn of(handle: &Handle) -> Arc<Self> {
        Arc::new(Self { handle: handle.clone() })
    }
}

/// Calls `f` with every enabled runtime generation current: [`scope`] for
/// synchronous code, such as a constructor that spawns.
pub fn with_scope<R>(f: impl FnOnce() -> R) -> R {
    match Handle::try_current() {
        Ok(handle) => within(&Host::of(&handle), false, f),
        Err(_) => within(&current_host(), true, f),
    }
}

/// The host of the current runtime, or else of the fallback.
pub(crate) fn current_host() -> Arc<Host> {
    Host::of(&Handle::try_current().unwrap_or_else(|_| fallback::fallback().clone()))
}

/// Calls `f` in the context of `host`. `enter` is false if its runtime is current already.
#[inline]
pub(crate) fn within<R>(host: &Arc<Host>, enter: bool, f: impl FnOnce() -> R) -> R {
    let _tokio1 = enter.then(|| seat::enter(&host.handle));
    #[cfg(feature = "tokio01")]
    let _tokio01 = crate::tokio01::context::install(host);
    with_tokio02(f)
}

#[inline]
fn with_tokio02<R>(f: impl FnOnce() -> R) -> R {
    #[cfg(feature = "tokio02")]
    return crate::tokio02::within(f);
    #[cfg(not(feature = "tokio02"))]
    f()
}
