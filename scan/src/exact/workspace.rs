//! Groups the chosen packages by workspace, and says what cargo is to build in each.

use super::marks::Mark;
use super::{Error, Failure, Locks, Options, cargo};
use crate::project::Project;
use cargo_metadata::{Metadata, Package};
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub(super) struct Workspace {
    pub(super) root: PathBuf,
    /// Where the user would run cargo. The configuration and the toolchain are those of this folder.
    pub(super) current: PathBuf,
    pub(super) members: Vec<Package>,
    /// Indices into `members`.
    chosen: Vec<usize>,
    /// The folders of members that have an old crate's name, and that nothing uses as that crate.
    pub(super) namesakes: Vec<PathBuf>,
}

/// A package whose workspace cargo refuses goes to `failures`.
pub(super) fn find(
    path: &Path,
    options: &Options,
    failures: &mut Vec<Failure>,
) -> Result<Vec<Workspace>, Error> {
    let (project, ..) = Project::discover(path, Locks::default())?;
    let packages = || project.packages.iter().filter(|package| package.reported);
    if let Some(name) = options.packages.iter().find(|&it| packages().all(|p| p.name != *it)) {
        let known = packages().map(|package| package.name.clone()).collect();
        return Err(Error::UnknownPackage { name: name.clone(), known });
    }
    let scanned = path.canonicalize().unwrap_or_default();
    let is_chosen = |name| options.packages.is_empty() || options.packages.contains(name);
    let mut workspaces: Vec<Workspace> = Vec::new();
    for package in packages().filter(|package| is_chosen(&package.name)) {
        let manifest = package.folder.join("Cargo.toml");
        if workspaces.iter_mut().any(|workspace| workspace.choose(&manifest)) {
            continue;
        }
        let is_above =
            |folder: &&Path| folder.is_dir() && folder.starts_with(&package.workspace_root);
        let current = scanned.ancestors().find(is_above).unwrap_or(&package.workspace_root);
        // From its real folder, a member that a link leads to would be a workspace of its own.
        let is_outside = !package.folder.starts_with(&package.workspace_root);
        let start = if is_outside { &package.workspace_root } else { &package.folder };
        let workspace = cargo::metadata(current, &start.join("Cargo.toml"))?.and_then(|metadata| {
            let mut workspace = Workspace::new(metadata, current, &project);
            workspace.choose(&manifest).then_some(workspace).ok_or("cargo does not list it".into())
        });
        match workspace {
            Ok(workspace) => workspaces.push(workspace),
            Err(cause) => {
                let package = package.name.clone();
                failures.push(Failure { package, manifest, targets: Vec::new(), cause });
            }
        }
    }
    let is_unknown = |it: &&String| workspaces.iter().all(|w| w.spellings(it).is_empty());
    match options.features.iter().find(is_unknown).filter(|_| failures.is_empty()) {
        Some(feature) => Err(Error::UnknownFeature(feature.clone())),
        None => Ok(workspaces),
    }
}

pub(super) fn folder_of(package: &Package) -> &Path {
    let manifest = package.manifest_path.as_std_path();
    manifest.parent().unwrap_or(manifest)
}

impl Workspace {
    fn new(metadata: Metadata, current: &Path, project: &Project) -> Self {
        let is_namesake = |member: &&Package| {
            let mut old_crates = project.packages.iter().flat_map(|it| &it.old_crates);
            Mark::of(&member.name, &member.version.to_string(), false)
                .is_some_and(|it| !it.is_bridge)
                && !old_crates.any(|it| it.split(' ').next() == Some(&member.name))
        };
        let namesakes = metadata.packages.iter().filter(is_namesake);
        Self {
            root: metadata.workspace_root.into(),
            current: current.into(),
            namesakes: namesakes.map(|member| folder_of(member).into()).collect(),
            members: metadata.packages,
            chosen: Vec::new(),
        }
    }

    /// Returns whether the package is a member.
    fn choose(&mut self, manifest: &Path) -> bool {
        let position = |is_it: &dyn Fn(&Path) -> bool| {
            self.members.iter().position(|member| is_it(member.manifest_path.as_std_path()))
        };
        let index = position(&|it| it == manifest)
            .or_else(|| position(&|it| it.canonicalize().is_ok_and(|it| it == manifest)));
        self.chosen.extend(index);
        index.is_some()
    }

    /// Also chooses each member that needs a chosen one.
    pub(super) fn choose_dependents(&mut self) {
        let needs_chosen = |this: &Self, member: &Package| {
            let mut paths = member.dependencies.iter().filter_map(|it| it.path.as_ref());
            paths.any(|path| this.chosen().any(|it| folder_of(it) == path))
        };
        while let Some(index) = (0..self.members.len())
            .find(|it| !self.chosen.contains(it) && needs_chosen(self, &self.members[*it]))
        {
            self.chosen.push(index);
        }
    }

    /// The same workspace, with those of the chosen packages that are `wanted`.
    pub(super) fn only(&self, wanted: impl Fn(&Package) -> bool) -> Self {
        let mut rest = self.clone();
        rest.chosen.retain(|&index| wanted(&self.members[index]));
        rest
    }

    pub(super) fn chosen(&self) -> impl Iterator<Item = &Package> {
        self.chosen.iter().map(|&index| &self.members[index])
    }

    /// The manifest that cargo is given. Under the first resolver, the feature flags reach only it.
    pub(super) fn manifest(&self) -> PathBuf {
        match self.chosen[..] {
            [only] => self.members[only].manifest_path.clone().into(),
            _ => self.root.join("Cargo.toml"),
        }
    }

    /// The arguments that choose the packages and their features.
    pub(super) fn selection(&self, options: &Options) -> Vec<String> {
        let mut arguments = match self.chosen.len() {
            1 => Vec::new(),
            count if count == self.members.len() => vec!["--workspace".into()],
            _ => self.chosen().map(|it| format!("--package={}@{}", it.name, it.version)).collect(),
        };
        // A root package may have `default-members` that leave it out.
        if let [only] = self.chosen[..]
            && self.members.len() > 1
            && folder_of(&self.members[only]) == self.root
        {
            arguments.push(format!("--package={}", self.members[only].name));
        }
        let features = options.features.iter().flat_map(|feature| self.spellings(feature));
        arguments.extend(features.map(|feature| format!("--features={feature}")));
        arguments.extend(options.all_features.then(|| "--all-features".into()));
        arguments.extend(options.no_default_features.then(|| "--no-default-features".into()));
        arguments
    }

    /// How to turn `feature` on in each chosen package that has it, under any resolver.
    fn spellings(&self, feature: &str) -> Vec<String> {
        let (owner, name) = feature.split_once('/').map_or((None, feature), |(a, b)| (Some(a), b));
        let manifest = self.manifest();
        let spelling = |package: &Package| match owner {
            Some(owner) if owner != package.name.as_str() => {
                let mut names =
                    package.dependencies.iter().map(|it| it.rename.as_ref().unwrap_or(&it.name));
                names.any(|it| it == owner.trim_end_matches('?')).then(|| feature.into())
            }
            _ if !package.features.contains_key(name) => None,
            _ if package.manifest_path == manifest => Some(name.into()),
            _ => Some(format!("{}/{name}", package.name)),
        };
        self.chosen().filter_map(spelling).collect()
    }
}
