//! The step `rename`.

mod edition;
mod in_manifests;
mod in_source;
mod raw_2015;

use crate::draft::Draft;
use crate::edits::{Patch, Place, lines};
use crate::job::{Job, Remark};
use crate::manifest::{Entry, Manifest, Manifests};
use crate::trial::{self, Choice, Part, Plan};
use crate::{Error, Step, drop_ins, lock};
use futures_migrate_scan::Kind;
use futures_migrate_scan::names::{Names, Package};
use std::path::PathBuf;

/// The old crates whose names live on in the new stack.
const LIVING: &[&str] = &["bytes", "futures", "http", "hyper", "tokio"];

pub(crate) fn run(job: &mut Job<'_>) -> Result<Option<Step>, Error> {
    lock::begin_with_lifts(job)?;
    edition::run(job)?;
    let (renames, next) =
        job.read(|names| (Renames::new(job, names), drop_ins::next(job, names, None)))?;
    trial::settle(job, &renames)?;
    let faults = faults(job)?;
    job.remarks.extend(faults);
    Ok(next)
}

/// What breaks on today's compiler, and needs a person.
fn faults(job: &Job<'_>) -> Result<Vec<Remark>, Error> {
    let root = job.draft.copy.root();
    let report = futures_migrate_scan::scan(root, &|_, _| {})?;
    let is_told = |api: &str| job.remarks.iter().any(|it| it.what == api);
    let faults = report.findings.iter().filter(|it| it.kind == Kind::Fault && !is_told(&it.api));
    let remark = |it: &futures_migrate_scan::Finding| {
        let file = root.join(&it.file);
        let offset =
            lines(&job.draft.text(&file)).iter().take(it.line - 1).map(|it| it.len()).sum();
        let why =
            format!("it can break on today's compiler: see `futures-migrate explain {}`", it.rule);
        Remark::left(Place::new(&file, offset), &it.api, why)
    };
    Ok(faults.map(remark).collect())
}

/// One old crate of one package.
struct Rename {
    package: PathBuf,
    old: String,
    new: &'static str,
    entries: Vec<Entry>,
    in_source: Patch,
    /// What to report if it is made.
    remarks: Vec<Remark>,
    /// Why it cannot be made.
    obstacle: Option<String>,
}

impl Rename {
    fn of(package: &Package, draft: &Draft<'_>) -> Vec<Self> {
        let (manifest, mut renames) = (Manifest::read(draft, &package.folder), Vec::<Self>::new());
        for it in package
            .dependencies
            .iter()
            .filter(|it| it.key == it.package && LIVING.contains(&&*it.key))
        {
            let Some(new) = it.old.filter(|new| renames.iter().all(|it| it.new != *new)) else {
                continue;
            };
            let is_same = |entry: &Entry| {
                let mut all = package.dependencies.iter();
                entry.key == it.key
                    && all.any(|d| (&d.key, d.part, d.old) == (&it.key, entry.part, it.old))
            };
            let taken = package.dependencies.iter().any(|it| it.key == new && it.old != Some(new));
            renames.push(Self {
                package: package.folder.clone(),
                old: it.key.clone(),
                new,
                entries: manifest.entries().into_iter().filter(is_same).collect(),
                in_source: Patch::default(),
                remarks: Vec::new(),
                obstacle: (draft.refusal(&package.folder.join("Cargo.toml")))
                    .or(taken.then(|| format!("another dependency is called `{new}`"))),
            });
        }
        renames
    }

    fn what(&self) -> String {
        format!("`{}` is now `{}`", self.old, self.new)
    }

    /// Where its entries are.
    fn places(&self, draft: &Draft<'_>) -> Vec<Place> {
        let (manifest, file) =
            (Manifest::read(draft, &self.package), self.package.join("Cargo.toml"));
        self.entries.iter().map(|it| Place::new(&file, manifest.offset(it))).collect()
    }

    fn left(&self, draft: &Draft<'_>, why: &str) -> impl Iterator<Item = Remark> {
        let what = format!("the name `{}`", self.old);
        self.places(draft).into_iter().map(move |place| Remark::left(place, &what, why))
    }
}

struct Renames {
    all: Vec<Rename>,
    /// What to report in any case.
    remarks: Vec<Remark>,
}

impl Renames {
    fn new(job: &Job<'_>, names: &Names<'_>) -> Self {
        let mut all =
            Vec::from_iter(job.chosen(names).into_iter().flat_map(|it| Rename::of(it, &job.draft)));
        in_source::add_edits(names, &job.draft, &mut all);
        let mut remarks = job.unread(names);
        for package in job.chosen(names) {
            let uncovered = package
                .dependencies
                .iter()
                .filter(|it| it.is_old && it.old.is_none() && LIVING.contains(&&*it.key));
            let why = "it is a pre-release, or of a series that the toolkit does not cover";
            remarks.extend(uncovered.map(|it| {
                Remark::left(job.place_of(package, &it.key), format!("the name `{}`", it.key), why)
            }));
        }
        all.retain_mut(|it| {
            let refusal = || it.in_source.0.keys().find_map(|file| job.draft.refusal(file));
            let obstacle = it.obstacle.clone().or_else(refusal);
            remarks.extend(obstacle.iter().flat_map(|why| it.left(&job.draft, why)));
            obstacle.is_none()
        });
        Self { all, remarks }
    }

    fn made<'a>(&'a self, choice: &'a Choice) -> impl Iterator<Item = &'a Rename> {
        self.all.iter().zip(choice).filter(|(_, form)| form.is_ok()).map(|(it, _)| it)
    }
}

impl Plan for Renames {
    fn parts(&self) -> Vec<Part> {
        let part = |it: &Rename| Part {
            package: it.package.clone(),
            places: it.remarks.iter().map(|it| it.place.clone()).collect(),
            name: Some(it.old.clone()),
            forms: 1,
        };
        self.all.iter().map(part).collect()
    }

    fn patch(&self, draft: &Draft<'_>, choice: &Choice) -> Patch {
        let (mut patch, mut manifests) = (Patch::default(), Manifests::new(draft));
        self.made(choice).for_each(|it| patch.add(&it.in_source));
        in_manifests::edit(&mut manifests, draft, &Vec::from_iter(self.made(choice)));
        manifests.add_to(&mut patch);
        patch
    }

    fn remarks(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark> {
        let mut remarks = self.remarks.clone();
        for (rename, form) in self.all.iter().zip(choice) {
            match form {
                Ok(_) => {
                    let places = rename
                        .places(draft)
                        .into_iter()
                        .chain(in_manifests::inherited(draft, rename));
                    remarks.extend(places.map(|place| Remark::changed(place, rename.what())));
                    remarks.extend(rename.remarks.iter().cloned());
                }
                Err(problem) => {
                    let why = format!("as `{}` it gives {}", rename.new, problem.told(draft));
                    remarks.extend(rename.left(draft, &why));
                }
            }
        }
        remarks
    }
}
