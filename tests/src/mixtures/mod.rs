//! Generated programs in which each piece is either old or ported.
//!
//! A seed gives one program and one mixture of it. The all-old program on real
//! tokio 0.1 is the control, and gives the expected result. The mixture must
//! give the same, within a deadline, on every [`Host`] that stands for an old
//! runtime that could run the program.
//!
//! ```text
//! cargo run --release -p futures-migrate-tests --bin mixtures -- --count 20000
//! ```
//!
//! Run both profiles: an optimised build compares futures 0.1's notifiers differently.

mod channels;
mod check;
mod env;
mod generate;
mod hosts;
mod limits;
mod old;
mod place;
mod ported;
mod program;
mod random;
mod shrink;
mod sockets;

pub use check::{Failure, Options, Totals, check};
pub use hosts::Host;
pub use program::{ALWAYS_OLD, OLD_OR_PORTED};
