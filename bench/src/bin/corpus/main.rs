//! Runs the tests of published crates twice, unchanged and on the shim's drop-ins, and compares.
//! Other modes try `explain`, the scan and `fix` on such crates. docs/corpus.md describes them all.
//! Linux with glibc only.

#![forbid(unsafe_code)]

mod cargo;
mod clock;
mod crates;
mod entry;
mod error;
mod files;
mod fix;
mod messages;
mod paths;
mod probe;
mod report;
mod rewrite;
mod sandbox;
mod scan;
mod scratch;
mod sources;
mod suite;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use crates::CRATES;
use entry::Entry;
use error::Error;
use files::Files;
use report::Comparison;
use scratch::{Scratch, Side};
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

/// Runs the tests of published crates unchanged, then on tokio 1 with only paths changed.
#[derive(Parser)]
#[command(
    name = "corpus",
    after_help = "Exit status: 0 if all is as expected, 1 for a difference, 2 if the job could not be done."
)]
struct Arguments {
    /// The crates to run [default: all]
    #[arg(group = "mode", value_name = "NAME", value_parser = PossibleValuesParser::new(CRATES.iter().map(Entry::name)))]
    names: Vec<String>,
    /// Run no tests: bump the old crates, and count the compiler's errors that `explain` answers
    #[arg(long, group = "mode")]
    messages: bool,
    /// Run no tests: measure the quick scan against the compiler [default: on all crates]
    #[arg(long, group = "mode", value_name = "NAME", num_args = 0.., value_parser = scanned())]
    scan: Option<Vec<String>>,
    /// Run no tests: time the exact scan against `cargo check`, both cold [default: on three crates]
    #[arg(long, group = "mode", value_name = "NAME", num_args = 0.., value_parser = scanned())]
    scan_time: Option<Vec<String>>,
    /// Run no tests: draw 60 hazards from published crates, to be labelled
    #[arg(long, group = "mode", value_name = "SEED")]
    hazard_sample: Option<u64>,
    /// Take crates through the steps of `fix`, and compare after each [default: ten, and stage 0]
    #[arg(long, group = "mode", value_name = "NAME", num_args = 0.., value_parser = fixed())]
    fix: Option<Vec<String>>,
    /// Run no tests: time each step of `fix` against `cargo check`, both cold [default: the same]
    #[arg(long, group = "mode", value_name = "NAME", num_args = 0.., value_parser = fixed())]
    fix_time: Option<Vec<String>>,
}

fn scanned() -> PossibleValuesParser {
    PossibleValuesParser::new(sources::all().map(|source| source.name))
}

fn fixed() -> PossibleValuesParser {
    PossibleValuesParser::new(sources::all().map(|source| source.name).chain([fix::STAGE_0]))
}

fn main() -> ExitCode {
    if let Some(status) = futures_migrate_scan::exact::wrap_rustc() {
        return status;
    }
    match run(&Arguments::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            progress(&format!("error: {error}"));
            ExitCode::from(2)
        }
    }
}

/// Prints the report, and returns whether all was as expected.
fn run(arguments: &Arguments) -> Result<bool, Error> {
    let scratch = Scratch::open()?;
    let (report, is_as_expected) = if arguments.messages {
        messages::run(&scratch)?
    } else if let Some(names) = &arguments.scan {
        scan::accuracy(names, &scratch)?
    } else if let Some(names) = &arguments.scan_time {
        scan::time(names, &scratch)?
    } else if let Some(names) = &arguments.fix {
        fix::compare(names, &scratch)?
    } else if let Some(names) = &arguments.fix_time {
        fix::time(names, &scratch)?
    } else if let Some(seed) = arguments.hazard_sample {
        (scan::hazard_sample(seed)?, true)
    } else {
        compare_all(&arguments.names, &scratch)?
    };
    match std::io::stdout().write_all(report.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::Print(error)),
        _ => Ok(is_as_expected),
    }
}

fn compare_all(names: &[String], scratch: &Scratch) -> Result<(String, bool), Error> {
    sandbox::check()?;
    let comparisons = CRATES
        .iter()
        .filter(|entry| names.is_empty() || names.iter().any(|name| name == entry.name()))
        .map(|entry| compare(entry, scratch))
        .collect::<Result<Vec<_>, _>>()?;
    Ok((report::render(&comparisons), comparisons.iter().all(|it| it.differences().is_empty())))
}

fn compare(entry: &'static Entry, scratch: &Scratch) -> Result<Comparison, Error> {
    let (mut originals, mut copies, mut lines) = (Vec::new(), Vec::new(), Vec::new());
    for package in entry.packages() {
        let original = Files::read(&cargo::download(package.name, package.version)?)?;
        let copy = rewrite::apply(package, &original)?;
        lines.push(rewrite::changed_lines(&original, &copy));
        originals.push(original);
        copies.push(copy);
    }
    let test = |side: Side, mut packages: Vec<Files>| {
        for (file, tests) in entry.added {
            packages[0].0.entry(file.into()).or_default().extend(tests.bytes());
        }
        progress(&format!("{}, {side}: building", entry.name()));
        let workspace = scratch.prepare(entry, side, packages)?;
        let programs = cargo::build_tests(&workspace, entry.tests)?;
        progress(&format!("{}, {side}: testing", entry.name()));
        suite::run(&programs, &workspace)
    };
    let control = test(Side::Control, originals)?;
    let rewritten = match test(Side::Rewritten, copies) {
        Ok(results) => Ok(results),
        // The control compiled, so the rewrite or a drop-in is at fault. That is a result.
        Err(Error::Compile(messages)) => Err(messages),
        Err(error) => return Err(error),
    };
    Ok(Comparison { entry, lines, control, rewritten })
}

/// Unlike `eprintln!`, this does not panic on a closed pipe.
fn progress(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
