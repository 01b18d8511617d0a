//! `fix`, on the real old crates and the real shim, with no network.

mod generated;
mod pairs;
#[cfg(unix)]
mod safety;
mod tree;
