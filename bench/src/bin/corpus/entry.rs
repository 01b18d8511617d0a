//! The shape of a row in the table of crates.

/// A crate whose tests are run.
pub(crate) struct Entry {
    /// The crate itself.
    pub(crate) package: Package,
    /// Dependencies that are copied and rewritten with it. Their own tests are not run.
    pub(crate) with: &'static [Package],
    /// Which of its tests are run.
    pub(crate) tests: Tests,
    /// Tests of ours for both sides: a file of the crate, and what is appended to it.
    pub(crate) added: &'static [(&'static str, &'static str)],
    /// Dependencies to hold at one version, as the two arguments of `cargo update --precise`.
    pub(crate) pins: &'static [(&'static str, &'static str)],
    /// What a run must find.
    pub(crate) expected: Counts,
}

impl Entry {
    /// The name by which the command line selects it.
    pub(crate) fn name(&self) -> &'static str {
        self.package.name
    }

    /// Everything that is copied, starting with the crate itself.
    pub(crate) fn packages(&self) -> impl Iterator<Item = &Package> {
        std::iter::once(&self.package).chain(self.with)
    }
}

/// A published package, and what is changed in its copy.
pub(crate) struct Package {
    /// Its name in the registry.
    pub(crate) name: &'static str,
    /// Its exact version.
    pub(crate) version: &'static str,
    /// The folder whose Rust files are rewritten, and then searched for old paths.
    pub(crate) folder: &'static str,
    /// Applied in order. Each must change something.
    pub(crate) rewrites: &'static [Rewrite],
    /// Paths that must not be in the folder afterwards.
    pub(crate) forbidden: &'static [&'static str],
}

/// One kind of change.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Rewrite {
    /// Replaces the start of every path that starts with `old`.
    Path { old: &'static str, new: &'static str },
    /// Declares the shim after `extern crate NAME;` in each file that names the shim, which a
    /// `use` of edition 2015 needs.
    ExternCrate { after: &'static str },
    /// Replaces text, where a change of paths is not enough.
    Text { old: &'static str, new: &'static str },
    /// Adds the shim of this checkout to the manifest.
    Dependency { features: &'static [&'static str] },
}

/// Where a crate keeps the tests that are run.
#[derive(Clone, Copy)]
pub(crate) enum Tests {
    /// The programs in `tests/`.
    Integration,
    /// The library's unit tests.
    Unit,
    /// Both kinds, and those of its programs.
    All,
}

/// The figures of one crate.
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    /// Tests that pass, on each side.
    pub(crate) passed: usize,
    /// Those of them that start a tokio 1 runtime once rewritten.
    pub(crate) on_tokio1: usize,
    /// Lines of Rust that are changed or added, in all of the entry's packages.
    pub(crate) lines: usize,
}
