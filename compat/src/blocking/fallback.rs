//! The tokio 1 runtime for code that finds none, or none that runs.

use std::sync::LazyLock;
use tokio::runtime::{Builder, Handle, Runtime};

#[cfg(any(feature = "tokio01", feature = "tokio02"))]
static HANDED_OVER: std::sync::Mutex<Option<&'static Handle>> = std::sync::Mutex::new(None);

/// Names the tokio 1 runtime for scopes that find none where they are made or
/// polled, as on a tokio 0.1, tokio-core or tokio 0.2 thread.
///
/// Without this call a multi-thread runtime is started on first need, and lives
/// as long as the process. The handle is never released; a later call
/// replaces the choice for later scopes.
/// Keep the runtime alive, and driven if it is a current-thread one.
///
/// ```
/// use futures_migrate_compat::{prelude::*, scope, set_fallback_runtime};
/// use tokio::runtime::{Handle, Runtime};
///
/// let runtime = Runtime::new()?;
/// set_fallback_runtime(runtime.handle().clone());
///
/// let ported = scope(async { Handle::try_current().map(|found| found.id()) });
/// let found = tokio01::runtime::current_thread::block_on_all(ported.into_legacy())?;
/// assert_eq!(found, runtime.handle().id());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub fn set_fallback_runtime(handle: Handle) {
    *crate::support::lock(&HANDED_OVER) = Some(Box::leak(Box::new(handle)));
}

#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub(crate) fn fallback() -> &'static Handle {
    let handed_over = *crate::support::lock(&HANDED_OVER);
    handed_over.unwrap_or_else(background)
}

/// The current runtime, or else the fallback.
#[cfg(feature = "tokio01")]
pub(crate) fn current_or_fallback() -> Handle {
    Handle::try_current().unwrap_or_else(|_| fallback().clone())
}

/// The shim's own runtime.
pub(crate) fn background() -> &'static Handle {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| start(&mut Builder::new_multi_thread()));
    RUNTIME.handle()
}

/// Starts a runtime that lives as long as the process.
pub(crate) fn start(builder: &mut Builder) -> Runtime {
    builder.enable_all().thread_name("compat-tokio1");
    builder.build().expect("the OS refused the resources for a tokio 1 runtime")
}
