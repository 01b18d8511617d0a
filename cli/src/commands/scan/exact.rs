//! `scan --exact`.

use crate::Error;
use crate::commands::building::{self, Flags};
use futures_migrate_scan::Report;
use futures_migrate_scan::exact::{self, Progress};
use std::path::Path;

#[derive(clap::Args)]
#[group(id = "exact-flags")]
#[command(next_help_heading = "Asking the compiler")]
#[command(mut_group("build-flags", |group| group.requires("exact")))]
pub(super) struct Arguments {
    /// Ask the compiler, so that every use is certain. This builds a copy of the tree, and so runs
    /// its build scripts and proc macros
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    build: Flags,
}

impl Arguments {
    pub(super) fn is_on(&self) -> bool {
        self.exact
    }

    /// The words that give these flags again.
    pub(super) fn words(&self) -> Vec<String> {
        self.exact.then(|| "--exact".into()).into_iter().chain(self.build.words()).collect()
    }
}

/// Scans `path`, with the compiler if the flags ask for it. That builds only `packages`, unless
/// there are none. `reading` is told how many files of how many have been read.
pub(super) fn run(
    arguments: &Arguments,
    path: &Path,
    packages: &[String],
    reading: &(dyn Fn(usize, usize) + Sync),
) -> Result<Report, Error> {
    if !arguments.exact {
        return Ok(futures_migrate_scan::scan(path, reading)?);
    }
    let report =
        exact::scan(path, &arguments.build.options(packages), &|progress| match progress {
            Progress::Reading { done, total } => reading(done, total),
            other => building::show(other),
        });
    report.map_err(building::explained)
}
