//! Says why something is still on the old stack.

use super::outcome::Outcome;
use super::survey::{Mention, Source, Survey};
use super::table::Table;
use crate::draft::Draft;
use crate::edits::{Place, line_at};
use crate::job::{Job, Remark};
use crate::manifest::Manifest;
use crate::syntax::Item;
use crate::trial::{Choice, Problem};
use futures_migrate_scan::names::{Meaning, Names};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// What has no drop-in, and the dependencies that keep their own.
pub(super) fn beyond_reach(job: &Job<'_>, names: &Names<'_>, table: &Table) -> Vec<Remark> {
    let mut remarks = job.unread(names);
    for file in names.files().iter().filter(|it| job.is_chosen(it.package())) {
        for it in file.uses() {
            let left = |why| {
                Remark::left(Place::new(file.path(), it.range.start), format!("`{}`", it.api), why)
            };
            remarks.extend(table.why_not(&it.api).map(left));
        }
    }
    let (known, why) = table.dependencies;
    for package in job.chosen(names) {
        let is_member = |name: &str| job.draft.copy.members().iter().any(|it| it.name == name);
        let holders =
            package.dependencies.iter().filter(|it| it.brings_old && !is_member(&it.package));
        let holders = holders.filter(|it| known.contains(&&*it.package));
        remarks.extend(
            holders.map(|it| Remark::left(job.place_of(package, &it.key), &it.package, why)),
        );
    }
    remarks
}

/// Why each mention that the compiler refused was backed out, by its index. `holders` are the names
/// of the packages that bring old crates in.
pub(super) fn backed_out(
    survey: &Survey,
    draft: &Draft<'_>,
    choice: &Choice,
    holders: &BTreeSet<String>,
) -> BTreeMap<usize, String> {
    let all = survey.mentions.iter().zip(choice).enumerate();
    let refused = all.filter_map(|(index, (it, form))| Some((index, it, form.as_ref().err()?)));
    let is_clash = |it: &Mention, problem: &Problem| it.is_type() && problem.is_error();
    let demander = |it: &Mention, problem: &Problem| {
        let shown = problem.elsewhere.iter().find_map(|it| package_of(it));
        shown.or_else(|| named_nearby(survey, problem, holders)).filter(|_| is_clash(it, problem))
    };
    let demanders = BTreeSet::from_iter(refused.clone().filter_map(|it| demander(it.1, it.2)));
    let others = Vec::from_iter(demanders).join(" or ");
    let why = |it: &Mention, problem: &Problem| match demander(it, problem) {
        Some(name) => format!("{name} demands the old type. The drop-in"),
        None if is_clash(it, problem) && !others.is_empty() => {
            format!("it seems to lead to an old type that {others} demands. The drop-in")
        }
        None => "the drop-in".into(),
    };
    refused
        .map(|(index, it, problem)| {
            (index, format!("{} gives {}", why(it, problem), problem.told(draft)))
        })
        .collect()
}

/// The items that were not compiled, and that use one in which a type has moved.
pub(super) fn unseen_users(survey: &Survey, outcome: &Outcome<'_>) -> Vec<Remark> {
    let moved = survey
        .mentions
        .iter()
        .zip(&outcome.fates)
        .filter(|(it, fate)| it.is_type() && it.is_compiled && fate.is_ok());
    let changed = moved.filter_map(|(it, _)| {
        survey.item_of(it.file, it.offset).filter(|item| is_in_signature(survey, it, item))
    });
    let names = BTreeSet::from_iter(changed.flat_map(|it| it.declares.iter().cloned()));
    let remark = |source: &Source, item: &Item| {
        let what = format!(
            "a use of `{}`, which has a drop-in's type now",
            names.intersection(&item.mentions).next()?
        );
        Some(Remark::unchecked(
            Place::new(&source.path, item.range.start),
            &what,
            "it is in a doctest, or needs other features or another platform",
        ))
    };
    survey
        .sources
        .values()
        .flat_map(|it| it.unseen.iter().filter_map(|&at| remark(it, &it.items[at])))
        .collect()
}

/// Whether other items can see the mention, as they cannot one in a function's body.
fn is_in_signature(survey: &Survey, mention: &Mention, item: &Item) -> bool {
    let before = &survey.sources[&mention.file].code[item.range.start..mention.offset];
    !before.split_once("fn ").is_some_and(|it| it.1.contains('{'))
}

/// The name of the package that holds a dependency's file.
fn package_of(file: &Path) -> Option<String> {
    let name = file.ancestors().find_map(|it| Manifest::at(it).package_name().map(String::from))?;
    (!matches!(&*name, "core" | "alloc" | "std")).then_some(name)
}

/// The holder that is named nearest to a problem, in the same item.
fn named_nearby(survey: &Survey, problem: &Problem, holders: &BTreeSet<String>) -> Option<String> {
    let place = problem.places.first()?;
    let (&id, source) = survey.sources.iter().find(|(_, it)| it.path == place.file)?;
    let item = survey
        .item_of(id, place.offset)
        .map_or(line_at(&source.text, place.offset), |it| it.range.clone());
    let named = source
        .paths
        .all
        .iter()
        .zip(&source.steps)
        .filter(|(path, _)| item.contains(&path.offset()));
    let named = named.filter_map(|(path, steps)| match &steps.last()?.meaning {
        Meaning::Foreign(name) => Some((
            path.offset().abs_diff(place.offset),
            holders.iter().find(|it| it.replace('-', "_") == name.replace('-', "_"))?,
        )),
        _ => None,
    });
    named.min().map(|it| it.1.clone())
}
