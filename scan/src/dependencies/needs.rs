//! Works out, for each direct dependency of a package, what it is and what it brings in.

use super::compat;
use super::config::Config;
use super::follow::{Follower, mark_of};
use super::graph::{Brought, Mark};
use super::manifest::{Entry, Manifest, Section};
use super::workspace::{Layout, Origin, Reader, Shelf, Workspace};
use crate::project::{Crate, Exports, Old, Package, Verdict, has_compat};
use rustc_hash::FxHashMap;
use semver::{Version, VersionReq};
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The direct dependencies of one package.
pub(crate) struct Needs {
    pub(super) manifest: Arc<Manifest>,
    pub(super) workspace: Arc<Workspace>,
    /// Where the lock file has the package.
    pub(super) locked: Option<usize>,
    pub(crate) direct: Vec<Direct>,
    /// What cargo reads when it runs in the package's folder, and not in that of its workspace.
    pub(super) inner_configs: Vec<Arc<Config>>,
}

pub(crate) struct Direct {
    pub(crate) entry: Entry,
    pub(crate) verdict: Verdict,
    /// Its source, if that is on disk, it is no path dependency, and it can re-export an old crate.
    pub(crate) foreign_folder: Option<PathBuf>,
    /// `None` if it brings no old crate whose uses can be reported.
    pub(crate) exports: Option<Exports>,
    pub(super) origin: Origin,
    /// Where the lock file has it.
    pub(super) locked: Option<usize>,
    /// Where the manifest turns its `compat` feature on.
    pub(super) compat: Option<Range<usize>>,
    /// The nearest first.
    pub(super) brings: Vec<Brought>,
    /// The features that the manifest asks for, if it is old only through them.
    pub(super) old_features: Vec<String>,
    /// Whether the old crates that it brings rest on the versions that happen to be on disk.
    pub(super) is_guess: bool,
}

/// Remembers what the packages of one scan share.
#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) locks: crate::exact::Locks,
    shelf: Shelf,
    /// By the folder of the workspace.
    followers: FxHashMap<PathBuf, Follower>,
}

impl Survey {
    /// The name and the folder of each crate that the workspace in `root` patches with a path.
    pub(crate) fn patches_by_path(&mut self, root: &Path) -> BTreeSet<(String, PathBuf)> {
        let root = self.shelf.root(root);
        let patches = root.patches.values().flatten();
        patches.filter_map(|it| Some((it.package.clone(), it.path.clone()?))).collect()
    }

    /// `complain` is told what makes the result incomplete.
    pub(crate) fn needs(
        &mut self,
        package: &Package,
        layout: &mut dyn Layout,
        complain: &mut dyn FnMut(String),
    ) -> Result<Needs, String> {
        let Package { folder, workspace_root: root, is_foreign, .. } = package;
        let reader = &mut Reader { shelf: &mut self.shelf, layout };
        let manifest = reader.manifest(folder, false)?;
        manifest.problems.iter().cloned().for_each(&mut *complain);
        let follower = self
            .followers
            .entry(root.clone())
            .or_insert_with(|| Follower::new(Workspace::new(reader, root, self.locks.get(root))));
        let workspace = Arc::clone(&follower.workspace);
        let user = match is_foreign {
            true => workspace.lock().and_then(|it| it.foreign(&manifest.name, &manifest.version)),
            false => workspace.locked(&manifest),
        };

        let (forwarded, mut direct) = (manifest.forwarded(), Vec::new());
        for entry in
            manifest.entries.iter().filter(|it| !is_foreign || it.section == Section::Normal)
        {
            let origin = workspace.origin(reader, user, entry);
            let verdict = workspace.verdict(entry, &origin);
            if verdict.is_none() && entry.path.is_none() {
                complain(unknown_version(&workspace, entry));
            }
            let verdict = verdict.unwrap_or(Verdict::Other);
            let features =
                entry.features.iter().chain(forwarded.get(&*entry.key).into_iter().flatten());
            let compat = features
                .clone()
                .find(|it| compat::is_feature(it.get_ref()) && has_compat(&entry.package, verdict));
            let mut features = Vec::from_iter(features.map(|it| &**it.get_ref()));
            // A lock file has every feature of a member, but only some of a foreign package.
            if *is_foreign && matches!(origin, Origin::Locked(_)) {
                features.retain(|it| compat::is_feature(it));
            }
            let mut it = Direct {
                brings: follower.follow(reader, entry, &origin, &features),
                compat: compat.map(|it| it.span()),
                entry: entry.clone(),
                verdict,
                foreign_folder: None,
                exports: None,
                old_features: Vec::new(),
                is_guess: matches!(origin, Origin::Unlocked),
                locked: match &origin {
                    Origin::Locked(id) => Some(*id),
                    Origin::Folder(manifest) => workspace.locked(manifest),
                    Origin::Unlocked | Origin::Missing => None,
                },
                origin,
            };
            if !is_foreign && verdict == Verdict::Other && it.old_crates().next().is_some() {
                it.old_features =
                    follower.features_to_blame(reader, &manifest, entry, &it.origin, &features);
                if matches!(it.origin, Origin::Locked(_)) {
                    let locked = follower.follow(reader, entry, &it.origin, &[]);
                    it.is_guess = !locked.iter().any(|it| matches!(it.mark, Mark::Old(_)));
                }
            }
            it.exports = it.exports(&workspace);
            if it.exports.is_some() {
                it.foreign_folder = it.source(reader, &workspace);
            }
            direct.push(it);
        }
        let mut inner_configs =
            if package.is_foreign { Vec::new() } else { reader.shelf.configs(folder) };
        inner_configs
            .retain(|it| !workspace.root.configs.iter().any(|outer| Arc::ptr_eq(it, outer)));
        Ok(Needs { manifest, workspace, locked: user, direct, inner_configs })
    }
}

fn unknown_version(workspace: &Workspace, Entry { key, version, .. }: &Entry) -> String {
    let cause = match (VersionReq::parse(version), &workspace.own_lock) {
        (Err(error), _) if !version.is_empty() => format!("{version:?} is not a version: {error}"),
        (_, None) => "there is no Cargo.lock".into(),
        (_, Some(Err(_))) => "Cargo.lock cannot be read".into(),
        (_, Some(Ok(_))) => "Cargo.lock does not have it".into(),
    };
    format!("the version of {key:?} is unknown, so its uses are not reported: {cause}")
}

impl Needs {
    /// What `[patch]` and `[replace]` put in the place of the crate `name`.
    pub(crate) fn patches(&self, name: &str) -> &[Entry] {
        self.workspace.patches(name)
    }

    /// Whether the package is this old crate or bridge, or is known to build it.
    pub(crate) fn builds(&self, name: &str, version: &Version) -> bool {
        let mark = mark_of(Verdict::of(name, version));
        let is_it = |it: &Mark| match it {
            Mark::LockedCompat => name == "futures",
            _ => Some(it) == mark.as_ref(),
        };
        self.manifest.name == name && self.manifest.version == *version
            || self.direct.iter().flat_map(|it| &it.brings).any(|it| is_it(&it.mark))
    }

    /// Whether the package or its workspace allows `name`.
    pub(crate) fn allows(&self, name: &str) -> bool {
        self.manifest.allows(name)
    }
}

impl Direct {
    /// The folder of a path dependency, or of a patch.
    pub(crate) fn folder(&self) -> Option<&Path> {
        if let Origin::Folder(manifest) = &self.origin { Some(&manifest.folder) } else { None }
    }

    /// What its name means in source, if it is a crate that the rules know.
    pub(crate) fn known(&self) -> Option<Crate> {
        match self.verdict {
            verdict if has_compat(&self.entry.package, verdict) => {
                Some(Crate::Futures03 { compat: self.compat.is_some() })
            }
            Verdict::Old(old) => old.in_map().map(Crate::Old),
            Verdict::Bridge(_, name) => Some(Crate::Bridge(name)),
            _ => None,
        }
    }

    pub(super) fn old_crates(&self) -> impl Iterator<Item = (Old, &Brought)> {
        self.brings
            .iter()
            .filter_map(|it| if let Mark::Old(old) = it.mark { Some((old, it)) } else { None })
    }

    fn exports(&self, workspace: &Workspace) -> Option<Exports> {
        self.old_crates()
            .find(|(old, _)| self.verdict == Verdict::Other && old.in_map().is_some())?;
        let locked = workspace.lock().zip(self.locked);
        let mut exports = Exports::default();
        for (old, brought) in self.old_crates() {
            let has_own_version =
                locked.is_some_and(|(lock, id)| lock.used_by(id, old.name()).next().is_some());
            // Many crates have a module of their own under one of these names.
            let is_common_word = matches!(old.name(), "http" | "bytes");
            if brought.path.len() <= 2 || !has_own_version && !is_common_word {
                exports.add(old);
            }
        }
        Some(exports)
    }

    fn source(&self, reader: &mut Reader<'_>, workspace: &Workspace) -> Option<PathBuf> {
        let manifest = match self.origin {
            Origin::Locked(id) => {
                let locked =
                    Some(&workspace.lock()?.packages[id]).filter(|it| !it.source.is_empty());
                workspace.manifest_of(reader, locked?)?
            }
            Origin::Unlocked => reader.manifest(&workspace.stand_in(&self.entry)?, true).ok()?,
            Origin::Folder(_) | Origin::Missing => return None,
        };
        Some(manifest.folder.clone())
    }
}
