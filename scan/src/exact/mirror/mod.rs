//! The copy of a workspace in which cargo and the build scripts may write what they like.
//!
//! The copy of `/a/b` is `tree/a/b`, so that every relative path keeps its meaning. A ledger lists
//! what was put there. Whatever else is found there was written by the build, and stays, since cargo
//! will not run a build script again to get it back. The ledger exists only while it is true, and
//! without it the copy is made anew. Nothing is ever written through a link.

mod plan;

use super::Error;
use plan::{Entry, Plan};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

pub(super) struct Mirror {
    tree: PathBuf,
    /// The root of the file system that `tree` stands for.
    root: PathBuf,
}

impl Mirror {
    /// Brings the copy in `folder` up to date with `packages` and with their path dependencies.
    /// A copy that is to be edited is made anew, and gets no ledger.
    pub(super) fn update(
        folder: &Path,
        packages: &[&Path],
        is_edited: bool,
    ) -> Result<Self, Error> {
        let root = packages.first().and_then(|first| first.ancestors().last());
        // Cargo does not look above `target/package` for a workspace, and `folder` may be in one.
        let tree = folder.join("copy").join("target").join("package");
        let mirror = Self { tree, root: root.unwrap_or(folder).into() };
        let plan = plan::of(&mirror, packages);
        let ledger = folder.join("ledger.json");
        let old: Option<Plan> = fs::read(&ledger)
            .ok()
            .filter(|_| !is_edited)
            .and_then(|bytes| serde_json::from_slice(&bytes).ok());
        remove(&ledger).map_err(Error::writing(&ledger))?;
        if old.is_none() {
            remove(&mirror.tree).map_err(Error::writing(&mirror.tree))?;
        }
        let old = old.unwrap_or_default();
        for (path, _) in old.iter().rev().filter(|(path, entry)| plan.get(*path) != Some(entry)) {
            let copy = mirror.copy_of(path);
            remove(&copy).map_err(Error::writing(&copy))?;
        }
        for (path, entry) in &plan {
            let copy = mirror.copy_of(path);
            let is_in_place = copy.symlink_metadata().is_ok_and(|found| match entry {
                Entry::Folder => found.is_dir(),
                _ => old.get(path) == Some(entry),
            });
            if !is_in_place {
                create(path, entry, &copy).map_err(Error::writing(&copy))?;
            }
        }
        if !is_edited {
            fs::write(&ledger, serde_json::to_vec(&plan).unwrap_or_default())
                .map_err(Error::writing(&ledger))?;
        }
        Ok(mirror)
    }

    pub(super) fn tree(&self) -> &Path {
        &self.tree
    }

    pub(super) fn copy_of(&self, original: &Path) -> PathBuf {
        let names = original.components().filter(|it| matches!(it, Component::Normal(_)));
        self.tree.components().chain(names).collect()
    }

    /// The manifest `text` with each absolute path that was copied leading into the copy. `None` if
    /// it has no such path.
    pub(super) fn redirected(&self, text: &str) -> Option<String> {
        let is_copied = |package: &Path| {
            let copy = self.copy_of(package).join("Cargo.toml");
            copy.canonicalize().is_ok_and(|it| it == copy)
        };
        plan::redirect(self, text, Path::new(""), |it| it.is_absolute() && is_copied(it))
    }

    /// `None` for a path outside the copy.
    pub(super) fn original_of(&self, copy: &Path) -> Option<PathBuf> {
        Some(self.root.join(copy.strip_prefix(&self.tree).ok()?))
    }
}

fn create(original: &Path, entry: &Entry, copy: &Path) -> io::Result<()> {
    remove(copy)?;
    match entry {
        Entry::Folder => fs::create_dir_all(copy),
        Entry::File(_) => copy_file(original, copy),
        Entry::Text(text) => fs::write(copy, text),
        Entry::Link(target) => {
            // Windows may refuse links. The build then says which file it misses, if any.
            let _ = link(target, copy);
            Ok(())
        }
    }
}

/// The copy is writable, and is dated now, so that cargo sees that it has changed.
pub(super) fn copy_file(original: &Path, copy: &Path) -> io::Result<()> {
    // The build fails by itself if it needs a file that cannot be read.
    let Ok(mut from) = fs::File::open(original) else { return Ok(()) };
    let mut options = fs::OpenOptions::new();
    #[cfg(unix)]
    {
        use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
        options.mode(from.metadata()?.permissions().mode() & 0o777 | 0o600);
    }
    io::copy(&mut from, &mut options.write(true).create_new(true).open(copy)?).map(drop)
}

/// Removes a file, a link or a folder, if it is there. It follows no link.
pub(super) fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Err(_) => Ok(()),
        Ok(found) if found.is_file() => fs::remove_file(path),
        Ok(_) => fs::remove_dir_all(path).or_else(|cause| fs::remove_file(path).map_err(|_| cause)),
    }
}

#[cfg(unix)]
fn link(target: &Path, at: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, at)
}

#[cfg(windows)]
fn link(target: &Path, at: &Path) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if target.is_file() { symlink_file(target, at) } else { symlink_dir(target, at) }
}

#[cfg(not(any(unix, windows)))]
fn link(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
