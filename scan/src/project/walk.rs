//! Lists the manifests and source files below a folder.

use super::manifest::Loader;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

#[derive(Default)]
pub(super) struct Found {
    /// Those that have a manifest.
    pub(super) folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
    pub(super) problems: Vec<(PathBuf, String)>,
    /// The folders that a walk began at, or found a manifest in.
    covered: FxHashSet<PathBuf>,
}

/// A source file that lies in the folder of a package.
pub(crate) struct Walked {
    pub(crate) path: PathBuf,
    pub(crate) package: usize,
}

impl Found {
    /// Adds what is in `root`, unless an earlier walk came by.
    pub(super) fn walk(&mut self, root: &Path, loader: &mut Loader) {
        if self.covered.insert(root.into()) {
            let manifest = loader.manifest(root).ok();
            let excluded = manifest.and_then(|it| Some(it.workspace.as_ref()?.excluded(root)));
            self.add(root, excluded.unwrap_or_default(), true);
        }
    }

    fn add(&mut self, root: &Path, excluded: Vec<PathBuf>, heeds_ignore_files: bool) {
        for entry in walker(root, excluded, heeds_ignore_files) {
            match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_dir()) => {}
                Ok(entry) if entry.file_name() == "Cargo.toml" => {
                    let folder = entry.path().parent().and_then(|it| it.canonicalize().ok());
                    self.covered.extend(entry.path().parent().map(Path::to_owned));
                    self.folders.extend(folder);
                }
                Ok(entry) if entry.path().extension().is_some_and(|it| it == "rs") => {
                    self.files.push(entry.into_path())
                }
                Ok(_) => {}
                Err(error) => self.problems.extend(problem(error)),
            }
        }
    }

    /// Gives each file to the package whose manifest is nearest above it.
    pub(super) fn owned(mut self, packages: &FxHashMap<PathBuf, Option<usize>>) -> Vec<Walked> {
        self.files.sort();
        self.files.dedup();
        let has_manifest = |it: &Path| self.covered.contains(it) && it.join("Cargo.toml").exists();
        let owned = self.files.into_iter().filter_map(|path| {
            let folder =
                path.ancestors().find(|it| packages.contains_key(*it) || has_manifest(it))?;
            Some(Walked { package: (*packages.get(folder)?)?, path })
        });
        owned.collect()
    }
}

impl Walked {
    /// The files of `package` in `folder`, whatever an ignore file says.
    pub(crate) fn all(package: usize, folder: &Path) -> Vec<Self> {
        let mut found = Found::default();
        found.add(folder, Vec::new(), false);
        found.owned(&FxHashMap::from_iter([(folder.to_owned(), Some(package))]))
    }
}

fn walker(root: &Path, excluded: Vec<PathBuf>, heeds_ignore_files: bool) -> ignore::Walk {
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
        // The tag also marks the folder of an exact scan, whose links lead all over the machine.
        let is_build_output = || {
            path.ends_with("target") && path.with_file_name("Cargo.toml").exists()
                || path.join("CACHEDIR.TAG").exists()
        };
        !is_folder
            || !(excluded.iter().any(|folder| folder == path)
                || is_build_output()
                || path.join(".cargo-checksum.json").exists())
    };
    let mut builder = ignore::WalkBuilder::new(root);
    builder
        .standard_filters(heeds_ignore_files)
        .hidden(true)
        .follow_links(true)
        .require_git(false)
        .parents(false)
        .git_global(false)
        .sort_by_file_name(Ord::cmp)
        .filter_entry(is_wanted);
    builder.build()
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
