//! Works out what moves under a choice, and writes the edits for it.
//!
//! An import moves if the mentions that it carries do. Where they disagree, it goes with those that
//! are compiled most often, so that no build finds it unused, and the others are spelled out.

use super::survey::{Mention, PathId, Shape, Survey, UNSURE, api};
use super::table::{CONNECTION, DropIn};
use crate::edits::Patch;
use crate::shim::{Need, Shim, Wanted};
use crate::syntax::{Departures, Import, Leaf, rewrite_import};
use crate::trial::Choice;
use futures_migrate_scan::Part;
use futures_migrate_scan::names::{Position, Route};
use std::collections::{BTreeMap, BTreeSet};

const IMPORT_STAYS: &str = "its import has to stay, for other code or for edition 2015";

/// Why a mention stays, if the compiler had no say in that.
pub(super) type Stays<'a> = Option<&'a str>;

pub(super) struct Outcome<'a> {
    survey: &'a Survey,
    /// For each mention, its form if it moves.
    pub(super) fates: Vec<Result<usize, Stays<'a>>>,
    /// The imports that move.
    pub(super) moved: BTreeSet<PathId>,
}

impl<'a> Outcome<'a> {
    pub(super) fn new(survey: &'a Survey, choice: &Choice) -> Self {
        let all = || survey.mentions.iter().zip(choice);
        let is_left = |(it, form): &(&Mention, &Result<_, _>)| {
            it.is_type() && (form.is_err() || it.obstacle.is_some())
        };
        let unsure = BTreeSet::from_iter(
            all().filter(is_left).map(|(it, _)| &survey.sources[&it.file].package),
        );
        // An executor is what other crates ask for.
        let shares_executor = |it: &Mention| {
            let item = survey.item_of(it.file, it.offset);
            item.is_some_and(|it| {
                it.mentions.contains("executor") || it.mentions.contains("TaskExecutor")
            })
        };
        let executors_move = all().any(|(it, form)| {
            it.is_compiled && form.is_ok() && it.drop_in.old.ends_with("TaskExecutor")
        });
        let fate = |(it, form): (&'a Mention, &Result<usize, _>)| {
            let is_unsure = unsure.contains(&survey.sources[&it.file].package)
                || !executors_move && shares_executor(it);
            match (&it.obstacle, form) {
                (Some(why), _) => Err(Some(&**why)),
                _ if !it.is_compiled && it.is_type() && is_unsure => Err(Some(UNSURE)),
                (None, form) => form.as_ref().copied().map_err(|_| None),
            }
        };
        let mut this = Self { survey, fates: all().map(fate).collect(), moved: BTreeSet::new() };
        this.moved = survey.carriers.keys().copied().filter(|&it| this.should_move(it)).collect();
        for (mention, fate) in survey.mentions.iter().zip(&mut this.fates) {
            let stays = mention.carrier().is_some_and(|it| !this.moved.contains(&it));
            if stays && fate.is_ok() && is_import(survey, mention) {
                *fate = Err(Some(IMPORT_STAYS));
            }
        }
        this
    }

    fn should_move(&self, carrier: PathId) -> bool {
        let carried = self
            .survey
            .mentions
            .iter()
            .zip(&self.fates)
            .filter(|it| it.0.carrier() == Some(carrier));
        let (going, staying): (Vec<_>, Vec<_>) = carried.partition(|it| it.1.is_ok());
        let rank = |all: &[(&Mention, _)]| {
            all.iter().map(|(it, _)| (it.is_compiled, it.part != Part::Test)).max()
        };
        !self.survey.carriers[&carrier].is_pinned
            && rank(&going) > rank(&staying)
            && staying.iter().all(|(it, _)| self.old_spelling(it).is_some())
    }

    /// What can stand for the first segment of a mention that stays while its import moves.
    fn old_spelling(&self, mention: &Mention) -> Option<String> {
        let Shape::Path { path, carrier: Some(carrier), .. } = mention.shape else { return None };
        let (survey, import) = (self.survey, self.survey.path(carrier));
        let is_direct =
            survey.import_of(survey.steps((mention.file, path)).first()?) == Some(carrier);
        let holds_anywhere =
            survey.steps(carrier)[0].route == Route::Dependency || import.names()[0] == "crate";
        let mut names = import.names();
        names.extend(
            import.leaf.as_ref()?.is_glob.then(|| survey.path((mention.file, path)).names()[0]),
        );
        let can_be_edited = mention.obstacle.is_none() && !is_import(survey, mention);
        (is_direct && holds_anywhere && can_be_edited && carrier.0 == mention.file)
            .then(|| names.join("::"))
    }

    /// Adds the edits in source to `patch`, and returns what they need of the shim.
    pub(super) fn edit(&self, patch: &mut Patch, shim: &Shim) -> BTreeSet<Need> {
        let (survey, mut needs) = (self.survey, BTreeSet::new());
        let mut new_path = |id: usize, part, drop_in: &DropIn, old: &str| {
            let package = &survey.sources[&id].package;
            needs.insert(Need::new(package, part, Wanted::Feature(drop_in.feature), old));
            format!("{}::{}", shim.name_in(package), drop_in.new)
        };
        // The paths that no longer lead through the imports that they did.
        let mut rewritten = self.moved.clone();
        for (mention, fate) in survey.mentions.iter().zip(&self.fates) {
            let (file, source) = (mention.file, &survey.sources[&mention.file]);
            let is_carried = mention.carrier().is_some_and(|it| self.moved.contains(&it));
            let mut respell = |path, last, text: String| {
                patch.of(&source.path).replace(survey.path((file, path)).up_to(last), text);
                rewritten.insert((file, path));
            };
            match (&mention.shape, *fate) {
                (Shape::Path { path, last, streams, .. }, Ok(form)) => {
                    let old = old_crate(survey, mention.carrier().unwrap_or((file, *path)));
                    if !is_carried {
                        respell(*path, *last, new_path(file, mention.part, mention.drop_in, old));
                    }
                    for &stream in streams.get(form).into_iter().flatten() {
                        respell(
                            stream,
                            source.steps[stream].len() - 1,
                            new_path(file, mention.part, &CONNECTION, old),
                        );
                    }
                }
                (Shape::Path { path, .. }, Err(_)) => {
                    self.old_spelling(mention)
                        .filter(|_| is_carried)
                        .into_iter()
                        .for_each(|old| respell(*path, 0, old));
                }
                (Shape::Call(call), Ok(form)) => {
                    let function = new_path(file, mention.part, mention.drop_in, "tokio_core");
                    call.edit(patch.of(&source.path), source, &function, form);
                }
                (Shape::Call(_), Err(_)) => {}
            }
        }
        let mut gone = BTreeMap::<usize, Departures>::new();
        for &id in &self.moved {
            let carrier = &survey.carriers[&id];
            let new = new_path(id.0, carrier.part, carrier.drop_in, old_crate(survey, id));
            gone.entry(id.0).or_default().insert(id.1, Some(self.with_its_name(id, new)));
        }
        for id in self.unused(rewritten) {
            gone.entry(id.0).or_default().insert(id.1, None);
        }
        for (file, gone) in gone {
            let source = &survey.sources[&file];
            for import in source
                .paths
                .imports
                .iter()
                .filter(|it| gone.range(it.tree.leaves.clone()).next().is_some())
            {
                match self.new_stem(file, import, &gone) {
                    Some((last, module)) => {
                        let stem = survey.path((file, import.tree.leaves.start)).up_to(last);
                        patch
                            .of(&source.path)
                            .replace(stem, format!("{}::{module}", shim.name_in(&source.package)));
                    }
                    None => rewrite_import(
                        patch.of(&source.path),
                        &source.text,
                        &source.code,
                        import,
                        &gone,
                    ),
                }
            }
        }
        needs
    }

    /// `new` as a leaf that binds what the import `id` did.
    fn with_its_name(&self, id: PathId, new: String) -> String {
        let path = self.survey.path(id);
        let alias = path.leaf.as_ref().and_then(|it| it.alias.as_deref());
        match alias.or(path.names().last().copied()) {
            _ if path.leaf.as_ref().is_some_and(|it| it.is_glob) => format!("{new}::*"),
            Some(name) if new.rsplit("::").next() != Some(name) => format!("{new} as {name}"),
            _ => new,
        }
    }

    /// The private imports through which nothing leads once `rewritten` do not.
    fn unused(&self, mut rewritten: BTreeSet<PathId>) -> Vec<PathId> {
        let (survey, mut unused) = (self.survey, Vec::new());
        let can_go = |id: PathId| {
            let path = survey.path(id);
            // A glob may bring traits, which no path shows.
            let is_plain =
                |it: &Leaf| !it.is_exported && (!it.is_glob || survey.carriers.contains_key(&id));
            path.position == Position::Import && path.leaf.as_ref().is_some_and(is_plain)
        };
        while let Some((&id, _)) = survey.users.iter().find(|(id, users)| {
            !rewritten.contains(id) && users.is_subset(&rewritten) && can_go(**id)
        }) {
            rewritten.insert(id);
            unused.push(id);
        }
        unused
    }

    /// If all of a group moves with its module, the last segment before the braces, and the new module.
    fn new_stem(
        &self,
        file: usize,
        import: &Import,
        gone: &Departures,
    ) -> Option<(usize, &'static str)> {
        let (braces, _) = import.tree.group.as_ref()?;
        let first = (file, import.tree.leaves.start);
        let last =
            self.survey.path(first).segments.iter().rposition(|it| it.range.end <= braces.start)?;
        let module =
            self.survey.table.item_or_module(api(self.survey.steps(first).get(last)?))?;
        let keeps_its_name = |leaf: usize| {
            let has_own_segment = self.survey.path((file, leaf)).segments.len() > last + 1;
            has_own_segment && gone.get(&leaf).is_some_and(Option::is_some)
        };
        import.tree.leaves.clone().all(keeps_its_name).then_some((last, module.new))
    }
}

fn is_import(survey: &Survey, mention: &Mention) -> bool {
    matches!(mention.shape, Shape::Path { path, .. } if survey.path((mention.file, path)).leaf.is_some())
}

/// The first old crate on a path.
fn old_crate(survey: &Survey, path: PathId) -> &str {
    let first = survey.steps(path).iter().map(api).find(|it| !it.is_empty());
    first.and_then(|it| it.split("::").next()).unwrap_or_default()
}
