//! Everything that touches the user's own tree.

mod diff;
mod git;
mod record;

pub(crate) use diff::diff;
pub(crate) use git::check_committed;
pub(crate) use record::{resume, save};

use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// One of the user's files, with its texts as they are on disk.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Change {
    /// It has no link in it.
    pub(crate) path: PathBuf,
    pub(crate) before: String,
    pub(crate) after: String,
}
