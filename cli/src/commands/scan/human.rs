//! The summary and the diagnostics.

use crate::style::{self, printable};
use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use futures_migrate_reference::hazards;
use futures_migrate_scan::{Confidence, Finding, Report};
use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::io::Write as _;

const SHOWN_BY_DEFAULT: usize = 20;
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

pub(super) fn print(report: &Report, all: bool, out: &mut String) -> fmt::Result {
    if report.findings.is_empty() {
        writeln!(out, "No findings in {} package(s).", report.packages.len())?;
    } else {
        summary(report, out)?;
        let shown = if all || report.findings.len() <= SHOWN_BY_DEFAULT {
            report.findings.iter().collect()
        } else {
            worst(&report.findings)
        };
        shown.iter().try_for_each(|finding| writeln!(out, "\n{}", diagnostic(finding)))?;
        if shown.len() < report.findings.len() {
            writeln!(
                out,
                "\nThese are the {} worst of {} findings. For more, use --all, --package or --rule.",
                shown.len(),
                report.findings.len()
            )?;
        }
    }
    if !report.complete {
        writeln!(
            out,
            "\n{}: some code was not scanned, as the warnings say.",
            style::bad("The result is incomplete")
        )?;
    }
    Ok(())
}

fn summary(report: &Report, out: &mut String) -> fmt::Result {
    let with_work: Vec<_> = report
        .packages
        .iter()
        .filter(|it| it.uses + it.impls + it.hazards + it.bridges > 0)
        .collect();
    let likely =
        report.findings.iter().filter(|finding| finding.confidence == Confidence::Likely).count();
    writeln!(
        out,
        "{} findings, {likely} of them only likely, in {} of {} package(s). Port them in this order:\n",
        report.findings.len(),
        with_work.len(),
        report.packages.len()
    )?;
    let width = with_work
        .iter()
        .map(|package| printable(&package.name).chars().count())
        .max()
        .unwrap_or(0)
        .clamp(7, 60);
    writeln!(
        out,
        "{}",
        style::heading(format!("step  {:width$}   uses  impls  hazards  bridges", "package"))
    )?;
    for it in with_work {
        let note = if it.exposes_old_types { "  old types in its public API" } else { "" };
        writeln!(
            out,
            "{:>4}  {:width$}  {:>5}  {:>5}  {:>7}  {:>7}{note}",
            it.step,
            printable(&it.name),
            it.uses,
            it.impls,
            it.hazards,
            it.bridges
        )?;
    }
    Ok(())
}

/// The worst risks first, with every rule once before any is repeated.
fn worst(findings: &[Finding]) -> Vec<&Finding> {
    let mut seen = BTreeMap::<_, usize>::new();
    let mut ranked: Vec<_> = findings.iter().collect();
    ranked.sort_by_key(|finding| finding.confidence != Confidence::Certain);
    let repeats = ranked
        .iter()
        .map(|finding| *seen.entry(finding.rule).and_modify(|count| *count += 1).or_default());
    let mut ranked: Vec<_> = repeats.zip(ranked.iter().copied()).collect();
    let badness = |finding: &Finding| {
        (
            finding.risk.is_none(),
            finding.risk,
            finding.rule != "hand-written-impl",
            finding.rule == "bridge",
        )
    };
    ranked.sort_by_key(|(repeats, finding)| (*repeats, badness(finding)));
    let mut worst: Vec<_> =
        ranked.into_iter().take(SHOWN_BY_DEFAULT).map(|(_, finding)| finding).collect();
    worst.sort_by_key(|finding| badness(finding));
    worst
}

pub(super) fn title(finding: &Finding) -> String {
    let api = printable(&finding.api);
    let title = match (finding.risk, finding.rule) {
        (Some(risk), _) => format!("the obvious port of `{api}` is a trap ({risk})"),
        (None, "hand-written-impl") => format!("a hand-written `{api}`"),
        (None, "bridge") => format!("`{api}` is a bridge, to be removed last"),
        (None, _) => format!("`{api}` is from the old stack"),
    };
    if finding.confidence == Confidence::Likely { format!("likely: {title}") } else { title }
}

fn diagnostic(finding: &Finding) -> String {
    let piece = |range| printable(&finding.excerpt[range]);
    let (before, marked) = (piece(0..finding.marked.start), piece(finding.marked.clone()));
    let is_clipped = before.chars().count() + 1 != finding.column;
    let span = before.len()..before.len() + marked.len();
    let line = before + &marked + &piece(finding.marked.end..finding.excerpt.len());
    let (file, hazard) =
        (printable(&finding.file), hazards().iter().find(|hazard| hazard.id == finding.rule));
    let level = if hazard.is_some() { Level::WARNING } else { Level::NOTE };
    let mut group =
        annotate_snippets::Group::with_title(level.primary_title(title(finding)).id(finding.rule));
    let mut snippet = Snippet::source(line)
        .line_start(finding.line)
        .annotation(AnnotationKind::Primary.span(span));
    // The renderer counts the column in the excerpt, which is wrong if that begins mid-line.
    if is_clipped {
        group = group.element(Origin::path(file).line(finding.line).char_column(finding.column));
    } else {
        snippet = snippet.path(file);
    }
    group = group.element(snippet);
    if let Some(hazard) = hazard {
        group = group.element(Level::NOTE.message(textwrap::fill(&hazard.summary, 88)));
    }
    group = group.element(Level::HELP.with_name("port").message(finding.replacement));
    if hazard.is_some() {
        group =
            group.element(Level::HELP.message(format!("futures-migrate explain {}", finding.rule)));
    }
    Renderer::styled().render(&[group])
}
