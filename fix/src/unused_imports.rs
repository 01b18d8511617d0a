//! Takes out the imports that a step has left unused.

use crate::Error;
use crate::draft::Draft;
use crate::edits::{Patch, Place, line_at, plain, plain_offset};
use crate::job::{Job, Remark};
use crate::syntax::{Departures, Paths, Tokens, rewrite_import};
use crate::trial::{self, Choice, Part, Plan};
use futures_migrate_scan::exact::Lints;
use futures_migrate_scan::names::{File, Names};
use ra_ap_parser::SyntaxKind as K;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;

/// Taking out one import can leave the one behind it unused.
const MOST_ROUNDS: usize = 3;

/// A file, and the text of a leaf of a `use` in it.
type Name = (PathBuf, String);

/// What becomes of a leaf. The compiler tells whether the tests still need it.
#[derive(Clone, Copy, PartialEq)]
enum Cure {
    Remove,
    ForTests,
    /// Code that was not compiled may need it.
    Allow,
}

struct Unused {
    /// The package, the text and the paths of each file.
    files: BTreeMap<PathBuf, (PathBuf, String, Paths)>,
    /// The file and the index of each leaf, and what may be done.
    leaves: Vec<(PathBuf, usize, &'static [Cure])>,
}

/// With the bytes of each.
fn reported(job: &Job<'_>) -> Vec<(Name, Range<usize>)> {
    let warnings =
        job.checked.iter().flat_map(|it| &it.complaints).filter(|it| it.code == "unused_imports");
    let read = |(file, bytes): &(PathBuf, Range<usize>)| {
        let text = job.draft.on_disk(file)?;
        let range = plain_offset(&text, bytes.start)..plain_offset(&text, bytes.end);
        Some(((file.clone(), plain(text.get(bytes.clone())?)), range))
    };
    warnings.flat_map(|it| &it.places[..it.chief_places]).filter_map(read).collect()
}

/// Does `work`, whose plans may tolerate unused imports, and then takes those out.
pub(crate) fn after(
    job: &mut Job<'_>,
    work: impl FnOnce(&mut Job<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    // One that is denied must not stop the build before it is taken out.
    job.lints = Lints::Capped;
    let known = BTreeSet::from_iter(reported(job).into_iter().map(|it| it.0));
    work(job)?;
    for _ in 0..MOST_ROUNDS {
        let new = Vec::from_iter(reported(job).into_iter().filter(|it| !known.contains(&it.0)));
        if new.is_empty() {
            break;
        }
        let unused = job.read(|names| Unused::new(names, &new))?;
        trial::settle(job, &unused)?;
    }
    Ok(())
}

impl Unused {
    fn new(names: &Names<'_>, reported: &[(Name, Range<usize>)]) -> Self {
        let mut this = Self { files: BTreeMap::new(), leaves: Vec::new() };
        let sources = || names.files().iter().filter(|it| !it.is_doctests());
        let reaching_up = Vec::from_iter(
            sources()
                .filter(|it| it.text().contains("super::*"))
                .map(|it| (it.root(), unseen_words(it))),
        );
        for file in sources().filter(|file| reported.iter().any(|it| it.0.0 == file.path())) {
            let paths = Paths::of(file, &Tokens::new(file.text()));
            let ranges = reported.iter().filter(|it| it.0.0 == file.path());
            let leaves = BTreeSet::from_iter(ranges.filter_map(|it| paths.leaf_in(&it.1)));
            let mut words = unseen_words(file);
            words.extend(reaching_up.iter().filter(|it| it.0 == file.id()).flat_map(|it| &it.1));
            for leaf in leaves {
                let is_unsure = match paths.all[leaf].as_leaf().rsplit([':', ' ']).next() {
                    // No old code needs what a step has added.
                    _ if paths.all[leaf].names().first() == Some(&"futures_migrate_compat") => {
                        false
                    }
                    // These are used without being named.
                    Some("*" | "_") => !words.is_empty(),
                    Some("Future" | "Sink" | "Stream") if words.contains(".") => true,
                    Some("IntoFuture") => {
                        words.contains("into_future") || words.contains("IntoFuture")
                    }
                    name => name.is_some_and(|it| words.contains(it)),
                };
                let cures: &[Cure] = if is_unsure {
                    &[Cure::Allow]
                } else {
                    &[Cure::Remove, Cure::ForTests, Cure::Allow]
                };
                this.leaves.push((file.path().into(), leaf, cures));
            }
            this.files
                .insert(file.path().into(), (file.package().into(), file.text().into(), paths));
        }
        this
    }
}

/// The names and the dots in the code that the compiler did not see.
fn unseen_words<'a>(file: &File<'a>) -> BTreeSet<&'a str> {
    let tokens = Tokens::new(file.text());
    let unseen = (0..tokens.len()).filter(|&at| {
        matches!(tokens.kind(at), K::IDENT | K::DOT) && !tokens.is_compiled(file, at)
    });
    unseen.map(|at| tokens.text(at)).collect()
}

impl Plan for Unused {
    fn parts(&self) -> Vec<Part> {
        let part = |(file, leaf, cures): &(PathBuf, usize, &[Cure])| {
            let (package, _, paths) = &self.files[file];
            let name = paths.all[*leaf].names().last().map(ToString::to_string);
            Part {
                package: package.clone(),
                places: vec![Place::new(file, paths.all[*leaf].offset())],
                name,
                forms: cures.len(),
            }
        };
        self.leaves.iter().map(part).collect()
    }

    fn patch(&self, _: &Draft<'_>, choice: &Choice) -> Patch {
        let mut patch = Patch::default();
        for (file, (_, text, paths)) in &self.files {
            let chosen = self.leaves.iter().zip(choice).filter(|it| it.0.0 == *file);
            let cures =
                BTreeMap::from_iter(chosen.filter_map(|((_, leaf, cures), form)| {
                    Some((*leaf, cures[*form.as_ref().ok()?]))
                }));
            let gone = Departures::from_iter(cures.keys().map(|leaf| (*leaf, None)));
            for import in paths
                .imports
                .iter()
                .filter(|it| gone.range(it.tree.leaves.clone()).next().is_some())
            {
                rewrite_import(patch.of(file), text, text, import, &gone);
                let line = line_at(text, import.range.start);
                let (lead, head) = (
                    &text[line.start..import.range.start],
                    &text[import.range.start..import.tree.range.start],
                );
                let (at, lead) = if lead.trim().is_empty() {
                    (line.start, lead)
                } else {
                    (import.range.start, "")
                };
                for (leaf, cure) in
                    cures.range(import.tree.leaves.clone()).filter(|it| *it.1 != Cure::Remove)
                {
                    let attribute =
                        if *cure == Cure::ForTests { "cfg(test)" } else { "allow(unused_imports)" };
                    patch.of(file).insert(
                        at,
                        format!(
                            "{lead}#[{attribute}]\n{lead}{head}{};\n",
                            paths.all[*leaf].as_leaf()
                        ),
                    );
                }
            }
        }
        patch
    }

    fn remarks(&self, _: &Draft<'_>, _: &Choice) -> Vec<Remark> {
        Vec::new()
    }

    fn tolerates(&self, problem: &trial::Problem) -> bool {
        problem.is_unused_import()
    }
}
