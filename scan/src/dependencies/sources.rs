//! Finds the source of a dependency on disk: in a vendor folder, or where cargo has unpacked it.

use super::lock::Locked;
use rustc_hash::FxHashMap;
use semver::Version;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use toml::Table;

/// How deep in a repository a package is looked for.
const MOST_DEPTH: usize = 6;

/// For each name, its folders. One that is named `name` alone has no version here.
type Index = FxHashMap<String, Vec<(Option<Version>, PathBuf)>>;

/// Cargo's folder. Nothing of it is read before it is needed.
pub(super) struct CargoHome {
    folder: Option<PathBuf>,
    unpacked: OnceLock<Index>,
    checkouts: OnceLock<Vec<Checkout>>,
}

struct Checkout {
    folder: PathBuf,
    packages: OnceLock<FxHashMap<String, PathBuf>>,
}

/// The sources that one workspace can use.
pub(super) struct Sources {
    root: PathBuf,
    home: Arc<CargoHome>,
    vendored: OnceLock<Index>,
}

impl Default for CargoHome {
    fn default() -> Self {
        let named = std::env::var_os("CARGO_HOME").filter(|it| !it.is_empty()).map(PathBuf::from);
        Self::at(named.or_else(|| Some(std::env::home_dir()?.join(".cargo"))))
    }
}

impl CargoHome {
    fn at(folder: Option<PathBuf>) -> Self {
        let folder = folder.and_then(|it| it.canonicalize().ok());
        Self { folder, unpacked: OnceLock::new(), checkouts: OnceLock::new() }
    }

    /// The folders whose configuration cargo reads when it runs in `folder`, the strongest first.
    pub(super) fn config_folders(&self, folder: &Path) -> Vec<PathBuf> {
        let mut all = Vec::from_iter(folder.ancestors().map(|it| it.join(".cargo")));
        all.extend(self.folder.clone().filter(|it| !all.contains(it)));
        all
    }

    /// What lies two levels below `path`.
    fn below(&self, path: &str) -> impl Iterator<Item = PathBuf> {
        self.folder.iter().flat_map(move |it| children(&it.join(path))).flat_map(|it| children(&it))
    }

    /// A checkout is named after the first digits of its commit.
    fn checked_out(&self, commit: &str, name: &str) -> Option<PathBuf> {
        let checkout = |folder| Checkout { folder, packages: OnceLock::new() };
        let all =
            self.checkouts.get_or_init(|| self.below("git/checkouts").map(checkout).collect());
        all.iter()
            .filter(|it| file_name(&it.folder).is_some_and(|start| commit.starts_with(start)))
            .find_map(|it| it.packages.get_or_init(|| packages_in(&it.folder)).get(name).cloned())
    }
}

impl Sources {
    pub(super) fn new(root: &Path, home: Arc<CargoHome>) -> Self {
        Self { root: root.into(), home, vendored: OnceLock::new() }
    }

    pub(super) fn of_locked(&self, locked: &Locked) -> Option<PathBuf> {
        let is_it = |version: &Version| *version == locked.version;
        let found = match locked.source.strip_prefix("git+") {
            _ if locked.source.is_empty() => None,
            None => self.highest(&locked.name, &is_it),
            Some(source) => highest_in(self.vendored(), &locked.name, &is_it).or_else(|| {
                let folder = self.home.checked_out(source.split_once('#')?.1, &locked.name)?;
                Some((locked.version.clone(), folder))
            }),
        };
        found.map(|(_, folder)| folder)
    }

    /// The highest version of a registry's package that `accepts` takes.
    pub(super) fn highest(
        &self,
        name: &str,
        accepts: &dyn Fn(&Version) -> bool,
    ) -> Option<(Version, PathBuf)> {
        let unpacked = || self.home.unpacked.get_or_init(|| index(self.home.below("registry/src")));
        highest_in(self.vendored(), name, accepts).or_else(|| highest_in(unpacked(), name, accepts))
    }

    fn vendored(&self) -> &Index {
        self.vendored.get_or_init(|| {
            let folders = self.home.config_folders(&self.root);
            let vendors = folders.iter().flat_map(|it| vendor_folders(it));
            index(vendors.flat_map(|it| children(&it)))
        })
    }
}

fn highest_in(
    index: &Index,
    name: &str,
    accepts: &dyn Fn(&Version) -> bool,
) -> Option<(Version, PathBuf)> {
    let all = index.get(name)?.iter().filter_map(|(version, folder)| {
        let version = version.clone().or_else(|| package_field(folder, "version")?.parse().ok())?;
        (accepts(&version) && folder.join("Cargo.toml").exists()).then(|| (version, folder.clone()))
    });
    all.max()
}

fn index(folders: impl Iterator<Item = PathBuf>) -> Index {
    let mut index = Index::default();
    for folder in folders {
        let Some(whole) = file_name(&folder) else { continue };
        let split = |(at, _)| Some((&whole[..at], Some(whole[at + 1..].parse().ok()?)));
        let (name, version) = whole.match_indices('-').find_map(split).unwrap_or((whole, None));
        index.entry(name.into()).or_default().push((version, folder.clone()));
    }
    index
}

/// The directory sources that the configuration in the folder `.cargo` names.
fn vendor_folders(dot_cargo: &Path) -> Vec<PathBuf> {
    let config = ["config", "config.toml"].iter().find_map(|name| table(&dot_cargo.join(name)));
    let sources = config.iter().filter_map(|it| it.get("source")?.as_table()).flatten();
    let folder = |source: &toml::Value| {
        dot_cargo.parent()?.join(source.get("directory")?.as_str()?).canonicalize().ok()
    };
    sources.filter_map(|(_, source)| folder(source)).collect()
}

/// The packages of a repository. Of two with one name, the one nearer its top counts.
pub(super) fn packages_in(repository: &Path) -> FxHashMap<String, PathBuf> {
    let mut walk = ignore::WalkBuilder::new(repository);
    let found = walk.standard_filters(false).hidden(true).max_depth(Some(MOST_DEPTH)).build();
    let mut manifests = Vec::from_iter(found.flatten().filter(|it| it.file_name() == "Cargo.toml"));
    manifests.sort_by_key(|it| std::cmp::Reverse(it.depth()));
    let folders = manifests.iter().filter_map(|it| it.path().parent());
    folders.filter_map(|it| Some((package_field(it, "name")?, it.into()))).collect()
}

fn package_field(folder: &Path, key: &str) -> Option<String> {
    Some(table(&folder.join("Cargo.toml"))?.get("package")?.get(key)?.as_str()?.into())
}

fn table(path: &Path) -> Option<Table> {
    crate::source::read_text(path).ok()?.parse().ok()
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().into_iter().flatten().flatten().map(|it| it.path())
}

fn file_name(path: &Path) -> Option<&str> {
    path.file_name()?.to_str()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sources_are_found_where_cargo_unpacks_them() {
        let home = tempfile::tempdir().unwrap();
        let home = home.path().canonicalize().unwrap();
        let folders = [
            "registry/src/a/sha-1-0.9.0",
            "registry/src/b/sha-1-0.10.0-rc.1",
            "git/checkouts/hashes-0f/abc1234/crates/sha",
            "git/checkouts/hashes-0f/fff1234/crates/sha",
        ];
        for folder in folders.map(|it| home.join(it)) {
            std::fs::create_dir_all(&folder).unwrap();
            std::fs::write(folder.join("Cargo.toml"), "package.name = 'sha-1'").unwrap();
        }
        let sources = Sources::new(&home, Arc::new(CargoHome::at(Some(home.clone()))));
        let find = |version: &str, source: &str| {
            sources.of_locked(&Locked {
                name: "sha-1".into(),
                version: version.parse().unwrap(),
                source: source.into(),
                range: 0..0,
                dependencies: Vec::new(),
                lost: Vec::new(),
            })
        };
        assert_eq!(find("0.9.0", "registry+r"), Some(home.join(folders[0])));
        assert_eq!(find("0.10.0-rc.1", "sparse+r"), Some(home.join(folders[1])));
        assert_eq!(find("0.9.0", "git+r#abc123456"), Some(home.join(folders[2])));
        assert_eq!([find("0.9.1", "registry+r"), find("0.9.0", "git+r#0123456")], [None, None]);
    }
}
