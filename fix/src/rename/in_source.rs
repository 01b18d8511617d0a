//! Renames an old crate wherever source names it.
//!
//! An import of the crate that other crates can see keeps its name, by `as`. Any other takes the new
//! name, and so does each path that leads through it.

use super::Rename;
use crate::draft::Draft;
use crate::edits::Place;
use crate::job::Remark;
use crate::manifest::Manifest;
use crate::syntax::{Leaf, Path, Paths, Setting, Tokens, doc_links};
use futures_migrate_scan::Part;
use futures_migrate_scan::names::{File, Meaning, Names, Position, Route};
use std::collections::BTreeMap;

/// Imports in real code are a few deep.
const MOST_HOPS: usize = 32;

pub(super) fn add_edits(names: &Names<'_>, draft: &Draft<'_>, renames: &mut [Rename]) {
    let files =
        names.files().iter().filter(|file| renames.iter().any(|it| it.package == file.package()));
    let paths = files.map(|file| (file.id(), Paths::of(file, &Tokens::new(file.code())))).collect();
    let source = Source { names, paths };
    for rename in &mut *renames {
        let manifest = Manifest::read(draft, &rename.package);
        let is_always_there = rename.entries.iter().any(|it| {
            it.part == Part::Library
                && it.is_for_all_platforms()
                && !manifest.has_flag(it, "optional")
        });
        let package = rename.package.clone();
        for file in names.files().iter().filter(|it| it.package() == package) {
            let all = source.paths[&file.id()].all.iter();
            for path in all.filter(|it| it.setting != Setting::Quoted) {
                for at in 0..path.segments.len() {
                    match source.sight(rename, file, path, at, 0) {
                        Sight::Other => {}
                        _ if at == 0 && path.setting == Setting::ExportedMacro => {
                            source.in_exported_macro(rename, file, path, is_always_there);
                        }
                        Sight::Exported if at > 0 || !sees_dependencies(file, path) => {}
                        _ => rename_segment(rename, file, path, at),
                    }
                }
            }
            if !file.is_doctests() {
                source.in_doc_links(rename, file);
            }
        }
    }
    keep_for_macros(names, renames);
}

/// A package keeps a name if it calls an exported macro that still has it.
fn keep_for_macros(names: &Names<'_>, renames: &mut [Rename]) {
    let mut needed = Vec::new();
    for file in names.files().iter().filter(|it| it.code().contains("macro_export")) {
        let tokens = Tokens::new(file.code());
        let all = Paths::of(file, &tokens).all.into_iter();
        for path in all.filter(|it| it.setting == Setting::ExportedMacro && it.segments.len() > 1) {
            let start = path.up_to(0).start;
            let is_edited = renames
                .iter()
                .filter_map(|it| it.in_source.0.get(file.path()))
                .any(|it| it.offsets().any(|at| at == start));
            let keyword = (0..tokens.at(start)).rfind(|&at| tokens.text(at) == "macro_rules");
            needed.extend(
                keyword
                    .filter(|_| !is_edited)
                    .map(|at| (path.segments[0].name.clone(), tokens.text(at + 2).to_owned())),
            );
        }
    }
    for rename in renames {
        let files = || names.files().iter().filter(|it| it.package() == rename.package);
        let is_called = |name: &str| {
            files()
                .map(|it| Tokens::new(it.code()))
                .any(|it| (0..it.len()).any(|at| it.text(at) == name && it.text(at + 1) == "!"))
        };
        let called = needed.iter().find(|(old, name)| *old == rename.old && is_called(name));
        rename.obstacle = rename
            .obstacle
            .take()
            .or(called.map(|it| format!("`{}!` is called here, and names it so", it.1)));
    }
}

/// Whether a dependency's name may begin the path without an `extern crate`.
fn sees_dependencies(file: &File<'_>, path: &Path) -> bool {
    file.edition() > 2015 || path.position == Position::Other && path.colons.is_none()
}

fn rename_segment(rename: &mut Rename, file: &File<'_>, path: &Path, at: usize) {
    let range = path.segments[at].range.clone();
    let edits = rename.in_source.of(file.path());
    edits.replace(range.clone(), rename.new);
    if let Some(Leaf { last, is_exported: true, .. }) =
        binding(path).filter(|_| at + 1 == path.segments.len())
    {
        edits.insert(last.end, format!(" as {}", rename.old));
    }
    rename.remarks.extend(Remark::of_edit(file, range.start, &rename.what()));
}

/// The leaf of a path that binds its own last name.
fn binding(path: &Path) -> Option<&Leaf> {
    path.leaf.as_ref().filter(|it| it.alias.is_none() && !it.is_glob)
}

/// How a segment sees the crate that is renamed.
#[derive(Clone, Copy, PartialEq)]
enum Sight {
    /// By a name that goes away.
    Renamed,
    /// Straight through an import that keeps the name.
    Exported,
    /// Not at all, or by a name that is not ours to change.
    Other,
}

struct Source<'a, 'n> {
    names: &'a Names<'n>,
    /// By the id of the file.
    paths: BTreeMap<usize, Paths>,
}

impl Source<'_, '_> {
    fn sight(
        &self,
        rename: &Rename,
        file: &File<'_>,
        path: &Path,
        at: usize,
        hops: usize,
    ) -> Sight {
        let is_a_name = path.leaf.is_some()
            || at + 1 < path.segments.len()
            || path.position == Position::Import;
        if path.segments[at].name != rename.old || !is_a_name || hops == MOST_HOPS {
            return Sight::Other;
        }
        let steps = path.resolve(file);
        let step = steps
            .get(at)
            .filter(|it| matches!(&it.meaning, Meaning::Old(api) if api == rename.new));
        let import = match step.map(|it| &it.route) {
            Some(Route::Dependency) => return Sight::Renamed,
            Some(Route::Import { file, range }) => self
                .names
                .file(*file)
                .zip(self.paths.get(file))
                .and_then(|(file, paths)| Some((file, &paths.all[paths.leaf_in(range)?]))),
            _ => None,
        };
        // A doctest sees its own library as another crate does.
        let is_ours = |(owner, _): &(&File<'_>, _)| owner.package() == rename.package;
        let Some((owner, import)) = import.filter(is_ours) else { return Sight::Other };
        let Some(leaf) = binding(import) else { return Sight::Other };
        match self.sight(rename, owner, import, import.segments.len() - 1, hops + 1) {
            Sight::Other => Sight::Other,
            _ if leaf.is_exported && owner.root() == file.root() => Sight::Exported,
            _ if leaf.is_exported => Sight::Other,
            Sight::Exported if import.segments.len() > 1 || !sees_dependencies(owner, import) => {
                Sight::Other
            }
            _ => Sight::Renamed,
        }
    }

    /// A link to the old name would break, or come to mean the new crate.
    fn in_doc_links(&self, rename: &mut Rename, file: &File<'_>) {
        for path in doc_links(&Tokens::new(file.code())) {
            if self.sight(rename, file, &path, 0, 0) != Sight::Other {
                let range = path.segments[0].range.clone();
                rename
                    .remarks
                    .push(Remark::changed(Place::new(file.path(), range.start), rename.what()));
                rename.in_source.of(file.path()).replace(range, rename.new);
            }
        }
    }

    /// The macro's callers may know the crate by either name, so it must come from `$crate`.
    fn in_exported_macro(
        &self,
        rename: &mut Rename,
        file: &File<'_>,
        path: &Path,
        is_always_there: bool,
    ) {
        let root = self
            .names
            .file(file.root())
            .filter(|_| is_always_there && binding(path).is_none_or(|_| path.segments.len() > 1));
        let Some((root, paths)) = root.zip(self.paths.get(&file.root())) else {
            let why = "it is in an exported macro, where it names a dependency of the caller";
            let place = Place::new(file.path(), path.segments[0].range.start);
            return rename.remarks.push(Remark::left(
                place,
                format!("the name `{}`", rename.old),
                why,
            ));
        };
        let tokens = Tokens::new(root.code());
        let is_the_crate = |it: &&Path| {
            let top = std::iter::successors(Some(0), |&at| Some(tokens.partner(at).max(at) + 1));
            let item = tokens.item_start(tokens.at(it.segments[0].range.start).saturating_sub(2));
            it.position == Position::ExternCrate
                && it.names() == [&*rename.old]
                && binding(it).is_some()
                && top.take_while(|&at| at <= item).any(|at| at == item)
        };
        let declared = paths.all.iter().filter(|it| !it.segments.is_empty()).find(is_the_crate);
        let (mut name, edits) = (rename.new, rename.in_source.of(root.path()));
        match declared.and_then(binding) {
            Some(leaf) if leaf.is_exported => name = &rename.old,
            Some(leaf) => {
                let keyword = tokens.range(tokens.at(leaf.last.start) - 2).start;
                edits.insert(keyword, "#[doc(hidden)]\npub ");
            }
            None => edits
                .insert(root.text().len(), format!("\n#[doc(hidden)]\npub extern crate {name};\n")),
        }
        let through_crate = format!("$crate::{name}");
        rename.in_source.of(file.path()).replace(path.up_to(0), &through_crate);
        let what = format!("`{}` is now `{through_crate}`, in an exported macro", rename.old);
        rename.remarks.extend(Remark::of_edit(file, path.up_to(0).start, &what));
    }
}
