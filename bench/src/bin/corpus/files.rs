//! A folder's files, held in memory.

use crate::error::{Error, at};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// The contents of each file, by its path below the folder.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Files(pub(crate) BTreeMap<PathBuf, Vec<u8>>);

impl Files {
    /// Reads every file below `root`.
    pub(crate) fn read(root: &Path) -> Result<Self, Error> {
        let mut files = Self::default();
        for entry in WalkDir::new(root) {
            let entry = entry.map_err(|error| at(root)(error.into()))?;
            if entry.file_type().is_file() {
                let path = entry.path();
                let name = path.strip_prefix(root).expect("the walk stays below its root");
                files.0.insert(name.to_owned(), fs::read(path).map_err(at(path))?);
            }
        }
        Ok(files)
    }

    /// The `Cargo.toml` among them.
    pub(crate) fn manifest(&self, package: &'static str) -> Result<toml::Table, Error> {
        let manifest = self.0.get(Path::new("Cargo.toml")).map_or(&[][..], Vec::as_slice);
        toml::from_slice(manifest).map_err(|error| Error::in_manifest(package, &error))
    }

    /// Makes `root` hold exactly these files.
    pub(crate) fn write(&self, root: &Path) -> Result<(), Error> {
        let present = if root.exists() { Self::read(root)? } else { Self::default() };
        for name in present.0.keys().filter(|name| !self.0.contains_key(*name)) {
            let path = root.join(name);
            fs::remove_file(&path).map_err(at(&path))?;
        }
        for (name, contents) in &self.0 {
            write_if_changed(&root.join(name), contents)?;
        }
        Ok(())
    }
}

/// Writes one file and its folders. One that is already right keeps its date, so that cargo does
/// not build it again.
pub(crate) fn write_if_changed(path: &Path, contents: &[u8]) -> Result<(), Error> {
    if fs::read(path).is_ok_and(|present| present == contents) {
        return Ok(());
    }
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(at(folder))?;
    }
    fs::write(path, contents).map_err(at(path))
}
