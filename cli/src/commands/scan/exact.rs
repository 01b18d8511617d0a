//! `scan --exact`: its flags, and its progress on stderr.

use crate::{Error, style};
use futures_migrate_scan::Report;
use futures_migrate_scan::exact::{self, Options, Progress};
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[group(id = "exact-flags")]
#[command(next_help_heading = "Asking the compiler")]
pub(super) struct Arguments {
    /// Ask the compiler, so that every use is certain. This builds a copy of the tree, and so runs
    /// its build scripts and proc macros
    #[arg(long)]
    exact: bool,
    /// Build with these features, separated by commas or spaces (may be repeated)
    #[arg(short = 'F', long, requires = "exact", value_name = "FEATURES")]
    features: Vec<String>,
    /// Build with all features
    #[arg(long, requires = "exact")]
    all_features: bool,
    /// Build without the default features
    #[arg(long, requires = "exact")]
    no_default_features: bool,
    /// Keep builds here, and not in `futures-migrate` in your cache folder
    #[arg(long, requires = "exact", value_name = "FOLDER")]
    build_dir: Option<PathBuf>,
}

impl Arguments {
    pub(super) fn is_on(&self) -> bool {
        self.exact
    }

    /// The words that give these flags again.
    pub(super) fn words(&self) -> Vec<String> {
        let switches = [
            (self.exact, "--exact"),
            (self.all_features, "--all-features"),
            (self.no_default_features, "--no-default-features"),
        ];
        let switches = switches.into_iter().filter(|it| it.0).map(|it| it.1.into());
        let features = self.features.iter().map(|it| format!("--features={it}"));
        let folder = self.build_dir.iter().map(|it| format!("--build-dir={}", it.display()));
        switches.chain(features).chain(folder).collect()
    }
}

/// Scans `path`, with the compiler if the flags ask for it. That builds only `packages`, unless
/// there are none. `reading` is told how many files of how many have been read.
pub(super) fn run(
    arguments: &Arguments,
    path: &Path,
    packages: &[String],
    reading: &(dyn Fn(usize, usize) + Sync),
) -> Result<Report, Error> {
    if !arguments.exact {
        return Ok(futures_migrate_scan::scan(path, reading)?);
    }
    let features = arguments.features.iter().flat_map(|list| list.split([',', ' ']));
    let mut options = Options::default();
    options.features = features.filter(|it| !it.is_empty()).map(String::from).collect();
    options.all_features = arguments.all_features;
    options.no_default_features = arguments.no_default_features;
    options.packages = packages.into();
    options.build_folder = arguments.build_dir.clone();
    let report = exact::scan(path, &options, &|progress| match progress {
        Progress::Reading { done, total } => reading(done, total),
        other => show(other),
    });
    report.map_err(|error| match error {
        exact::Error::UnknownPackage { name, known } => {
            Error::unknown("package", &name, known.iter().map(|it| &**it), "scan")
        }
        other => other.into(),
    })
}

/// Plain lines, as cargo's are, so that a log of CI has them too.
fn show(progress: Progress<'_>) {
    let line = match progress {
        Progress::Waiting(folder) => {
            format!("Waiting for another scan to leave {}", folder.display())
        }
        Progress::Building { workspace, folder } => format!(
            "Building a copy of {} in {}. This runs its build scripts and proc macros",
            workspace.display(),
            folder.display()
        ),
        Progress::Cargo(line) => line.into(),
        _ => return,
    };
    let line = style::printable(&line);
    let (verb, rest) = line.split_once(' ').unwrap_or((&line, ""));
    let _ = writeln!(anstream::stderr(), "{} {rest}", style::good(format_args!("{verb:>12}")));
}
