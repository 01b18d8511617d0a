//! Tells which package a dependency stands for, as far as that is known without the network.

use super::config::Config;
use super::lock::{Locked, Lockfile};
use super::manifest::{Entry, Manifest, Root};
use super::sources::{CargoHome, Sources};
use super::{compat, holders};
use crate::project::{Verdict, highest};
use rustc_hash::FxHashMap;
use semver::{Version, VersionReq};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What the packages that share a lock file have in common.
pub(super) struct Workspace {
    pub(super) root: Arc<Root>,
    /// `None` if there is no such file.
    pub(super) own_lock: Option<Result<Lockfile, String>>,
    /// The one that cargo made for an exact scan's copy, if that differs.
    pub(super) built_lock: Option<Lockfile>,
    pub(super) sources: Sources,
    /// Whether the lock file has the `compat` feature for a member, be it scanned or not.
    pub(super) has_member_with_compat: bool,
}

/// The manifests that have been read.
#[derive(Default)]
pub(super) struct Shelf {
    home: Arc<CargoHome>,
    /// By the folder `.cargo`.
    configs: FxHashMap<PathBuf, Vec<Arc<Config>>>,
    roots: FxHashMap<PathBuf, Arc<Root>>,
    manifests: FxHashMap<PathBuf, Result<Arc<Manifest>, String>>,
}

/// Knows which packages form a workspace.
pub(crate) trait Layout {
    /// The folder of the workspace of the package in `folder`.
    fn root_of(&mut self, folder: &Path) -> PathBuf;
    /// The folders of the members that the workspace in `root` lists.
    fn members_of(&mut self, root: &Path) -> Vec<PathBuf>;
}

/// Reads each manifest once.
pub(super) struct Reader<'a> {
    pub(super) shelf: &'a mut Shelf,
    pub(super) layout: &'a mut dyn Layout,
}

#[derive(Clone)]
pub(super) enum Origin {
    /// A path dependency, or one that is patched with a path.
    Folder(Arc<Manifest>),
    /// The package of the lock file with this index.
    Locked(usize),
    /// The lock file, if there is one, does not have it.
    Unlocked,
    /// A path dependency that cannot be read. The walk says why.
    Missing,
}

impl Shelf {
    pub(super) fn root(&mut self, folder: &Path) -> Arc<Root> {
        if !self.roots.contains_key(folder) {
            let root = Root::read(folder, self.configs(folder));
            self.roots.insert(folder.into(), Arc::new(root));
        }
        Arc::clone(&self.roots[folder])
    }

    /// What cargo reads when it runs in `folder`, the strongest first.
    pub(super) fn configs(&mut self, folder: &Path) -> Vec<Arc<Config>> {
        let read = |folder: &PathBuf| Config::all_in(folder).into_iter().map(Arc::new).collect();
        let folders = self.home.config_folders(folder).into_iter();
        folders.flat_map(|it| self.configs.entry(it).or_insert_with_key(read).clone()).collect()
    }
}

impl Reader<'_> {
    /// A package that `is_published` is on its own, in whatever folder it lies.
    pub(super) fn manifest(
        &mut self,
        folder: &Path,
        is_published: bool,
    ) -> Result<Arc<Manifest>, String> {
        if let Some(known) = self.shelf.manifests.get(folder) {
            return known.clone();
        }
        let root =
            (!is_published).then(|| self.layout.root_of(folder)).map(|it| self.shelf.root(&it));
        let manifest = Manifest::read(folder, root).map(Arc::new);
        self.shelf.manifests.insert(folder.into(), manifest.clone());
        manifest
    }
}

impl Workspace {
    /// `built` is the text of the lock file that cargo made for an exact scan's copy.
    pub(super) fn new(reader: &mut Reader<'_>, folder: &Path, built: Option<&String>) -> Self {
        let path = folder.join("Cargo.lock");
        let own_lock = path.exists().then(|| Lockfile::parse(crate::source::read_text(&path)?));
        let built_lock = built.and_then(|text| Lockfile::parse(text.clone()).ok());
        let sources = Sources::new(folder, Arc::clone(&reader.shelf.home));
        let root = reader.shelf.root(folder);
        let mut this = Self { root, own_lock, built_lock, sources, has_member_with_compat: false };
        this.has_member_with_compat = this.lock().is_some_and(compat::is_locked) && {
            let members = reader.layout.members_of(folder).into_iter().chain([folder.into()]);
            members
                .filter_map(|it| reader.manifest(&it, false).ok())
                .any(|it| compat::is_locked_by(&it))
        };
        this
    }

    /// The lock file to go by.
    pub(super) fn lock(&self) -> Option<&Lockfile> {
        self.built_lock.as_ref().or_else(|| self.own_lock.as_ref()?.as_ref().ok())
    }

    /// Where the lock file has the package in a folder.
    pub(super) fn locked(&self, manifest: &Manifest) -> Option<usize> {
        self.lock()?.local(&manifest.name, &manifest.version)
    }

    pub(super) fn patches(&self, name: &str) -> &[Entry] {
        self.root.patches.get(name).map_or(&[], |it| it)
    }

    /// The first patch of `name` that is in a folder, and that overrides every version or `fits`.
    fn patch_in_folder(
        &self,
        reader: &mut Reader<'_>,
        name: &str,
        fits: impl Fn(&Version) -> bool,
    ) -> Option<Arc<Manifest>> {
        self.patches(name).iter().find_map(|patch| {
            let manifest = reader.manifest(patch.path.as_ref()?, false).ok()?;
            (patch.is_override || fits(&manifest.version)).then_some(manifest)
        })
    }

    /// What cargo builds in place of `package`, though the lock file does not say so: an override,
    /// which it never records, or a patch that is newer than the file.
    pub(super) fn unrecorded_patch(
        &self,
        reader: &mut Reader<'_>,
        package: &Locked,
    ) -> Option<Arc<Manifest>> {
        let lock = self.lock().filter(|_| !package.source.is_empty())?;
        self.patch_in_folder(reader, &package.name, |version| {
            lock.local(&package.name, version).is_none()
                && !lock.unused.contains(&(package.name.clone(), version.to_string()))
                && VersionReq::parse(&package.version.to_string())
                    .is_ok_and(|it| it.matches(version))
        })
    }

    /// The manifest of a locked package, if it is on disk. Of those in folders, it knows the patches.
    pub(super) fn manifest_of(
        &self,
        reader: &mut Reader<'_>,
        package: &Locked,
    ) -> Option<Arc<Manifest>> {
        if package.source.is_empty() {
            let exact = self.patch_in_folder(reader, &package.name, |it| *it == package.version);
            return exact.or_else(|| self.patch_in_folder(reader, &package.name, |_| true));
        }
        reader.manifest(&self.sources.of_locked(package)?, !package.source.starts_with("git+")).ok()
    }

    /// `user` is where the lock file has the package that names `entry`.
    pub(super) fn origin(
        &self,
        reader: &mut Reader<'_>,
        user: Option<usize>,
        entry: &Entry,
    ) -> Origin {
        if let Some(path) = &entry.path {
            return reader.manifest(path, false).map_or(Origin::Missing, Origin::Folder);
        }
        let patches = self.patches(&entry.package);
        if let Some(patch) = self.patch_in_folder(reader, &entry.package, |it| entry.accepts(it)) {
            return Origin::Folder(patch);
        }
        let locked = self.lock().and_then(|it| it.resolve(user, entry, !patches.is_empty()));
        locked.map_or(Origin::Unlocked, Origin::Locked)
    }

    /// `None` if the requirement allows both an old version and a new one, and nothing else tells.
    pub(super) fn verdict(&self, entry: &Entry, origin: &Origin) -> Option<Verdict> {
        match (origin, self.lock()) {
            (Origin::Folder(it), _) => Some(Verdict::of_local(&it.name, &it.version)),
            (Origin::Locked(id), Some(lock)) => Some(lock.packages[*id].verdict()),
            _ => Verdict::of_requirement(&entry.package, &entry.wanted),
        }
    }

    /// For a dependency that is not locked, the source on disk that is most like what cargo would choose.
    pub(super) fn stand_in(&self, entry: &Entry) -> Option<PathBuf> {
        if entry.git.is_some() || !self.patches(&entry.package).is_empty() {
            return None;
        }
        let is_old = |version: &Version| {
            matches!(Verdict::of(&entry.package, version), Verdict::Old(_))
                || holders::find(&entry.package, version).is_some()
        };
        let (version, folder) =
            self.sources.highest(&entry.package, &|it| entry.wanted.matches(it))?;
        // An old version on disk says nothing of a requirement that reaches beyond the old ones.
        (!is_old(&version) || is_old(&highest(&entry.wanted)?)).then_some(folder)
    }
}
