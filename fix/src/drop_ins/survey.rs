//! Finds the places that name what has a drop-in, and the imports on which they stand.

use super::core_run::Call;
use super::table::{CONNECTION, CORE_RUN, DropIn, Table};
use crate::edits::Place;
use crate::job::{Job, Remark};
use crate::syntax::{Item, Path, Paths, Setting, Tokens, items};
use futures_migrate_scan::Part;
use futures_migrate_scan::names::{File, Meaning, Names, Position, Route, Step};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// Imports in real code are a few deep.
const MOST_HOPS: usize = 32;

pub(super) const UNSURE: &str = "the compiler did not see it, and it may have to agree with an old type. Run the step with the features that compile it";

/// The id of a file, and the index of one of its paths.
pub(super) type PathId = (usize, usize);

/// A file of a chosen package.
pub(super) struct Source {
    pub(super) path: PathBuf,
    pub(super) package: PathBuf,
    pub(super) text: String,
    pub(super) code: String,
    pub(super) paths: Paths,
    /// For each path.
    pub(super) steps: Vec<Vec<Step>>,
    pub(super) items: Vec<Item>,
    /// The indices of the items that the compiler did not see.
    pub(super) unseen: Vec<usize>,
}

/// One place that can move, or be left.
pub(super) struct Mention {
    pub(super) file: usize,
    pub(super) offset: usize,
    pub(super) drop_in: &'static DropIn,
    pub(super) shape: Shape,
    pub(super) part: Part,
    pub(super) is_compiled: bool,
    /// Why it must be left.
    pub(super) obstacle: Option<String>,
    /// What to report if it moves.
    pub(super) remarks: Vec<Remark>,
}

pub(super) enum Shape {
    Path {
        path: usize,
        /// The segment that names the item.
        last: usize,
        /// The import that would take it along. An import that is a mention is its own.
        carrier: Option<PathId>,
        /// For each form, the paths to `AddrStream` that change with it.
        streams: Vec<Vec<usize>>,
    },
    Call(Call),
}

/// An import of an item or a module that has a drop-in.
pub(super) struct Carrier {
    pub(super) drop_in: &'static DropIn,
    pub(super) part: Part,
    /// Whether it must stay as it is.
    pub(super) is_pinned: bool,
    /// What to report if it moves.
    pub(super) remarks: Vec<Remark>,
}

pub(super) struct Survey {
    pub(super) table: &'static Table,
    pub(super) sources: BTreeMap<usize, Source>,
    pub(super) mentions: Vec<Mention>,
    pub(super) carriers: BTreeMap<PathId, Carrier>,
    /// The paths that lead through each import.
    pub(super) users: BTreeMap<PathId, BTreeSet<PathId>>,
    /// What is written in a way for which there is no edit.
    pub(super) unreadable: Vec<Remark>,
}

pub(super) fn api(step: &Step) -> &str {
    match &step.meaning {
        Meaning::Old(api) => api,
        _ => "",
    }
}

impl Survey {
    pub(super) fn new(job: &Job<'_>, names: &Names<'_>, table: &'static Table) -> Self {
        let files = Vec::from_iter(names.files().iter().filter(|it| job.is_chosen(it.package())));
        let source = |file: &&File<'_>| {
            let tokens = Tokens::new(file.code());
            let (paths, items) = (Paths::of(file, &tokens), items(&tokens));
            let source = Source {
                path: file.path().into(),
                package: file.package().into(),
                text: file.text().into(),
                code: file.code().into(),
                steps: paths.all.iter().map(|it| it.resolve(file)).collect(),
                unseen: (0..items.len())
                    .filter(|&at| !file.is_compiled_at(items[at].range.end - 1))
                    .collect(),
                items,
                paths,
            };
            (file.id(), source)
        };
        let sources = files.iter().map(source).collect();
        let (mentions, carriers, users, unreadable) = Default::default();
        let mut survey = Self { table, sources, mentions, carriers, users, unreadable };
        files.iter().for_each(|file| survey.add_imports(job, file));
        files.iter().for_each(|file| survey.add_paths(job, file));
        let carried = BTreeSet::from_iter(survey.mentions.iter().filter_map(Mention::carrier));
        for file in files {
            survey.add_own_mentions(job, file, &carried);
            survey.add_calls(job, file);
        }
        survey
    }

    pub(super) fn path(&self, (file, path): PathId) -> &Path {
        &self.sources[&file].paths.all[path]
    }

    pub(super) fn steps(&self, (file, path): PathId) -> &[Step] {
        &self.sources[&file].steps[path]
    }

    pub(super) fn place(&self, mention: &Mention) -> Place {
        Place::new(&self.sources[&mention.file].path, mention.offset)
    }

    pub(super) fn item_of(&self, file: usize, offset: usize) -> Option<&Item> {
        self.sources[&file].items.iter().find(|it| it.range.contains(&offset))
    }

    /// The import in which `step` was found, if it is in a chosen package.
    pub(super) fn import_of(&self, step: &Step) -> Option<PathId> {
        let Route::Import { file, range } = &step.route else { return None };
        Some((*file, self.sources.get(file)?.paths.leaf_in(range)?))
    }

    /// The farthest import on the way to the segment `last` that names something with a drop-in.
    fn carrier(&self, mut path: PathId, mut last: usize) -> Option<PathId> {
        let mut carrier = None;
        for _ in 0..MOST_HOPS {
            let steps = self.steps(path).get(..=last).unwrap_or_default();
            let step = steps.iter().rfind(|it| matches!(it.route, Route::Import { .. }));
            let import = step.and_then(|it| self.import_of(it));
            let Some(import) = import.filter(|it| self.carriers.contains_key(it)) else { break };
            (carrier, path, last) = (Some(import), import, self.steps(import).len() - 1);
        }
        carrier
    }

    fn add_imports(&mut self, job: &Job<'_>, file: &File<'_>) {
        let source = &self.sources[&file.id()];
        for (index, (path, steps)) in source.paths.all.iter().zip(&source.steps).enumerate() {
            for import in steps.iter().filter_map(|it| self.import_of(it)).collect::<Vec<_>>() {
                // An import that begins with a crate's name does not need a `use` of that crate.
                let is_bare =
                    matches!(self.steps(import), [only] if only.route == Route::Dependency);
                let has_alias =
                    self.path(import).leaf.as_ref().is_some_and(|it| it.alias.is_some());
                if !(path.leaf.is_some() && is_bare && !has_alias) {
                    self.users.entry(import).or_default().insert((file.id(), index));
                }
            }
            let drop_in = steps.last().and_then(|it| self.table.item_or_module(api(it)));
            if let Some((drop_in, leaf)) = drop_in.zip(path.leaf.as_ref()) {
                let carrier = Carrier {
                    drop_in,
                    part: file.part_at(path.offset()),
                    // In 2015, an import of the shim would need an `extern crate`.
                    is_pinned: file.edition() == 2015
                        || obstacle(job, file, path.setting).is_some(),
                    remarks: moved(file, path.offset(), drop_in, leaf.is_exported),
                };
                self.carriers.insert((file.id(), index), carrier);
            }
        }
    }

    fn add_paths(&mut self, job: &Job<'_>, file: &File<'_>) {
        for index in 0..self.sources[&file.id()].steps.len() {
            let id = (file.id(), index);
            let (path, steps) = (self.path(id), self.steps(id));
            let item =
                steps.iter().enumerate().find_map(|(at, it)| Some((at, self.table.item(api(it))?)));
            let without = steps.iter().position(|it| self.table.why_not(api(it)).is_some());
            match (item, without) {
                _ if path.setting == Setting::Quoted => {}
                (Some((last, drop_in)), _) if path.position == Position::Other => {
                    let carrier = self.carrier(id, last);
                    let streams = self.streams(id, last);
                    let is_unsure = streams.len() > 1 && !file.is_compiled_at(path.offset());
                    let shape = Shape::Path { path: index, last, carrier, streams };
                    let mut mention =
                        Mention::new(job, file, path.offset(), drop_in, shape, path.setting);
                    mention.obstacle = mention.obstacle.or(is_unsure.then(|| UNSURE.into()));
                    self.mentions.push(mention);
                }
                (None, Some(last)) => {
                    let carrier = self.carrier(id, last).and_then(|it| self.carriers.get_mut(&it));
                    carrier.into_iter().for_each(|it| it.is_pinned = true);
                }
                _ => {
                    let end = path.segments.last().map_or(0, |it| it.range.end);
                    let module = steps.last().and_then(|it| self.table.item_or_module(api(it)));
                    let pasted = module.filter(|_| file.code()[end..].starts_with("::$"));
                    let place = Place::new(file.path(), path.offset());
                    let why = "a macro fills in the rest of the path";
                    self.unreadable
                        .extend(pasted.map(|it| Remark::left(place, format!("`{}`", it.old), why)));
                }
            }
        }
    }

    /// If `id` is `Server::from_tcp`, the paths to `AddrStream` in its function, and then all in its file.
    fn streams(&self, id: PathId, last: usize) -> Vec<Vec<usize>> {
        let (source, path) = (&self.sources[&id.0], self.path(id));
        let is_from_tcp = path.segments.get(last + 1).is_some_and(|it| it.name == "from_tcp");
        let Some(item) = self.item_of(id.0, path.offset()).filter(|_| is_from_tcp) else {
            return Vec::new();
        };
        let is_stream = |&index: &usize| {
            source.paths.all[index].leaf.is_none()
                && source.steps[index].last().is_some_and(|it| api(it) == CONNECTION.old)
        };
        let all = Vec::from_iter((0..source.steps.len()).filter(is_stream));
        let near =
            all.iter().copied().filter(|&it| item.range.contains(&source.paths.all[it].offset()));
        let mut forms = vec![near.collect(), all];
        forms.dedup();
        forms
    }

    /// An import of an item is a mention itself if other crates can use it, or if nothing here does.
    fn add_own_mentions(&mut self, job: &Job<'_>, file: &File<'_>, carried: &BTreeSet<PathId>) {
        let mut own = Vec::new();
        for (&id, carrier) in self.carriers.range((file.id(), 0)..(file.id() + 1, 0)) {
            let (path, last) = (self.path(id), self.steps(id).len() - 1);
            let is_exported = path.leaf.as_ref().is_some_and(|it| it.is_exported);
            let is_first = self
                .carrier(id, last)
                .is_none_or(|it| self.table.item(self.carriers[&it].drop_in.old).is_none());
            let is_idle = !carried.contains(&id) && !self.users.contains_key(&id);
            if self.table.item(carrier.drop_in.old).is_some()
                && is_first
                && (is_exported || is_idle)
                && path.setting != Setting::Quoted
            {
                let shape = Shape::Path {
                    path: id.1,
                    last,
                    carrier: self.carrier(id, last).or(Some(id)),
                    streams: Vec::new(),
                };
                own.push(Mention::new(
                    job,
                    file,
                    path.offset(),
                    carrier.drop_in,
                    shape,
                    path.setting,
                ));
            }
        }
        self.mentions.extend(own);
    }

    fn add_calls(&mut self, job: &Job<'_>, file: &File<'_>) {
        let Some(drop_in) = self.table.item(CORE_RUN.old).filter(|_| file.code().contains("run"))
        else {
            return;
        };
        let tokens = Tokens::new(file.code());
        for it in file.uses().iter().filter(|it| it.is_method && it.api == drop_in.old) {
            let offset = it.range.start;
            let item =
                self.item_of(file.id(), offset).map_or(0..file.code().len(), |it| it.range.clone());
            let Some(call) = Call::read(&tokens, offset, item) else {
                let why = "it has type arguments or an unusual receiver, so call the shim's `run_core` by hand";
                self.unreadable.push(Remark::left(
                    Place::new(file.path(), offset),
                    format!("`{}`", it.api),
                    why,
                ));
                continue;
            };
            let setting = self.sources[&file.id()].paths.setting_at(offset);
            self.mentions.push(Mention::new(
                job,
                file,
                offset,
                drop_in,
                Shape::Call(call),
                setting,
            ));
        }
    }
}

impl Mention {
    fn new(
        job: &Job<'_>,
        file: &File<'_>,
        offset: usize,
        drop_in: &'static DropIn,
        shape: Shape,
        setting: Setting,
    ) -> Self {
        let part = file.part_at(offset);
        let is_public = file.uses().iter().any(|it| it.is_public && it.range.contains(&offset));
        Self {
            file: file.id(),
            offset,
            drop_in,
            shape,
            part,
            is_compiled: file.is_compiled_at(offset),
            obstacle: obstacle(job, file, setting),
            remarks: moved(file, offset, drop_in, is_public && part == Part::Library),
        }
    }

    pub(super) fn carrier(&self) -> Option<PathId> {
        match self.shape {
            Shape::Path { carrier, .. } => carrier,
            Shape::Call(_) => None,
        }
    }

    /// Whether it names a type, which must agree with the code around it as a function need not.
    pub(super) fn is_type(&self) -> bool {
        self.drop_in.new.rsplit("::").next().is_some_and(|it| it.starts_with(char::is_uppercase))
    }
}

fn obstacle(job: &Job<'_>, file: &File<'_>, setting: Setting) -> Option<String> {
    let in_macro = "it is in an exported macro, whose callers may not depend on the shim";
    let manifest = || job.draft.refusal(&file.package().join("Cargo.toml"));
    (setting != Setting::Own)
        .then(|| in_macro.into())
        .or_else(|| job.draft.refusal(file.path()))
        .or_else(manifest)
}

fn moved(file: &File<'_>, offset: usize, drop_in: &DropIn, is_public: bool) -> Vec<Remark> {
    let what = drop_in.change();
    let mut remarks = Remark::of_edit(file, offset, &what);
    remarks.extend(is_public.then(|| Remark::public(Place::new(file.path(), offset), &what)));
    remarks
}
