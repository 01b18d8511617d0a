//! Finds the packages of a tree, what they depend on, and their source files.

mod crates;
mod manifest;
mod walk;

pub(crate) use crates::Crate;

use crate::{Error, Warning};
use manifest::{Loader, Manifest};
use ra_ap_syntax::Edition;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

pub(crate) struct Project {
    base: PathBuf,
    pub(crate) packages: Vec<Package>,
    /// Only those of packages that can reach an old crate or a bridge.
    pub(crate) files: Vec<File>,
}

pub(crate) struct Package {
    pub(crate) name: String,
    pub(crate) folder: PathBuf,
    pub(crate) edition: Edition,
    pub(crate) library: PathBuf,
    pub(crate) library_name: String,
    pub(crate) build_script: PathBuf,
    pub(crate) dependencies: Vec<Dependency>,
    pub(crate) old_crates: Vec<String>,
    /// The packages that must be ported first.
    pub(crate) builds_on: Vec<usize>,
    /// False for one outside the scanned path, which is read only for what it re-exports.
    pub(crate) reported: bool,
}

pub(crate) struct Dependency {
    /// As it is written in source.
    pub(crate) name: String,
    pub(crate) target: Target,
    pub(crate) for_build_script: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Target {
    Known(Crate),
    Member(usize),
    Other,
}

pub(crate) struct File {
    pub(crate) path: PathBuf,
    pub(crate) package: usize,
    pub(crate) reported: bool,
}

impl Project {
    pub(crate) fn discover(path: &Path) -> Result<(Self, Vec<Warning>), Error> {
        let path = path.canonicalize().map_err(|cause| Error::Read { path: path.into(), cause })?;
        let is_manifest = path.ends_with("Cargo.toml");
        let base = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) }.to_owned();
        let chosen = if is_manifest { base.clone() } else { path };
        let mut loader = Loader::default();
        let own = base.ancestors().find(|folder| folder.join("Cargo.toml").exists());
        if let Some(folder) = own {
            loader
                .manifest(folder)
                .map_err(|cause| Error::Manifest { path: folder.join("Cargo.toml"), cause })?;
        }
        let is_inside_package = |folder: &&Path| {
            loader.manifest(folder).is_ok_and(|manifest| manifest.package.is_some())
                && !base.join("Cargo.toml").exists()
        };
        let start = own.filter(is_inside_package).unwrap_or(&base).to_owned();
        let mut found = walk::walk(&start, &mut loader);
        if found.folders.is_empty() && own.is_none() {
            return Err(Error::NoManifest(base));
        }

        let mut project = Self { base, packages: Vec::new(), files: Vec::new() };
        let mut declared = Vec::new();
        let mut next = 0;
        while let Some(folder) = found.folders.get(next).cloned() {
            next += 1;
            match loader.package(&folder, &mut found.problems) {
                Ok(None) => {}
                Ok(Some((mut package, dependencies))) => {
                    for outside in
                        dependencies.iter().filter_map(|dependency| dependency.folder.as_ref())
                    {
                        if !outside.starts_with(&start) && !found.folders.contains(outside) {
                            found.merge(walk::walk(outside, &mut loader));
                        }
                    }
                    package.reported = folder.starts_with(&chosen) || folder == start;
                    project.packages.push(package);
                    declared.push(dependencies);
                }
                Err(cause) => found.problems.push((folder.join("Cargo.toml"), cause)),
            }
        }
        project.link(declared);
        project.take_files(found.files, &found.folders, &chosen);
        let relevant = found.problems.into_iter().filter(|(path, _)| path.starts_with(&start));
        let warnings = relevant
            .map(|(path, message)| Warning { file: project.shown(&path), message, skipped: true })
            .collect();
        Ok((project, warnings))
    }

    fn link(&mut self, declared: Vec<Vec<manifest::Declared>>) {
        let by_folder: FxHashMap<_, _> = self
            .packages
            .iter()
            .enumerate()
            .map(|(index, package)| (package.folder.clone(), index))
            .collect();
        for (index, dependencies) in declared.into_iter().enumerate() {
            for declared in dependencies {
                let member =
                    declared.folder.as_ref().and_then(|folder| by_folder.get(folder)).copied();
                let library_name = member
                    .filter(|_| !declared.renamed)
                    .map(|member| self.packages[member].library_name.clone());
                let package = &mut self.packages[index];
                package
                    .builds_on
                    .extend(member.filter(|_| declared.section != manifest::Section::Dev));
                package.dependencies.push(Dependency {
                    name: library_name.unwrap_or(declared.name),
                    target: declared
                        .known
                        .map(Target::Known)
                        .or(member.map(Target::Member))
                        .unwrap_or(Target::Other),
                    for_build_script: declared.section == manifest::Section::Build,
                });
            }
        }
    }

    fn take_files(&mut self, mut files: Vec<PathBuf>, manifest_folders: &[PathBuf], chosen: &Path) {
        let mut reaches_old = vec![false; self.packages.len()];
        let reaches = |package: &Package, reaches_old: &[bool]| {
            package.dependencies.iter().any(|dependency| match dependency.target {
                Target::Known(known) => known.is_worth_a_scan(),
                Target::Member(member) => reaches_old[member],
                Target::Other => false,
            })
        };
        while let Some(index) = (0..reaches_old.len())
            .find(|&index| !reaches_old[index] && reaches(&self.packages[index], &reaches_old))
        {
            reaches_old[index] = true;
        }
        let mut owners: FxHashMap<&Path, _> =
            manifest_folders.iter().map(|folder| (&**folder, None)).collect();
        owners.extend(
            self.packages
                .iter()
                .enumerate()
                .map(|(index, package)| (&*package.folder, Some(index))),
        );
        files.sort();
        files.dedup();
        for path in files {
            let owner = path.ancestors().find_map(|folder| owners.get(folder)).copied().flatten();
            if let Some(package) = owner.filter(|&package| reaches_old[package]) {
                self.files.push(File { reported: path.starts_with(chosen), path, package });
            }
        }
    }

    pub(crate) fn shown(&self, path: &Path) -> String {
        let (up, rest) = self
            .base
            .ancestors()
            .enumerate()
            .find_map(|(up, base)| Some((up, path.strip_prefix(base).ok()?)))
            .unwrap_or((0, path));
        let parts: Vec<_> = std::iter::repeat_n("..".into(), up)
            .chain(rest.iter().map(|part| part.to_string_lossy()))
            .collect();
        if parts.is_empty() { ".".into() } else { parts.join("/") }
    }
}

impl Manifest {
    /// The folders that a workspace leaves out.
    fn excluded<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = PathBuf> + 'a {
        self.workspace.iter().flat_map(|workspace| &workspace.exclude).map(|path| folder.join(path))
    }
}
