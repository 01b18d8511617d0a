//! Reads manifests and lockfiles, with workspace inheritance.

use super::Package;
use super::crates::{self, Crate, Verdict};
use ra_ap_syntax::Edition;
use rustc_hash::FxHashMap;
use semver::{Version, VersionReq};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use toml::Value;

type Table = BTreeMap<String, Value>;

#[derive(Deserialize)]
pub(super) struct Manifest {
    #[serde(alias = "project")]
    pub(super) package: Option<Table>,
    pub(super) workspace: Option<Workspace>,
    #[serde(default)]
    lib: Table,
    #[serde(default)]
    target: BTreeMap<String, Sections>,
    #[serde(flatten)]
    sections: Sections,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Workspace {
    pub(super) exclude: Vec<String>,
    members: Vec<String>,
    package: Table,
    dependencies: Table,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Sections {
    dependencies: Table,
    #[serde(alias = "dev_dependencies")]
    dev_dependencies: Table,
    #[serde(alias = "build_dependencies")]
    build_dependencies: Table,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Normal,
    Dev,
    Build,
}

/// A dependency, before the packages are linked.
pub(super) struct Declared {
    pub(super) name: String,
    pub(super) renamed: bool,
    pub(super) section: Section,
    pub(super) folder: Option<PathBuf>,
    pub(super) known: Option<Crate>,
}

#[derive(Deserialize)]
struct Lockfile {
    #[serde(default)]
    package: Vec<Locked>,
}

#[derive(Deserialize)]
struct Locked {
    name: String,
    version: String,
    #[serde(default)]
    source: String,
    #[serde(default)]
    dependencies: Vec<String>,
}

#[derive(Default)]
pub(super) struct Loader {
    manifests: FxHashMap<PathBuf, Result<Rc<Manifest>, String>>,
    lockfiles: FxHashMap<PathBuf, Result<Rc<Lockfile>, String>>,
}

fn read<T: serde::de::DeserializeOwned>(path: &Path) -> Result<Rc<T>, String> {
    let text = crate::source::read_text(path)?;
    toml::from_str(&text).map(Rc::new).map_err(|error| {
        let line = error.span().map_or(1, |span| {
            1 + text.bytes().take(span.start).filter(|byte| *byte == b'\n').count()
        });
        format!("line {line}: {}", error.message())
    })
}

fn text<'a>(value: &'a Value, key: &str) -> Option<&'a str> {
    value.get(key)?.as_str()
}

impl Loader {
    pub(super) fn manifest(&mut self, folder: &Path) -> Result<Rc<Manifest>, String> {
        let load = || {
            let manifest = read::<Manifest>(&folder.join("Cargo.toml"))?;
            let is_empty = manifest.package.is_none() && manifest.workspace.is_none();
            if is_empty {
                Err("it has neither a [package] nor a [workspace]".into())
            } else {
                Ok(manifest)
            }
        };
        self.manifests.entry(folder.into()).or_insert_with(load).clone()
    }

    /// `None` for a virtual manifest. Trouble that leaves the package usable goes to `problems`.
    pub(super) fn package(
        &mut self,
        folder: &Path,
        problems: &mut Vec<(PathBuf, String)>,
    ) -> Result<Option<(Package, Vec<Declared>)>, String> {
        let manifest = self.manifest(folder)?;
        let mut complain = |message: String| problems.push((folder.join("Cargo.toml"), message));
        for member in manifest.workspace.iter().flat_map(|workspace| &workspace.members) {
            if !member.contains(['*', '?', '[']) && !folder.join(member).join("Cargo.toml").exists()
            {
                complain(format!("the member {member:?} has no Cargo.toml"));
            }
        }
        let Some(fields) = &manifest.package else { return Ok(None) };
        let name = fields.get("name").and_then(Value::as_str).ok_or("its [package] has no name")?;
        let root = self.workspace_of(folder, fields);
        let workspace = root
            .as_ref()
            .and_then(|(folder, manifest)| Some((folder, manifest.workspace.as_ref()?)));
        let edition = match fields.get("edition") {
            Some(Value::Table(_)) => Some(
                workspace
                    .and_then(|(_, it)| it.package.get("edition"))
                    .ok_or("it inherits an edition that no workspace gives")?,
            ),
            own => own,
        };
        let mut package = Package {
            name: name.into(),
            folder: folder.into(),
            edition: edition
                .and_then(Value::as_str)
                .map_or(Edition::Edition2015, |year| year.parse().unwrap_or(Edition::LATEST)),
            library: folder
                .join(manifest.lib.get("path").and_then(Value::as_str).unwrap_or("src/lib.rs")),
            library_name: manifest
                .lib
                .get("name")
                .and_then(Value::as_str)
                .unwrap_or(name)
                .replace('-', "_"),
            build_script: folder
                .join(fields.get("build").and_then(Value::as_str).unwrap_or("build.rs")),
            dependencies: Vec::new(),
            old_crates: Vec::new(),
            builds_on: Vec::new(),
            reported: true,
        };

        let mut declared = Vec::new();
        let all_sections = manifest.target.values().chain([&manifest.sections]);
        let tables = all_sections.flat_map(|it| {
            [
                (Section::Normal, &it.dependencies),
                (Section::Dev, &it.dev_dependencies),
                (Section::Build, &it.build_dependencies),
            ]
        });
        for (section, key, own) in tables
            .flat_map(|(section, table)| table.iter().map(move |(key, own)| (section, key, own)))
        {
            let inherited =
                workspace.and_then(|(folder, it)| Some((&**folder, it.dependencies.get(key)?)));
            let Some((base, spec)) =
                (if own.get("workspace").is_some() { inherited } else { Some((folder, own)) })
            else {
                complain(format!("it inherits the dependency {key:?}, which no workspace gives"));
                continue;
            };
            let real_name = text(spec, "package").unwrap_or(key);
            let path = text(spec, "path").and_then(|path| base.join(path).canonicalize().ok());
            let has_compat = |spec: &Value| {
                spec.get("features").and_then(Value::as_array).is_some_and(|all| {
                    all.iter().any(|it| it.as_str().is_some_and(|it| it.ends_with("compat")))
                })
            };
            let known = match self.classify(name, folder, real_name, spec, path.as_deref()) {
                Ok(Verdict::Old(known, series)) => {
                    package.old_crates.push(format!("{real_name} {series}"));
                    Some(known)
                }
                Ok(Verdict::Is(Crate::Futures03 { .. })) => {
                    Some(Crate::Futures03 { compat: has_compat(own) || has_compat(spec) })
                }
                Ok(Verdict::Is(known)) => Some(known),
                Ok(Verdict::Other) => None,
                Err(cause) => {
                    complain(format!(
                        "the version of {key:?} is unknown, so its uses are not reported: {cause}"
                    ));
                    None
                }
            };
            let name = key.replace("-preview", "").replace('-', "_");
            declared.push(Declared {
                name,
                renamed: real_name != key,
                section,
                folder: path,
                known,
            });
        }
        package.old_crates.sort();
        package.old_crates.dedup();
        Ok(Some((package, declared)))
    }

    fn workspace_of(&mut self, folder: &Path, fields: &Table) -> Option<(PathBuf, Rc<Manifest>)> {
        let named = fields.get("workspace").and_then(Value::as_str).map(|path| folder.join(path));
        named.as_deref().into_iter().chain(folder.ancestors()).find_map(|root| {
            self.manifest(root)
                .ok()
                .filter(|manifest| manifest.workspace.is_some())
                .map(|manifest| (root.to_owned(), manifest))
        })
    }

    fn classify(
        &mut self,
        user: &str,
        folder: &Path,
        name: &str,
        spec: &Value,
        path: Option<&Path>,
    ) -> Result<Verdict, String> {
        let own_version = path.and_then(|path| {
            Some(format!(
                "={}",
                self.manifest(path).ok()?.package.as_ref()?.get("version")?.as_str()?
            ))
        });
        let wanted =
            own_version.as_deref().or(spec.as_str()).or(text(spec, "version")).unwrap_or("*");
        let is_relevant = |_: &_| crates::classify(name, &VersionReq::STAR).is_none();
        let wanted = match VersionReq::parse(wanted) {
            Err(error) if is_relevant(&error) => {
                return Err(format!("{wanted:?} is not a version: {error}"));
            }
            parsed => parsed.unwrap_or(VersionReq::STAR),
        };
        if let Some(verdict) = crates::classify(name, &wanted) {
            return Ok(verdict);
        }
        let path = folder
            .ancestors()
            .map(|folder| folder.join("Cargo.lock"))
            .find(|path| path.exists())
            .ok_or("there is no Cargo.lock")?;
        let lockfile = self
            .lockfiles
            .entry(path.clone())
            .or_insert_with(|| read(&path))
            .clone()
            .map_err(|cause| format!("Cargo.lock: {cause}"))?;
        // An entry is `name`, or `name version` where the lockfile has several.
        let entries =
            || lockfile.package.iter().filter(|it| it.name == user).flat_map(|it| &it.dependencies);
        let is_used = |it: &Locked| {
            entries().any(|entry| entry == name || entry.split(' ').take(2).eq([name, &it.version]))
        };
        let mut candidates: Vec<_> =
            lockfile.package.iter().filter(|it| it.name == name && is_used(it)).collect();
        candidates.retain(|it| {
            Version::parse(&it.version)
                .is_ok_and(|version| wanted == VersionReq::STAR || wanted.matches(&version))
        });
        let same_source =
            candidates.iter().find(|it| it.source.starts_with("git+") == spec.get("git").is_some());
        let locked = same_source.or(candidates.first()).ok_or("Cargo.lock does not have it")?;
        VersionReq::parse(&format!("={}", locked.version))
            .ok()
            .and_then(|exact| crates::classify(name, &exact))
            .ok_or_else(|| "its locked version is odd".into())
    }
}
