mod diagnostic;
mod exact;
mod human;
mod next;
mod obstacles;
mod order;
mod sarif;

use super::words::{counted, json_text};
use crate::{Error, Outcome};
use futures_migrate_reference::all_rules;
use futures_migrate_scan::Baseline;
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A package, a workspace, or a folder or file in one
    #[arg(default_value = ".")]
    path: PathBuf,
    /// Report only this package (may be repeated)
    #[arg(short, long = "package", value_name = "NAME")]
    packages: Vec<String>,
    /// Report only this rule or hazard (may be repeated)
    #[arg(short, long = "rule", value_name = "ID")]
    rules: Vec<String>,
    /// Print the whole plan and every finding. JSON and SARIF always do
    #[arg(long)]
    all: bool,
    /// Report only what is new since this baseline was written
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Record today's findings in this file, for --baseline
    #[arg(long, value_name = "FILE", conflicts_with_all = ["baseline", "packages", "rules", "all", "format"])]
    write_baseline: Option<PathBuf>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
    #[command(flatten)]
    exact: exact::Arguments,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
    Sarif,
}

pub(crate) fn run(arguments: &Arguments, out: &mut String) -> Result<Outcome, Error> {
    let known_rules = || all_rules().map(|rule| rule.id);
    if let Some(unknown) =
        arguments.rules.iter().find(|rule| !known_rules().any(|known| known == *rule))
    {
        return Err(Error::unknown("rule", unknown, known_rules(), "explain"));
    }
    let baseline = arguments.baseline.as_deref().map(Baseline::read).transpose()?;
    let style = ProgressStyle::with_template("reading {bar:30} {pos}/{len} files")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style);
    let report = exact::run(&arguments.exact, &arguments.path, &arguments.packages, &|_, total| {
        bar.set_length(total as u64);
        bar.inc(1);
    });
    bar.finish_and_clear();
    let mut report = report?;

    let known_packages = || report.packages.iter().map(|package| &*package.name);
    if let Some(unknown) =
        arguments.packages.iter().find(|name| !known_packages().any(|known| known == *name))
    {
        return Err(Error::unknown("package", unknown, known_packages(), "scan"));
    }
    human::warn(&report);
    if arguments.exact.is_on()
        && !report.exact
        && report.files > 0
        && (baseline.is_some() || arguments.write_baseline.is_some())
    {
        return Err(Error::NothingCompiled);
    }
    if let Some(path) = &arguments.write_baseline {
        Baseline::of(&report)?.write(path)?;
        let findings = counted(report.findings.len(), "finding");
        let path = crate::style::printable(&path.to_string_lossy());
        writeln!(
            out,
            "Wrote the baseline {path}. With --baseline, today's {findings} will not be reported."
        )?;
        return Ok(Outcome::Clean);
    }
    let chosen = |list: &[String], name: &str| list.is_empty() || list.iter().any(|it| it == name);
    report.retain_packages(|name| chosen(&arguments.packages, name));
    if let Some(baseline) = baseline {
        baseline.keep_new(&mut report)?;
    }
    let of_any_rule = report.findings.len();
    report.retain(|it| it.also.iter().chain([&it.rule]).any(|rule| chosen(&arguments.rules, rule)));

    match arguments.format {
        Format::Human => {
            *out += &human::render(&report, arguments, of_any_rule - report.findings.len())
        }
        Format::Json => writeln!(out, "{}", json_text(&report)?)?,
        Format::Sarif => writeln!(out, "{}", json_text(&sarif::log(&report))?)?,
    }
    Ok(match (report.complete, report.findings.is_empty()) {
        (false, _) => Outcome::Incomplete,
        (true, true) => Outcome::Clean,
        (true, false) => Outcome::Findings,
    })
}
