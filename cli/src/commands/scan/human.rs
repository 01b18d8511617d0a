//! The report for a reader: what to do next, on a screen or two.

use super::diagnostic::diagnostic;
use super::{Arguments, next, obstacles, order};
use crate::commands::page::Page;
use crate::commands::words::counted;
use crate::style::{self, printable};
use futures_migrate_scan::{Confidence, Finding, Kind, Report};
use std::io::Write as _;

/// The places that are shown under a plan.
const WORST_SHOWN: usize = 4;
/// After this many lines, half of them are enough.
const FULL_PAGE: usize = 70;
/// The places that are shown where the reader asked for a list, by a rule or a baseline.
const LISTED: usize = 20;
const WARNINGS_SHOWN: usize = 50;

pub(super) fn warn(report: &Report) {
    let mut warnings: Vec<_> = report.warnings.iter().collect();
    warnings.sort_by_key(|warning| !warning.skipped);
    for warning in warnings.iter().take(WARNINGS_SHOWN) {
        let _ = writeln!(
            anstream::stderr(),
            "{}: {}: {}",
            style::caution("warning"),
            printable(&warning.file),
            printable(&warning.message)
        );
    }
    if warnings.len() > WARNINGS_SHOWN {
        let _ = writeln!(
            anstream::stderr(),
            "{} more warnings are in the output of --format json",
            warnings.len() - WARNINGS_SHOWN
        );
    }
}

/// `filtered_out` is the number of findings that `--rule` took out of `report`.
pub(super) fn render(report: &Report, arguments: &Arguments, filtered_out: usize) -> String {
    let mut page = Page::new();
    page.verbatim("", &headline(report, filtered_out));
    let is_list = report.baseline.is_some() || !arguments.rules.is_empty();
    if is_list {
        let most = if arguments.all { usize::MAX } else { LISTED };
        places(&mut page, report.findings.iter().take(most));
        if let Some(more @ 1..) = report.findings.len().checked_sub(most) {
            page.blank();
            page.verbatim("", &format!("--all prints the other {more}."));
        }
    } else if !report.findings.is_empty() {
        obstacles::first(&mut page, report, arguments.all);
        order::print(&mut page, report, arguments.all);
        obstacles::last(&mut page, report, arguments.all);
        if arguments.all {
            places(&mut page, report.findings.iter());
        } else if let worst @ [_, ..] = &report.worst(WORST_SHOWN)[..] {
            page.blank();
            page.heading("The worst places");
            for (index, finding) in worst.iter().enumerate() {
                if index < WORST_SHOWN / 2 || page.text.lines().count() < FULL_PAGE {
                    places(&mut page, [*finding].into_iter());
                }
            }
        }
    }
    remarks(&mut page, report);
    if !is_list {
        next::print(&mut page, report, arguments);
    }
    if !report.complete {
        page.blank();
        page.text += &style::bad("The result is incomplete");
        page.text += ": some code was not scanned, as the warnings say.\n";
    }
    page.text
}

fn headline(report: &Report, filtered_out: usize) -> String {
    let packages = counted(report.packages.len(), "package");
    let noun = if report.baseline.is_some() { "new finding" } else { "finding" };
    let mut text = match report.findings.len() {
        0 if report.complete => format!("No {noun}s in {packages}."),
        0 => format!("No {noun}s in what could be scanned of {packages}."),
        count => format!("{} in {packages}.", counted(count, noun)),
    };
    let is_guess = |it: &&Finding| it.confidence == Confidence::Likely && it.kind != Kind::Fault;
    match (report.findings.iter().filter(is_guess).count(), report.exact) {
        (0, _) => {}
        (likely, true) => {
            text += &format!(" Only likely, as the compiler did not confirm them: {likely}.")
        }
        (likely, false) => {
            text += &format!(" Only likely: {likely}. With --exact, the compiler tells.")
        }
    }
    if filtered_out > 0 {
        text += &format!(" Of other rules: {filtered_out}.");
    }
    if let Some(baseline) = report.baseline {
        text += &format!(" Still to do: {}.", baseline.known);
        if baseline.gone > 0 {
            text += &format!(
                " Gone since the baseline: {}. Write it again, so that they cannot come back.",
                baseline.gone
            );
        }
    }
    text
}

fn places<'a>(page: &mut Page, findings: impl Iterator<Item = &'a Finding>) {
    for finding in findings {
        page.blank();
        page.text += &diagnostic(finding);
        page.text += "\n";
    }
}

fn remarks(page: &mut Page, report: &Report) {
    let allowed = (!report.allowed.is_empty())
        .then(|| format!("Allowed by name: {}.", report.allowed.join(", ")));
    for (index, note) in report.notes.iter().chain(&allowed).enumerate() {
        if index == 0 {
            page.blank();
        }
        page.verbatim("note: ", &printable(note));
    }
}
