//! What a step did.

use crate::Step;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// What a step did or, in a dry run, would do.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The step.
    pub step: Step,
    /// The folder of the workspace, to which the files are relative.
    pub root: PathBuf,
    /// Whether nothing was to be written.
    pub dry_run: bool,
    /// Whether this run only finished one that was cut off.
    pub resumed: bool,
    /// The files that change.
    pub files: Vec<String>,
    /// Each change.
    pub changed: Vec<Note>,
    /// What was left as it is, and why.
    pub left: Vec<Note>,
    /// The changes that a library's users will see.
    pub public_api: Vec<Note>,
    /// The changes in code that the compiler did not see, and why it did not.
    pub unchecked: Vec<Note>,
    /// The next step that has something to do, if any has.
    pub next: Option<Step>,
    /// Whether a member depends on the shim, so that the next step need not be told where it is.
    pub has_shim: bool,
    /// How often the workspace was compiled.
    pub checks: usize,
    /// All the changes, as `git apply` takes them.
    pub diff: String,
}

/// Something that is said of one place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// With `/` between its parts.
    pub file: String,
    /// Counted from 1, in the file as the step leaves it.
    pub line: usize,
    /// What stands there, or what was done.
    pub what: String,
    /// The reason. It is empty where none is needed.
    pub why: String,
}
