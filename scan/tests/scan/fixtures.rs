//! A fixture is a tree in one file. `--- path` begins a file, and `//~` lists
//! every finding of its line, so each other line is a near-miss.

use crate::{scan, tree};
use futures_migrate_scan::{Finding, Kind};

/// Compares the findings in source files, and takes a hazard or a fault for `old-api`.
pub(crate) fn check_uses(fixture: &str) {
    compare(fixture, |it| match it.kind {
        _ if it.file.ends_with("Cargo.toml") => Vec::new(),
        Kind::Hazard | Kind::Fault => vec!["old-api"],
        _ => vec![it.rule],
    });
}

/// Compares the rules that `rules_of` gives for each finding with the marks.
pub(crate) fn compare(fixture: &str, rules_of: fn(&Finding) -> Vec<&'static str>) {
    let files: Vec<_> =
        fixture.split("--- ").skip(1).map(|file| file.split_once('\n').unwrap()).collect();
    let mut expected = Vec::new();
    for (path, text) in &files {
        for (index, line) in text.lines().enumerate() {
            let rules =
                line.split_once("//~").into_iter().flat_map(|(_, rules)| rules.split_whitespace());
            expected.extend(rules.map(|rule| format!("{path}:{} {rule}", index + 1)));
        }
    }
    let report = scan(tree(files));
    let mut unexpected = Vec::from_iter(report.findings.iter().flat_map(|it| {
        rules_of(it).into_iter().map(|rule| format!("{}:{} {rule}", it.file, it.line))
    }));
    expected.retain(|wanted| {
        unexpected
            .iter()
            .position(|found| found == wanted)
            .map(|index| unexpected.remove(index))
            .is_none()
    });
    assert!(
        expected.is_empty() && unexpected.is_empty(),
        "missing: {expected:#?}\nunexpected: {unexpected:#?}"
    );
    assert!(report.warnings.is_empty(), "{:?}", report.warnings);
}
