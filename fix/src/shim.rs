//! Adds the shim to manifests: for the builds, the platforms and the features that use it.

use crate::draft::{Draft, relative};
use crate::edits::Place;
use crate::job::{Job, Remark};
use crate::manifest::{Entry, Manifest, Manifests, quoted};
use crate::trial::Problem;
use crate::{Error, options};
use futures_migrate_scan::Part;
use futures_migrate_scan::names::{Names, Package};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const SHIM: &str = "futures-migrate-compat";
/// The fields of a dependency that say where it comes from.
const SOURCE: &[&str] =
    &["workspace", "package", "version", "registry", "path", "git", "branch", "tag", "rev"];
/// Each feature of the shim, with those that turn it on.
const IMPLIED_BY: &[(&str, &[&str])] = &[
    ("tokio01", &["tokio-core", "hyper011", "hyper012", "hyper012-client"]),
    ("tokio-core", &["hyper011"]),
    ("hyper012", &["hyper012-client"]),
];

/// Has `try_next`. Unlike that of futures, its name is never an old crate's.
pub(crate) const STREAMS: &str = "futures-util";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wanted {
    /// Of the shim.
    Feature(&'static str),
    /// The shim, with any features.
    Adapters,
    /// [`STREAMS`].
    Streams,
}

/// What some code of a package uses. What may make other things needless sorts first.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Need {
    package: PathBuf,
    /// That of a table of dependencies.
    part: Part,
    wanted: Wanted,
    /// The old crate that this code used, as the API map calls it.
    old: String,
}

impl Need {
    pub(crate) fn new(package: &Path, part: Part, wanted: Wanted, old: &str) -> Self {
        let part = match part {
            Part::BuildScript => part,
            _ if part.ships() => Part::Library,
            _ => Part::Test,
        };
        Self { package: package.into(), part, wanted, old: old.into() }
    }
}

type Fields = Vec<(String, String)>;

/// How each package can come by the shim.
pub(crate) struct Shim {
    /// By folder, with its key for the shim and the fields of a new entry.
    packages: BTreeMap<PathBuf, (Package, String, Fields)>,
}

impl Shim {
    /// `folders` are those of the packages that may need it.
    pub(crate) fn new(
        job: &Job<'_>,
        names: &Names<'_>,
        folders: &BTreeSet<&PathBuf>,
    ) -> Result<Self, Error> {
        let mut packages = BTreeMap::new();
        for package in names.packages().iter().filter(|it| folders.contains(&it.folder)) {
            let (key, fields) = source(job, names, package)?;
            packages.insert(package.folder.clone(), (package.clone(), key, fields));
        }
        Ok(Self { packages })
    }

    pub(crate) fn name_in(&self, package: &Path) -> String {
        self.packages.get(package).map_or(SHIM, |it| &it.1).replace('-', "_")
    }

    /// By each dependency's own name, the one that the package knows it by.
    pub(crate) fn crates_in(&self, package: &Path) -> BTreeMap<String, String> {
        let mut all = Vec::from_iter(
            self.packages.get(package).into_iter().flat_map(|it| &it.0.dependencies),
        );
        // Of two with one name, old code means the old one.
        all.sort_by_key(|it| it.old.is_some());
        all.iter().map(|it| (it.package.replace('-', "_"), it.key.replace('-', "_"))).collect()
    }

    /// The error with which a step ends, if `problem` is cargo's or lies in the shim.
    pub(crate) fn refusal(&self, problem: &Problem) -> Option<Error> {
        let cause = problem.package.is_none().then(|| problem.message.clone())?;
        let fields = self.packages.values().flat_map(|it| &it.2);
        let mut places = fields.filter(|(key, _)| key == "git" || key == "path");
        let place = places.next().map_or("the workspace", |it| it.1.trim_matches(['"', '\'']));
        Some(Error::BadShim { place: place.into(), cause })
    }

    /// Returns a remark for each feature that is new, at its place in the edited manifest.
    pub(crate) fn add(
        &self,
        manifests: &mut Manifests<'_>,
        draft: &Draft<'_>,
        needs: &BTreeSet<Need>,
    ) -> Vec<Remark> {
        let (root, mut remarks) = (Manifest::read(draft, draft.copy.root()), Vec::new());
        for need in needs {
            let Some((package, key, fields)) = self.packages.get(&need.package) else { continue };
            let streams = [("version", "\"0.3\""), ("default-features", "false")]
                .map(|(key, value)| (key.into(), value.into()));
            let (key, fields) = if need.wanted == Wanted::Streams {
                (STREAMS, &streams[..])
            } else {
                (&**key, &fields[..])
            };
            let inherited = root.strings(&Entry::of_workspace(key).field("features"));
            let mut adding =
                Adding { manifest: manifests.of(&need.package), key, fields, inherited, need };
            for (entry, optional) in adding.homes(package) {
                if adding.add(&entry, optional.as_deref()) {
                    let what = match need.wanted {
                        Wanted::Feature(feature) => format!("the shim's feature `{feature}` is on"),
                        _ => format!("{key} is a dependency"),
                    };
                    let what = format!("{what}, in `[{}]`", entry.table().join("."));
                    remarks.push((need.package.clone(), entry, what));
                }
            }
        }
        let remark = |(folder, entry, what): (PathBuf, Entry, String)| {
            Remark::changed(
                Place::new(&folder.join("Cargo.toml"), manifests.of(&folder).offset(&entry)),
                what,
            )
        };
        remarks.into_iter().map(remark).collect()
    }
}

/// Whether any manifest names the shim.
pub(crate) fn has_shim(draft: &Draft<'_>) -> bool {
    let folders = draft.copy.members().iter().map(|it| &*it.folder).chain([draft.copy.root()]);
    folders.map(|it| Manifest::read(draft, it)).any(|manifest| {
        let inherited = manifest
            .keys(&["workspace", "dependencies"])
            .into_iter()
            .map(|it| Entry::of_workspace(&it));
        manifest.entries().into_iter().chain(inherited).any(|it| manifest.package_of(&it) == SHIM)
    })
}

/// One process must have one shim, so whatever the workspace has already comes before `--shim`.
fn source(job: &Job<'_>, names: &Names<'_>, package: &Package) -> Result<(String, Fields), Error> {
    let draft = &job.draft;
    let original = |folder: &Path| draft.copy.original_of(folder).unwrap_or_default();
    let path_to = |folder: &Path| quoted(&relative(&original(&package.folder), folder));
    let from_entry = |owner: &Package| {
        let key = &owner.dependencies.iter().find(|it| it.package == SHIM)?.key;
        let manifest = Manifest::read(draft, &owner.folder);
        let entry = manifest.entries().into_iter().find(|it| it.key == *key)?;
        let mut fields = manifest.fields(&entry);
        fields.retain(|it| SOURCE.contains(&&*it.0));
        let path = manifest
            .get(&entry.field("path"))
            .and_then(|it| it.as_str())
            .filter(|it| Path::new(it).is_relative());
        if let Some(folder) =
            path.and_then(|it| original(&owner.folder).join(it).canonicalize().ok())
        {
            fields.iter_mut().filter(|it| it.0 == "path").for_each(|it| it.1 = path_to(&folder));
        }
        Some((key.clone(), fields))
    };
    let root = Manifest::read(draft, draft.copy.root());
    let is_shim = |key: &String| root.package_of(&Entry::of_workspace(key)) == SHIM;
    let inherited = root.keys(&["workspace", "dependencies"]).into_iter().find(is_shim);
    let inherited = inherited.map(|key| (key, vec![("workspace".into(), "true".into())]));
    if let Some(known) =
        from_entry(package).or(inherited).or_else(|| names.packages().iter().find_map(from_entry))
    {
        return Ok(known);
    }
    let field = match job.options.shim.as_ref().ok_or(Error::NoShim)? {
        options::Shim::Git(url) => ("git".into(), quoted(url)),
        options::Shim::Folder(given) if given.is_relative() => {
            ("path".into(), path_to(&shim_folder(given)?))
        }
        options::Shim::Folder(given) => {
            ("path".into(), quoted(&shim_folder(given)?.to_string_lossy()))
        }
    };
    Ok((SHIM.into(), vec![field]))
}

fn shim_folder(given: &Path) -> Result<PathBuf, Error> {
    let bad = |cause: String| Error::BadShim { place: given.display().to_string(), cause };
    let given = given.canonicalize().map_err(|cause| bad(cause.to_string()))?;
    let is_shim = |folder: &PathBuf| Manifest::at(folder).package_name() == Some(SHIM);
    let found = [given.join("compat"), given].into_iter().find(is_shim);
    found.ok_or_else(|| bad(format!("neither it nor its folder `compat` holds the package {SHIM}")))
}

/// One need, on its way into one manifest.
struct Adding<'a> {
    manifest: &'a mut Manifest,
    key: &'a str,
    fields: &'a [(String, String)],
    /// The features that the workspace's entry has.
    inherited: Vec<String>,
    need: &'a Need,
}

impl Adding<'_> {
    /// The shim goes where the old crate is. Each entry comes with the old one's key, if that is optional.
    fn homes(&self, package: &Package) -> Vec<(Entry, Option<String>)> {
        let (manifest, need) = (&*self.manifest, self.need);
        let is_old = |entry: &Entry| {
            package.dependencies.iter().any(|it| it.key == entry.key && it.old == Some(&need.old))
        };
        let is_usable = |it: &Entry| {
            it.part == need.part || (it.part, need.part) == (Part::Library, Part::Test)
        };
        let old = manifest.entries().into_iter().filter(|it| is_old(it) && is_usable(it));
        let home = |it: Entry| {
            let is_optional = it.part == need.part && manifest.has_flag(&it, "optional");
            (it.beside(need.part, self.key), is_optional.then_some(it.key))
        };
        let homes = Vec::from_iter(old.map(home));
        if homes.is_empty()
            || homes.iter().any(|(it, optional)| it.is_for_all_platforms() && optional.is_none())
        {
            return vec![(Entry::new(need.part, self.key), None)];
        }
        homes
    }

    fn is_among(&self, features: &[String]) -> bool {
        let Wanted::Feature(feature) = self.need.wanted else { return true };
        let implying = IMPLIED_BY.iter().filter(|it| it.0 == feature).flat_map(|it| it.1);
        implying.chain([&feature, &"full"]).any(|wanted| features.iter().any(|it| it == wanted))
    }

    /// Whether `entry` always gives the feature.
    fn gives(&self, entry: &Entry) -> bool {
        let is_inherited =
            self.manifest.has_flag(entry, "workspace") && self.is_among(&self.inherited);
        self.manifest.get(&entry.path()).is_some()
            && !self.manifest.has_flag(entry, "optional")
            && (is_inherited || self.is_among(&self.manifest.strings(&entry.field("features"))))
    }

    /// Returns whether anything changed.
    fn add(&mut self, entry: &Entry, optional: Option<&str>) -> bool {
        let normal = if entry.part == Part::Test { Part::Library } else { entry.part };
        let wider = [
            entry.clone(),
            entry.beside(normal, self.key),
            Entry::new(entry.part, self.key),
            Entry::new(normal, self.key),
        ];
        if wider.iter().any(|it| self.gives(it)) {
            return false;
        }
        let (before, key) = (self.manifest.text().len(), self.key);
        let feature = if let Wanted::Feature(it) = self.need.wanted { Some(it) } else { None };
        if self.manifest.get(&entry.path()).is_none() {
            let flag = optional.map(|_| ("optional".into(), "true".into()));
            self.manifest
                .add_entry(entry, &Vec::from_iter(self.fields.iter().cloned().chain(flag)));
        }
        let is_optional = self.manifest.has_flag(entry, "optional");
        let Some(old) = optional else {
            if is_optional {
                self.make_required(entry);
            }
            if let Some(feature) = feature {
                self.manifest.spell_out(entry);
                self.manifest.push(&entry.path(), "features", feature);
            }
            return true;
        };
        if self.manifest.has_implicit_feature(old) {
            self.manifest.push(&["features"], old, &format!("dep:{old}"));
        }
        for name in self.manifest.features_with(old) {
            let list = self.manifest.strings(&["features", &name]);
            let of_shim = Vec::from_iter(
                list.iter().filter_map(|it| Some(it.strip_prefix(key)?.strip_prefix('/')?.into())),
            );
            if is_optional {
                self.manifest.push(&["features"], &name, &format!("dep:{key}"));
            }
            if let Some(feature) = feature.filter(|_| !self.is_among(&of_shim)) {
                self.manifest.push(&["features"], &name, &format!("{key}/{feature}"));
            }
        }
        self.manifest.text().len() != before
    }

    fn make_required(&mut self, entry: &Entry) {
        let (key, was_a_feature) = (self.key, self.manifest.has_implicit_feature(self.key));
        self.manifest.replace_value(&entry.field("optional"), "false");
        // Only an optional dependency may be named by `dep:` or with `?`.
        self.manifest.replace_in_feature_lists(|it| {
            match it.strip_prefix(key).and_then(|it| it.strip_prefix("?/")) {
                Some(feature) => Some(format!("{key}/{feature}")),
                None => (it.strip_prefix("dep:") == Some(key)).then(|| format!("{key}/default")),
            }
        });
        if was_a_feature {
            self.manifest.push(&["features"], key, &format!("{key}/default"));
        }
    }
}
