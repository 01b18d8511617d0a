//! The result of a scan. Its JSON form is that of `--format json`.

use crate::project::Project;
use crate::{Comparison, Finding, Kind, PackageSummary};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::path::PathBuf;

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
    /// The faults of today's compiler and then the rest, each by file, line and column.
    pub findings: Vec<Finding>,
    /// By file.
    pub warnings: Vec<Warning>,
    /// What the result rests on, where that is less than it could be. None of them is a fault of the tree.
    pub notes: Vec<String>,
    /// The crates that would be findings if a manifest did not allow them by name.
    pub allowed: Vec<String>,
    /// Whether the compiler was asked.
    pub exact: bool,
    /// What a [`Baseline`](crate::Baseline) took out of it, if one did.
    pub baseline: Option<Comparison>,
    /// The scanned folder, as an absolute path.
    #[serde(skip)]
    pub folder: PathBuf,
    /// The folder of its workspace, else of its package, else the scanned folder.
    #[serde(skip)]
    pub root: PathBuf,
    /// Whether some of a reported package's files are outside the scanned path.
    #[serde(skip)]
    pub(crate) is_of_a_part: bool,
}

/// What a scan has to say beside its findings. The fields are those of [`Report`].
#[derive(Default)]
pub(crate) struct Remarks {
    pub(crate) warnings: Vec<Warning>,
    pub(crate) notes: Vec<String>,
    pub(crate) allowed: Vec<String>,
}

impl Report {
    /// `packages` has a summary for each of the project's, and a finding has the index of its own.
    pub(crate) fn new(
        project: &Project,
        packages: Vec<PackageSummary>,
        mut findings: Vec<(usize, Finding)>,
        Remarks { mut warnings, mut notes, allowed }: Remarks,
    ) -> Self {
        let is_of_a_part =
            project.files.iter().any(|it| !it.reported && project.packages[it.package].reported);
        findings.retain(|(package, _)| project.packages[*package].reported);
        let in_packages = findings.len();
        findings.retain(|(_, it)| !is_of_a_part || it.origin.is_in_scanned_file);
        if let elsewhere @ 1.. = in_packages - findings.len() {
            notes.push(format!(
                "This is a part of a package, and the rest of it has {elsewhere} more finding(s)."
            ));
        }
        let mut findings = Vec::from_iter(findings.into_iter().map(|(package, mut finding)| {
            finding.origin.package_path = packages[package].path.clone();
            finding
        }));
        findings.sort_by(|a, b| in_order(a).cmp(&in_order(b)));
        let reported = packages.into_iter().zip(&project.packages).filter(|(_, it)| it.reported);
        let mut packages = Vec::from_iter(reported.map(|(summary, _)| summary));
        packages.sort_by(|a, b| (a.step, &a.name).cmp(&(b.step, &b.name)));
        warnings.sort_by(|a, b| a.file.cmp(&b.file));
        let mut report = Self {
            complete: !warnings.iter().any(|warning| warning.skipped),
            files: project.files.iter().filter(|file| file.reported && !file.is_doctests).count(),
            packages,
            findings,
            warnings,
            notes,
            allowed,
            exact: false,
            baseline: None,
            folder: project.base.clone(),
            root: project.root.clone(),
            is_of_a_part,
        };
        report.count();
        report
    }

    /// Keeps the findings that `keep` accepts, and counts them anew. Steps stay as they are.
    pub fn retain(&mut self, keep: impl FnMut(&Finding) -> bool) {
        self.findings.retain(keep);
        self.count();
    }

    /// Keeps the packages whose names `keep` accepts, with the findings that affect them.
    pub fn retain_packages(&mut self, keep: impl Fn(&str) -> bool) {
        self.packages.retain(|package| keep(&package.name));
        for finding in self.findings.iter_mut().filter(|finding| !keep(&finding.package)) {
            if let Some(other) = finding.origin.also_in.iter().find(|(name, _)| keep(name)) {
                (finding.package, finding.origin.package_path) = other.clone();
            }
        }
        self.retain(|finding| keep(&finding.package));
    }

    fn count(&mut self) {
        let mut by_package = FxHashMap::<&str, Vec<_>>::default();
        for finding in &self.findings {
            by_package.entry(&finding.origin.package_path).or_default().push(finding);
        }
        for package in &mut self.packages {
            package.count(by_package.get(&*package.path).map_or(&[], |all| all));
        }
    }
}

fn in_order(finding: &Finding) -> (bool, &str, usize, usize) {
    (finding.kind != Kind::Fault, &finding.file, finding.line, finding.column)
}
