//! What an exact scan has to say beside its findings.

use super::Compiled;
use crate::project::Project;
use crate::report::Remarks;
use crate::{Confidence, Finding, Warning};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

impl Compiled {
    /// Adds warnings and a note. Returns whether the compiler has seen any code.
    pub(crate) fn remark(
        &self,
        project: &Project,
        findings: &[(usize, Finding)],
        remarks: &mut Remarks,
    ) -> bool {
        let canonical = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        let read: FxHashSet<PathBuf> = project.files.iter().map(|it| canonical(&it.path)).collect();
        // What only the compiler knows of must keep a report without findings from being an all-clear.
        let allows_none = remarks.allowed.is_empty();
        let is_all_clear = allows_none && findings.is_empty();
        let mut warn = |file: &Path, message, skipped| {
            remarks.warnings.push(Warning { file: project.shown(file), message, skipped });
        };
        for failure in &self.failures {
            warn(&failure.manifest, format!("{failure}. The quick scan stands in for it"), false);
        }
        for uses in self.uses.chunk_by(|a, b| a.file == b.file) {
            let (file, api) = (&uses[0].file, &uses[0].api);
            if !read.contains(file) {
                let package = self.generated.get(file).map(|folder| folder.join("Cargo.toml"));
                let place = match package {
                    Some(_) => format!("{}, which the build wrote", file.display()),
                    None => "this file, which the scan does not read".into(),
                };
                let count = uses.len();
                let message = format!(
                    "old code is not listed: the compiler found {api} ({count} in all) in {place}"
                );
                warn(package.as_ref().unwrap_or(file), message, is_all_clear);
            }
        }
        let explained =
            findings.iter().map(|(package, _)| &project.packages[*package].workspace_root);
        let explained: FxHashSet<_> = explained.collect();
        // Where there is no finding, the old crates that the scan knows of have been allowed.
        let is_allowed = |(root, name, version): &(PathBuf, String, String)| {
            let own =
                project.packages.iter().filter(|it| !it.is_foreign && it.workspace_root == *root);
            let mut needs = own.filter_map(|it| it.needs.as_ref());
            version.parse().is_ok_and(|version| {
                needs.any(|it| it.allows(name) || !allows_none && it.builds(name, &version))
            })
        };
        let old_crates =
            self.old_crates.iter().filter(|it| !explained.contains(&it.0) && !is_allowed(it));
        let old_crates: Vec<_> = old_crates.collect();
        for crates in old_crates.chunk_by(|a, b| a.0 == b.0) {
            let names: Vec<_> = crates.iter().map(|it| format!("{} {}", it.1, it.2)).collect();
            let message = format!(
                "the build compiles {}, and the scan cannot tell why: ask `cargo tree --invert {}@{}`",
                names.join(", "),
                crates[0].1,
                crates[0].2
            );
            warn(&crates[0].0.join("Cargo.toml"), message, true);
        }

        let is_chosen = |package: usize| {
            self.packages.is_empty() || self.packages.contains(&project.packages[package].name)
        };
        let reported = || {
            project
                .files
                .iter()
                .filter(|it| it.reported && !it.is_doctests && is_chosen(it.package))
        };
        let seen = reported().filter(|file| self.has_file(&canonical(&file.path))).count();
        let shown: FxHashSet<_> = reported().map(|file| project.shown(&file.path)).collect();
        let is_likely =
            |it: &Finding| it.confidence != Confidence::Certain && shown.contains(&it.file);
        let likely = findings.iter().filter(|(_, it)| is_likely(it)).count();
        let total = reported().count();
        let rest = match total - seen {
            0 => String::new(),
            count => format!("the other {count}, and for "),
        };
        remarks.notes.extend((total > 0).then(|| {
            format!(
                "The compiler saw {seen} of {total} source files. The quick scan stands in for {rest}\
                 what `cfg` turns off or no macro call expands. Findings that are only likely: {likely}"
            )
        }));
        !self.files.is_empty()
    }
}
