//! Asks the compiler where the old crates are used.
//!
//! [`compile`] runs `cargo check` on a copy of the tree, **and so runs its build scripts and
//! procedural macros**. A wrapper around rustc marks every item of the old crates as deprecated,
//! and rustc then reports each use with its resolved path. [`scan`] merges those uses into a
//! [`Report`].
//!
//! The wrapper is the calling program itself, so its `main` must begin with [`wrap_rustc`]:
//!
//! ```no_run
//! use futures_migrate_scan::exact;
//! use std::process::ExitCode;
//!
//! fn main() -> Result<ExitCode, exact::Error> {
//!     if let Some(status) = exact::wrap_rustc() {
//!         return Ok(status);
//!     }
//!     let mut options = exact::Options::default();
//!     options.all_features = true;
//!     let compiled = exact::compile(".".as_ref(), &options, &|_| {})?;
//!     for it in &compiled.uses {
//!         println!("{}, bytes {:?}: {}", it.file.display(), it.range, it.api);
//!     }
//!     for failure in &compiled.failures {
//!         eprintln!("{failure}");
//!     }
//!     Ok(ExitCode::SUCCESS)
//! }
//! ```

mod build;
mod cargo;
mod compiled;
mod complaints;
mod coverage;
mod diagnostics;
mod failures;
mod folder;
mod marks;
mod merge;
mod messages;
mod mirror;
mod naming;
mod remarks;
mod working_copy;
mod workspace;
mod wrapper;

pub(crate) use compiled::Locks;
pub use compiled::{Compiled, Failure, Origin, Syntax, Use};
pub use complaints::Complaint;
pub(crate) use coverage::Unseen;
pub use working_copy::{Checked, Lints, Member, WorkingCopy};
pub use wrapper::wrap_rustc;

use crate::Report;
use std::path::{Path, PathBuf};

/// What to build, and where. The default is every package with its default features.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Features to turn on, each as `name` or `package/name`.
    pub features: Vec<String>,
    /// Turns on every feature of the packages that are built.
    pub all_features: bool,
    /// Leaves their `default` feature off.
    pub no_default_features: bool,
    /// The packages to build, by name. If it is empty, all those at or below the path are.
    pub packages: Vec<String>,
    /// Where builds are kept between runs, with a subfolder for each tree. The default is
    /// `futures-migrate` in the user's cache folder.
    pub build_folder: Option<PathBuf>,
    /// A program whose `main` begins with [`wrap_rustc`]. The default is the running one.
    pub wrapper: Option<PathBuf>,
}

/// How far the work has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// Another run has this build folder, and this one waits for it.
    Waiting(&'a Path),
    /// A workspace is about to be copied and built.
    Building {
        /// Its root.
        workspace: &'a Path,
        /// The folder that holds the copy and the build.
        folder: &'a Path,
    },
    /// A line of cargo's own progress, such as `Checking futures v0.1.31`.
    Cargo(&'a str),
    /// The builds are over, and [`scan`] has read `done` source files of `total`.
    Reading {
        /// The files that were read.
        done: usize,
        /// The files that there are.
        total: usize,
    },
}

/// Why the compiler could not be asked. Code that does not compile is a [`Failure`] instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The tree cannot be scanned at all.
    #[error(transparent)]
    Scan(#[from] crate::Error),
    /// cargo cannot be started.
    #[error("cannot run {program:?}, which an exact scan needs: {cause}")]
    Cargo {
        /// The name by which it was looked for.
        program: PathBuf,
        /// What the OS said.
        cause: std::io::Error,
    },
    /// The wrapper program cannot be found.
    #[error("cannot find the program that is to wrap rustc: {0}")]
    Wrapper(std::io::Error),
    /// Something in the build folder cannot be written.
    #[error("cannot write to the build folder, at {path:?}: {cause}")]
    BuildFolder {
        /// The file or folder.
        path: PathBuf,
        /// What the OS said.
        cause: std::io::Error,
    },
    /// One of [`Options::packages`] is not at or below the path.
    #[error("there is no package {name:?}")]
    UnknownPackage {
        /// The name that was asked for.
        name: String,
        /// The packages that there are.
        known: Vec<String>,
    },
    /// One of [`Options::features`] belongs to none of the packages that are built.
    #[error("none of the packages has the feature {0:?}")]
    UnknownFeature(String),
    /// A [`WorkingCopy`] is of one workspace, and the path is above these.
    #[error("the path is in no workspace, so name one of those below it: {0:?}")]
    AboveWorkspaces(Vec<PathBuf>),
    /// cargo does not accept the workspace of a [`WorkingCopy`], for this reason.
    #[error("cargo cannot use the workspace: {0}")]
    Workspace(String),
}

impl Error {
    fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::BuildFolder { path: path.into(), cause }
    }
}

/// Compiles every target of the packages at or below `path`, or of the package that `path` is in.
/// Only the build folder and cargo's home are written to. Runs that share a tree take turns.
///
/// # Errors
///
/// If the compiler cannot be asked at all. What does not compile is in [`Compiled::failures`].
pub fn compile(
    path: &Path,
    options: &Options,
    progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Result<Compiled, Error> {
    let mut compiled = Compiled { packages: options.packages.clone(), ..Compiled::default() };
    for workspace in workspace::find(path, options, &mut compiled.failures)? {
        build::run(workspace, options, progress, &mut compiled)?;
    }
    compiled.sort();
    Ok(compiled)
}

/// Like [`crate::scan`], with the compiler's word for all the code that [`compile`] could build.
/// The rest keeps the findings of the quick scan, and each [`Failure`] is a warning.
///
/// # Errors
///
/// Those of [`compile`].
pub fn scan(
    path: &Path,
    options: &Options,
    progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Result<Report, Error> {
    let compiled = compile(path, options, progress)?;
    let reading = |done, total| progress(Progress::Reading { done, total });
    Ok(crate::scan_with(path, Some(&compiled), &reading)?)
}
