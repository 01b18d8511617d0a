//! What the compiler saw.

use super::coverage::CompiledFile;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// By the root of each workspace, the text of the lock file that cargo made for its copy, if the
/// workspace has none or another.
pub(crate) type Locks = FxHashMap<PathBuf, String>;

/// The result of [`compile`](super::compile).
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Compiled {
    /// The uses in the files that were compiled, by file and position. Each name is one, so
    /// `Body::empty` is two.
    pub uses: Vec<Use>,
    /// What did not compile. It may hold uses that are not listed.
    pub failures: Vec<Failure>,
    pub(crate) locks: Locks,
    /// [`Options::packages`](super::Options::packages).
    pub(super) packages: Vec<String>,
    pub(super) files: FxHashMap<PathBuf, CompiledFile>,
    /// The files that only the build folder has, each with the folder of its package.
    pub(super) generated: FxHashMap<PathBuf, PathBuf>,
    /// The old crates that were built, each as its workspace's root, its name and its version.
    pub(super) old_crates: BTreeSet<(PathBuf, String, String)>,
}

/// One name that rustc resolved to an item of an old crate or of a bridge.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Use {
    /// The canonical path of the file. It is in the build folder if a build script wrote it.
    pub file: PathBuf,
    /// The bytes of the name in the file as it is on disk, with any byte-order mark and CRLF.
    pub range: Range<usize>,
    /// The package that defines the item, such as `tokio-timer`.
    pub package: String,
    /// That package's version.
    pub version: String,
    /// Whether the item belongs to a compatibility layer, and not to an old crate.
    pub is_bridge: bool,
    /// The shortest path by which the item can be reached, as rustc prints it: `futures::ok`.
    pub path: String,
    /// The item as the API map spells it: `futures01::future::ok`.
    pub api: String,
    /// How the name is written.
    pub syntax: Syntax,
    /// Whether it stands in a macro or comes from one.
    pub origin: Origin,
}

/// How a [`Use`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// A segment of a path, in an import, a type, an expression or a pattern.
    Path,
    /// The name in a method call.
    Method,
    /// The name of a field.
    Field,
    /// An associated type in a bound, as in `Future<Item = T>`.
    Constraint,
    /// The name of a macro that is called.
    Macro,
}

/// What a [`Use`] has to do with macros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It stands in plain code, or in the arguments of a macro.
    Written,
    /// It stands in the definition of a macro. Each expansion may resolve it differently, so it is
    /// not safe to edit, and the same range may be listed with several items.
    MacroDefinition,
    /// A macro of a dependency expands to it, and the range is that of the macro's name. If an old
    /// crate defines the macro, as with `try_ready!`, the item is the macro itself.
    MacroExpansion,
}

/// A package, or some of its targets, that did not compile.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The package's name.
    pub package: String,
    /// Its `Cargo.toml`.
    pub manifest: PathBuf,
    /// The targets, such as `example "server"`. It is empty if the whole package is meant.
    pub targets: Vec<String>,
    /// The first error of rustc or of cargo, on one line.
    pub cause: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "package {:?} was not compiled", self.package)?;
        if !self.targets.is_empty() {
            write!(f, " in full ({})", self.targets.join(", "))?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl Compiled {
    /// Whether `file`, a canonical path, is part of a target that compiled. `cfg` may still have
    /// turned off some of it.
    pub fn has_file(&self, file: &Path) -> bool {
        self.files.contains_key(file)
    }

    /// The uses in `file`, a canonical path.
    pub fn uses_in(&self, file: &Path) -> &[Use] {
        let rest = &self.uses[self.uses.partition_point(|it| it.file.as_path() < file)..];
        &rest[..rest.partition_point(|it| it.file == file)]
    }

    /// A file that several targets share is reported by each.
    pub(super) fn sort(&mut self) {
        fn key(it: &Use) -> (&Path, usize, usize, &str) {
            (&it.file, it.range.start, it.range.end, &it.api)
        }
        self.uses.sort_by(|a, b| key(a).cmp(&key(b)));
        self.uses.dedup_by(|a, b| key(a) == key(b));
    }
}
