//! Why the job could not be done.

use crate::entry::Rewrite;
use std::io;
use std::path::{Path, PathBuf};

/// Anything that stops a comparison from being made.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("could not print the report: {0}")]
    Print(io::Error),
    #[error("could not read the project's workspace: {0}")]
    Metadata(#[from] cargo_metadata::Error),
    #[error("the scan failed: {0}")]
    Scan(#[from] futures_migrate_scan::Error),
    #[error("the exact scan failed: {0}")]
    Exact(#[from] futures_migrate_scan::exact::Error),
    #[error("a step failed: {0}")]
    Fix(#[from] futures_migrate_fix::Error),
    #[error("`{command}` failed:\n{output}")]
    Command { command: String, output: String },
    #[error("cargo did not unpack {0} into its registry folder")]
    NotDownloaded(String),
    #[error("the copy does not compile:\n{0}")]
    Compile(String),
    #[error(
        "no test was run, because loopback cannot be made their only network. That takes \
         `unshare`, `ip`, `timeout`, and the right to make user namespaces:\n{0}"
    )]
    NoIsolation(String),
    #[error("{package}: {} cannot be parsed: {reason}", file.display())]
    Syntax { package: &'static str, file: PathBuf, reason: String },
    #[error("{package} has no Rust files in {folder}/")]
    NoSources { package: &'static str, folder: &'static str },
    #[error("{package}: {rewrite:?} matches nothing")]
    NoMatch { package: &'static str, rewrite: Rewrite },
    #[error("{package}: {}:{line} can still reach `{path}` after rewriting", file.display())]
    LeftBehind { package: &'static str, file: PathBuf, line: usize, path: &'static str },
}

impl Error {
    /// The manifest of `package` is not TOML.
    pub(crate) fn in_manifest(package: &'static str, error: &toml::de::Error) -> Self {
        Self::Syntax { package, file: "Cargo.toml".into(), reason: error.to_string() }
    }
}

/// For `map_err`: names the file that an I/O error is about.
pub(crate) fn at(path: impl AsRef<Path>) -> impl FnOnce(io::Error) -> Error {
    move |source| Error::Io { path: path.as_ref().to_owned(), source }
}
