//! Reads manifests, with workspace inheritance.

use super::declared::Declared;
use super::discovery::Role;
use super::targets::TargetTables;
use super::workspace::Workspace;
use super::{Package, Verdict};
use crate::Part;
use ra_ap_syntax::Edition;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use toml::Value;

pub(super) type Table = BTreeMap<String, Value>;

#[derive(Deserialize)]
pub(super) struct Manifest {
    #[serde(alias = "project")]
    pub(super) package: Option<Table>,
    pub(super) workspace: Option<Workspace>,
    #[serde(flatten)]
    targets: TargetTables,
}

#[derive(Default)]
pub(super) struct Loader {
    manifests: FxHashMap<PathBuf, Result<Rc<Manifest>, String>>,
    /// The root of each member that lies outside it. If a link leads there, nothing else tells.
    pub(super) outer_members: FxHashMap<PathBuf, PathBuf>,
    pub(super) survey: crate::dependencies::Survey,
}

pub(super) fn read<T: serde::de::DeserializeOwned>(path: &Path) -> Result<Rc<T>, String> {
    let text = crate::source::read_text(path)?;
    toml::from_str(&text).map(Rc::new).map_err(|error| {
        let line = error.span().map_or(1, |span| {
            1 + text.bytes().take(span.start).filter(|byte| *byte == b'\n').count()
        });
        format!("line {line}: {}", error.message())
    })
}

impl Manifest {
    /// Whether its package is futures 0.1, or another of the old crates.
    pub(super) fn is_of_old_crate(&self) -> bool {
        let text = |key| self.package.as_ref()?.get(key)?.as_str();
        let version = text("version").and_then(|it| it.parse().ok());
        text("name")
            .zip(version)
            .is_some_and(|(name, it)| matches!(Verdict::of_local(name, &it), Verdict::Old(_)))
    }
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
        workspace_root: PathBuf,
        role: Role,
        problems: &mut Vec<String>,
    ) -> Result<Option<(Package, Vec<Declared>)>, String> {
        let manifest = self.manifest(folder)?;
        let mut complain = |message: String| problems.push(message);
        let Some(fields) = &manifest.package else { return Ok(None) };
        let name = fields.get("name").and_then(Value::as_str).ok_or("its [package] has no name")?;
        let root = self.workspace_of(folder);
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
        let roots = manifest.targets.roots(folder, name, fields);
        let build_script = roots.iter().find(|root| root.part == Part::BuildScript);
        let mut package = Package {
            name: name.into(),
            folder: folder.into(),
            workspace_root,
            edition: edition
                .and_then(Value::as_str)
                .map_or(Edition::Edition2015, |year| year.parse().unwrap_or(Edition::LATEST)),
            library_name: manifest.targets.library_name(name),
            build_script: build_script
                .and_then(|it| it.path.canonicalize().ok())
                .unwrap_or_default(),
            has_doctests: manifest.targets.has_doctests(),
            roots,
            dependencies: Vec::new(),
            old_crates: Vec::new(),
            needs: None,
            builds_on: Vec::new(),
            tests_build_on: Vec::new(),
            reported: true,
            is_foreign: role == Role::Foreign,
            is_stray: role == Role::Stray,
            reaches_old: false,
        };

        let declared = self.declare(&mut package, &mut complain);
        Ok(Some((package, declared)))
    }
}
