//! Finds the packages as cargo does, and then the others that lie in the scanned folder.
//!
//! Packages are loaded in the order of [`Role`], so each gets the strongest role that it has.

use super::declared::{Declared, Section};
use super::manifest::Loader;
use super::walk::{Found, Walked};
use super::{Package, Project};
use crate::report::Remarks;
use crate::{Error, Warning};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};

/// The names of folders whose packages are input for tests.
const TEST_DATA: &[&str] = &["fixtures", "testdata", "test-data", "test_data"];

/// Why a package is loaded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// Cargo builds all of it.
    Member,
    /// Cargo builds its library for a member.
    Dependency,
    /// Cargo does not build it for what was scanned.
    Stray,
    Foreign,
}

struct Pending {
    folder: PathBuf,
    /// The index of the package that depends on it.
    user: Option<usize>,
}

struct Discovery {
    project: Project,
    loader: Loader,
    queue: BTreeMap<Role, VecDeque<Pending>>,
    /// Each folder that was tried, with its package.
    loaded: FxHashMap<PathBuf, Option<usize>>,
    declared: Vec<Vec<Declared>>,
    remarks: Remarks,
    /// Whether a workspace lacks a member, so that a stray manifest may be the one that was meant.
    lacks_member: bool,
    /// The packages that are excluded or test data. Those that a member needs are loaded all the same.
    left_out: Vec<PathBuf>,
}

impl Project {
    /// The packages, and the files that lie in the folders of those that can reach an old crate.
    pub(crate) fn discover(
        path: &Path,
        locks: crate::exact::Locks,
    ) -> Result<(Self, Vec<Walked>, Remarks), Error> {
        let path = path.canonicalize().map_err(|cause| Error::Read { path: path.into(), cause })?;
        let base = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) }.to_owned();
        let chosen = if path.ends_with("Cargo.toml") { base.clone() } else { path };
        let mut loader = Loader::default();
        loader.survey.locks = locks;
        let own =
            base.ancestors().find(|folder| folder.join("Cargo.toml").exists()).map(Path::to_owned);
        if let Some(folder) = &own {
            let broken = |cause| Error::Manifest { path: folder.join("Cargo.toml"), cause };
            loader.manifest(folder).map_err(broken)?;
        }
        let mut found = Found::default();
        found.walk(&base, &mut loader);
        if found.folders.is_empty() && own.is_none() {
            return Err(Error::NoManifest(base));
        }
        let root =
            own.as_ref().map_or_else(|| base.clone(), |folder| loader.workspace_root(folder));
        let mut discovery = Discovery {
            project: Self { base, chosen, root, packages: Vec::new(), files: Vec::new() },
            loader,
            queue: BTreeMap::new(),
            loaded: FxHashMap::default(),
            declared: Vec::new(),
            remarks: Remarks::default(),
            lacks_member: false,
            left_out: Vec::new(),
        };
        discovery.seed(own.as_deref(), &found);
        while let Some((role, pending)) = discovery.next() {
            discovery.load(role, &pending);
        }
        Ok(discovery.finish(found))
    }
}

impl Discovery {
    fn push(&mut self, role: Role, folder: &Path, user: Option<usize>) {
        self.queue.entry(role).or_default().push_back(Pending { folder: folder.into(), user });
    }

    fn next(&mut self) -> Option<(Role, Pending)> {
        self.queue.iter_mut().find_map(|(role, queue)| Some((*role, queue.pop_front()?)))
    }

    /// `own` is the nearest folder with a manifest, at or above the scanned one.
    fn seed(&mut self, own: Option<&Path>, found: &Found) {
        let (chosen, root) = (self.project.chosen.clone(), self.project.root.clone());
        let is_package = |it: &&Path| self.loader.manifest(it).is_ok_and(|it| it.package.is_some());
        let around = own.filter(is_package).or(own.filter(|own| *own == chosen));
        around.inspect(|folder| self.push(Role::Member, folder, None));
        let members = (root != chosen).then(|| self.loader.members(&root).folders);
        // Loose files in a workspace may be modules of any member.
        let is_loose = around.is_none() && found.folders.is_empty();
        let mut has_members = own == Some(&chosen);
        for member in members.iter().flatten().filter(|it| is_loose || it.starts_with(&chosen)) {
            self.push(Role::Member, member, None);
            has_members = true;
        }
        let all: FxHashSet<_> = found.folders.iter().map(|folder| &**folder).collect();
        for folder in found.folders.iter().filter(|folder| folder.starts_with(&chosen)) {
            let is_top = !has_members && !folder.ancestors().skip(1).any(|it| all.contains(it));
            self.push(if is_top { Role::Member } else { Role::Stray }, folder, None);
        }
    }

    fn load(&mut self, role: Role, Pending { folder, user }: &Pending) {
        // A copy of an old crate, such as a patched one, is a dependency and not code to port.
        let is_asked_for = role == Role::Member && user.is_none();
        if self.loaded.contains_key(folder)
            || !is_asked_for && self.loader.manifest(folder).is_ok_and(|it| it.is_of_old_crate())
        {
            return;
        } else if role == Role::Stray && user.is_none() && self.is_test_data(folder) {
            return self.left_out.push(folder.clone());
        }
        let is_chosen = folder.starts_with(&self.project.chosen);
        let user = user.map(|user| &self.project.packages[user]);
        let mut root = self.loader.workspace_root(folder);
        let reported = role != Role::Foreign
            && (is_chosen
                || role == Role::Member
                    && (root.starts_with(&self.project.chosen)
                        || user.is_none() && self.project.chosen.starts_with(folder)));
        // A dependency is resolved in its user's lock file.
        if let Some(user) =
            user.filter(|_| role == Role::Foreign || !root.join("Cargo.lock").exists())
        {
            root.clone_from(&user.workspace_root);
        }
        let mut problems = Vec::new();
        let outcome = self.loader.package(folder, root, role, &mut problems);
        self.loaded.insert(folder.clone(), None);
        match outcome {
            Ok(Some((package, declared))) => {
                problems.retain(|_| reported);
                self.add(role, Package { reported, ..package }, declared);
            }
            Ok(None) => {}
            Err(cause) => problems.push(cause),
        }
        problems.into_iter().for_each(|message| self.complain(role, folder, message));
        if role != Role::Foreign {
            self.add_workspace(role, folder);
        }
    }

    fn is_test_data(&self, folder: &Path) -> bool {
        let below = folder.strip_prefix(&self.project.base);
        below.is_ok_and(|it| it.iter().any(|name| TEST_DATA.iter().any(|data| name == *data)))
    }

    fn add(&mut self, role: Role, package: Package, mut declared: Vec<Declared>) {
        let index = self.project.packages.len();
        declared.retain(|it| role != Role::Foreign || it.section == Section::Normal);
        for dependency in &declared {
            let Some(folder) = &dependency.folder else {
                let foreign =
                    dependency.foreign_folder.as_ref().filter(|_| dependency.known.is_none());
                foreign.inspect(|folder| self.push(Role::Foreign, folder, Some(index)));
                continue;
            };
            let next = match role {
                Role::Member if self.loader.workspace_root(folder) == package.workspace_root => {
                    role
                }
                Role::Member => Role::Dependency,
                Role::Dependency if dependency.section == Section::Dev => Role::Stray,
                _ => role,
            };
            // What only the tests of an unreported package need is read for its step alone.
            let is_needed = package.reported || dependency.section != Section::Dev;
            let next = if is_needed { next } else { next.max(Role::Stray) };
            if folder.join("Cargo.toml").exists() {
                self.push(next, folder, Some(index));
            } else if !is_published(&package.folder) {
                let (name, path) = (&dependency.name, self.project.shown(folder));
                let message =
                    format!("its dependency {name:?} is missing: {path} has no Cargo.toml");
                self.complain(next, &package.folder, message);
            }
        }
        self.loaded.insert(package.folder.clone(), Some(index));
        self.project.packages.push(package);
        self.declared.push(declared);
    }

    /// Adds the members and the patches of a workspace that is scanned as a whole.
    fn add_workspace(&mut self, role: Role, folder: &Path) {
        let Ok(manifest) = self.loader.manifest(folder) else { return };
        if !folder.starts_with(&self.project.chosen) || self.loader.workspace_root(folder) != folder
        {
            return;
        }
        let excluded = manifest.workspace.iter().flat_map(|it| it.excluded(folder));
        self.left_out.extend(excluded.filter(|it| it.join("Cargo.toml").exists()));
        let members = self.loader.members(folder);
        let member = if role == Role::Member { role } else { Role::Stray };
        members.folders.iter().for_each(|folder| self.push(member, folder, None));
        self.lacks_member |= role == Role::Member && !members.problems.is_empty();
        members.problems.into_iter().for_each(|message| self.complain(member, folder, message));
        for (name, patch) in self.loader.survey.patches_by_path(folder) {
            if patch.join("Cargo.toml").exists() {
                let user = self.loaded.get(folder).copied().flatten();
                self.push(member.max(Role::Dependency), &patch, user);
            } else {
                let path = self.project.shown(&patch);
                let message = format!("its patch of {name:?} is missing: {path} has no Cargo.toml");
                self.complain(member, folder, message);
            }
        }
    }

    fn complain(&mut self, role: Role, folder: &Path, message: String) {
        let file = self.project.shown(&folder.join("Cargo.toml"));
        let warning = Warning { file, message, skipped: true };
        match role {
            Role::Foreign => {}
            Role::Stray if !folder.starts_with(&self.project.chosen) => {}
            Role::Stray if !self.lacks_member => {
                self.remarks.notes.push(warning.as_note_on_stray())
            }
            _ => self.remarks.warnings.push(warning),
        }
    }

    fn finish(self, mut found: Found) -> (Project, Vec<Walked>, Remarks) {
        let Self { mut project, mut loader, loaded, declared, mut remarks, left_out, .. } = self;
        let left_out = left_out.iter().filter(|it| !loaded.contains_key(*it));
        let left_out = Vec::from_iter(left_out.map(|it| project.shown(it)));
        if !left_out.is_empty() {
            let names = crate::dependencies::list(&left_out, 4);
            remarks.notes.push(format!("Not scanned, as excluded packages or test data that cargo does not build here: {names}."));
        }
        project.link(declared);
        project.mark_what_reaches_old_crates();
        for package in project.packages.iter().filter(|it| it.reaches_old && !it.is_foreign) {
            found.walk(&package.folder, &mut loader);
        }
        let unreadable =
            found.problems.iter().filter(|(path, _)| path.starts_with(&project.chosen));
        remarks.warnings.extend(unreadable.map(|(path, message)| Warning {
            file: project.shown(path),
            message: message.clone(),
            skipped: true,
        }));
        let mut files = found.owned(&loaded);
        files.retain(|file| {
            let package = &project.packages[file.package];
            package.reaches_old && !package.is_foreign
        });
        (project, files, remarks)
    }
}

/// A crate that was published before 2018 may keep the paths of its dependencies, which cargo ignores.
fn is_published(folder: &Path) -> bool {
    [".cargo-ok", ".cargo-checksum.json"].iter().any(|mark| folder.join(mark).exists())
}

impl Warning {
    pub(super) fn as_note_on_stray(&self) -> String {
        format!("{}, which cargo does not build here: {}", self.file, self.message)
    }
}
