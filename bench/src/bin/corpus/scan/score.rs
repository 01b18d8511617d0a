//! Recall and precision.

use super::truth::{Outcome, Verdict};
use std::fmt;
use std::ops::AddAssign;

const LEAST_RECALL_PERCENT: usize = 85;
const LEAST_PRECISION_PERCENT: usize = 95;

/// How many verdicts there are of each outcome.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    found: usize,
    missed: usize,
    false_ones: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Scores {
    /// Of the method calls on futures, streams and sinks.
    pub(super) calls: Score,
    /// Of all uses, those calls among them.
    pub(super) uses: Score,
}

impl Score {
    pub(super) const HEADER: &str = " true found false  recall  precision";

    fn of<'a>(verdicts: impl Iterator<Item = &'a Verdict> + Clone) -> Self {
        let count = |outcome| verdicts.clone().filter(|it| it.outcome == outcome).count();
        Self {
            found: count(Outcome::Found),
            missed: count(Outcome::Missed),
            false_ones: count(Outcome::False),
        }
    }

    /// With nothing found, nothing was shown.
    pub(super) fn reaches_the_targets(self) -> bool {
        let reaches = |least, wrong| self.found * 100 >= least * (self.found + wrong);
        self.found > 0
            && reaches(LEAST_RECALL_PERCENT, self.missed)
            && reaches(LEAST_PRECISION_PERCENT, self.false_ones)
    }
}

impl Scores {
    pub(super) fn of(verdicts: &[Verdict]) -> Self {
        let calls = Score::of(verdicts.iter().filter(|it| it.is_call));
        Self { calls, uses: Score::of(verdicts.iter()) }
    }
}

impl AddAssign for Scores {
    fn add_assign(&mut self, other: Self) {
        for (sum, more) in [(&mut self.calls, other.calls), (&mut self.uses, other.uses)] {
            sum.found += more.found;
            sum.missed += more.missed;
            sum.false_ones += more.false_ones;
        }
    }
}

impl fmt::Display for Score {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { found, missed, false_ones } = *self;
        // Rounded down, so that a figure below its target never looks as if it reached it.
        let share = |wrong: usize| match (found * 1000).checked_div(found + wrong) {
            Some(permille) => format!("{}.{}%", permille / 10, permille % 10),
            None => "-".into(),
        };
        let (all, recall, precision) = (found + missed, share(missed), share(false_ones));
        write!(formatter, "{all:5}{found:6}{false_ones:6}{recall:>8}{precision:>11}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_target_must_be_reached() {
        let reaches =
            |found, missed, false_ones| Score { found, missed, false_ones }.reaches_the_targets();
        assert!(reaches(85, 15, 0) && reaches(95, 0, 5));
        assert!(!reaches(849, 151, 0) && !reaches(949, 0, 51) && !reaches(0, 0, 0));
    }
}
