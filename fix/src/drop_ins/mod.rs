//! The steps `runtime` and `http`, which differ only in their tables.

mod core_run;
mod outcome;
mod reasons;
mod survey;
mod table;

pub(crate) use table::{HTTP, RUNTIME};

use crate::draft::Draft;
use crate::edits::{Patch, Place};
use crate::job::{Job, Remark};
use crate::manifest::Manifests;
use crate::shim::Shim;
use crate::trial::{self, Choice, Part, Plan, Problem};
use crate::{Error, Step, unused_imports};
use futures_migrate_scan::names::Names;
use outcome::Outcome;
use std::collections::BTreeSet;
use survey::{Mention, Shape, Survey};
use table::{CONNECTION, Table, is_within};

pub(crate) fn run(job: &mut Job<'_>, table: &'static Table) -> Result<Option<Step>, Error> {
    job.begin()?;
    let (moves, next) =
        job.read(|names| (Moves::new(job, names, table), next(job, names, Some(table.step))))?;
    unused_imports::after(job, |job| trial::settle(job, &moves?))?;
    Ok(next)
}

/// The first step after `done` that has something to do.
pub(crate) fn next(job: &Job<'_>, names: &Names<'_>, done: Option<Step>) -> Option<Step> {
    let tables = [&RUNTIME, &HTTP];
    let later = tables.iter().position(|it| Some(it.step) == done).map_or(0, |at| at + 1);
    let files = || names.files().iter().filter(|it| job.is_chosen(it.package()));
    let apis = || files().flat_map(|it| it.uses()).map(|it| &*it.api);
    let has_work =
        |table: &&&Table| apis().any(|api| table.items.iter().any(|it| is_within(api, it.old)));
    let step = tables[later..].iter().find(has_work).map(|it| it.step);
    step.or_else(|| apis().any(crate::to_async::is_sequential).then_some(Step::Async))
}

struct Moves {
    survey: Survey,
    shim: Shim,
    /// The dependencies that bring old crates in.
    holders: BTreeSet<String>,
    /// What to report in any case.
    remarks: Vec<Remark>,
}

impl Moves {
    fn new(job: &Job<'_>, names: &Names<'_>, table: &'static Table) -> Result<Self, Error> {
        let survey = Survey::new(job, names, table);
        let movable = survey.mentions.iter().filter(|it| it.obstacle.is_none());
        let files = movable.flat_map(|it| [it.file].into_iter().chain(it.carrier().map(|it| it.0)));
        let shim = Shim::new(job, names, &files.map(|it| &survey.sources[&it].package).collect())?;
        let dependencies = names.packages().iter().flat_map(|it| &it.dependencies);
        let holders = dependencies
            .filter(|it| it.brings_old && it.old.is_none())
            .map(|it| it.package.clone());
        Ok(Self {
            holders: holders.collect(),
            remarks: [reasons::beyond_reach(job, names, table), survey.unreadable.clone()].concat(),
            survey,
            shim,
        })
    }

    /// The patch, and the remarks on its manifests at their places after it.
    fn edit(&self, draft: &Draft<'_>, outcome: &Outcome<'_>) -> (Patch, Vec<Remark>) {
        let (mut patch, mut manifests) = (Patch::default(), Manifests::new(draft));
        let needs = outcome.edit(&mut patch, &self.shim);
        let remarks = self.shim.add(&mut manifests, draft, &needs);
        manifests.add_to(&mut patch);
        (patch, remarks)
    }
}

impl Plan for Moves {
    fn parts(&self) -> Vec<Part> {
        let part = |it: &Mention| Part {
            package: self.survey.sources[&it.file].package.clone(),
            places: Vec::from_iter(it.obstacle.is_none().then(|| self.survey.place(it))),
            name: None,
            forms: match &it.shape {
                Shape::Call(call) => call.forms(),
                Shape::Path { streams, .. } => streams.len().max(1),
            },
        };
        self.survey.mentions.iter().map(part).collect()
    }

    fn patch(&self, draft: &Draft<'_>, choice: &Choice) -> Patch {
        self.edit(draft, &Outcome::new(&self.survey, choice)).0
    }

    fn remarks(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark> {
        let (survey, mut remarks) = (&self.survey, self.remarks.clone());
        let outcome = Outcome::new(survey, choice);
        let refusals = reasons::backed_out(survey, draft, choice, &self.holders);
        for (index, (mention, fate)) in survey.mentions.iter().zip(&outcome.fates).enumerate() {
            let what = format!("`{}`", mention.drop_in.old);
            match fate.err().flatten().or(refusals.get(&index).map(|it| &**it)) {
                Some(why) => remarks.push(Remark::left(survey.place(mention), what, why)),
                None => remarks.extend(mention.remarks.iter().cloned()),
            }
            if let (Shape::Path { streams, .. }, Ok(form)) = (&mention.shape, fate) {
                let (source, paths) =
                    (&survey.sources[&mention.file], streams.get(*form).into_iter().flatten());
                let places =
                    paths.map(|&it| Place::new(&source.path, source.paths.all[it].offset()));
                remarks.extend(places.map(|it| Remark::changed(it, CONNECTION.change())));
            }
        }
        remarks.extend(
            outcome.moved.iter().flat_map(|it| survey.carriers[it].remarks.iter().cloned()),
        );
        remarks.extend(reasons::unseen_users(survey, &outcome));
        remarks
    }

    fn remarks_after(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark> {
        self.edit(draft, &Outcome::new(&self.survey, choice)).1
    }

    fn refusal(&self, problem: &Problem) -> Option<Error> {
        self.shim.refusal(problem)
    }

    fn tolerates(&self, problem: &Problem) -> bool {
        problem.is_unused_import()
    }
}
