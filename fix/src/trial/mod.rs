//! Finds how much of a plan compiles.
//!
//! All parts are tried together. Each new error or warning is blamed on the parts nearest to it,
//! which take their next form or are backed out, and the rest is tried again. Every round gives up
//! something, so the search ends. Where the blame was a guess, the parts are then offered again.
//! Only a patch that the compiler has accepted as a whole is ever kept.

mod blame;
mod problems;

pub(crate) use problems::Problem;

use crate::Error;
use crate::draft::Draft;
use crate::edits::{Patch, Place};
use crate::job::{Job, Remark};
use blame::Blame;
use futures_migrate_scan::exact::Checked;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::PathBuf;

/// After this many rounds, a problem is blamed on its whole package.
const MOST_CAREFUL_ROUNDS: usize = 12;
/// How many compiler runs may be spent on offering parts again.
const MOST_OFFERS: usize = 16;

/// The smallest thing that can be backed out.
#[derive(Debug)]
pub(crate) struct Part {
    pub(crate) package: PathBuf,
    pub(crate) places: Vec<Place>,
    /// A name that an error would quote if this part caused it.
    pub(crate) name: Option<String>,
    /// In how many ways it can be written.
    pub(crate) forms: usize,
}

/// For each part, its form or the problem for which it is backed out.
pub(crate) type Choice = Vec<Result<usize, Problem>>;

/// Changes that can be made in part.
pub(crate) trait Plan {
    fn parts(&self) -> Vec<Part>;

    fn patch(&self, draft: &Draft<'_>, choice: &Choice) -> Patch;

    /// What to report of the final choice, at places in the text before the patch.
    fn remarks(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark>;

    /// The same, of places that only the text after the patch has. `draft` is still without it.
    fn remarks_after(&self, _: &Draft<'_>, _: &Choice) -> Vec<Remark> {
        Vec::new()
    }

    /// The error with which the step ends, if no part can help the problem.
    fn refusal(&self, _: &Problem) -> Option<Error> {
        None
    }

    /// Whether a later pass will see to the problem.
    fn tolerates(&self, _: &Problem) -> bool {
        false
    }
}

/// Makes what compiles of `plan` part of the job's draft.
pub(crate) fn settle(job: &mut Job<'_>, plan: &dyn Plan) -> Result<(), Error> {
    let parts = plan.parts();
    let choice = vec![Ok(0); parts.len()];
    let mut trial = Trial { job, plan, parts, choice, passed: None };
    let guesses = trial.back_out()?;
    trial.offer_again(guesses)?;
    let Trial { job, choice, passed, .. } = trial;
    job.remarks.extend(plan.remarks(&job.draft, &choice));
    match passed {
        Some(Passed { mut patch, lock, checked }) => {
            let file = job.draft.lock_file();
            let moved = crate::lock::moved(&job.draft, &lock.apply(&job.draft.text(&file)));
            *patch.of(&file) = lock;
            let remarks = plan.remarks_after(&job.draft, &choice);
            job.accept(&patch)?;
            job.remarks.extend(remarks);
            job.remarks.extend(moved.iter().map(|it| it.remark(&job.draft, "the shim needs it")));
            job.checked = Some(checked);
        }
        None => job.draft.try_out(&Patch::default())?,
    }
    Ok(())
}

struct Trial<'a, 'j> {
    job: &'a mut Job<'j>,
    plan: &'a dyn Plan,
    parts: Vec<Part>,
    choice: Choice,
    /// The last try without a problem. It is of `choice`, once the parts are backed out.
    passed: Option<Passed>,
}

struct Passed {
    patch: Patch,
    /// What cargo did to the lock file.
    lock: crate::edits::Edits,
    checked: Checked,
}

impl Trial<'_, '_> {
    fn attempt(&mut self, choice: &Choice) -> Result<Vec<Problem>, Error> {
        let patch = self.plan.patch(&self.job.draft, choice);
        if patch.0.values().all(|edits| edits.is_empty()) {
            self.passed = None;
            return Ok(Vec::new());
        }
        let kept = choice.iter().flatten().count();
        self.job.announce(&format!("Trying {kept} of {} changes", choice.len()));
        self.job.draft.try_out(&patch)?;
        let mut checked = self.job.check()?;
        while crate::lock::make_room(self.job, &checked)? {
            checked = self.job.check()?;
        }
        let mut problems = problems::new_in(&checked, self.job, &patch);
        problems.retain(|it| !self.plan.tolerates(it));
        if let Some(error) = problems.iter().find_map(|it| self.plan.refusal(it)) {
            return Err(error);
        }
        let lock = self.job.draft.edits_in_copy(&self.job.draft.lock_file());
        if problems.is_empty() {
            self.passed = Some(Passed { patch, lock, checked });
        }
        Ok(problems)
    }

    /// Returns the groups of parts that may have been blamed wrongly.
    fn back_out(&mut self) -> Result<Vec<Vec<usize>>, Error> {
        let mut blame = Blame::default();
        // What each problem was blamed on, and whether that may be too much.
        let mut blamed = BTreeMap::<_, (BTreeSet<usize>, bool)>::new();
        for round in 0.. {
            let problems = self.attempt(&self.choice.clone())?;
            if problems.is_empty() {
                break;
            }
            let before = self.choice.clone();
            let kept = Vec::from_iter((0..before.len()).filter(|&it| before[it].is_ok()));
            let mut changed = BTreeSet::new();
            for problem in problems {
                let is_careful = round < MOST_CAREFUL_ROUNDS;
                let nearest =
                    blame.nearest(&self.job.draft, &problem, &self.parts, &kept, is_careful);
                for &part in nearest.iter().filter(|&&part| changed.insert(part)) {
                    let next = before[part].as_ref().map_or(usize::MAX, |form| form + 1);
                    let has_next = next < self.parts[part].forms;
                    self.choice[part] = if has_next { Ok(next) } else { Err(problem.clone()) };
                }
                let (parts, is_guess) = blamed.entry(problem.key()).or_default();
                parts.extend(nearest);
                *is_guess |= parts.len() > 1;
            }
        }
        let (guesses, sure): (Vec<_>, Vec<_>) = blamed.into_values().partition(|it| it.1);
        let mut done = BTreeSet::from_iter(sure.into_iter().flat_map(|it| it.0));
        let groups = guesses.into_iter().map(|(parts, _)| {
            let out = parts.into_iter().filter(|&it| self.choice[it].is_err());
            Vec::from_iter(out.filter(|&it| done.insert(it)))
        });
        Ok(groups.filter(|group| !group.is_empty()).collect())
    }

    /// Halves each group for as long as it brings a problem back.
    fn offer_again(&mut self, groups: Vec<Vec<usize>>) -> Result<(), Error> {
        fn halves(group: &[usize]) -> impl Iterator<Item = Vec<usize>> {
            group.chunks(group.len().div_ceil(2)).map(Vec::from)
        }
        let mut waiting = VecDeque::from_iter(groups.iter().flat_map(|it| halves(it)));
        for _ in 0..MOST_OFFERS {
            let Some(group) = waiting.pop_front() else { break };
            let mut choice = self.choice.clone();
            group.iter().for_each(|&part| choice[part] = Ok(0));
            match (self.attempt(&choice)?.first(), &group[..]) {
                (None, _) => self.choice = choice,
                (Some(problem), &[only]) => self.choice[only] = Err(problem.clone()),
                _ => waiting.extend(halves(&group)),
            }
        }
        Ok(())
    }
}
