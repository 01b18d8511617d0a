//! Where the compiler looks for the file of a `mod` or an `include!`.

use crate::project::without_dots;
use crate::source::Module;
use std::path::{Path, PathBuf};

/// A file that exists.
pub(super) struct Located {
    /// Without links, so that it tells one file from another.
    pub(super) real: PathBuf,
    /// As it was reached. The paths that it names count from here.
    reached: PathBuf,
    /// Whether its modules are in a folder of its name, and not beside it.
    has_folder: bool,
}

impl Located {
    /// A crate's root, a `mod.rs`, or a file that is named by its path.
    pub(super) fn root(path: &Path) -> Option<Self> {
        let at = |path: &Path| {
            let real = path.canonicalize().ok().filter(|real| !real.is_dir())?;
            Some(Self { real, reached: path.into(), has_folder: false })
        };
        // Windows takes `\`, and goes up from a folder that does not exist.
        at(path).or_else(|| at(&without_dots(path.to_str()?.replace('\\', "/").as_ref())))
    }

    /// A file that is named by its module.
    pub(super) fn named(path: &Path) -> Option<Self> {
        Some(Self { has_folder: !path.ends_with("mod.rs"), ..Self::root(path)? })
    }

    /// The files of `module`, under any `cfg`. `is_sure` is false if this file may be a root after all.
    pub(super) fn module(&self, module: &Module, is_sure: bool) -> Vec<Self> {
        let beside = self.reached.with_file_name("");
        let own = if self.has_folder { self.reached.with_extension("") } else { beside.clone() };
        let mut found = Vec::new();
        for inline in &module.folders {
            // The `path` of an inline module counts from beside the file, and its name does not.
            let other = (self.has_folder && (!is_sure || !inline.is_empty())).then_some(&beside);
            let folders = || [&own].into_iter().chain(other).map(|folder| folder.join(inline));
            found.extend(module.paths.iter().filter_map(|path| match inline.is_empty() {
                true => Self::root(&beside.join(path)),
                false => folders().find_map(|folder| Self::root(&folder.join(path))),
            }));
            let by_name = |folder: PathBuf| {
                Self::named(&folder.join(format!("{}.rs", module.name)))
                    .or_else(|| Self::root(&folder.join(format!("{}/mod.rs", module.name))))
            };
            found.extend(folders().filter(|_| module.goes_by_name).find_map(by_name));
        }
        found
    }

    /// `package` is given if `path` is appended to the package's folder.
    pub(super) fn included(&self, path: &str, package: Option<&PathBuf>) -> Option<Self> {
        Self::root(&match package {
            Some(folder) => folder.join(path.trim_start_matches(['/', '\\'])),
            None => self.reached.with_file_name("").join(path),
        })
    }
}
