//! Compares the CPU time of a cold exact scan with that of a cold `cargo check`.

use super::{built_in, compile_in_full, sources};
use crate::error::{Error, at};
use crate::scratch::Scratch;
use crate::{cargo, progress};
use futures_migrate_scan::exact;
use std::path::Path;
use std::{fs, io};

const MOST_RATIO: f64 = 1.3;
/// A small, a middling and a large build.
const USUAL: [&str; 3] = ["bb8", "jsonrpc-http-server", "mysql_async"];
/// Linux counts in these whatever its own clock rate is.
const TICKS_PER_SECOND: f64 = 100.0;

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
        let check = seconds(&cold, || cargo::check_all_targets(&root, &cold))?;
        let scan = seconds(&cold, || Ok(exact::scan(&root, &options, &|_| {}).map(drop)?))?;
        // A scan that fell back would look fast.
        compile_in_full(&root, &options)?;
        report += &row(source.name, check, scan);
        all_checks += check;
        all_scans += scan;
    }
    report += &row("total", all_checks, all_scans);
    Ok((report, all_scans <= MOST_RATIO * all_checks))
}

/// The CPU time of `work`, which starts without the build folder `cold`.
fn seconds(cold: &Path, work: impl FnOnce() -> Result<(), Error>) -> Result<f64, Error> {
    if cold.exists() {
        fs::remove_dir_all(cold).map_err(at(cold))?;
    }
    let before = cpu_seconds()?;
    work()?;
    Ok(cpu_seconds()? - before)
}

/// Of this process, and of all below it that have ended.
fn cpu_seconds() -> Result<f64, Error> {
    const STAT: &str = "/proc/self/stat";
    let stat = fs::read_to_string(STAT).map_err(at(STAT))?;
    // After the program's name, which may hold spaces: utime, stime, cutime and cstime.
    let times = stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(11).take(4);
    let ticks: Result<f64, _> = times.map(str::parse::<f64>).sum();
    Ok(ticks.map_err(io::Error::other).map_err(at(STAT))? / TICKS_PER_SECOND)
}
