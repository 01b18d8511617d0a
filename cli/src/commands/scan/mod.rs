mod human;
mod sarif;

use crate::{Error, Outcome};
use futures_migrate_reference::{hazards, rules};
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
    /// Print every finding, not only the worst. JSON and SARIF always do
    #[arg(long)]
    all: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
    Sarif,
}

pub(crate) fn run(arguments: &Arguments, out: &mut String) -> Result<Outcome, Error> {
    let known_rules = || rules().iter().chain(hazards()).map(|rule| rule.id);
    if let Some(unknown) =
        arguments.rules.iter().find(|rule| !known_rules().any(|known| known == *rule))
    {
        return Err(Error::unknown("rule", unknown, known_rules(), "explain"));
    }
    let style = ProgressStyle::with_template("reading {bar:30} {pos}/{len} files")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style);
    let report = futures_migrate_scan::scan(&arguments.path, &|_, total| {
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
    let chosen = |list: &[String], name: &str| list.is_empty() || list.iter().any(|it| it == name);
    report.packages.retain(|package| chosen(&arguments.packages, &package.name));
    if !(arguments.packages.is_empty() && arguments.rules.is_empty()) {
        report.retain(|finding| {
            chosen(&arguments.packages, &finding.package) && chosen(&arguments.rules, finding.rule)
        });
    }

    human::warn(&report);
    match arguments.format {
        Format::Human => human::print(&report, arguments.all, out)?,
        Format::Json => writeln!(out, "{}", json_text(&report)?)?,
        Format::Sarif => writeln!(out, "{}", json_text(&sarif::log(&report))?)?,
    }
    Ok(match (report.complete, report.findings.is_empty()) {
        (false, _) => Outcome::Incomplete,
        (true, true) => Outcome::Clean,
        (true, false) => Outcome::Findings,
    })
}

/// JSON escapes only the lowest control characters by itself, and this too may reach a terminal.
fn json_text(value: &impl serde::Serialize) -> serde_json::Result<String> {
    let text = serde_json::to_string_pretty(value)?;
    let is_unsafe = |c: char| c != '\n' && crate::style::is_unsafe(c);
    if !text.contains(is_unsafe) {
        return Ok(text);
    }
    Ok(text
        .chars()
        .map(|c| if is_unsafe(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() })
        .collect())
}
