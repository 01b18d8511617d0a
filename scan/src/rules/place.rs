//! Gives matches their lines, columns and excerpts, and drops the silenced ones.

use super::{BRIDGE, Match};
use crate::resolve::Tree;
use crate::{Finding, reference};

/// Bytes of a long line that are shown on either side of a finding.
const CONTEXT_BYTES: usize = 100;

/// `matches` are in the order of the file.
pub(super) fn findings(tree: &Tree<'_>, file: usize, matches: Vec<Match>) -> Vec<(usize, Finding)> {
    let (source, entry) = (&tree.sources[file], &tree.project.files[file]);
    let (text, shown) = (&source.text, tree.project.shown(&entry.path));
    let in_library = tree.libraries[entry.package] == Some(tree.roots[file]);
    let (mut at, mut line, mut line_start, mut column) = (0, 1, 0, 1);
    let mut findings = Vec::new();
    for it in matches {
        let skipped = &text[at..it.range.start];
        if let Some(last_break) = skipped.rfind('\n') {
            line += skipped.bytes().filter(|byte| *byte == b'\n').count();
            (line_start, column) = (at + last_break + 1, 1);
        }
        column += text[at.max(line_start)..it.range.start].chars().count();
        at = it.range.start;
        let allowed_here = source.allowed
            [source.allowed.partition_point(|allowed| allowed.0 < line)..]
            .iter()
            .take_while(|allowed| allowed.0 == line);
        if allowed_here.into_iter().any(|(_, rule)| rule == it.rule) {
            continue;
        }
        let start = text.floor_char_boundary(at.saturating_sub(CONTEXT_BYTES)).max(line_start);
        let rest = text[at..text.floor_char_boundary(at + 2 * CONTEXT_BYTES)]
            .lines()
            .next()
            .unwrap_or_default();
        let marked = rest[..it.range.len().min(rest.len())].trim_end();
        let replacement = if it.rule == BRIDGE { None } else { reference::mapping_for(&it.api) };
        let finding = Finding {
            rule: it.rule,
            file: shown.clone(),
            line,
            column,
            end_column: column + marked.chars().count(),
            package: tree.package(file).name.clone(),
            api: it.api,
            replacement: replacement
                .map_or("Nothing, once both sides of it are ported", |mapping| mapping.new),
            risk: it.hazard.and_then(|hazard| hazard.risk),
            confidence: it.confidence,
            public: it.public && in_library,
            excerpt: text[start..at + rest.len()].into(),
            marked: at - start..at - start + marked.len(),
        };
        findings.push((entry.package, finding));
    }
    findings
}
