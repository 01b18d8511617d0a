//! Does the routine steps of a migration to a workspace, and checks its own work.
//!
//! Each [`Step`] is tried on a copy, which is compiled, **and so runs its build scripts and
//! procedural macros**. What breaks is backed out, and the rest is written at the end.
//!
//! The calling program is the wrapper through which rustc runs, so its `main` must begin with
//! [`wrap_rustc`]:
//!
//! ```no_run
//! use futures_migrate_fix::{Error, Options, Step};
//! use std::process::ExitCode;
//!
//! fn main() -> Result<ExitCode, Error> {
//!     if let Some(status) = futures_migrate_fix::wrap_rustc() {
//!         return Ok(status);
//!     }
//!     let mut options = Options::default();
//!     options.dry_run = true;
//!     let report = futures_migrate_fix::fix(Step::Rename, ".".as_ref(), &options, &|_| {})?;
//!     print!("{}", report.diff);
//!     Ok(ExitCode::SUCCESS)
//! }
//! ```

#![forbid(unsafe_code)]

mod draft;
mod drop_ins;
mod edits;
mod error;
mod job;
mod lock;
mod manifest;
mod options;
mod rename;
mod report;
mod saving;
mod shim;
mod syntax;
mod to_async;
mod trial;
mod unused_imports;

pub use error::Error;
pub use futures_migrate_scan::exact::wrap_rustc;
pub use options::{Options, Progress, Shim, Step};
pub use report::{Note, Report};

use futures_migrate_scan::exact::WorkingCopy;
use std::path::Path;

/// Takes the packages at or below `path`, or the package that `path` is in, through `step`.
/// If an earlier run was cut off while it wrote, this finishes that run instead, and returns its report.
///
/// # Errors
///
/// If the step cannot be tried, or its result cannot be written. Only after [`Error::Unfinished`]
/// has any file changed.
pub fn fix(
    step: Step,
    path: &Path,
    options: &Options,
    progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Result<Report, Error> {
    if let Some(report) = saving::resume(path, options.dry_run)? {
        return Ok(report);
    }
    let copy = WorkingCopy::open(path, &options.build, &|it| progress(Progress::Build(it)))?;
    let draft = draft::Draft::new(&copy);
    if !options.dry_run {
        draft.folders().iter().try_for_each(|folder| saving::check_committed(folder, options))?;
    }
    let mut job = job::Job::new(draft, options, progress);
    let next = match step {
        Step::Rename => rename::run(&mut job)?,
        Step::Runtime => drop_ins::run(&mut job, &drop_ins::RUNTIME)?,
        Step::Http => drop_ins::run(&mut job, &drop_ins::HTTP)?,
        Step::Async => to_async::run(&mut job)?,
    };
    let (draft, mut report) = job.finish(step, next);
    let changes = draft.changes();
    report.diff = saving::diff(&report.root, &changes);
    if !options.dry_run {
        saving::save(path, draft.folders(), changes, &report)?;
    }
    Ok(report)
}
