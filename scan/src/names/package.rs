//! A package, and what it depends on.

use crate::Part;
use crate::dependencies::Section;
use crate::project::{self, Verdict};
use std::path::PathBuf;

/// One of the tree's own packages.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Package {
    /// Its name.
    pub name: String,
    /// The folder of its manifest.
    pub folder: PathBuf,
    /// Its direct dependencies.
    pub dependencies: Vec<Dependency>,
}

/// One entry of a manifest's tables of dependencies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dependency {
    /// Its key in the manifest.
    pub key: String,
    /// The package that it names.
    pub package: String,
    /// [`Part::Library`], [`Part::Test`] or [`Part::BuildScript`], by its table.
    pub part: Part,
    /// Its name in the API map, such as `tokio01`, if it is an old crate.
    pub old: Option<&'static str>,
    /// Whether it is an old crate, be it of a version that the API map does not cover.
    pub is_old: bool,
    /// Whether it brings an old crate in.
    pub brings_old: bool,
}

impl Package {
    pub(super) fn new(package: &project::Package) -> Self {
        let direct = package.needs.iter().flat_map(|needs| &needs.direct);
        let dependencies = direct.map(|it| Dependency {
            key: it.entry.key.clone(),
            package: it.entry.package.clone(),
            part: match it.entry.section {
                Section::Normal => Part::Library,
                Section::Dev => Part::Test,
                Section::Build => Part::BuildScript,
            },
            old: match it.verdict {
                Verdict::Old(old) => old.in_map(),
                _ => None,
            },
            is_old: matches!(it.verdict, Verdict::Old(_)),
            brings_old: it.exports.is_some(),
        });
        Self {
            name: package.name.clone(),
            folder: package.folder.clone(),
            dependencies: dependencies.collect(),
        }
    }
}
