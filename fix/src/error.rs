//! Why a step was not done.

use futures_migrate_scan::exact;
use std::io;
use std::path::{Path, PathBuf};

/// Why a step was not done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The workspace cannot be read, copied or built.
    #[error(transparent)]
    Build(#[from] exact::Error),
    /// git could not undo the step.
    #[error(
        "{folder:?} is not under version control ({cause}), so the changes could not be undone. \
         Pass --allow-no-vcs to go on without it"
    )]
    NoVersionControl {
        /// The workspace.
        folder: PathBuf,
        /// How that is known.
        cause: String,
    },
    /// These files have changes that the step's would be mixed with.
    #[error(
        "the workspace has uncommitted changes. Commit them, or pass --allow-dirty:\n\n  {}",
        .0.join("\n  ")
    )]
    Uncommitted(Vec<String>),
    /// The tree does not compile as it is. This holds the first error of rustc or of cargo.
    #[error("the workspace does not compile as it is, so nothing was changed:\n\n{0}")]
    DoesNotCompile(String),
    /// The shim has to be added, and [`Options::shim`](crate::Options::shim) is not given.
    #[error(
        "this step adds the shim, so say where that comes from: --shim takes the git URL of \
         futures-migrate, or the folder of a clone"
    )]
    NoShim,
    /// The shim cannot be had from where it was said to be.
    #[error("cannot use the shim from {place:?}: {cause}")]
    BadShim {
        /// The folder or the URL.
        place: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A file was changed by someone else while the step ran.
    #[error("{0:?} changed while the step ran, so nothing was written. Run it again")]
    ChangedMeanwhile(PathBuf),
    /// The result cannot be written.
    #[error("cannot write {path:?}, so nothing was changed: {cause}")]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the OS said.
        cause: io::Error,
    },
    /// Only some of a step's files are written. Each is whole.
    #[error(
        "a step has written only some of its files, and cannot go on: {cause}. Mend that and run \
         it again. To give the step up, restore the files and delete {record:?}"
    )]
    Unfinished {
        /// The folder that records what is still to be written.
        record: PathBuf,
        /// What is in the way.
        cause: String,
    },
}

impl Error {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.into(), cause }
    }
}

impl From<futures_migrate_scan::Error> for Error {
    fn from(error: futures_migrate_scan::Error) -> Self {
        Self::Build(error.into())
    }
}
