//! The findings that are not porting work: faults, blockers and leftovers.

use crate::commands::page::Page;
use crate::commands::words::counted;
use crate::style::printable;
use futures_migrate_scan::{Confidence, Finding, Kind, Report};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// The rows of one kind, and the names in one row, that are shown unless all are asked for.
const ROWS_SHOWN: usize = 6;
const NAMES_SHOWN: usize = 4;

/// What stands before the work.
pub(super) fn first(page: &mut Page, report: &Report, all: bool) {
    let faults = groups(report, Kind::Fault, |it| it.replacement);
    section(page, "Broken on today's compiler: mend these first", faults, all, fault);
    let blockers = groups(report, Kind::Blocker, |it| &it.api);
    section(
        page,
        "Blockers: dependencies that hold a package on the old stack",
        blockers,
        all,
        blocker,
    );
}

/// What is done once the work is.
pub(super) fn last(page: &mut Page, report: &Report, all: bool) {
    let leftovers = groups(report, Kind::Leftover, |it| &it.api);
    section(page, "Left in a manifest", leftovers, all, |page, group| {
        page.verbatim("  ", &printable(&format!("{} ({})", group[0].api, users(group))));
    });
}

/// One row for all that has one rule and one cure.
fn fault(page: &mut Page, group: &[&Finding]) {
    let it = group[0];
    let is_likely = group.iter().all(|it| it.confidence == Confidence::Likely);
    let names = Vec::from_iter(BTreeSet::from_iter(group.iter().map(|it| it.api.clone())));
    let symptom = if names.len() == 1 { format!("{}. ", it.detail) } else { String::new() };
    let row = format!(
        "[{}] {}{} at {}:{}{}",
        it.rule,
        if is_likely { "likely: " } else { "" },
        some_of(names, 2 * NAMES_SHOWN),
        it.file,
        it.line,
        if group.len() > 1 { format!(" and {} more", group.len() - 1) } else { String::new() }
    );
    page.verbatim("  ", &printable(&row));
    page.verbatim("      ", &printable(&format!("{symptom}{}.", it.replacement)));
}

fn blocker(page: &mut Page, group: &[&Finding]) {
    let it = group[0];
    // A path to an old crate begins with the dependency.
    let name = if it.detail.starts_with(&it.api) { String::new() } else { format!("{}: ", it.api) };
    page.verbatim("  ", &printable(&format!("{name}{} ({})", it.detail, users(group))));
    page.line("      ", it.replacement);
}

/// The findings of `kind` by their rule and `key`, with those first that affect the most code that ships.
fn groups(report: &Report, kind: Kind, key: fn(&Finding) -> &str) -> Vec<Vec<&Finding>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for finding in report.findings.iter().filter(|it| it.kind == kind) {
        groups.entry((finding.rule, key(finding))).or_default().push(finding);
    }
    let mut groups = Vec::from_iter(groups.into_values());
    groups.sort_by_key(|group| Reverse(group.iter().filter(|it| it.part.ships()).count()));
    groups
}

fn section(
    page: &mut Page,
    title: &str,
    groups: Vec<Vec<&Finding>>,
    all: bool,
    row: impl Fn(&mut Page, &[&Finding]),
) {
    if groups.is_empty() {
        return;
    }
    page.blank();
    page.heading(title);
    let (shown, rest) =
        groups.split_at(if all { groups.len() } else { groups.len().min(ROWS_SHOWN) });
    shown.iter().for_each(|group| row(page, group));
    if !rest.is_empty() {
        let names = rest.iter().map(|group| printable(&group[0].api));
        page.verbatim("  ", &format!("And {}", some_of(names.collect(), 3 * NAMES_SHOWN)));
    }
}

/// The packages of `group`, such as `in app, tests of api`.
fn users(group: &[&Finding]) -> String {
    let user = |it: &&Finding| {
        let ships = group.iter().any(|other| other.package == it.package && other.part.ships());
        format!("{}{}", if ships { "" } else { "tests of " }, it.package)
    };
    let mut users = Vec::from_iter(group.iter().map(user));
    users.dedup();
    format!("in {}", some_of(users, NAMES_SHOWN))
}

fn some_of(mut names: Vec<String>, most: usize) -> String {
    if names.len() > most + 1 {
        let rest = names.split_off(most);
        names.push(format!("and {}", counted(rest.len(), "other")));
    }
    names.join(", ")
}
