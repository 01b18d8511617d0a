//! The part of the service that has nothing to do with futures, and never changes.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::time::Duration;

/// How long `/slow` takes.
pub const SLOW: Duration = Duration::from_millis(5);
/// How long an unused connection to the upstream is kept.
pub const UPSTREAM_IDLE: Duration = Duration::from_secs(1);
/// The longest job, in bytes.
pub const MAX_JOB: usize = 1024;

/// What the service is started with.
#[derive(Clone, Debug)]
pub struct Config {
    /// The URL that `/quote` asks.
    pub upstream: String,
    /// The file to which each job is appended, as one line.
    pub journal: PathBuf,
}

/// The lines of `/count?N`.
pub fn count(query: Option<&str>) -> impl Iterator<Item = String> + use<> {
    let last: u16 = query.and_then(|text| text.parse().ok()).unwrap_or(3);
    (1..=last).map(|n| format!("{n}\n"))
}

/// A job as its line of the journal, if it is a valid one.
pub fn journal_line(job: &[u8]) -> Option<Vec<u8>> {
    let is_valid = (1..=MAX_JOB).contains(&job.len()) && !job.contains(&b'\n');
    is_valid.then(|| [job, b"\n"].concat())
}
