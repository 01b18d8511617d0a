//! Tells whether a test started a tokio 1 runtime, without changing a line of what it runs.
//!
//! tokio 1's I/O driver calls `eventfd` when it starts. The old stack never does: mio 0.6 uses a
//! pipe. In a program that binds lazily, glibc's loader can log each function at its first call.

use crate::error::{Error, at};
use std::ffi::OsString;
use std::fs;
use std::path::Path;

/// The compiler flag without which every function would be bound, and logged, at the start.
pub(crate) const LAZY_BINDING: &str = "-Crelro-level=partial";

/// The settings, as `NAME=VALUE`, that make the loader log into `folder`, a file for each process.
pub(crate) fn environment(folder: &Path) -> Result<Vec<OsString>, Error> {
    fs::create_dir_all(folder).map_err(at(folder))?;
    let mut output = OsString::from("LD_DEBUG_OUTPUT=");
    output.push(folder.join("process"));
    Ok(vec!["LD_BIND_NOW=".into(), "LD_DEBUG=bindings".into(), output])
}

/// Reads the loader's logs, and removes their folder.
pub(crate) fn started_tokio1(folder: &Path) -> Result<bool, Error> {
    let logs = crate::files::Files::read(folder)?;
    fs::remove_dir_all(folder).map_err(at(folder))?;
    Ok(logs.0.values().any(|log| String::from_utf8_lossy(log).contains("symbol `eventfd'")))
}
