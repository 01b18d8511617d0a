//! Decides what the copy of a workspace holds.
//!
//! The workspace and its path dependencies are copied. What lies beside them or above them is
//! linked, so that a build script can read `../proto`.

use super::Mirror;
use crate::exact::folder::{CACHE_TAG, hash_of};
use crate::project::without_dots;
use crate::source::read_text;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// A smaller file is compared by its content, and a larger one by its size and date.
const MOST_HASHED_BYTES: u64 = 1 << 20;
/// A larger file is data, and is linked.
const MOST_COPIED_BYTES: u64 = 32 << 20;

/// By the path of the original, so that each folder comes before what it holds.
pub(super) type Plan = BTreeMap<PathBuf, Entry>;

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) enum Entry {
    Folder,
    /// A copy, with a number that changes when the original does.
    File(u64),
    /// A manifest whose absolute paths now lead into the copy.
    Text(String),
    Link(PathBuf),
}

pub(super) fn of(mirror: &Mirror, packages: &[&Path]) -> Plan {
    let waiting = packages.iter().rev().map(PathBuf::from).collect();
    let mut planner = Planner { mirror, plan: Plan::new(), copied: FxHashSet::default(), waiting };
    while let Some(package) = planner.waiting.pop() {
        planner.copy(&package);
        package.ancestors().skip(1).for_each(|folder| planner.link_entries(folder));
    }
    let Planner { mut plan, copied, .. } = planner;
    for entry in plan.values_mut() {
        if let Entry::Link(target) = entry
            && copied.contains(target)
        {
            *target = mirror.copy_of(target);
        }
    }
    plan
}

struct Planner<'a> {
    mirror: &'a Mirror,
    plan: Plan,
    /// The folders whose files are copied.
    copied: FxHashSet<PathBuf>,
    /// The folders of packages.
    waiting: Vec<PathBuf>,
}

impl Planner<'_> {
    fn copy(&mut self, top: &Path) {
        let mut folders = vec![top.to_owned()];
        while let Some(folder) = folders.pop() {
            if !self.copied.insert(folder.clone()) {
                continue;
            }
            for path in entries(&folder) {
                // A link to a file is copied as a file, or cargo would write a lock file through it.
                let Ok(found) = path.metadata() else { continue };
                if let Some(target) = linked_source(&path, top) {
                    self.plan.insert(path, Entry::Link(self.mirror.copy_of(&target)));
                } else if found.is_file() {
                    self.file(path, &found);
                } else if !found.is_dir() || is_build_output(&path) {
                } else if path.is_symlink()
                    || path.ends_with("node_modules")
                    // Cargo reads a vendored crate where it is.
                    || path.join(".cargo-checksum.json").exists()
                    // git's own files are copied, since even `git describe` may write its index.
                    || folder.ends_with(".git")
                {
                    let target = path.canonicalize().unwrap_or_else(|_| path.clone());
                    self.plan.entry(path).or_insert(Entry::Link(target));
                } else {
                    folders.push(path);
                }
            }
            self.plan.insert(folder, Entry::Folder);
        }
    }

    fn link_entries(&mut self, folder: &Path) {
        if self.plan.insert(folder.into(), Entry::Folder) == Some(Entry::Folder) {
            return;
        }
        for path in entries(folder) {
            // A path dependency may inherit from the workspace above it.
            let manifest = path.ends_with("Cargo.toml").then(|| path.metadata().ok()).flatten();
            if let Some(found) = manifest.filter(fs::Metadata::is_file) {
                self.file(path, &found);
            } else {
                self.plan.entry(path.clone()).or_insert(Entry::Link(path));
            }
        }
    }

    fn file(&mut self, path: PathBuf, found: &fs::Metadata) {
        let rewritten = path.ends_with("Cargo.toml").then(|| self.manifest(&path)).flatten();
        let entry = match rewritten {
            Some(text) => Entry::Text(text),
            None if found.len() <= MOST_HASHED_BYTES => Entry::File(hash_of(fs::read(&path).ok())),
            None if found.len() > MOST_COPIED_BYTES && !path.ends_with("Cargo.lock") => {
                Entry::Link(path.clone())
            }
            None => Entry::File(hash_of((found.len(), found.modified().ok()))),
        };
        self.plan.insert(path, entry);
    }

    /// Notes the path dependencies of a manifest. Returns a new text if one of them is absolute.
    fn manifest(&mut self, path: &Path) -> Option<String> {
        redirect(self.mirror, &read_text(path).ok()?, path.parent()?, |package| {
            let is_package = package.join("Cargo.toml").is_file();
            self.waiting.extend(is_package.then(|| package.into()));
            is_package
        })
    }
}

/// Offers `is_copied` each path of a manifest in `folder`. Returns a new text if it accepts one that
/// is absolute.
pub(super) fn redirect(
    mirror: &Mirror,
    text: &str,
    folder: &Path,
    mut is_copied: impl FnMut(&Path) -> bool,
) -> Option<String> {
    let (mut manifest, mut is_changed) = (text.parse::<toml::Table>().ok()?, false);
    let mut tables = vec![&mut manifest];
    while let Some(table) = tables.pop() {
        for (key, value) in table.iter_mut().filter(|(key, _)| *key != "metadata") {
            match value {
                toml::Value::Table(inner) => tables.push(inner),
                toml::Value::String(stated) if key == "path" => {
                    let package = without_dots(&folder.join(&*stated));
                    if is_copied(&package) && Path::new(stated).is_absolute() {
                        *stated = mirror.copy_of(&package).to_string_lossy().into();
                        is_changed = true;
                    }
                }
                _ => {}
            }
        }
    }
    is_changed.then(|| manifest.to_string())
}

/// Cargo's messages, like the ledger, cannot name a path that is not UTF-8.
fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| path.to_str().is_some())
}

/// The file in `top` to which a source file is a link. An edit of the copy must show in both.
fn linked_source(path: &Path, top: &Path) -> Option<PathBuf> {
    let is_link = path.extension()? == "rs" && path.is_symlink();
    let target = is_link.then(|| path.canonicalize().ok())??;
    let mut folders = target.strip_prefix(top).ok()?.ancestors();
    (target.is_file() && !folders.any(|it| is_build_output(&top.join(it)))).then_some(target)
}

fn is_build_output(folder: &Path) -> bool {
    folder.join(CACHE_TAG).exists() || folder.join(".rustc_info.json").exists()
}
