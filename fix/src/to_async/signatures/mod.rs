//! The second and third passes, in which functions return std futures, or become `async fn`.
//!
//! A value that is a std future now is followed to whatever takes it. If that is an adapter back to
//! std, or the result of a function that changes too, both adapters go. Anything else gets an old future.

mod aliases;
mod flow;
mod functions;
mod laziness;
mod returns;
mod rewrite;
mod unseen;

use super::probe::Answers;
use super::reading::{Seen, Unit};
use crate::Error;
use crate::draft::Draft;
use crate::edits::{Patch, Place};
use crate::job::{Heading, Job, Remark};
use crate::shim::Shim;
use crate::trial::{self, Choice, Part, Plan, Problem};
use aliases::Alias;
use functions::{Family, Found};
use ra_ap_syntax::ast::{self, HasName};
use unseen::Unseen;

struct Signatures<'a> {
    units: &'a [Unit],
    shim: &'a Shim,
    aliases: Vec<Alias>,
    /// The first parts.
    families: Vec<Family>,
    /// The other parts: by unit, each `into_legacy` that is undone by an `into_modern` in its own function.
    detours: Vec<(usize, ast::MethodCallExpr)>,
}

pub(super) fn run(job: &mut Job<'_>, shim: &Shim) -> Result<(), Error> {
    let (seen, unseen) = job.read(|names| (Seen::all(job, names), Unseen::new(job, names)))?;
    let units = Vec::from_iter(seen.into_iter().map(Unit::new));
    let found = Found::new(&units, &mut job.remarks);
    let answers = Answers::get(job, &units, found.probes())?;
    let (aliases, families) = found.into_families(job, &units, &answers, &unseen);
    let detours = flow::detours(&units);
    trial::settle(job, &Signatures { units: &units, shim, aliases, families, detours })
}

impl Plan for Signatures<'_> {
    fn parts(&self) -> Vec<Part> {
        let of_family = |it: &Family| {
            let own = it.members.iter().map(|it| self.units[it.unit].place(&it.returns.written));
            let calls =
                it.calls.iter().map(|call| Place::new(&self.units[call.unit].path, call.range.end));
            Part {
                package: self.units[it.members[0].unit].package.clone(),
                places: own.chain(calls).collect(),
                name: None,
                forms: if it.laziness.may_be_async() { 2 } else { 1 },
            }
        };
        let of_detour = |(unit, call): &(usize, ast::MethodCallExpr)| {
            let unit = &self.units[*unit];
            Part {
                package: unit.package.clone(),
                places: vec![unit.place(call)],
                name: None,
                forms: 1,
            }
        };
        self.families.iter().map(of_family).chain(self.detours.iter().map(of_detour)).collect()
    }

    fn patch(&self, draft: &Draft<'_>, choice: &Choice) -> Patch {
        rewrite::patch(self, draft, choice).0
    }

    fn remarks(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark> {
        let (mut remarks, are_async) = (Vec::new(), laziness::are_async(&self.families, choice));
        for ((family, form), is_async) in self.families.iter().zip(choice).zip(are_async) {
            let member = &family.members[0];
            let Some(place) = member.function.name().map(|it| self.units[member.unit].place(&it))
            else {
                continue;
            };
            let what = if is_async {
                "a function is now an `async fn`"
            } else {
                "a function now returns a std future"
            };
            match form {
                Ok(_) => {
                    let changed = Remark::changed(place.clone(), what);
                    remarks.extend(
                        family
                            .is_exported
                            .then(|| Remark { heading: Heading::PublicApi, ..changed.clone() }),
                    );
                    remarks.push(changed);
                    let why = "it could be an `async fn`, if what it does at the call may wait for the first poll";
                    remarks.extend(
                        (!is_async && family.laziness.is_the_only_obstacle())
                            .then(|| Remark::left(place, "a plain `fn`", why)),
                    );
                }
                Err(problem) => remarks.push(Remark::left(
                    place,
                    functions::WHAT,
                    format!("with a std future it gives {}", problem.told(draft)),
                )),
            }
        }
        remarks
    }

    fn remarks_after(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark> {
        rewrite::patch(self, draft, choice).1
    }

    fn refusal(&self, problem: &Problem) -> Option<Error> {
        self.shim.refusal(problem)
    }

    fn tolerates(&self, problem: &Problem) -> bool {
        problem.is_unused_import()
    }
}
