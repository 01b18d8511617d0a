//! One finding, in the form of a compiler's diagnostic.

use crate::style::printable;
use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use futures_migrate_reference::hazards;
use futures_migrate_scan::{Confidence, Finding, Kind};
use textwrap::{Options, WordSplitter};

const NOTE_COLUMNS: usize = 88;

pub(super) fn title(finding: &Finding) -> String {
    let api = printable(&finding.api);
    let title = match (finding.risk, finding.kind) {
        (Some(risk), _) => format!("the obvious port of `{api}` is a trap ({risk})"),
        (_, Kind::Fault) => format!("`{api}` breaks on today's compiler"),
        (_, Kind::Blocker) => format!("`{api}` holds the package on the old stack"),
        (_, Kind::Impl) => format!("a hand-written `{api}`"),
        (_, Kind::Bridge) => format!("`{api}` is a bridge, to be removed last"),
        (_, Kind::Leftover) => format!("`{api}` is left in the manifest"),
        _ => format!("`{api}` is from the old stack"),
    };
    if finding.confidence == Confidence::Likely { format!("likely: {title}") } else { title }
}

/// The word that introduces a finding's replacement.
pub(super) fn remedy(finding: &Finding) -> &'static str {
    if matches!(finding.kind, Kind::Fault | Kind::Blocker | Kind::Leftover) {
        "help"
    } else {
        "port"
    }
}

pub(super) fn diagnostic(finding: &Finding) -> String {
    let piece = |range| printable(&finding.excerpt[range]);
    let (before, marked) = (piece(0..finding.marked.start), piece(finding.marked.clone()));
    let is_clipped = before.chars().count() + 1 != finding.column;
    let span = before.len()..before.len() + marked.len();
    let line = before + &marked + &piece(finding.marked.end..finding.excerpt.len());
    let (file, hazard) =
        (printable(&finding.file), hazards().iter().find(|hazard| hazard.id == finding.rule));
    let level = match finding.kind {
        Kind::Fault => Level::ERROR,
        Kind::Blocker | Kind::Hazard => Level::WARNING,
        _ => Level::NOTE,
    };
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
    let detail = Some(printable(&finding.detail)).filter(|it| !it.is_empty());
    for note in detail.iter().chain(hazard.map(|hazard| &hazard.summary)) {
        group = group.element(Level::NOTE.message(wrapped(note)));
    }
    let replacement = wrapped(finding.replacement);
    group = group.element(Level::HELP.with_name(remedy(finding)).message(replacement));
    if matches!(finding.kind, Kind::Fault | Kind::Hazard) {
        let others = match finding.also.join(", ") {
            others if others.is_empty() => others,
            others => format!(" (also here: {others})"),
        };
        let command = format!("futures-migrate explain {}{others}", finding.rule);
        group = group.element(Level::HELP.message(wrapped(&command)));
    }
    Renderer::styled().render(&[group])
}

/// The id of a hazard stays on one line.
fn wrapped(text: &str) -> String {
    textwrap::fill(text, Options::new(NOTE_COLUMNS).word_splitter(WordSplitter::NoHyphenation))
}
