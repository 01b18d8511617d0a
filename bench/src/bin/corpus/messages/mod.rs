//! Bumps the old crates of real code to the new versions, and counts the errors that `explain`
//! answers.

mod package;
mod sources;

use crate::error::Error;
use crate::files::write_if_changed;
use crate::scratch::{Scratch, lock_versions};
use crate::{cargo, progress};
use futures_migrate_reference::explain;
use package::Package;
use std::collections::BTreeSet;

const LEAST_PERCENT: usize = 90;

/// Returns the report, and whether enough errors have an answer.
pub(crate) fn run(scratch: &Scratch) -> Result<(String, bool), Error> {
    let row = |name: &str, cells: [&str; 5]| {
        format!("{name:26}{}\n", cells.map(|cell| format!("{cell:>10}")).concat())
    };
    let figures = |name: &str, errors: &BTreeSet<String>| {
        let first_lines = BTreeSet::from_iter(errors.iter().filter_map(|it| it.lines().next()));
        let of_lines = first_lines.iter().filter(|line| has_port(line)).count();
        let whole = errors.iter().filter(|error| has_port(error)).count();
        let share = format!("{}%", whole * 100 / errors.len().max(1));
        let counts = [errors.len(), whole, first_lines.len(), of_lines].map(|it| it.to_string());
        row(name, [&counts[0], &counts[1], &share, &counts[2], &counts[3]])
    };
    let mut report = row("crate", ["errors", "answered", "share", "headlines", "answered"]);
    let mut all = BTreeSet::new();
    for package in sources::SOURCES.iter().map(Package::published).chain([Package::recipes()]) {
        let package = package?;
        let errors = collect(&package, scratch)?;
        let log = scratch.messages().join(format!("{}.log", package.name));
        write_if_changed(&log, String::from_iter(errors.iter().cloned()).as_bytes())?;
        report += &figures(&package.name, &errors);
        all.extend(errors);
    }
    report += &figures("total", &all);
    let answered = all.iter().filter(|error| has_port(error)).count();
    Ok((report, answered > 0 && answered * 100 >= all.len() * LEAST_PERCENT))
}

/// An entry that only says where the rest of a module went does not count.
fn has_port(error: &str) -> bool {
    explain(error).iter().flat_map(|it| &it.answers).any(|answer| !answer.is_vague())
}

/// The distinct errors of all its bumps, as rustc prints them.
fn collect(package: &Package, scratch: &Scratch) -> Result<BTreeSet<String>, Error> {
    let root = scratch.messages().join(&package.name);
    let check = |bumped: &[&str]| {
        progress(&format!("{}: checking with {bumped:?} bumped", package.name));
        package.files(bumped).write(&root)?;
        lock_versions(&root, &[])?;
        cargo::errors(&root, &scratch.target())
    };
    let control = check(&[])?;
    if !control.is_empty() {
        return Err(Error::Compile(control.concat()));
    }
    let errors = package.bumps().into_iter().map(|bumped| check(&bumped));
    Ok(errors.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}
