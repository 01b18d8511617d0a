//! Why nothing could be scanned.

use std::path::PathBuf;

/// Why nothing could be scanned.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The path cannot be read.
    #[error("cannot read {path:?}: {cause}")]
    Read {
        /// The path.
        path: PathBuf,
        /// What the OS said.
        cause: std::io::Error,
    },
    /// There is no manifest at, below or above the path.
    #[error("there is no Cargo.toml in, below or above {0:?}")]
    NoManifest(PathBuf),
    /// The manifest of the path is broken.
    #[error("cannot use {path:?}: {cause}")]
    Manifest {
        /// The manifest.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The OS refused the worker threads.
    #[error("cannot start threads: {0}")]
    Threads(String),
}
