//! The reference pages, built in. The guide, `explain` and the scan's rules all read this one text.

#![forbid(unsafe_code)]

mod api;
mod explain;
mod rules;
mod sections;
mod spelling;
mod versions;

pub use api::{Mapping, mapping_for, mappings, plain_mapping_for};
pub use explain::{Answer, Explained, explain};
pub use rules::all_rules;
pub use sections::{Risk, Section, errors, hazards, rules};
pub use spelling::path_in_map;
pub use versions::{BrokenSeries, Holder, broken_series, holders};

macro_rules! pages {
    ($($path:literal),*) => {
        &[$(include_str!(concat!("../", $path, ".md"))),*]
    };
}

const API_PAGES: &[&str] = pages!["api/futures", "api/tokio", "api/hyper", "api/crates"];
const PLAIN_API_PAGES: &[&str] = pages!["api/plain"];
const COMPILER_PAGE: &str = include_str!("../compiler.md");
const ERROR_PAGES: &[&str] = pages!["compiler", "errors/compile", "errors/run"];
const RULE_PAGES: &[&str] = pages!["rules"];
const HAZARD_PAGES: &[&str] = pages![
    "hazards/futures",
    "hazards/streams",
    "hazards/sinks-and-channels",
    "hazards/runtime",
    "hazards/timers",
    "hazards/io",
    "hazards/bytes",
    "hazards/hyper"
];

/// The parts of `text` that stand between backticks.
fn code_spans(text: &'static str) -> impl Iterator<Item = &'static str> {
    text.split('`').skip(1).step_by(2)
}
