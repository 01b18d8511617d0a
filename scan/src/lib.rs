//! Finds what a source tree still has to port from futures 0.1, tokio 0.1 and
//! 0.2, hyper 0.11 to 0.13, http 0.1 and bytes 0.4. It reads manifests and
//! source files only: nothing is built, run or changed.
//!
//! ```
//! let report = futures_migrate_scan::scan(env!("CARGO_MANIFEST_DIR").as_ref(), &|_, _| {})?;
//! assert!(report.complete && report.findings.is_empty());
//! # Ok::<(), futures_migrate_scan::Error>(())
//! ```

#![forbid(unsafe_code)]

mod project;
pub mod reference;
mod report;
mod resolve;
mod rules;
mod source;

pub use report::{Confidence, Error, Finding, PackageSummary, Report, Warning};

use project::Project;
use rayon::prelude::*;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The parser and the tree walk recurse. This holds the deepest file that is accepted.
const STACK_BYTES: usize = 256 << 20;

/// Scans the packages at or below `path`, or the part of a package that `path` is in.
/// `progress` is told how many files of how many have been read.
///
/// # Errors
///
/// If `path` cannot be read, or its manifest is missing or broken. Trouble with
/// anything below it is a [`Warning`].
pub fn scan(path: &Path, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Report, Error> {
    let (project, mut warnings) = Project::discover(path)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| Error::Threads(error.to_string()))?;
    let findings = pool.install(|| {
        let done = AtomicUsize::new(0);
        let read = |file: &project::File| {
            let source = source::read(&file.path, project.packages[file.package].edition);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, project.files.len());
            source
        };
        let sources: Vec<_> = project.files.par_iter().with_max_len(1).map(read).collect();
        for (file, source) in project.files.iter().zip(&sources).filter(|(file, _)| file.reported) {
            warnings.extend(source.problems.iter().map(|problem| Warning {
                file: project.shown(&file.path),
                message: problem.message.clone(),
                skipped: problem.skipped,
            }));
        }
        let tree = resolve::Tree::new(&project, &sources);
        let index = rules::Index::new(&tree);
        let reported =
            (0..sources.len()).into_par_iter().filter(|&file| project.files[file].reported);
        reported.flat_map_iter(|file| rules::findings(&tree, &index, file)).collect()
    });
    Ok(Report::new(&project, findings, warnings))
}
