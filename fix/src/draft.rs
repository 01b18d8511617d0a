//! The files as the step has them so far.
//!
//! The copy holds the draft's text of each file, except while a patch is being tried. Only what is
//! in the draft is ever written to the user's tree, and a file gets in only if it may be written there.

use crate::Error;
use crate::edits::{Edits, Patch, plain};
use crate::saving::Change;
use futures_migrate_scan::exact::WorkingCopy;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path, PathBuf};

pub(crate) struct Draft<'a> {
    pub(crate) copy: &'a WorkingCopy,
    /// The user's folders in which files may be written. The first is the workspace's own.
    folders: Vec<PathBuf>,
    /// By the path in the copy.
    files: BTreeMap<PathBuf, Change>,
    /// The files whose copy differs from the draft.
    tried: BTreeSet<PathBuf>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(copy: &'a WorkingCopy) -> Self {
        let members = copy.members().iter().map(|it| &*it.folder);
        let beside = members.filter(|it| !it.starts_with(copy.root()));
        let real = |folder| copy.original_of(folder)?.canonicalize().ok();
        let folders = [copy.root()].into_iter().chain(beside).filter_map(real).collect();
        let mut draft = Self { copy, folders, files: BTreeMap::new(), tried: BTreeSet::new() };
        // cargo is about to change the lock file, and the user may change a manifest.
        let manifests = copy.members().iter().map(|it| it.folder.join("Cargo.toml"));
        for file in manifests.chain([draft.root_manifest(), draft.lock_file()]) {
            draft.hold(&file);
        }
        draft
    }

    pub(crate) fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    pub(crate) fn root_manifest(&self) -> PathBuf {
        self.copy.root().join("Cargo.toml")
    }

    pub(crate) fn lock_file(&self) -> PathBuf {
        self.copy.root().join("Cargo.lock")
    }

    /// The file as it was, or why it may not be edited.
    fn read(&self, file: &Path) -> Result<Change, &'static str> {
        let original = self.copy.original_of(file).and_then(|it| it.canonicalize().ok());
        let is_inside = |path: &PathBuf| self.folders.iter().any(|it| path.starts_with(it));
        let path = original.filter(is_inside).ok_or("lies outside the workspace")?;
        // The copy of a manifest may have other paths in it.
        let source = if file.ends_with("Cargo.toml") { &path } else { file };
        let text = source.is_file().then(|| fs::read_to_string(source).ok()).flatten();
        let before = text.ok_or("cannot be read as UTF-8")?;
        Ok(Change { path, after: before.clone(), before })
    }

    /// Remembers the text that a file has now, before something else edits the copy.
    pub(crate) fn hold(&mut self, file: &Path) {
        if !self.files.contains_key(file) {
            self.files.extend(self.read(file).map(|it| (file.into(), it)));
        }
    }

    /// Why `file` may not be edited, if that is so.
    pub(crate) fn refusal(&self, file: &Path) -> Option<String> {
        let cause = (!self.files.contains_key(file)).then(|| self.read(file).err())??;
        Some(format!("{} {cause}", self.shown(file)))
    }

    pub(crate) fn on_disk(&self, file: &Path) -> Option<String> {
        self.files
            .get(file)
            .map(|it| it.after.clone())
            .or_else(|| Some(self.read(file).ok()?.after))
    }

    /// The plain text. It is empty if the file may not be edited.
    pub(crate) fn text(&self, file: &Path) -> String {
        plain(&self.on_disk(file).unwrap_or_default())
    }

    /// The edits that something else has made to the copy of a file that is held.
    pub(crate) fn edits_in_copy(&mut self, file: &Path) -> Edits {
        match (self.files.get(file), fs::read_to_string(file)) {
            (Some(held), Ok(now)) if held.after != now => {
                self.tried.insert(file.into());
                Edits::between(&plain(&held.after), &plain(&now))
            }
            _ => Edits::default(),
        }
    }

    /// Makes the copy hold the draft with `patch`, and with no earlier one.
    pub(crate) fn try_out(&mut self, patch: &Patch) -> Result<(), Error> {
        let edited = patch.0.iter().filter(|(_, edits)| !edits.is_empty());
        let edited = BTreeSet::from_iter(edited.map(|(file, _)| file.clone()));
        let earlier = std::mem::replace(&mut self.tried, edited.clone());
        for file in earlier.union(&edited) {
            self.hold(file);
            let Some(held) = self.files.get(file) else { continue };
            let text = patch.0.get(file).map_or(held.after.clone(), |it| it.apply(&held.after));
            // cargo compiles again whatever is written.
            if !fs::read(file).is_ok_and(|now| now == text.as_bytes()) {
                self.copy.write(file, &text)?;
            }
        }
        Ok(())
    }

    pub(crate) fn accept(&mut self, patch: &Patch) -> Result<(), Error> {
        self.try_out(patch)?;
        for (file, edits) in &patch.0 {
            if let Some(held) = self.files.get_mut(file) {
                held.after = edits.apply(&held.after);
            }
        }
        self.tried.clear();
        Ok(())
    }

    /// Each file of the copy that has changed, with its plain text before the step.
    pub(crate) fn edited(&self) -> Vec<(PathBuf, String)> {
        let edited = self.files.iter().filter(|(_, it)| it.before != it.after);
        edited.map(|(file, it)| (file.clone(), plain(&it.before))).collect()
    }

    /// What is to be written.
    pub(crate) fn changes(&self) -> Vec<Change> {
        self.files.values().filter(|it| it.before != it.after).cloned().collect()
    }

    /// How the user knows a file of the copy, or one of their own.
    pub(crate) fn shown(&self, file: &Path) -> String {
        let root = self.copy.original_of(self.copy.root()).unwrap_or_default();
        relative(&root, &self.copy.original_of(file).unwrap_or_else(|| file.into()))
    }
}

/// The way from the folder `from` to `to`, with `/` between its parts. Both are absolute.
pub(crate) fn relative(from: &Path, to: &Path) -> String {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let parts = up.chain(to.components().skip(shared));
    Vec::from_iter(parts.map(|it| it.as_os_str().to_string_lossy())).join("/")
}
