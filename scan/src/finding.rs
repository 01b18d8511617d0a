//! One place to port.

use crate::reference::Risk;
use serde::Serialize;

/// The kinds of finding, the most pressing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// It breaks on today's compiler, before anything is ported.
    Fault,
    /// A dependency that brings an old crate in.
    Blocker,
    /// An old trait that is implemented by hand.
    Impl,
    /// A use whose obvious port compiles and behaves differently.
    Hazard,
    /// Any other use of an old crate.
    Use,
    /// A use of a compatibility layer.
    Bridge,
    /// An old crate or a bridge that only a manifest still names.
    Leftover,
}

/// Which of a package's code a finding is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Part {
    /// The library, or an ordinary dependency.
    Library,
    /// A program.
    Binary,
    /// The build script, or a build-dependency.
    BuildScript,
    /// A test, code under `cfg(test)`, or a dev-dependency.
    Test,
    /// An example.
    Example,
    /// A benchmark.
    Bench,
}

impl Part {
    /// Whether it is built for the package's users, as tests, examples and benchmarks are not.
    pub fn ships(self) -> bool {
        matches!(self, Self::Library | Self::Binary | Self::BuildScript)
    }
}

/// How sure a finding is. There is no type checker, so a method's receiver is inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Confidence {
    /// The name resolves to an old crate.
    Certain,
    /// A method call that looks like an old one.
    Likely,
}

/// One place to port.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The id of a rule, a fault or a hazard.
    pub rule: &'static str,
    /// Relative to the scanned folder, with `/` between its parts.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    /// The column after the last character that is marked on that line.
    pub end_column: usize,
    /// The name of the package.
    pub package: String,
    /// The old item, under its name in the API map.
    pub api: String,
    /// What to use in its place, in Markdown.
    pub replacement: &'static str,
    /// What the obvious port risks, for a hazard.
    pub risk: Option<Risk>,
    /// How sure this is.
    pub confidence: Confidence,
    /// Whether it stands in the signature of a library's `pub` item.
    pub public: bool,
    /// What sort of rule it is of.
    pub kind: Kind,
    /// Which of the package's code it is in.
    pub part: Part,
    /// The module, from its crate's root. It is empty for the root, and outside source files.
    pub module: String,
    /// The item that holds it, such as `Server::run`. It is empty outside any.
    pub item: String,
    /// Further hazards at the same place.
    pub also: Vec<&'static str>,
    /// What else there is to say of this place, such as the path by which an old crate comes in.
    pub detail: String,
    /// For a hand-written impl, the uses in it that have no finding of their own.
    pub covers: Vec<Covered>,
    /// The source line, without the middle of a very long one.
    #[serde(skip)]
    pub excerpt: String,
    /// The bytes of `excerpt` that are marked.
    #[serde(skip)]
    pub marked: std::ops::Range<usize>,
    #[serde(skip)]
    pub(crate) origin: Origin,
}

/// Where a finding is from, in terms that do not depend on the scanned folder's name for it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// The [path](crate::PackageSummary::path) of its package. Two packages may have one name.
    pub(crate) package_path: String,
    /// Its file relative to its package, unless that is a manifest or a lock file.
    pub(crate) source_file: Option<String>,
    /// Whether that file is in the scanned path.
    pub(crate) is_in_scanned_file: bool,
    /// For a finding in a lock file, the names and paths of the further packages that it affects.
    pub(crate) also_in: Vec<(String, String)>,
}

/// A use of an old crate that is counted with the impl around it, and stands in the same file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Covered {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    /// The old item, under its name in the API map.
    pub api: String,
}
