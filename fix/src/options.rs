//! What to do, and how far it has come.

use futures_migrate_scan::exact;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::PathBuf;

/// One step of a migration. Each leaves a tree that can ship.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Step {
    /// Gives the old crates their versioned names, lifts locked versions that break, and leaves
    /// edition 2015.
    Rename,
    /// Moves tokio 0.1's runtimes and tokio-core's `Core::run` to the shim.
    Runtime,
    /// Moves the servers of hyper 0.11 and 0.12 to the shim.
    Http,
    /// Ports combinator chains to async blocks, and their functions to std futures.
    Async,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rename => "rename",
            Self::Runtime => "runtime",
            Self::Http => "http",
            Self::Async => "async",
        })
    }
}

/// How a step is run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The packages to change, and the features with which they are checked.
    pub build: exact::Options,
    /// Where the shim comes from. It is needed only if no member depends on the shim yet.
    pub shim: Option<Shim>,
    /// Writes nothing.
    pub dry_run: bool,
    /// Goes on although the workspace has uncommitted changes.
    pub allow_dirty: bool,
    /// Goes on although the workspace is not in git.
    pub allow_no_vcs: bool,
    /// Lets [`Step::Async`] change the signatures that a library exports.
    pub public: bool,
}

/// A source of futures-migrate-compat.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shim {
    /// Its own folder, or that of the whole toolkit. A relative path gives a relative dependency.
    Folder(PathBuf),
    /// The URL of a git repository.
    Git(String),
}

/// How far the work has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// A part of the step begins, such as `Trying 12 changes`.
    Stage(&'a str),
    /// The copy is being made or built.
    Build(exact::Progress<'a>),
}
