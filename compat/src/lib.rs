//! Runs futures 0.1, tokio 0.1 and hyper 0.11/0.12 code in one process with
//! std futures, tokio 1 and hyper 1.
//!
//! There are three ideas. **Adapters change a type. `scope` supplies runtimes. A drop-in has an
//! old type's name and methods on the new stack.**
//!
//! ```
//! use futures_migrate_compat::{self as compat, prelude::*};
//! use futures01::Future;
//!
//! let old = futures01::future::ok::<u32, ()>(20);
//! let new = async { Ok::<_, ()>(old.into_modern().await? + 1) };
//! let old_again = new.into_legacy().map(|n| n * 2);
//! assert_eq!(compat::wait(old_again.into_modern()), Ok(42));
//! ```
//!
//! | You have | You want | Call | Feature |
//! |---|---|---|---|
//! | 0.1 future or stream | a std one of `Result` | `.into_modern()` | |
//! | std future or stream of `Result` | a 0.1 one | `.into_legacy()` | |
//! | a sink, or a stream that is one too | the other kind | `.into_modern_sink()`, `.into_legacy_sink()` | |
//! | `.wait()` | the same for a std future | [`wait`] | |
//! | a reader, writer, codec or `Bytes` | the other kind | module `io` | `io` |
//! | a future that needs another runtime | it to work here | `scope` | `tokio01` or `tokio02` |
//! | such a stream or sink | the same | `scope_stream` | the same |
//! | a library that starts its own old loop | it to work in a scope | `unscoped` | `tokio01` |
//! | `tokio::run`, `block_on_all` | the same on tokio 1 | `run`, `run_local` | `tokio01` |
//! | `tokio::runtime`'s types | the same on tokio 1 | module `runtime01` | `tokio01` |
//! | `core.run(future)` | tokio 1 in its tasks | `run_core` | `tokio-core` |
//! | an old hyper server or service | hyper 1 on the network | modules `hyper012`, `hyper011` | the same names |
//! | an old hyper service | axum in front | `http::with_fallback` | also `axum08` |
//! | a framework that owns its server | hyper 1 in front | `http::Front` | either hyper feature |
//! | hyper 0.12's `Client` | hyper 1 on the network | `hyper012::Client` | `hyper012-client` |
//!
//! No feature is on by default, and `full` turns on all of them.

#![forbid(unsafe_code)]

// The modules are in layers, from the bottom up. Each uses only those above it in this file.
mod support;

mod blocking;
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub use blocking::fallback::set_fallback_runtime;

mod bridge;

mod future;
pub use future::{LegacyFuture, ModernFuture};

mod stream;
pub use stream::{LegacyStream, ModernStream};

mod sink;
pub use sink::{LegacySink, ModernSink};

#[cfg(feature = "io")]
pub mod io;

#[cfg(feature = "tokio02")]
pub mod tokio02;

#[cfg(feature = "tokio01")]
mod host;

#[cfg(any(feature = "tokio01", feature = "tokio02"))]
mod scope;
#[cfg(feature = "tokio01")]
pub use scope::{EnterGuard, enter, unscoped};
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub use scope::{Scope, ScopeStream, scope, scope_on, scope_stream, with_scope};

mod wait;
pub use wait::wait;

#[cfg(feature = "tokio01")]
mod spawn;
#[cfg(feature = "tokio01")]
pub use spawn::{StillRunning, idle, idle_timeout, spawn};

#[cfg(feature = "tokio01")]
mod run;
#[cfg(feature = "tokio01")]
pub use run::{Runtime, run};

#[cfg(feature = "tokio01")]
pub mod runtime01;

#[cfg(feature = "tokio01")]
mod run_local;
#[cfg(feature = "tokio01")]
pub use run_local::run_local;

#[cfg(feature = "tokio-core")]
mod run_core;
#[cfg(feature = "tokio-core")]
pub use run_core::run_core;

#[cfg(any(feature = "hyper011", feature = "hyper012"))]
pub mod http;
#[cfg(feature = "hyper011")]
pub mod hyper011;
#[cfg(feature = "hyper012")]
pub mod hyper012;

/// The traits that add `into_modern`, `into_legacy` and their relatives.
pub mod prelude {
    pub use crate::future::{IntoLegacyFuture, IntoModernFuture};
    #[cfg(feature = "io")]
    pub use crate::io::{
        bytes::{IntoLegacyBytes, IntoModernBytes},
        codec::IntoModernCodec,
        legacy::IntoLegacyIo,
        modern::IntoModernIo,
    };
    pub use crate::sink::{IntoLegacySink, IntoModernSink};
    pub use crate::stream::{IntoLegacyStream, IntoModernStream};
}
