//! Compares the CPU time of a cold exact scan with that of a cold `cargo check`.

use super::{built_in, compile_in_full};
use crate::clock::cold_seconds;
use crate::error::Error;
use crate::scratch::Scratch;
use crate::{cargo, progress, sources};
use futures_migrate_scan::exact;

const MOST_RATIO: f64 = 1.3;
/// A small, a middling and a large build.
const USUAL: [&str; 3] = ["bb8", "jsonrpc-http-server", "mysql_async"];

/// Returns the report, and whether the total is within the target. No names stand for [`USUAL`].
pub(crate) fn run(names: &[String], scratch: &Scratch) -> Result<(String, bool), Error> {
    let is_chosen = |name| match names {
        [] => USUAL.contains(&name),
        _ => names.iter().any(|it| it == name),
    };
    let row = |name: &str, check: f64, scan: f64| {
        format!("{name:26}{check:11.1} s{scan:11.1} s{:7.2}\n", scan / check)
    };
    let mut report = format!("{:26}{:>13}{:>13}{:>7}\n", "crate", "cargo check", "exact", "ratio");
    let (mut all_checks, mut all_scans) = (0.0, 0.0);
    let cold = scratch.scan().join("cold");
    let options = built_in(&cold);
    for source in sources::all().filter(|source| is_chosen(source.name)) {
        progress(&format!("{}: timing", source.name));
        let root = source.lay_out(scratch)?;
        let check = cold_seconds(&cold, || cargo::check_all_targets(&root, &cold).map(drop))?;
        let scan = cold_seconds(&cold, || Ok(exact::scan(&root, &options, &|_| {}).map(drop)?))?;
        // A scan that fell back would look fast.
        compile_in_full(&root, &options)?;
        report += &row(source.name, check, scan);
        all_checks += check;
        all_scans += scan;
    }
    report += &row("total", all_checks, all_scans);
    Ok((report, all_scans <= MOST_RATIO * all_checks))
}
