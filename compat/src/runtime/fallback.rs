//! The tokio 1 runtime for a scope that finds none.

use std::sync::{LazyLock, PoisonError, RwLock};
use tokio::runtime::{Builder, Handle, Runtime};

static HANDED_OVER: RwLock<Option<&'static Handle>> = RwLock::new(None);

/// Names the tokio 1 runtime for scopes that find none where they are made or
/// polled, as on a tokio 0.1, tokio-core or tokio 0.2 thread.
///
/// Without this call a multi-thread runtime is started on first need, and lives
/// as long as the process. The handle is never released; a later call
/// replaces the choice for later scopes.
/// Keep the runtime alive, and driven if it is a current-thread one.
pub fn set_fallback_runtime(handle: Handle) {
    *HANDED_OVER.write().unwrap_or_else(PoisonError::into_inner) =
        Some(Box::leak(Box::new(handle)));
}

pub(crate) fn fallback() -> &'static Handle {
    let handed_over = *HANDED_OVER.read().unwrap_or_else(PoisonError::into_inner);
    handed_over.unwrap_or_else(background)
}

/// The shim's own runtime.
pub(crate) fn background() -> &'static Handle {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
        let mut builder = Builder::new_multi_thread();
        builder.enable_all().thread_name("compat-tokio1");
        builder.build().expect("the OS refused the resources for a tokio 1 runtime")
    });
    RUNTIME.handle()
}
