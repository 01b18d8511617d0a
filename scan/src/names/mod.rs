//! Says what the names in a tree's source mean, for a tool that edits it.
//!
//! It covers what the scan reads: code under any `cfg`, macros and doctests too. Offsets are in a
//! file's [`text`](File::text), which has no byte-order mark, and LF for each CRLF.
//!
//! ```
//! use futures_migrate_scan::names::{self, Meaning, Position};
//!
//! let tree = tempfile::tempdir()?;
//! let manifest = "[package]\nname = 'old'\nedition = '2018'\n[dependencies]\ntokio = '0.1'";
//! std::fs::write(tree.path().join("Cargo.toml"), manifest)?;
//! std::fs::create_dir(tree.path().join("src"))?;
//! std::fs::write(tree.path().join("src/lib.rs"), "use tokio::runtime as rt;")?;
//!
//! let steps = names::read(tree.path(), None, |names| {
//!     names.files()[0].resolve(0, &["rt", "Runtime"], Position::Other)
//! })?;
//! assert_eq!(steps[1].meaning, Meaning::Old("tokio01::runtime::Runtime".into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod file;
mod package;

pub use file::{File, Meaning, Position, Route, Step, Use};
pub use package::{Dependency, Package};

use crate::exact::Compiled;
use crate::infer::Index;
use crate::resolve::Tree;
use crate::{Error, Warning, reading, threads};
use std::cell::OnceCell;
use std::path::Path;

/// The packages and the files of a tree.
#[derive(Debug)]
pub struct Names<'a> {
    packages: Vec<Package>,
    files: Vec<File<'a>>,
    warnings: Vec<Warning>,
}

/// What all files share.
struct Shared<'a> {
    tree: &'a Tree<'a>,
    index: OnceCell<Index>,
    compiled: Option<&'a Compiled>,
}

/// Reads the packages at or below `path`, and hands them to `work`. That runs on a thread whose
/// stack is large enough to walk any file that was read. With `compiled`, the compiler's word
/// counts where it has one.
///
/// # Errors
///
/// Those of [`scan`](crate::scan).
pub fn read<R: Send>(
    path: &Path,
    compiled: Option<&Compiled>,
    work: impl FnOnce(&Names<'_>) -> R + Send,
) -> Result<R, Error> {
    threads::run(|| {
        let (project, sources, remarks) = reading::read(path, Default::default(), &|_, _| {})?;
        let tree = Tree::new(&project, &sources);
        let shared = Shared { tree: &tree, index: OnceCell::new(), compiled };
        let own = (0..sources.len()).filter(|&file| !tree.package(file).is_foreign);
        let packages = project.packages.iter().filter(|it| it.reaches_old && !it.is_foreign);
        Ok(work(&Names {
            packages: packages.map(Package::new).collect(),
            files: own.map(|file| File::new(&shared, file)).collect(),
            warnings: remarks.warnings,
        }))
    })
}

impl<'a> Names<'a> {
    /// The tree's own packages that can reach an old crate or a bridge.
    pub fn packages(&self) -> &[Package] {
        &self.packages
    }

    /// Their files. One that several packages compile is listed for each, and one with doctests is
    /// listed again for those.
    pub fn files(&self) -> &[File<'a>] {
        &self.files
    }

    /// The file that has this [`id`](File::id), unless it is a dependency's.
    pub fn file(&self, id: usize) -> Option<&File<'a>> {
        self.files.binary_search_by_key(&id, File::id).ok().map(|index| &self.files[index])
    }

    /// What could not be read.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
