//! Measures the CPU time of cold builds.

use crate::error::{Error, at};
use std::path::Path;
use std::{fs, io};

/// Linux counts in these whatever its own clock rate is.
const TICKS_PER_SECOND: f64 = 100.0;

/// The CPU time of `work`, which starts without the build folder `cold`.
pub(crate) fn cold_seconds(
    cold: &Path,
    work: impl FnOnce() -> Result<(), Error>,
) -> Result<f64, Error> {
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
