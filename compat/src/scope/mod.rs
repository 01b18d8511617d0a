//! Makes every enabled runtime generation current for the length of a poll.

mod binding;
mod future;
#[cfg(any(feature = "hyper011", feature = "hyper012"))]
mod scoped;
mod stream;
#[cfg(feature = "tokio01")]
mod synchronous;

pub use binding::with_scope;
pub use future::{Scope, scope, scope_on};
#[cfg(any(feature = "hyper011", feature = "hyper012"))]
pub(crate) use scoped::Scoped;
pub use stream::{ScopeStream, scope_stream};
#[cfg(feature = "tokio01")]
pub use synchronous::{EnterGuard, enter, unscoped};

#[cfg(feature = "tokio01")]
use crate::host::Host;
#[cfg(not(feature = "tokio01"))]
mod without_tokio01;
#[cfg(not(feature = "tokio01"))]
use without_tokio01::Host;
