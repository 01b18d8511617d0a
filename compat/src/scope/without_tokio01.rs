//! Without tokio 0.1 there is nothing to host, and only the runtime is kept.

use crate::blocking;
use crate::support::thread_end;
use std::sync::Arc;
use tokio::runtime::Handle;

#[derive(Debug)]
pub(super) struct Host(Handle);

impl Host {
    pub(super) fn of(handle: &Handle) -> Arc<Self> {
        Arc::new(Self(handle.clone()))
    }

    /// This cannot tell that a runtime has ended, so it is never sure of an id.
    pub(super) fn is_on(&self, _: &Handle) -> bool {
        false
    }

    pub(super) fn within<R>(&self, enter: bool, f: impl FnOnce() -> R) -> R {
        let _tokio1 = enter.then(|| blocking::enter_for_scope(&self.0));
        if thread_end::has_begun() { f() } else { crate::tokio02::within(f) }
    }

    pub(super) fn drop_within(&self, enter: bool, f: impl FnOnce()) {
        thread_end::has_begun_in_drop();
        blocking::dropping(|| self.within(enter, f));
    }
}
