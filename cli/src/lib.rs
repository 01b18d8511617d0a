//! The parts of the `futures-migrate` command that its tests use directly.
//! The command's flags and JSON are the interface; this library is not one.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub use futures_migrate_verify as verify;
