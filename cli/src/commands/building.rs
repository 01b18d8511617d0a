//! What the commands that build share: their flags, and their progress on stderr.

use crate::{Error, style};
use futures_migrate_scan::exact::{self, Options, Progress};
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
#[group(id = "build-flags")]
pub(super) struct Flags {
    /// Build with these features, separated by commas or spaces (may be repeated)
    #[arg(short = 'F', long, value_name = "FEATURES")]
    features: Vec<String>,
    /// Build with all features
    #[arg(long)]
    all_features: bool,
    /// Build without the default features
    #[arg(long)]
    no_default_features: bool,
    /// Keep builds here, and not in `futures-migrate` in your cache folder
    #[arg(long, value_name = "FOLDER")]
    build_dir: Option<PathBuf>,
}

impl Flags {
    /// The words that give these flags again.
    pub(super) fn words(&self) -> impl Iterator<Item = String> {
        let switches = [
            (self.all_features, "--all-features"),
            (self.no_default_features, "--no-default-features"),
        ];
        let switches = switches.into_iter().filter(|it| it.0).map(|it| it.1.into());
        let features = self.features.iter().map(|it| format!("--features={it}"));
        let folder = self.build_dir.iter().map(|it| format!("--build-dir={}", it.display()));
        switches.chain(features).chain(folder)
    }

    /// Only `packages` are built, unless there are none.
    pub(super) fn options(&self, packages: &[String]) -> Options {
        let features = self.features.iter().flat_map(|list| list.split([',', ' ']));
        let mut options = Options::default();
        options.features = features.filter(|it| !it.is_empty()).map(String::from).collect();
        options.all_features = self.all_features;
        options.no_default_features = self.no_default_features;
        options.packages = packages.into();
        options.build_folder = self.build_dir.clone();
        options
    }
}

/// With a suggestion, if a package's name is wrong.
pub(super) fn explained(error: exact::Error) -> Error {
    match error {
        exact::Error::UnknownPackage { name, known } => {
            Error::unknown("package", &name, known.iter().map(|it| &**it), "scan")
        }
        other => other.into(),
    }
}

pub(super) fn show(progress: Progress<'_>) {
    match progress {
        Progress::Waiting(folder) => {
            status(&format!("Waiting for another run to leave {}", folder.display()));
        }
        Progress::Building { workspace, folder } => status(&format!(
            "Building a copy of {} in {}. This runs its build scripts and proc macros",
            workspace.display(),
            folder.display()
        )),
        Progress::Cargo(line) => status(line),
        _ => {}
    }
}

/// A plain line, as cargo's are, so that a log of CI has it too.
pub(super) fn status(line: &str) {
    let line = style::printable(line);
    let (verb, rest) = line.split_once(' ').unwrap_or((&line, ""));
    let _ = writeln!(anstream::stderr(), "{} {rest}", style::good(format_args!("{verb:>12}")));
}
