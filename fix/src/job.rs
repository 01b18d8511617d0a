//! One run of a step: its draft, what the compiler last said of it, and what is to be reported.

use crate::draft::Draft;
use crate::edits::{Patch, Place, line_number};
use crate::manifest::Manifest;
use crate::{Error, Note, Options, Progress, Report, Step};
use futures_migrate_scan::exact::{Checked, Lints};
use futures_migrate_scan::names::{self, File, Names, Package};
use std::collections::BTreeMap;
use std::path::Path;

/// The lists of a [`Report`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Heading {
    Changed,
    Left,
    PublicApi,
    Unchecked,
}

/// A [`Note`] whose place still moves with the edits.
#[derive(Clone, Debug)]
pub(crate) struct Remark {
    pub(crate) heading: Heading,
    pub(crate) place: Place,
    pub(crate) what: String,
    pub(crate) why: String,
}

impl Remark {
    pub(crate) fn changed(place: Place, what: impl Into<String>) -> Self {
        Self { heading: Heading::Changed, place, what: what.into(), why: String::new() }
    }

    pub(crate) fn left(place: Place, what: impl Into<String>, why: impl Into<String>) -> Self {
        Self { heading: Heading::Left, place, what: what.into(), why: why.into() }
    }

    pub(crate) fn public(place: Place, what: &str) -> Self {
        Self { heading: Heading::PublicApi, ..Self::changed(place, what) }
    }

    pub(crate) fn unchecked(place: Place, what: &str, why: &str) -> Self {
        Self { heading: Heading::Unchecked, ..Self::left(place, what, why) }
    }

    /// The remarks on a change at `offset`: one more if the compiler will not see it.
    pub(crate) fn of_edit(file: &File<'_>, offset: usize, what: &str) -> Vec<Self> {
        let changed = Self::changed(Place::new(file.path(), offset), what);
        let why = match file.is_doctests() {
            _ if file.is_compiled_at(offset) => return vec![changed],
            true => "it is in a doctest, so run `cargo test --doc`",
            false => {
                "it needs other features or another platform, or is in a macro that may not be used"
            }
        };
        vec![Self::unchecked(changed.place.clone(), what, why), changed]
    }
}

pub(crate) struct Job<'a> {
    pub(crate) draft: Draft<'a>,
    pub(crate) options: &'a Options,
    /// What the compiler says of the draft. It is `None` until [`Self::begin`].
    pub(crate) checked: Option<Checked>,
    pub(crate) remarks: Vec<Remark>,
    pub(crate) lints: Lints,
    progress: &'a (dyn Fn(Progress<'_>) + Sync),
    checks: usize,
}

impl<'a> Job<'a> {
    pub(crate) fn new(
        draft: Draft<'a>,
        options: &'a Options,
        progress: &'a (dyn Fn(Progress<'_>) + Sync),
    ) -> Self {
        let others = draft.copy.other_workspaces().iter().map(|folder| {
            let why = "it is no member of this workspace, so run the step there too";
            Remark::left(Place::new(&folder.join("Cargo.toml"), 0), "a package", why)
        });
        Self {
            remarks: others.collect(),
            draft,
            options,
            checked: None,
            lints: Lints::AsSet,
            progress,
            checks: 0,
        }
    }

    pub(crate) fn announce(&self, stage: &str) {
        (self.progress)(Progress::Stage(stage));
    }

    /// Compiles the copy as it is.
    pub(crate) fn check(&mut self) -> Result<Checked, Error> {
        self.checks += 1;
        Ok(self.draft.copy.check(self.lints, &|it| (self.progress)(Progress::Build(it)))?)
    }

    /// Compiles the tree that the edits are measured against.
    pub(crate) fn begin(&mut self) -> Result<(), Error> {
        let checked = self.check()?;
        let is_chosen =
            |name: &str| self.draft.copy.members().iter().any(|it| it.is_chosen && it.name == name);
        if let Some(failure) = checked.compiled.failures.iter().find(|it| is_chosen(&it.package)) {
            let error = checked.complaints.iter().find(|it| it.is_error);
            let error = error.map_or(&*failure.cause, |it| it.rendered.trim_end());
            return Err(Error::DoesNotCompile(error.into()));
        }
        self.checked = Some(checked);
        Ok(())
    }

    /// Hands `work` the names in the copy as it is.
    pub(crate) fn read<R: Send>(
        &self,
        work: impl FnOnce(&Names<'_>) -> R + Send,
    ) -> Result<R, Error> {
        let compiled = self.checked.as_ref().map(|it| &it.compiled);
        Ok(names::read(self.draft.copy.root(), compiled, work)?)
    }

    pub(crate) fn is_member(&self, folder: &Path) -> bool {
        self.draft.copy.members().iter().any(|it| it.folder == folder)
    }

    /// Whether the package in `folder` is one to change.
    pub(crate) fn is_chosen(&self, folder: &Path) -> bool {
        self.draft.copy.members().iter().any(|it| it.is_chosen && it.folder == folder)
    }

    pub(crate) fn chosen<'n>(&self, names: &'n Names<'_>) -> Vec<&'n Package> {
        names.packages().iter().filter(|it| self.is_chosen(&it.folder)).collect()
    }

    /// Where a package's manifest has the dependency `key`.
    pub(crate) fn place_of(&self, package: &Package, key: &str) -> Place {
        let manifest = Manifest::read(&self.draft, &package.folder);
        let entry = manifest.entries().into_iter().find(|it| it.key == key);
        Place::new(&package.folder.join("Cargo.toml"), entry.map_or(0, |it| manifest.offset(&it)))
    }

    /// A remark for each thing that could not be read or was not chosen, and so is not changed.
    pub(crate) fn unread(&self, names: &Names<'_>) -> Vec<Remark> {
        let remark = |it: &futures_migrate_scan::Warning| {
            let place = Place::new(&self.draft.copy.root().join(&it.file), 0);
            Remark::left(place, "what could not be read", &it.message)
        };
        let members = self.draft.copy.members().iter().filter(|it| !it.is_chosen);
        let others = members.filter(|it| names.packages().iter().any(|old| old.folder == it.folder)).map(|it| {
            let why = "it was not chosen. Run the step at the workspace's root, with no --package, for all";
            Remark::left(Place::new(&it.folder.join("Cargo.toml"), 0), "a package", why)
        });
        names.warnings().iter().filter(|it| it.skipped).map(remark).chain(others).collect()
    }

    /// Makes `patch` part of the draft. The places of the remarks so far move with it.
    pub(crate) fn accept(&mut self, patch: &Patch) -> Result<(), Error> {
        for place in self.remarks.iter_mut().map(|it| &mut it.place) {
            place.offset =
                patch.0.get(&place.file).map_or(place.offset, |it| it.forward(place.offset));
        }
        self.draft.accept(patch)
    }

    pub(crate) fn finish(self, step: Step, next: Option<Step>) -> (Draft<'a>, Report) {
        let Self { draft, options, remarks, checks, .. } = self;
        let mut texts = BTreeMap::new();
        let mut notes = |heading| {
            let note = |Remark { place: Place { file, offset }, what, why, .. }: &Remark| {
                let text = texts.entry(file.clone()).or_insert_with(|| match draft.text(file) {
                    text if text.is_empty() && file.is_file() => {
                        String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).into()
                    }
                    text => text,
                });
                let (file, line) = (draft.shown(file), line_number(text, *offset));
                Note { file, line, what: what.clone(), why: why.clone() }
            };
            let mut notes =
                Vec::from_iter(remarks.iter().filter(|it| it.heading == heading).map(note));
            notes.sort();
            notes.dedup();
            notes
        };
        let report = Report {
            step,
            root: draft.folders().first().cloned().unwrap_or_default(),
            dry_run: options.dry_run,
            resumed: false,
            files: draft.changes().iter().map(|it| draft.shown(&it.path)).collect(),
            changed: notes(Heading::Changed),
            left: notes(Heading::Left),
            public_api: notes(Heading::PublicApi),
            unchecked: notes(Heading::Unchecked),
            next,
            has_shim: crate::shim::has_shim(&draft),
            checks,
            diff: String::new(),
        };
        (draft, report)
    }
}
