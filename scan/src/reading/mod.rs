//! Finds a tree's source files as the compiler does, and parses them.
//!
//! A file is kept once for each package that compiles it, since each has its own dependencies.
//! Within a package it keeps the first place at which it was reached, so parents form no cycle.
//! Links are followed in the order of [`Part`], so what the library shares with a test is the library's.

mod doctests;
mod foreign;
mod paths;
mod strays;

use crate::project::{File, Project};
use crate::report::Remarks;
use crate::resolve::Place;
use crate::source::{self, Link, Linked, Reach, Severity, Source};
use crate::{Error, Part, Warning, reference};
use paths::Located;
use ra_ap_syntax::SmolStr;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A package, and a path without links in it.
type Key = (usize, PathBuf);

/// A file that is to be added.
struct Wanted {
    at: Located,
    package: usize,
    part: Part,
    parent: Option<Place>,
    modules: Vec<SmolStr>,
    by: NamedBy,
    /// Whether a chain of links leads to it from a target.
    is_compiled: bool,
}

enum NamedBy {
    Nothing,
    Module(SmolStr),
    Include,
}

struct Reader<'a> {
    project: &'a Project,
    progress: &'a (dyn Fn(usize, usize) + Sync),
    /// How many of the user's files have been parsed.
    parsed: usize,
    /// Parsed and not yet placed.
    waiting: FxHashMap<Key, Source>,
    /// The paths by which the walk found files, by their real ones.
    walked: FxHashMap<PathBuf, PathBuf>,
    placed: FxHashMap<Key, usize>,
    files: Vec<File>,
    sources: Vec<Source>,
    /// The files that have a `mod` whose file only a macro's expansion would tell.
    open_ended: Vec<usize>,
    remarks: Remarks,
}

/// The packages, and a source for each of their files. It must be called on the scan's threads.
pub(crate) fn read(
    path: &Path,
    locks: crate::exact::Locks,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<(Project, Vec<Source>, Remarks), Error> {
    // Finding the packages takes one thread, so the others read what is built into the scan.
    rayon::spawn(crate::infer::prepare);
    rayon::spawn(|| _ = (reference::hazards(), reference::mappings()));
    let (mut project, walked, remarks) = Project::discover(path, locks)?;
    let mut reader = Reader {
        project: &project,
        progress,
        parsed: 0,
        waiting: FxHashMap::default(),
        walked: FxHashMap::default(),
        placed: FxHashMap::default(),
        files: Vec::new(),
        sources: Vec::new(),
        open_ended: Vec::new(),
        remarks,
    };
    // Nearly all of these will be wanted, and together they keep every thread busy.
    let walked = reader.parse_walked(walked);
    let own =
        project.packages.iter().enumerate().filter(|(_, it)| it.reaches_old && !it.is_foreign);
    let roots = own.flat_map(|(package, _)| reader.roots(package)).collect();
    reader.follow(roots);
    reader.add_strays(walked);
    reader.add_doctests();
    reader.add_foreign();
    let Reader { files, sources, remarks, .. } = reader;
    let sources = project.set_files(files, sources);
    Ok((project, sources, remarks))
}

impl Reader<'_> {
    fn roots(&mut self, package: usize) -> Vec<Wanted> {
        let (project, mut wanted) = (self.project, Vec::new());
        let owner = &project.packages[package];
        for root in owner.roots.iter().filter(|it| !owner.is_foreign || it.part == Part::Library) {
            if let Some(at) = Located::root(&root.path) {
                wanted.push(Wanted::top(at, package, root.part, true));
            } else if owner.reported && root.part.ships() {
                let message = format!("its target {:?} is missing", project.shown(&root.path));
                self.warn(package, &owner.folder.join("Cargo.toml"), message, true);
            }
        }
        wanted
    }

    fn parse(&mut self, mut keys: Vec<Key>) {
        keys.retain(|key| !self.placed.contains_key(key) && !self.waiting.contains_key(key));
        keys.sort();
        keys.dedup();
        let (packages, progress) = (&self.project.packages, self.progress);
        let done = AtomicUsize::new(self.parsed);
        self.parsed += keys.iter().filter(|key| !packages[key.0].is_foreign).count();
        let total = self.parsed;
        let read = |key: Key| {
            let package = &packages[key.0];
            if package.is_foreign {
                let source = source::read_declarations(&key.1, package.edition);
                return (key, source);
            }
            let source = source::read(&key.1, package.edition);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            (key, source)
        };
        self.waiting.par_extend(keys.into_par_iter().with_max_len(1).map(read));
    }

    /// Adds `queue`, and all that it leads to.
    fn follow(&mut self, mut queue: Vec<Wanted>) {
        while let Some(first) = queue.iter().map(|it| it.part).min() {
            let round: Vec<_> = queue.extract_if(.., |it| it.part == first).collect();
            self.parse(round.iter().map(Wanted::key).collect());
            for wanted in round {
                let known = self.placed.get(&wanted.key()).copied();
                let file = known.unwrap_or_else(|| self.place(&wanted, &mut queue));
                let Some(parent) = wanted.parent else { continue };
                let name = match wanted.by {
                    NamedBy::Module(name) => name,
                    _ => self.sources[parent.file].facts.import_included(parent.scope),
                };
                self.files[parent.file].children.push((parent.scope, name, file));
            }
        }
    }

    fn place(&mut self, wanted: &Wanted, queue: &mut Vec<Wanted>) -> usize {
        let (file, package) = (self.files.len(), wanted.package);
        let mut source = self.waiting.remove(&wanted.key()).unwrap_or_default();
        source.facts.scopes[0].is_module = !matches!(wanted.by, NamedBy::Include);
        let path = self.walked.get(&wanted.at.real).unwrap_or(&wanted.at.real).clone();
        let reported = self.project.reports(package, &path);
        let mut troubles = Vec::new();
        for link in std::mem::take(&mut source.links) {
            troubles.extend(self.link(wanted, file, &link, queue).filter(|_| wanted.is_compiled));
        }
        let has_targets = !self.project.packages[package].roots.is_empty();
        for problem in source.problems.iter().filter(|_| reported) {
            if problem.severity == Severity::Syntax && !wanted.is_compiled && has_targets {
                let (path, message) = (self.project.shown(&path), &problem.message);
                self.remarks.notes.push(format!("{path}, which no `mod` names, was {message}"));
            } else {
                troubles.push((problem.message.clone(), problem.severity == Severity::Skipped));
            }
        }
        for (message, skipped) in troubles.into_iter().filter(|_| reported) {
            self.warn(package, &path, message, skipped);
        }
        self.placed.insert(wanted.key(), file);
        self.sources.push(source);
        self.files.push(File {
            path,
            package,
            reported,
            part: wanted.part,
            is_compiled: wanted.is_compiled,
            is_doctests: false,
            parent: wanted.parent,
            modules: wanted.modules.clone(),
            children: Vec::new(),
        });
        file
    }

    /// Queues what `link` names. If it names nothing, says why, and whether code is left out for sure.
    fn link(
        &mut self,
        from: &Wanted,
        file: usize,
        link: &Link,
        queue: &mut Vec<Wanted>,
    ) -> Option<(String, bool)> {
        let package = &self.project.packages[from.package];
        if link.is_test_only && package.is_foreign {
            return None;
        }
        let part = if link.is_test_only && from.part.ships() { Part::Test } else { from.part };
        let mut want = |at, name: Option<&SmolStr>| {
            queue.push(Wanted {
                parent: Some(Place { file, scope: link.scope }),
                modules: link.modules.iter().chain(name).cloned().collect(),
                by: name.cloned().map_or(NamedBy::Include, NamedBy::Module),
                ..Wanted::top(at, from.package, part, from.is_compiled)
            });
        };
        let trouble = match &link.to {
            Linked::Module(module) => {
                let found = from.at.module(module, from.is_compiled);
                if found.is_empty() && link.reach != Reach::WhereCalled {
                    format!("`mod {};` has no file", module.name)
                } else {
                    self.open_ended.extend((link.reach == Reach::WhereCalled).then_some(file));
                    found.into_iter().for_each(|at| want(at, Some(&module.name)));
                    return None;
                }
            }
            Linked::AnyModule => {
                self.open_ended.push(file);
                return None;
            }
            Linked::Include { path, is_from_package } => {
                match from.at.included(path, is_from_package.then_some(&package.folder)) {
                    Some(at) => {
                        want(at, None);
                        return None;
                    }
                    None => format!("{path:?}, which `include!` names, is missing"),
                }
            }
            Linked::Generated(call) => format!("`{call}` is not scanned: the build makes its file"),
            Linked::Computed(call) => format!("`{call}` is not scanned: a macro makes its path"),
        };
        // Generated code can use only the crates that the manifest names, and those are reported.
        let skipped = link.reach == Reach::Always && !matches!(link.to, Linked::Generated(_));
        Some((format!("line {}: {trouble}", link.line), skipped))
    }

    fn warn(&mut self, package: usize, path: &Path, message: String, skipped: bool) {
        let warning = Warning { file: self.project.shown(path), message, skipped };
        self.project.packages[package].remark(warning, &mut self.remarks);
    }
}

impl Wanted {
    fn top(at: Located, package: usize, part: Part, is_compiled: bool) -> Self {
        let (parent, modules, by) = (None, Vec::new(), NamedBy::Nothing);
        Self { at, package, part, parent, modules, by, is_compiled }
    }

    fn key(&self) -> Key {
        (self.package, self.at.real.clone())
    }
}
