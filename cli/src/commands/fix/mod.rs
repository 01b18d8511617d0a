mod summary;

use super::building::{self, Flags};
use super::words::json_text;
use crate::{Error, Outcome, style};
use futures_migrate_fix::{self as fix, Options, Progress, Shim};
use std::fmt::Write as _;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The step to take. Take them in this order, and commit after each
    #[arg(value_enum)]
    step: Step,
    /// A workspace, or a package in one
    #[arg(default_value = ".")]
    path: PathBuf,
    /// Where the shim comes from, if the step has to add it: the git URL of futures-migrate, or the
    /// folder of a clone
    #[arg(long, value_name = "DIR|GIT_URL")]
    shim: Option<String>,
    /// Print a patch for `git apply`, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Go on although the workspace has uncommitted changes
    #[arg(long)]
    allow_dirty: bool,
    /// Go on although the workspace is not in git
    #[arg(long)]
    allow_no_vcs: bool,
    /// With `async`, also change the signatures that a library exports
    #[arg(long)]
    public: bool,
    /// Change only this package (may be repeated)
    #[arg(short, long = "package", value_name = "NAME")]
    packages: Vec<String>,
    /// The form of the summary
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    #[command(flatten)]
    build: Flags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Step {
    /// Give the old crates versioned names, lift locked versions that break, and leave edition 2015
    Rename,
    /// Add the shim, and run on tokio 1
    Runtime,
    /// Serve with hyper 1
    Http,
    /// Port combinator chains to async/await
    Async,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

pub(crate) fn run(arguments: &Arguments, out: &mut String) -> Result<Outcome, Error> {
    let mut options = Options::default();
    options.build = arguments.build.options(&arguments.packages);
    options.shim = arguments.shim.as_deref().map(shim);
    options.public = arguments.public;
    options.dry_run = arguments.dry_run;
    options.allow_dirty = arguments.allow_dirty;
    options.allow_no_vcs = arguments.allow_no_vcs;
    let step = match arguments.step {
        Step::Rename => fix::Step::Rename,
        Step::Runtime => fix::Step::Runtime,
        Step::Http => fix::Step::Http,
        Step::Async => fix::Step::Async,
    };
    let report = fix::fix(step, &arguments.path, &options, &|progress| match progress {
        Progress::Stage(stage) => building::status(stage),
        Progress::Build(progress) => building::show(progress),
        _ => {}
    });
    let report = report.map_err(|error| match error {
        fix::Error::Build(error) => building::explained(error),
        other => other.into(),
    })?;
    match arguments.format {
        Format::Json => writeln!(out, "{}", json_text(&report)?)?,
        Format::Human if report.dry_run => {
            let _ = write!(anstream::stderr(), "\n{}", summary::render(&report, arguments));
            if !std::io::stdout().is_terminal() {
                *out = report.diff;
                return Ok(Outcome::Patch);
            }
            report.diff.lines().try_for_each(|line| writeln!(out, "{}", coloured(line)))?;
        }
        Format::Human => *out = summary::render(&report, arguments),
    }
    Ok(Outcome::Clean)
}

/// cargo takes no `user@host:path`, so that becomes the URL which it stands for.
fn shim(given: &str) -> Shim {
    let short = given.split_once(':').filter(|it| it.0.contains('@') && !Path::new(given).exists());
    match short {
        _ if given.contains("://") => Shim::Git(given.into()),
        Some((host, path)) => Shim::Git(format!("ssh://{host}/{path}")),
        None => Shim::Folder(given.into()),
    }
}

fn coloured(line: &str) -> String {
    let line = style::printable(line);
    match line.as_bytes() {
        [b'-', b'-', b'-', ..] | [b'+', b'+', b'+', ..] | [b'd', ..] => style::heading(line),
        [b'-', ..] => style::bad(line),
        [b'+', ..] => style::good(line),
        _ => line,
    }
}
