//! Compares the two runs of each crate, and renders the table.

use crate::entry::Entry;
use crate::suite::{Outcome, Results};
use std::collections::BTreeSet;

/// Both runs of one crate.
pub(crate) struct Comparison {
    /// The crate.
    pub(crate) entry: &'static Entry,
    /// The lines changed in each of `entry.packages()`.
    pub(crate) lines: Vec<usize>,
    /// The tests as published.
    pub(crate) control: Results,
    /// The tests after rewriting, or the compiler's errors.
    pub(crate) rewritten: Result<Results, String>,
}

impl Comparison {
    /// Everything that is not as it should be, a sentence for each.
    pub(crate) fn differences(&self) -> Vec<String> {
        let rewritten = match &self.rewritten {
            Ok(results) => results,
            Err(errors) => return vec![format!("does not compile once rewritten:\n{errors}")],
        };
        let mut differences = Vec::new();
        let expected = self.entry.expected;
        let [in_control, on_drop_ins, on_tokio1] = self.counts();
        let names: BTreeSet<&String> = self.control.keys().chain(rewritten.keys()).collect();
        for name in names {
            let runs = [&self.control, rewritten].map(|results| results.get(name));
            let outcomes = runs.map(|run| run.map(|run| run.outcome));
            // A test that fails on both sides matters only if it may be why the count is short.
            let is_suspect = in_control < expected.passed && outcomes[0] != Some(Outcome::Passed);
            if outcomes[0] != outcomes[1] || is_suspect {
                let [before, after] = outcomes
                    .map(|it| it.map_or_else(|| "is missing".to_owned(), |it| it.to_string()));
                let mut text =
                    format!("{name} {before} in the control, and {after} on the drop-ins");
                for run in runs.into_iter().flatten().filter(|run| run.outcome != Outcome::Passed) {
                    text += &format!("\n    {}", run.log.display());
                }
                differences.push(text);
            }
        }
        for (what, found, expected) in [
            ("tests that pass in the control", in_control, expected.passed),
            ("tests that pass on the drop-ins", on_drop_ins, expected.passed),
            ("tests that start tokio 1 in the control", count_on_tokio1(&self.control), 0),
            ("tests that start tokio 1 on the drop-ins", on_tokio1, expected.on_tokio1),
            ("lines changed", self.lines.iter().sum(), expected.lines),
        ] {
            if found != expected {
                differences.push(format!("{what}: {found}, expected {expected}"));
            }
        }
        differences
    }

    /// The tests that pass in the control, that pass once rewritten, and that do so on tokio 1.
    fn counts(&self) -> [usize; 3] {
        let rewritten = self.rewritten.as_ref();
        [
            count_passed(&self.control),
            rewritten.map_or(0, count_passed),
            rewritten.map_or(0, count_on_tokio1),
        ]
    }
}

fn count_passed(results: &Results) -> usize {
    results.values().filter(|run| run.outcome == Outcome::Passed).count()
}

fn count_on_tokio1(results: &Results) -> usize {
    results.values().filter(|run| run.outcome == Outcome::Passed && run.on_tokio1).count()
}

/// The table, and then the differences.
pub(crate) fn render(comparisons: &[Comparison]) -> String {
    let row = |name: &str, [control, drop_ins, on_tokio1]: [&str; 3], lines: &str| {
        let row = format!("{name:28}{control:>8}{drop_ins:>10}{on_tokio1:>15}  {lines}");
        format!("{}\n", row.trim_end())
    };
    let figures = |name: &str, counts: [usize; 3], lines: &str| {
        row(name, counts.map(|count| count.to_string()).each_ref().map(String::as_str), lines)
    };
    let mut text = row("crate", ["control", "drop-ins", "start tokio 1"], "lines changed");
    for it in comparisons {
        let mut lines = it.lines[0].to_string();
        for (package, count) in it.entry.with.iter().zip(&it.lines[1..]) {
            lines += &format!(", and {count} in {}", package.name);
        }
        let name = format!("{} {}", it.entry.name(), it.entry.package.version);
        text += &figures(&name, it.counts(), &lines);
    }
    let totals = [0, 1, 2].map(|column| comparisons.iter().map(|it| it.counts()[column]).sum());
    text += &figures("total", totals, "");
    let unchanged = comparisons.iter().filter(|it| it.lines.iter().all(|&count| count == 0));
    let unchanged: Vec<&str> = unchanged.map(|it| it.entry.name()).collect();
    if !unchanged.is_empty() {
        text += &format!(
            "\nNothing to rewrite, so the same code ran twice: {}\n",
            unchanged.join(", ")
        );
    }
    for it in comparisons {
        for difference in it.differences() {
            text += &format!("\n{}: {difference}\n", it.entry.name());
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entry::{Counts, Package, Tests};
    use crate::suite::Run;
    use Outcome::{Failed, Passed};

    const ENTRY: Entry = Entry {
        package: Package {
            name: "a",
            version: "1.0.0",
            folder: "src",
            rewrites: &[],
            forbidden: &[],
        },
        with: &[],
        tests: Tests::Unit,
        added: &[],
        pins: &[],
        expected: Counts { passed: 1, on_tokio1: 1, lines: 1 },
    };

    fn differences(control: [Outcome; 2], rewritten: [Outcome; 2], on_tokio1: bool) -> Vec<String> {
        let results = |outcomes: [Outcome; 2], on_tokio1: bool| -> Results {
            let runs = outcomes.map(|outcome| Run { outcome, on_tokio1, log: "log".into() });
            ["one", "two"].map(String::from).into_iter().zip(runs).collect()
        };
        let (control, rewritten) = (results(control, false), Ok(results(rewritten, on_tokio1)));
        Comparison { entry: &ENTRY, lines: vec![1], control, rewritten }.differences()
    }

    #[test]
    fn equal_counts_do_not_hide_a_test_that_differs() {
        assert!(differences([Passed, Failed], [Passed, Failed], true).is_empty());
        assert_eq!(
            differences([Passed, Failed], [Failed, Passed], true),
            [
                "one passed in the control, and failed on the drop-ins\n    log",
                "two failed in the control, and passed on the drop-ins\n    log"
            ]
        );
    }

    #[test]
    fn passing_without_tokio_1_is_a_difference() {
        assert_eq!(
            differences([Passed, Failed], [Passed, Failed], false),
            ["tests that start tokio 1 on the drop-ins: 0, expected 1"]
        );
    }
}
