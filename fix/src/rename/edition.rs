//! Takes packages from edition 2015 to 2018.

use super::raw_2015;
use crate::Error;
use crate::draft::Draft;
use crate::edits::{Edits, Patch, Place};
use crate::job::{Job, Remark};
use crate::manifest::{Manifest, Manifests, Position};
use crate::trial::{self, Choice, Part, Plan};
use futures_migrate_scan::names::{self, Names};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const WHAT: &str = "edition 2015 is now 2018";

/// By the folder of each package, its edits in source and what to report of them.
struct Editions(BTreeMap<PathBuf, (Patch, Vec<Remark>)>);

pub(super) fn run(job: &mut Job<'_>) -> Result<(), Error> {
    let mut packages = Vec::new();
    for (folder, refusal) in job.read(|names| candidates(job, names))? {
        match refusal {
            Some(why) => job.remarks.push(left(&job.draft, &folder, &why)),
            None => packages.push(folder),
        }
    }
    if packages.is_empty() {
        return Ok(());
    }
    // cargo may edit a file that the scan does not know of.
    let sources = Vec::from_iter(packages.iter().flat_map(|it| sources(it)));
    let known =
        job.read(|names| Vec::from_iter(names.files().iter().map(|it| it.path().to_owned())))?;
    sources.iter().chain(&known).for_each(|file| job.draft.hold(file));

    job.announce("Running `cargo fix --edition`");
    let fixed = job.draft.copy.fix_edition(&Vec::from_iter(packages.iter().map(|it| &**it)))?;
    let mut by_cargo = Patch::default();
    for file in sources.iter().chain(&known) {
        *by_cargo.of(file) = job.draft.edits_in_copy(file);
    }
    if let Err(error) = fixed {
        let why = format!("`cargo fix --edition` fails: {error}");
        job.remarks.extend(packages.iter().map(|it| left(&job.draft, it, &why)));
        return job.draft.try_out(&Patch::default());
    }
    let editions = names::read(job.draft.copy.root(), None, |names| {
        Editions::new(names, &job.draft, &packages, by_cargo)
    })?;
    trial::settle(job, &editions)
}

/// The folder of each chosen package in edition 2015, and why it cannot be edited.
fn candidates(job: &Job<'_>, names: &Names<'_>) -> Vec<(PathBuf, Option<String>)> {
    let candidate = |package: &names::Package| {
        let mut files = names.files().iter().filter(|it| it.package() == package.folder).peekable();
        files.peek().filter(|it| it.edition() == 2015)?;
        let manifest = package.folder.join("Cargo.toml");
        let mut paths = files.map(|it| it.path()).chain([&*manifest]);
        Some((package.folder.clone(), paths.find_map(|it| job.draft.refusal(it))))
    };
    job.chosen(names).into_iter().filter_map(candidate).collect()
}

fn sources(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = walkdir::WalkDir::new(folder).into_iter().flatten();
    let files = entries.filter(|it| it.file_type().is_file()).map(walkdir::DirEntry::into_path);
    files.filter(|it| it.extension().is_some_and(|it| it == "rs" || it == "in"))
}

fn place(draft: &Draft<'_>, folder: &Path) -> Place {
    let manifest = Manifest::read(draft, folder);
    let keys = [&["package", "edition"][..], &["package"]].map(|it| manifest.key_places(it));
    Place::new(&folder.join("Cargo.toml"), keys.iter().flatten().next().map_or(0, |it| it.start))
}

fn left(draft: &Draft<'_>, folder: &Path, why: &str) -> Remark {
    Remark::left(place(draft, folder), "edition 2015", why)
}

impl Editions {
    /// `names` are those of the draft with the edits `by_cargo`.
    fn new(names: &Names<'_>, draft: &Draft<'_>, packages: &[PathBuf], by_cargo: Patch) -> Self {
        let mut this = Self(packages.iter().map(|it| (it.clone(), Default::default())).collect());
        let mut unseen = Patch::default();
        let mut owners = BTreeMap::new();
        for file in names.files().iter().filter(|it| this.0.contains_key(it.package())) {
            raw_2015::add_edits(names, file, unseen.of(file.path()));
            owners.insert(file.path(), file.package());
        }
        for (file, edits) in &by_cargo.0 {
            let nearest =
                || packages.iter().filter(|it| file.starts_with(it)).max().map(|it| &**it);
            let owner = owners.get(&**file).copied().or_else(nearest);
            let Some((patch, remarks)) = owner.and_then(|it| this.0.get_mut(it)) else { continue };
            let (text, rest) = (draft.text(file), unseen.of(file));
            let all = Edits::between(&text, &rest.apply(&edits.apply(&text)));
            remarks.extend(all.offsets().map(|at| Remark::changed(Place::new(file, at), WHAT)));
            let why = "cargo did not migrate it, as it is in a doctest or was not compiled";
            remarks.extend(
                rest.offsets()
                    .map(|at| Remark::unchecked(Place::new(file, edits.backward(at)), WHAT, why)),
            );
            *patch.of(file) = all;
        }
        this
    }
}

impl Plan for Editions {
    fn parts(&self) -> Vec<Part> {
        let part =
            |it: &PathBuf| Part { package: it.clone(), places: Vec::new(), name: None, forms: 1 };
        self.0.keys().map(part).collect()
    }

    fn patch(&self, draft: &Draft<'_>, choice: &Choice) -> Patch {
        let (mut patch, mut manifests) = (Patch::default(), Manifests::new(draft));
        for ((folder, (in_source, _)), _) in self.0.iter().zip(choice).filter(|it| it.1.is_ok()) {
            patch.add(in_source);
            set_edition(manifests.of(folder), folder);
        }
        manifests.add_to(&mut patch);
        patch
    }

    fn remarks(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark> {
        let mut all = Vec::new();
        for ((folder, (_, remarks)), form) in self.0.iter().zip(choice) {
            match form {
                Ok(_) => all.extend(
                    [Remark::changed(place(draft, folder), WHAT)]
                        .into_iter()
                        .chain(remarks.clone()),
                ),
                Err(problem) => {
                    all.push(left(draft, folder, &format!("2018 gives {}", problem.told(draft))))
                }
            }
        }
        all
    }
}

fn set_edition(manifest: &mut Manifest, folder: &Path) {
    manifest.set_edition("2018");
    // In 2015, one target that is declared keeps cargo from finding others of its kind.
    for (kind, place, key) in [
        ("bin", "src/bin", "autobins"),
        ("example", "examples", "autoexamples"),
        ("test", "tests", "autotests"),
        ("bench", "benches", "autobenches"),
    ] {
        if manifest.get(&["package", key]).is_none() && hides_targets(manifest, kind, folder, place)
        {
            manifest.insert(&["package"], key, "false", Position::After("edition"));
        }
    }
}

fn hides_targets(manifest: &Manifest, kind: &str, folder: &Path, place: &str) -> bool {
    let Some(declared) = manifest.get(&[kind]).and_then(|it| it.as_array_of_tables()) else {
        return false;
    };
    let entries =
        fs::read_dir(folder.join(place)).into_iter().flatten().flatten().map(|it| it.path());
    let named = entries.filter_map(|it| {
        let root = if it.is_dir() { it.join("main.rs") } else { it.clone() };
        Some((it.file_stem()?.to_str()?.to_owned(), root))
    });
    let name = manifest.package_name().unwrap_or_default();
    let main = (kind == "bin").then(|| (name.into(), folder.join("src/main.rs")));
    let mut found = named
        .chain(main)
        .filter(|(_, root)| root.is_file() && root.extension().is_some_and(|it| it == "rs"));
    found.any(|(name, root)| {
        !declared.iter().any(|target| {
            let field = |key| target.get(key).and_then(|it| it.as_str());
            field("name") == Some(&name) || field("path").is_some_and(|it| folder.join(it) == root)
        })
    })
}
