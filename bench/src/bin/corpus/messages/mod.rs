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
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

const LEAST_PERCENT: usize = 90;

/// Distinct texts, and whether each has an answer.
#[derive(Default)]
struct Tally(BTreeMap<String, bool>);

impl Tally {
    fn of<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        let distinct = BTreeSet::from_iter(texts).into_iter();
        Self(distinct.map(|text| (text.to_owned(), has_port(text))).collect())
    }

    fn answered(&self) -> usize {
        self.0.values().filter(|is_answered| **is_answered).count()
    }

    fn percent(&self) -> usize {
        self.answered() * 100 / self.0.len().max(1)
    }
}

/// Returns the report, and whether enough errors have an answer.
pub(crate) fn run(scratch: &Scratch) -> Result<(String, bool), Error> {
    let mut report = row("crate", [&"errors", &"answered", &"share", &"headlines", &"answered"]);
    let (mut all_errors, mut all_headlines) = (Tally::default(), Tally::default());
    for package in sources::SOURCES.iter().map(Package::published).chain([Package::recipes()]) {
        let package = package?;
        let texts = collect(&package, scratch)?;
        let log = scratch.messages().join(format!("{}.log", package.name));
        write_if_changed(&log, String::from_iter(texts.iter().cloned()).as_bytes())?;
        let errors = Tally::of(texts.iter().map(String::as_str));
        let headlines = Tally::of(texts.iter().filter_map(|text| text.lines().next()));
        report += &figures(&package.name, &errors, &headlines);
        all_errors.0.extend(errors.0);
        all_headlines.0.extend(headlines.0);
    }
    report += &figures("total", &all_errors, &all_headlines);
    Ok((report, all_errors.percent() >= LEAST_PERCENT))
}

fn figures(name: &str, errors: &Tally, headlines: &Tally) -> String {
    let share = format!("{}%", errors.percent());
    row(
        name,
        [&errors.0.len(), &errors.answered(), &share, &headlines.0.len(), &headlines.answered()],
    )
}

fn row(name: &str, cells: [&dyn Display; 5]) -> String {
    format!("{name:26}{}\n", cells.map(|cell| format!("{cell:>10}")).concat())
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
