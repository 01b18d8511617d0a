//! Finds what a source tree still has to port from futures 0.1, tokio 0.1 and
//! 0.2, hyper 0.11 to 0.13, http 0.1 and bytes 0.4. [`scan`] reads manifests, lock
//! files and source files only: nothing is built, run or changed. [`exact`] asks
//! the compiler as well, and a [`Baseline`] tells which findings are new.
//!
//! ```
//! let report = futures_migrate_scan::scan(env!("CARGO_MANIFEST_DIR").as_ref(), &|_, _| {})?;
//! assert!(report.complete && report.findings.is_empty());
//! # Ok::<(), futures_migrate_scan::Error>(())
//! ```

#![forbid(unsafe_code)]

mod baseline;
mod dependencies;
mod error;
pub mod exact;
mod faults;
mod finding;
mod hazards;
mod infer;
pub mod names;
mod place;
mod plan;
mod project;
mod reading;
pub mod reference;
mod report;
mod resolve;
mod rules;
mod source;
mod threads;
mod uses;

pub use baseline::{Baseline, BaselineError, Comparison};
pub use error::Error;
pub use finding::{Confidence, Covered, Finding, Kind, Part};
pub use plan::{Counts, ModuleSummary, PackageSummary};
pub use report::{Report, Warning};

use rayon::prelude::*;
use std::path::Path;

/// Scans the packages at or below `path`, or the part of a package that `path` is in.
/// `progress` is told how many files of how many have been read.
///
/// # Errors
///
/// If `path` cannot be read, or its manifest is missing or broken. Trouble with
/// anything below it is a [`Warning`].
pub fn scan(path: &Path, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Report, Error> {
    scan_with(path, None, progress)
}

fn scan_with(
    path: &Path,
    compiled: Option<&exact::Compiled>,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Report, Error> {
    threads::run(|| {
        let (project, sources, mut remarks) =
            reading::read(path, compiled.map(|it| it.locks.clone()).unwrap_or_default(), progress)?;
        let tree = resolve::Tree::new(&project, &sources);
        let index = infer::Index::new(&tree);
        // A package's step depends on the findings of its dependencies, reported or not.
        let of_file = |file: usize| {
            if tree.package(file).is_foreign {
                return Default::default();
            }
            let compiled = compiled.filter(|_| !project.files[file].is_doctests);
            let uses = uses::FileUses::new(&tree, &index, compiled, file);
            let findings = rules::findings(&uses);
            (plan::Module::new(&uses, &findings), findings)
        };
        let (modules, by_file): (Vec<_>, Vec<_>) =
            (0..sources.len()).into_par_iter().map(of_file).unzip();
        let mut findings = project.once_each(by_file);
        remarks.notes.extend(faults::note_on_editions(&project, &findings));
        let locked = faults::in_lock_files(&project, &mut remarks);
        findings.extend(dependencies::findings(&project, &findings, &mut remarks));
        findings.extend(locked);
        let exact = compiled.is_some_and(|it| it.remark(&project, &findings, &mut remarks));
        let packages = plan::order(&project, &modules);
        Ok(Report { exact, ..Report::new(&project, packages, findings, remarks) })
    })
}
