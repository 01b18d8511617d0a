//! Picks the few places that deserve a look first.

use crate::{Confidence, Finding, Kind, Report};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// How many hand-written impls are shown for each hazard of one rule.
const IMPLS_PER_ROUND: usize = 2;

impl Report {
    /// Up to `most` findings of impls, hazards, uses and bridges, the worst first, and one of each line.
    ///
    /// Code that ships comes before tests and examples. In each, the largest hand-written impls
    /// lead, then the hazards by their risk, with every hazard once before any is repeated.
    pub fn worst(&self, most: usize) -> Vec<&Finding> {
        let is_routine = |it: &Finding| matches!(it.kind, Kind::Use | Kind::Bridge);
        let is_work =
            |it: &&Finding| is_routine(it) || matches!(it.kind, Kind::Impl | Kind::Hazard);
        let mut ranked = Vec::from_iter(self.findings.iter().filter(is_work));
        ranked.sort_by_key(|it| {
            (
                it.kind,
                it.risk,
                Reverse(it.covers.len()),
                !it.public,
                it.confidence != Confidence::Certain,
            )
        });
        let mut lines = FxHashSet::default();
        ranked.retain(|it| lines.insert((&it.file, it.line)));
        let mut seen = FxHashMap::<_, usize>::default();
        let mut ranked = Vec::from_iter(ranked.into_iter().map(|it| {
            let repeats =
                seen.entry((it.rule, it.part.ships())).and_modify(|n| *n += 1).or_default();
            let round = *repeats / if it.kind == Kind::Impl { IMPLS_PER_ROUND } else { 1 };
            ((!it.part.ships(), is_routine(it), round), it)
        }));
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().take(most).map(|(_, it)| it).collect()
    }
}
