//! Runs futures 0.1 code and its port on the same generated inputs, and reports
//! the smallest input on which a caller could tell them apart.
//!
//! ```
//! use futures_migrate_parity::{self as parity, LegacyInput, ModernInput};
//!
//! let old = |input: LegacyInput<u8, u8>| futures01::Stream::skip(input, 2);
//! let new = |input: ModernInput<u8, u8>| futures::StreamExt::skip(input, 2);
//!
//! // The old `skip` passed errors on, and the new one counts them as items.
//! let divergence = parity::check_streams(old, new).unwrap_err();
//! assert_eq!(divergence.input(), "Script::from([Error(0)])");
//! ```
//!
//! [`check_streams`] and [`check_futures`] cover one input stream. [`Check`] sets
//! everything else: other [inputs](input), sinks, I/O, codecs, [services](service),
//! [HTTP](http), side effects, cancellation, times and known differences.
//!
//! Call it from a plain `#[test]`. Each side runs on a single-threaded tokio 1
//! runtime with a virtual clock, where the timers and spawns of both generations work.

#![forbid(unsafe_code)]

// Each module uses only those before it, and a test holds that.
mod lock;

mod event;
pub use event::{Event, Observable, Value};

mod trace;
pub use trace::{Difference, Trace};

mod census;

mod turnstile;

mod signal;

mod gate;

mod probe;
pub use probe::{Probe, ProbeGuard};

mod generate;

pub mod input;
pub use input::{LegacyInput, ModernInput, Script, Step};

mod run;

mod coverage;
pub use coverage::Coverage;

mod divergence;
pub use divergence::{Divergence, DivergenceKind};

mod check;
pub use check::{Check, Generated};

mod search;

pub mod service;

mod subjects;
pub use subjects::{Frame, Message};

pub mod http;

/// The version of proptest whose strategies [`Check::with`] takes.
pub use proptest;

use proptest::arbitrary::Arbitrary;

/// Compares two streams, read on past errors, on 256 generated input streams.
///
/// The new `map` is given errors too, so the obvious port differs. `map_ok` is the faithful one:
///
/// ```
/// use futures::{StreamExt, TryStreamExt};
/// use futures_migrate_parity::{LegacyInput, ModernInput, check_streams};
///
/// let old = |input: LegacyInput<u8, u8>| futures01::Stream::map(input, |_| "seen");
/// let obvious = |input: ModernInput<u8, u8>| input.map(|_| Ok("seen"));
/// assert_eq!(check_streams(old, obvious).unwrap_err().input(), "Script::from([Error(0)])");
///
/// check_streams(old, |input: ModernInput<u8, u8>| input.map_ok(|_| "seen"))?;
/// # Ok::<(), futures_migrate_parity::Divergence>(())
/// ```
///
/// # Errors
///
/// Holds the smallest input found on which items, errors or the end differ.
pub fn check_streams<T, E, Old, New>(
    old: impl Fn(LegacyInput<T, E>) -> Old,
    new: impl Fn(ModernInput<T, E>) -> New,
) -> Result<(), Divergence>
where
    T: Arbitrary + Clone + 'static,
    E: Arbitrary + Clone + 'static,
    Old: futures01::Stream<Item: Observable, Error: Observable>,
    New: futures::Stream<Item = Result<Old::Item, Old::Error>>,
{
    Check::<Script<T, E>>::new().streams(old, new)
}

/// Compares the results of two futures on 256 generated input streams.
///
/// ```
/// use futures::TryStreamExt;
/// use futures_migrate_parity::{self as parity, LegacyInput, ModernInput};
///
/// parity::check_futures(
///     |input: LegacyInput<u8, u8>| futures01::Stream::collect(input),
///     |input: ModernInput<u8, u8>| input.try_collect::<Vec<_>>(),
/// )?;
/// # Ok::<(), parity::Divergence>(())
/// ```
///
/// # Errors
///
/// Holds the smallest input found on which the results differ.
pub fn check_futures<T, E, Old, New>(
    old: impl Fn(LegacyInput<T, E>) -> Old,
    new: impl Fn(ModernInput<T, E>) -> New,
) -> Result<(), Divergence>
where
    T: Arbitrary + Clone + 'static,
    E: Arbitrary + Clone + 'static,
    Old: futures01::IntoFuture<Item: Observable, Error: Observable>,
    New: Future<Output = Result<Old::Item, Old::Error>>,
{
    Check::<Script<T, E>>::new().futures(old, new)
}
