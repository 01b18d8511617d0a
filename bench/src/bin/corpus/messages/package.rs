//! Makes a package of its own from old code, and bumps the versions in its manifest.

use super::sources::{Part, Source};
use crate::cargo;
use crate::error::Error;
use crate::files::Files;
use crate::scratch::project;
use std::path::Path;
use toml::{Table, Value, toml};

/// The crates that kept their name, with the new version and its features.
const BUMPS: [(&str, &str, &[&str]); 5] = [
    ("futures", "0.3", &[]),
    ("tokio", "1", &["full"]),
    ("hyper", "1", &["full"]),
    ("http", "1", &[]),
    ("bytes", "1", &[]),
];

/// The recipes' names for the old crates, and those that a service would have.
const PLAIN_NAMES: [(&str, &str); 5] = [
    ("futures01", "futures"),
    ("tokio01", "tokio"),
    ("hyper012", "hyper"),
    ("http01", "http"),
    ("bytes04", "bytes"),
];

/// Old code that compiles.
pub(super) struct Package {
    pub(super) name: String,
    code: Files,
    edition: Value,
    dependencies: Table,
    features: Table,
}

impl Package {
    pub(super) fn published(source: &Source) -> Result<Self, Error> {
        let mut code = Files::read(&cargo::download(source.name, source.version)?)?;
        let manifest = code.manifest(source.name)?;
        let table = |parent: &Table, key: &str| -> Table {
            parent.get(key).and_then(Value::as_table).cloned().unwrap_or_default()
        };
        let for_unix = table(&table(&manifest, "target"), "cfg(unix)");
        let all = |key: &str| table(&manifest, key).into_iter().chain(table(&for_unix, key));
        let (mut dependencies, mut features) =
            (Table::from_iter(all("dependencies")), Table::new());
        match source.part {
            Part::Library(wanted) => {
                features = table(&manifest, "features");
                features.insert("default".into(), wanted.to_vec().into());
                code.0.retain(|file, _| file.starts_with("src") || is_text(file));
            }
            Part::Uses => {
                let entries = dependencies.iter_mut().filter_map(|(_, entry)| entry.as_table_mut());
                entries.for_each(|entry| drop(entry.remove("optional")));
                dependencies.extend(all("dev-dependencies"));
                dependencies.insert(source.name.into(), format!("={}", source.version).into());
                code.0.retain(|file, _| file.starts_with("tests") || file.starts_with("examples"));
            }
        }
        code.0.retain(|file, _| !file.starts_with("src/bin"));
        let edition = table(&manifest, "package").remove("edition").unwrap_or("2015".into());
        Ok(Self { name: source.name.into(), code, edition, dependencies, features })
    }

    /// `legacy/`, under the crates' plain names.
    pub(super) fn recipes() -> Result<Self, Error> {
        let mut code = Files::read(&project().join("legacy"))?;
        let names = code.manifest("legacy")?["dependencies"].as_table().cloned();
        let root = project().join("Cargo.toml");
        let workspace = std::fs::read_to_string(&root).map_err(crate::error::at(&root))?;
        let workspace: Table =
            workspace.parse().map_err(|error| Error::in_manifest("legacy", &error))?;
        let plain = |text: &str| {
            PLAIN_NAMES.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new))
        };
        let entry = |(name, _): (String, Value)| {
            (plain(&name), workspace["workspace"]["dependencies"][&name].clone())
        };
        code.0.retain(|file, _| file.starts_with("src"));
        code.0.values_mut().for_each(|text| *text = plain(&String::from_utf8_lossy(text)).into());
        Ok(Self {
            name: "legacy".into(),
            code,
            edition: workspace["workspace"]["package"]["edition"].clone(),
            dependencies: names.into_iter().flatten().map(entry).collect(),
            features: Table::new(),
        })
    }

    /// Each of its old crates alone, and then all at once. An error in an import hides those that
    /// come later, so one bump would show too few.
    pub(super) fn bumps(&self) -> Vec<Vec<&'static str>> {
        let names = BUMPS.iter().map(|bump| bump.0);
        let all = Vec::from_iter(names.filter(|name| self.dependencies.contains_key(*name)));
        let mut bumps = Vec::from_iter(all.iter().map(|name| vec![*name]));
        bumps.extend((all.len() > 1).then_some(all));
        bumps
    }

    /// Its files, with the new versions of `bumped`.
    pub(super) fn files(&self, bumped: &[&str]) -> Files {
        let mut dependencies = self.dependencies.clone();
        for (name, version, features) in BUMPS.iter().filter(|bump| bumped.contains(&bump.0)) {
            let optional = dependencies[*name].get("optional").is_some();
            let (version, features) = (*version, features.to_vec());
            let entry = toml! { version = version features = features optional = optional };
            dependencies.insert((*name).into(), entry.into());
        }
        let name = format!("{}-bumped", self.name);
        let (edition, features) = (self.edition.clone(), self.features.clone());
        let manifest = toml! {
            dependencies = dependencies
            features = features
            package = { name = name, edition = edition }
            workspace = { resolver = "3" }
        };
        let mut files = self.code.clone();
        files.0.insert("Cargo.toml".into(), manifest.to_string().into());
        files
    }
}

/// A library may include its README.
fn is_text(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == "md")
}
