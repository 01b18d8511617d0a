//! Finds the packages of a tree, what they depend on, and their source files.

mod crates;
mod declared;
mod discovery;
mod files;
mod manifest;
mod targets;
mod walk;
mod workspace;

pub(crate) use crates::{Crate, Exports, Old, Verdict, has_compat, highest};
pub(crate) use declared::{Dependency, Target};
pub(crate) use files::File;
pub(crate) use walk::Walked;

use crate::Warning;
use crate::report::Remarks;
use ra_ap_syntax::Edition;
use std::path::{Component, Path, PathBuf};

pub(crate) struct Project {
    /// The scanned folder, from which paths are shown.
    pub(crate) base: PathBuf,
    /// The scanned folder or file.
    chosen: PathBuf,
    /// The folder of the workspace, else of the scanned package, else the scanned folder.
    pub(crate) root: PathBuf,
    pub(crate) packages: Vec<Package>,
    /// Only those of packages that can reach an old crate or a bridge.
    pub(crate) files: Vec<File>,
}

pub(crate) struct Package {
    pub(crate) name: String,
    pub(crate) folder: PathBuf,
    /// The folder in which cargo keeps the lock file that holds this package's dependencies.
    pub(crate) workspace_root: PathBuf,
    pub(crate) edition: Edition,
    pub(crate) roots: Vec<targets::Root>,
    pub(crate) library_name: String,
    pub(crate) has_doctests: bool,
    pub(crate) build_script: PathBuf,
    pub(crate) dependencies: Vec<Dependency>,
    pub(crate) old_crates: Vec<String>,
    pub(crate) needs: Option<crate::dependencies::Needs>,
    /// The packages that must be ported first.
    pub(crate) builds_on: Vec<usize>,
    /// The further packages that its tests, examples and benchmarks need.
    pub(crate) tests_build_on: Vec<usize>,
    /// False for one outside the scanned path, which is read for its step and its re-exports.
    pub(crate) reported: bool,
    /// Whether it comes from a registry, from git or from a vendor folder. It is then never reported.
    pub(crate) is_foreign: bool,
    /// Whether it only lies in the tree: it is no member, and no member needs it.
    pub(crate) is_stray: bool,
    /// Whether an old crate or a bridge is among its dependencies or theirs. If not, it is not read.
    pub(crate) reaches_old: bool,
}

impl Package {
    /// Trouble in a package that cargo does not build is only a note.
    pub(crate) fn remark(&self, warning: Warning, remarks: &mut Remarks) {
        if self.is_stray {
            remarks.notes.push(warning.as_note_on_stray());
        } else {
            remarks.warnings.push(warning);
        }
    }
}

impl Project {
    pub(crate) fn shown(&self, path: &Path) -> String {
        crate::place::relative(&self.base, path)
    }
}

/// Drops each `..` with the name before it, as cargo does, without asking the file system.
pub(crate) fn without_dots(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut path, part| {
        if part == Component::ParentDir {
            path.pop();
        } else {
            path.push(part);
        }
        path
    })
}
