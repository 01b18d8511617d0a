//! The versions in `Cargo.lock`.

use crate::Error;
use crate::draft::Draft;
use crate::edits::{Patch, Place};
use crate::job::{Job, Remark};
use futures_migrate_reference::broken_series;
use futures_migrate_scan::exact::Checked;
use semver::{Version, VersionReq};
use std::collections::BTreeSet;
use std::fs;
use toml_edit::Document;

/// The name and the version of each package from a registry.
fn locked(text: &str) -> BTreeSet<(String, Version)> {
    let document = Document::parse(text).ok();
    let packages =
        document.iter().filter_map(|it| it.get("package")?.as_array_of_tables()).flatten();
    let package = |table: &toml_edit::Table| {
        let field = |name| table.get(name)?.as_str();
        field("source").filter(|it| !it.starts_with("git+"))?;
        Some((field("name")?.into(), field("version")?.parse().ok()?))
    };
    packages.filter_map(package).collect()
}

fn in_copy(draft: &Draft<'_>) -> String {
    fs::read_to_string(draft.lock_file()).unwrap_or_default()
}

/// A package that has another version of its series now.
pub(crate) struct Moved {
    name: String,
    from: Version,
    to: Version,
}

impl Moved {
    /// `draft` has the new version.
    pub(crate) fn remark(&self, draft: &Draft<'_>, why: &str) -> Remark {
        let Self { name, from, to } = self;
        let file = draft.lock_file();
        let entry = draft.text(&file).find(&format!("name = \"{name}\"\nversion = \"{to}\""));
        let place = Place::new(&file, entry.unwrap_or_default());
        Remark { why: why.into(), ..Remark::changed(place, format!("{name} {from} is now {to}")) }
    }
}

/// How the lock file `now` differs from that of `draft`.
pub(crate) fn moved(draft: &Draft<'_>, now: &str) -> Vec<Moved> {
    let (before, after) = (locked(&draft.text(&draft.lock_file())), locked(now));
    let successor = |(name, from): &(String, Version)| {
        let series = VersionReq::parse(&from.to_string()).ok()?;
        let (_, to) = after.iter().find(|it| it.0 == *name && series.matches(&it.1))?;
        Some(Moved { name: name.clone(), from: from.clone(), to: to.clone() })
    };
    before.difference(&after).filter_map(successor).collect()
}

/// The lowest version of its series that works, if `version` does not.
fn cure(name: &str, version: &Version) -> Option<&'static str> {
    broken_series().iter().filter(|it| it.name == name).find_map(|it| {
        let broken = VersionReq::parse(&format!("^{}, <{}", it.series, it.lowest_safe?)).ok()?;
        it.lowest_safe.filter(|_| broken.matches(version))
    })
}

/// Begins the job with the broken versions lifted, since the tree may not compile without that.
pub(crate) fn begin_with_lifts(job: &mut Job<'_>) -> Result<(), Error> {
    let broken = locked(&job.draft.text(&job.draft.lock_file()));
    let broken = Vec::from_iter(broken.into_iter().filter(|(name, it)| cure(name, it).is_some()));
    let refusal = match begin_with(job, &broken) {
        Err(refusal @ Error::DoesNotCompile(_)) if !broken.is_empty() => refusal,
        done => return done,
    };
    // A lift may be the cause.
    job.draft.try_out(&Patch::default())?;
    job.begin().map_err(|_| refusal)?;
    for package in broken.chunks(1) {
        match begin_with(job, package) {
            Err(Error::DoesNotCompile(error)) => {
                job.draft.try_out(&Patch::default())?;
                let error = error.lines().next().unwrap_or_default();
                job.remarks.push(left(&job.draft, &package[0], error));
            }
            done => done?,
        }
    }
    Ok(())
}

/// Keeps the lifts of `broken` if the tree compiles with them.
fn begin_with(job: &mut Job<'_>, broken: &[(String, Version)]) -> Result<(), Error> {
    let mut refused = Vec::new();
    for package in broken {
        job.announce(&format!("Lifting {} {}", package.0, package.1));
        refused.extend(lift(job, package)?.err().map(|error| (package, error)));
    }
    let (file, mut patch) = (job.draft.lock_file(), Patch::default());
    let moved = moved(&job.draft, &in_copy(&job.draft));
    let lifts = job.draft.edits_in_copy(&file);
    job.begin()?;
    if !moved.is_empty() {
        *patch.of(&file) = lifts;
        job.accept(&patch)?;
    }
    for it in &moved {
        let why = match cure(&it.name, &it.from) {
            Some(_) => "the earlier one breaks on today's compiler or under tokio 1",
            None => "a version that was lifted needs it",
        };
        job.remarks.push(it.remark(&job.draft, why));
    }
    job.remarks.extend(refused.iter().map(|(package, error)| left(&job.draft, package, error)));
    Ok(())
}

fn left(draft: &Draft<'_>, (name, version): &(String, Version), error: &str) -> Remark {
    let file = draft.lock_file();
    let entry = draft.text(&file).find(&format!("name = \"{name}\"\nversion = \"{version}\""));
    let why = format!("it is broken, and cannot be lifted: {error}");
    Remark::left(Place::new(&file, entry.unwrap_or_default()), format!("{name} {version}"), why)
}

/// Takes the lowest version that works, which asks the least of the other packages, or else the newest.
fn lift(job: &Job<'_>, (name, version): &(String, Version)) -> Result<Result<(), String>, Error> {
    let is_locked = || locked(&in_copy(&job.draft)).contains(&(name.clone(), version.clone()));
    let Some(lowest) = cure(name, version).filter(|_| is_locked()) else { return Ok(Ok(())) };
    let package = format!("--package={name}@{version}");
    let precise = job.draft.copy.update(&[&package, "--precise", lowest])?;
    if precise.is_err() && job.draft.copy.update(&[&package])?.is_ok() {
        let now = locked(&in_copy(&job.draft));
        if now.iter().all(|it| it.0 != *name || cure(name, &it.1).is_none()) {
            return Ok(Ok(()));
        }
    }
    Ok(precise)
}

/// Unlocks the versions that keep cargo from adding a dependency. Returns whether there were any.
pub(crate) fn make_room(job: &Job<'_>, checked: &Checked) -> Result<bool, Error> {
    let before = locked(&in_copy(&job.draft));
    let mut error =
        checked.compiled.failures.first().map(|it| it.cause.clone()).unwrap_or_default();
    let mut unlocked = BTreeSet::new();
    // cargo names one at a time, and writes nothing until all are unlocked.
    loop {
        let count = unlocked.len();
        unlocked.extend(
            in_the_way(&before, &error)
                .map(|(name, version)| format!("--package={name}@{version}")),
        );
        if unlocked.len() == count {
            return Ok(false);
        }
        match job.draft.copy.update(&Vec::from_iter(unlocked.iter().map(|it| &**it)))? {
            Ok(()) => return Ok(locked(&in_copy(&job.draft)) != before),
            Err(next) => error = next,
        }
    }
}

/// The locked versions that cargo's `error` may be about.
fn in_the_way<'a>(
    locked: &'a BTreeSet<(String, Version)>,
    error: &'a str,
) -> impl Iterator<Item = &'a (String, Version)> {
    let name =
        error.strip_prefix("failed to select a version for `").and_then(|it| it.split('`').next());
    let all = locked.iter().filter(move |it| Some(&*it.0) == name);
    let is_named = |(name, version): &&(String, Version)| {
        error.contains(&format!("selected package `{name} v{version}`"))
    };
    let names_one = all.clone().any(|it| is_named(&it));
    all.filter(move |it| !names_one || is_named(it))
}
