//! Lists the manifests and source files below a folder.

use super::manifest::Loader;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

#[derive(Default)]
pub(super) struct Found {
    /// Those that have a manifest.
    pub(super) folders: Vec<PathBuf>,
    pub(super) files: Vec<PathBuf>,
    pub(super) problems: Vec<(PathBuf, String)>,
}

impl Found {
    pub(super) fn merge(&mut self, mut other: Self) {
        other.folders.retain(|folder| !self.folders.contains(folder));
        self.folders.append(&mut other.folders);
        self.files.append(&mut other.files);
    }
}

pub(super) fn walk(root: &Path, loader: &mut Loader) -> Found {
    let excluded: Vec<_> =
        loader.manifest(root).iter().flat_map(|manifest| manifest.excluded(root)).collect();
    let (own_root, followed) = (root.to_owned(), Mutex::new(FxHashSet::default()));
    let is_wanted = move |entry: &ignore::DirEntry| {
        let path = entry.path();
        // What a link within the tree leads to is found under its own name, and anything else once.
        if entry.path_is_symlink()
            && let Ok(real) = path.canonicalize()
        {
            let is_new = !real.starts_with(&own_root) && !own_root.starts_with(&real);
            if !is_new || !followed.lock().is_ok_and(|mut followed| followed.insert(real)) {
                return false;
            }
        }
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        let is_build_output =
            || path.ends_with("target") && path.with_file_name("Cargo.toml").exists();
        !is_folder
            || !(excluded.iter().any(|folder| folder == path)
                || is_build_output()
                || path.join(".cargo-checksum.json").exists())
    };
    let mut builder = ignore::WalkBuilder::new(root);
    builder
        .follow_links(true)
        .require_git(false)
        .parents(false)
        .git_global(false)
        .sort_by_file_name(Ord::cmp)
        .filter_entry(is_wanted);
    let mut found = Found::default();
    for entry in builder.build() {
        match entry {
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_dir()) => {}
            Ok(entry) if entry.file_name() == "Cargo.toml" => {
                found.folders.extend(entry.path().parent().map(Path::to_owned))
            }
            Ok(entry) if entry.path().extension().is_some_and(|extension| extension == "rs") => {
                found.files.push(entry.into_path())
            }
            Ok(_) => {}
            Err(error) => found.problems.extend(problem(error)),
        }
    }
    found
}

/// A loop or a link that leads nowhere hides no code.
fn problem(error: ignore::Error) -> Option<(PathBuf, String)> {
    match error {
        ignore::Error::WithDepth { err, .. } => problem(*err),
        ignore::Error::WithPath { path, err } if path.exists() && err.is_io() => {
            Some((path, format!("cannot be read: {err}")))
        }
        _ => None,
    }
}
