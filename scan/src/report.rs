//! The result of a scan. Its JSON form is that of `--format json`.

use crate::project::Project;
use crate::reference::Risk;
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Why nothing could be scanned.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The path cannot be read.
    #[error("cannot read {path:?}: {cause}")]
    Read {
        /// The path.
        path: PathBuf,
        /// What the OS said.
        cause: std::io::Error,
    },
    /// There is no manifest at, below or above the path.
    #[error("there is no Cargo.toml in, below or above {0:?}")]
    NoManifest(PathBuf),
    /// The manifest of the path is broken.
    #[error("cannot use {path:?}: {cause}")]
    Manifest {
        /// The manifest.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The OS refused the worker threads.
    #[error("cannot start threads: {0}")]
    Threads(String),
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
    /// `old-api`, `hand-written-impl`, `bridge`, or the id of a hazard.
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
    /// The source line, without the middle of a very long one.
    #[serde(skip)]
    pub excerpt: String,
    /// The bytes of `excerpt` that are marked.
    #[serde(skip)]
    pub marked: std::ops::Range<usize>,
}

/// What is left in one package.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct PackageSummary {
    /// Its name.
    pub name: String,
    /// Its folder, relative to the scanned one.
    pub path: String,
    /// 1 if no workspace package that it depends on has anything to port, else one more than the highest of those.
    pub step: usize,
    /// The old crates that its manifest names, with their versions.
    pub old_crates: Vec<String>,
    /// Findings of `old-api`.
    pub uses: usize,
    /// Findings of `hand-written-impl`.
    pub impls: usize,
    /// Findings of hazards.
    pub hazards: usize,
    /// Findings of `bridge`.
    pub bridges: usize,
    /// Whether an old type stands in its public API, so that porting it breaks its users.
    pub exposes_old_types: bool,
}

/// Something that made the scan less sure.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// Relative to the scanned folder.
    pub file: String,
    /// The cause.
    pub message: String,
    /// Whether code was left out because of it.
    pub skipped: bool,
}

/// Everything that a scan found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// False if any warning left code out.
    pub complete: bool,
    /// How many source files were read. Those of packages that cannot reach an old crate are not.
    pub files: usize,
    /// Every package, in the order of work.
    pub packages: Vec<PackageSummary>,
    /// By file, line and column.
    pub findings: Vec<Finding>,
    /// By file.
    pub warnings: Vec<Warning>,
}

impl Report {
    pub(crate) fn new(
        project: &Project,
        findings: Vec<(usize, Finding)>,
        mut warnings: Vec<Warning>,
    ) -> Self {
        let summary = |package: &crate::project::Package| PackageSummary {
            name: package.name.clone(),
            path: project.shown(&package.folder),
            old_crates: package.old_crates.clone(),
            ..PackageSummary::default()
        };
        let mut packages: Vec<_> = project.packages.iter().map(summary).collect();
        findings.iter().for_each(|(package, finding)| packages[*package].count(finding));
        // A cycle, which cargo would refuse, ends with the rounds.
        for _ in 0..packages.len() {
            let mut changed = false;
            for (index, package) in project.packages.iter().enumerate() {
                let after = |&member: &usize| {
                    packages[member].step + usize::from(packages[member].has_work())
                };
                let step = package.builds_on.iter().map(after).max().unwrap_or(1).max(1);
                changed |= std::mem::replace(&mut packages[index].step, step) != step;
            }
            if !changed {
                break;
            }
        }
        let mut packages: Vec<_> = packages
            .into_iter()
            .zip(&project.packages)
            .filter(|(_, package)| package.reported)
            .map(|(summary, _)| summary)
            .collect();
        packages.sort_by(|a, b| (a.step, &a.name).cmp(&(b.step, &b.name)));
        warnings.sort_by(|a, b| a.file.cmp(&b.file));
        Self {
            complete: !warnings.iter().any(|warning| warning.skipped),
            files: project.files.iter().filter(|file| file.reported).count(),
            packages,
            findings: findings.into_iter().map(|(_, finding)| finding).collect(),
            warnings,
        }
    }

    /// Keeps the findings that `keep` accepts, and counts them anew. Steps stay as they are.
    pub fn retain(&mut self, keep: impl FnMut(&Finding) -> bool) {
        self.findings.retain(keep);
        let mut by_name = BTreeMap::new();
        for package in &mut self.packages {
            (package.uses, package.impls, package.hazards, package.bridges) = (0, 0, 0, 0);
            by_name.insert(package.name.clone(), package);
        }
        for finding in &self.findings {
            by_name.entry(finding.package.clone()).and_modify(|package| package.count(finding));
        }
    }
}

impl PackageSummary {
    fn count(&mut self, finding: &Finding) {
        *match finding.rule {
            crate::rules::OLD_API => &mut self.uses,
            crate::rules::HAND_WRITTEN => &mut self.impls,
            crate::rules::BRIDGE => &mut self.bridges,
            _ => &mut self.hazards,
        } += 1;
        self.exposes_old_types |= finding.public;
    }

    fn has_work(&self) -> bool {
        self.uses + self.impls + self.hazards > 0
    }
}
