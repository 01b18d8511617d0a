//! What plain cargo says of a tree: its warnings, and the tests that pass.

use crate::cargo;
use crate::entry::Tests;
use crate::error::Error;
use crate::files::write_if_changed;
use crate::scratch::Workspace;
use crate::suite::{self, Outcome};
use std::collections::{BTreeMap, BTreeSet};

/// It expects a database. With none, it passes only if its first poll ends before the refusal is seen.
const RACY: &str = "mysql_async::conn::pool::test::should_hold_bounds_on_get_conn_drop";

/// How often each thing is there. Lines move, so no name holds one.
type Tally = BTreeMap<String, usize>;

pub(super) struct Health {
    warnings: Tally,
    passed: Tally,
    on_tokio1: usize,
}

impl Health {
    pub(super) fn of(workspace: &Workspace) -> Result<Self, Error> {
        let warnings = cargo::check_all_targets(&workspace.package, &workspace.target)?;
        // A library and its tests may each give the same one.
        let places = BTreeSet::from_iter(warnings.iter().filter_map(|it| {
            let span = it.spans.iter().find(|it| it.is_primary)?;
            let lint = it.code.as_ref().map_or(&it.message, |it| &it.code);
            Some((format!("{lint} in {}", span.file_name), span.byte_start))
        }));
        let runs = suite::run(&cargo::build_tests(workspace, Tests::All)?, workspace)?;
        let runs = runs.into_iter().filter(|it| it.0 != RACY);
        let passed = Vec::from_iter(runs.filter(|it| it.1.outcome == Outcome::Passed));
        let printed = cargo::run_doctests(workspace)?;
        write_if_changed(&workspace.logs.join("doctests.log"), printed.as_bytes())?;
        let doctests = printed.lines().filter(|it| it.ends_with(" ... ok"));
        let doctests = doctests
            .filter_map(|it| Some(it.strip_prefix("test ")?.split_once(" (line")?.0.into()));
        Ok(Self {
            warnings: tally(places.into_iter().map(|it| it.0)),
            on_tokio1: passed.iter().filter(|it| it.1.on_tokio1).count(),
            passed: tally(passed.into_iter().map(|it| it.0).chain(doctests)),
        })
    }

    /// The warnings, the tests that pass, and those of them that start tokio 1.
    pub(super) fn counts(&self) -> [usize; 3] {
        [self.warnings.values().sum(), self.passed.values().sum(), self.on_tokio1]
    }

    /// A sentence for each thing that is worse than in `control`.
    pub(super) fn losses_since(&self, control: &Self) -> Vec<String> {
        let warnings =
            surplus(&self.warnings, &control.warnings).map(|it| format!("a new warning, {it}"));
        let tests =
            surplus(&control.passed, &self.passed).map(|it| format!("{it} no longer passes"));
        warnings.chain(tests).collect()
    }
}

fn tally(names: impl Iterator<Item = String>) -> Tally {
    let mut tally = Tally::new();
    names.for_each(|name| *tally.entry(name).or_default() += 1);
    tally
}

/// What `more` has more often than `fewer`.
fn surplus<'a>(more: &'a Tally, fewer: &'a Tally) -> impl Iterator<Item = &'a String> {
    more.iter().filter(|(name, count)| fewer.get(*name).is_none_or(|it| it < count)).map(|it| it.0)
}
