//! The harness itself. The hazards' examples in docs/ show what it finds.

mod clocks;
mod coverage;
mod defaults;
mod http;
mod known;
mod outcomes;
mod reports;
mod services;
mod subjects;
mod threads;
mod ties;

use futures_migrate_parity::{Divergence, DivergenceKind, Event};
use std::time::Duration;

/// The port's first event that differs.
#[track_caller]
fn new_event(result: Result<(), Divergence>) -> Event {
    failure(DivergenceKind::Differs, result).difference().unwrap().new.unwrap()
}

/// The input on which the port is blamed.
#[track_caller]
fn blamed_on(result: Result<(), Divergence>) -> String {
    failure(DivergenceKind::Differs, result).input().to_owned()
}

#[track_caller]
fn failure(kind: DivergenceKind, result: Result<(), Divergence>) -> Divergence {
    let divergence = result.unwrap_err();
    assert_eq!(divergence.kind(), kind, "{divergence}");
    divergence
}

#[track_caller]
fn assert_fails(kind: DivergenceKind, words: &str, result: Result<(), Divergence>) {
    let report = failure(kind, result).to_string();
    assert!(report.contains(words), "{report}");
}

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}
