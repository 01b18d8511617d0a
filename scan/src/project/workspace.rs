//! Which workspace a package is in, and which packages a workspace has.

use super::manifest::{Loader, Manifest, Table};
use serde::Deserialize;
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Workspace {
    exclude: Vec<String>,
    members: Vec<String>,
    pub(super) package: Table,
}

/// What a workspace lists under `members`.
#[derive(Default)]
pub(super) struct Members {
    pub(super) folders: Vec<PathBuf>,
    pub(super) problems: Vec<String>,
}

impl Workspace {
    pub(super) fn excluded(&self, root: &Path) -> Vec<PathBuf> {
        self.exclude.iter().map(|path| root.join(path)).collect()
    }

    /// A member that is listed without a glob outranks `exclude`.
    fn excludes(&self, root: &Path, folder: &Path) -> bool {
        let is_in = |paths: &[String]| paths.iter().any(|path| folder.starts_with(root.join(path)));
        is_in(&self.exclude) && !is_in(&self.members)
    }

    fn members(&self, root: &Path) -> Members {
        let mut members = Members::default();
        let escaped = PathBuf::from(glob::Pattern::escape(&root.to_string_lossy()));
        for member in &self.members {
            let matches = member.contains(['*', '?', '[']).then(|| escaped.join(member));
            let matches = matches.and_then(|pattern| glob::glob(pattern.to_str()?).ok());
            let matches: Vec<_> = matches.into_iter().flatten().flatten().collect();
            let is_glob = !matches.is_empty();
            for folder in if is_glob { matches } else { vec![root.join(member)] } {
                if self.excludes(root, &folder) || is_glob && !folder.is_dir() {
                    continue;
                } else if folder.join("Cargo.toml").exists() {
                    members.folders.push(real(folder));
                } else {
                    let name = folder.strip_prefix(root).unwrap_or(&folder);
                    members.problems.push(format!("the member {name:?} has no Cargo.toml"));
                }
            }
        }
        members
    }
}

/// `path` without links, if it exists.
fn real(path: PathBuf) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| super::without_dots(&path))
}

impl Loader {
    /// What the manifest in `root` lists as members.
    pub(super) fn members(&mut self, root: &Path) -> Members {
        let manifest = self.manifest(root).ok();
        let members =
            manifest.and_then(|it| Some(it.workspace.as_ref()?.members(root))).unwrap_or_default();
        for folder in members.folders.iter().filter(|folder| !folder.starts_with(root)) {
            self.outer_members.insert(folder.clone(), root.into());
        }
        members
    }

    /// The folder in which cargo keeps the lock file of the manifest in `folder`.
    pub(super) fn workspace_root(&mut self, folder: &Path) -> PathBuf {
        self.workspace_of(folder).map_or_else(|| folder.into(), |(root, _)| root)
    }

    pub(super) fn workspace_of(&mut self, folder: &Path) -> Option<(PathBuf, Rc<Manifest>)> {
        if let Some(root) = self.outer_members.get(folder).cloned() {
            return Some((root.clone(), self.manifest(&root).ok()?));
        }
        folder.ancestors().find_map(|above| {
            let manifest = self.manifest(above).ok()?;
            if let Some(workspace) = &manifest.workspace {
                let is_in = above == folder || !workspace.excludes(above, folder);
                return is_in.then(|| (above.into(), Rc::clone(&manifest)));
            }
            let root = real(above.join(manifest.package.as_ref()?.get("workspace")?.as_str()?));
            let manifest = self.manifest(&root).ok().filter(|it| it.workspace.is_some())?;
            Some((root, manifest))
        })
    }
}
