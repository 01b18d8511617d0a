//! Runs the four ways of a recipe, and compares their traces.

use futures_migrate_parity::{Event, Probe, Trace};
use serde::Serialize;
use std::time::Duration;

/// A program that tells a probe what it sees.
pub type Way = fn(&Probe);

/// The four programs of one recipe.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// The name of its two files.
    pub name: &'static str,
    /// Old code on the old runtime.
    pub old: Way,
    /// New code on tokio 1.
    pub new: Way,
    /// The old half, used by new code on tokio 1.
    pub old_in_new: Way,
    /// The new half, used by old code on the old runtime.
    pub new_in_old: Way,
}

/// How a recipe did.
#[derive(Debug, Serialize)]
pub struct Report {
    /// The recipe.
    pub name: &'static str,
    /// Whether every way ended well, and as the old one did.
    pub agree: bool,
    /// The four ways, the old one first.
    pub ways: [WayReport; 4],
}

/// How one way did.
#[derive(Debug, Serialize)]
pub struct WayReport {
    /// `old`, `new`, `old_in_new` or `new_in_old`.
    pub way: &'static str,
    /// `ok`, `differs`, `hang` or `panic`.
    pub outcome: &'static str,
    /// What it saw.
    pub events: Vec<String>,
    /// Where it departs from the old way.
    pub first_difference: Option<FirstDifference>,
}

/// The first event in which a way departs from the old one.
#[derive(Debug, Serialize)]
pub struct FirstDifference {
    /// Counted from 0.
    pub index: usize,
    /// The old way's event, unless it had ended.
    pub old: Option<String>,
    /// This way's event, unless it had ended.
    pub this: Option<String>,
}

/// Runs each way of `recipe`, for at most `deadline`.
pub fn run(recipe: &Recipe, deadline: Duration) -> Report {
    let ways = [
        ("old", recipe.old),
        ("new", recipe.new),
        ("old_in_new", recipe.old_in_new),
        ("new_in_old", recipe.new_in_old),
    ];
    let traces = ways.map(|(name, way)| (name, Trace::record(deadline, way)));
    let ways = traces.each_ref().map(|(way, trace)| {
        let first_difference =
            traces[0].1.first_difference(trace).map(|difference| FirstDifference {
                index: difference.index,
                old: difference.old.as_ref().map(Event::to_string),
                this: difference.new.as_ref().map(Event::to_string),
            });
        let outcome = match trace.events().last() {
            Some(Event::Hang) => "hang",
            Some(Event::Panic(_)) => "panic",
            _ if first_difference.is_some() => "differs",
            _ => "ok",
        };
        WayReport { way, outcome, events: trace.lines(), first_difference }
    });
    Report { name: recipe.name, agree: ways.iter().all(|way| way.outcome == "ok"), ways }
}
