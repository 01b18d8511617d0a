//! Adapters between tokio-io 0.1 and tokio 1. Their methods are in the [`prelude`](crate::prelude).
//!
//! | You have | Call | You get |
//! |---|---|---|
//! | tokio-io `AsyncRead` or `AsyncWrite` | `.into_modern_io()` | [`ModernIo`] |
//! | tokio 1 `AsyncRead` or `AsyncWrite` | `.into_legacy_io()` | [`LegacyIo`] |
//! | tokio-io `Decoder` or `Encoder` | `.into_modern_codec()` | [`ModernCodec`] |
//! | bytes 0.4 `Bytes` | `.into_modern()` | bytes 1 `Bytes` |
//! | bytes 1 `Bytes` | `.into_legacy()` | bytes 0.4 `Bytes` |
//!
//! ```
//! use futures_migrate_compat::{prelude::*, wait};
//! use tokio::io::AsyncReadExt;
//!
//! let mut reader = std::io::Cursor::new("old bytes").into_modern_io();
//! let mut text = String::new();
//! wait(reader.read_to_string(&mut text))?;
//! assert_eq!(text, "old bytes");
//! # Ok::<(), std::io::Error>(())
//! ```

pub(crate) mod bytes;
pub(crate) mod codec;
pub(crate) mod legacy;
pub(crate) mod modern;

pub use codec::ModernCodec;
pub use legacy::LegacyIo;
pub use modern::ModernIo;
