//! What a manifest says about dependencies, with the place where it says it.

use super::allowed::Allowed;
use super::config::Config;
use super::values::{at, parse, rows, strings, text_at};
use crate::project::without_dots;
use rustc_hash::FxHashMap;
use semver::{Version, VersionReq};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use toml::Spanned;
use toml::de::DeValue;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Section {
    Normal,
    Dev,
    Build,
}

const SECTIONS: [(&str, Section); 5] = [
    ("dependencies", Section::Normal),
    ("dev-dependencies", Section::Dev),
    ("dev_dependencies", Section::Dev),
    ("build-dependencies", Section::Build),
    ("build_dependencies", Section::Build),
];

/// One dependency, with what it inherits.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) key: String,
    pub(crate) package: String,
    pub(crate) section: Section,
    /// The bytes of its key.
    pub(super) range: Range<usize>,
    /// The requirement as it is written. It is empty if there is none.
    pub(super) version: String,
    /// `*` if there is none, or if it cannot be read.
    pub(super) wanted: VersionReq,
    /// With its links resolved, if it is there.
    pub(crate) path: Option<PathBuf>,
    /// Its repository, and then its branch, tag or revision.
    pub(super) git: Option<Vec<String>>,
    pub(super) is_optional: bool,
    /// Whether it comes from `paths` in cargo's configuration, and so stands in for every version.
    pub(super) is_override: bool,
    /// With `default`, unless that is turned off.
    pub(super) features: Vec<Spanned<String>>,
}

pub(super) struct Manifest {
    pub(super) folder: PathBuf,
    pub(super) text: String,
    pub(super) name: String,
    pub(super) name_range: Range<usize>,
    pub(super) version: Version,
    /// In the order of their keys.
    pub(super) entries: Vec<Entry>,
    pub(super) features: FxHashMap<String, Vec<Spanned<String>>>,
    pub(super) allowed: Allowed,
    /// Why dependencies are missing from `entries`.
    pub(super) problems: Vec<String>,
    pub(super) root: Arc<Root>,
}

/// What the manifest of a workspace says for all of its members.
#[derive(Default)]
pub(super) struct Root {
    pub(super) folder: PathBuf,
    version: Option<Version>,
    dependencies: FxHashMap<String, Entry>,
    /// With those of cargo's configuration. Each list has the strongest first.
    pub(super) patches: FxHashMap<String, Vec<Entry>>,
    pub(super) configs: Vec<Arc<Config>>,
    pub(super) allowed: Allowed,
}

impl Entry {
    fn new(key: &Spanned<&str>, spec: &DeValue<'_>, section: Section, folder: &Path) -> Self {
        let text = |key| text_at(spec, &[key]);
        let flag = |key| at(spec, &[key]).and_then(DeValue::as_bool);
        let version = spec.as_str().or(text("version")).unwrap_or_default();
        let mut features = strings(at(spec, &["features"]));
        if flag("default-features").or(flag("default_features")) != Some(false) {
            features.push(Spanned::new(key.span(), "default".into()));
        }
        let git = ["git", "branch", "tag", "rev"].into_iter().filter_map(text).map(String::from);
        Self {
            key: (*key.get_ref()).into(),
            package: text("package").unwrap_or(key.get_ref()).into(),
            section,
            range: key.span(),
            version: version.into(),
            wanted: version.parse().unwrap_or(VersionReq::STAR),
            path: text("path")
                .map(|it| folder.join(it))
                .map(|it| it.canonicalize().unwrap_or_else(|_| without_dots(&it))),
            git: text("git").map(|_| git.collect()),
            is_optional: flag("optional") == Some(true),
            is_override: false,
            features,
        }
    }

    /// The entries of `[patch]`, in a manifest or in cargo's configuration.
    pub(super) fn patches<'a>(
        top: &'a DeValue<'a>,
        folder: &'a Path,
    ) -> impl Iterator<Item = Self> {
        let all = rows(at(top, &["patch"])).flat_map(|(_, table)| rows(Some(table)));
        all.map(|(key, it)| Self::new(&key, it, Section::Normal, folder))
    }

    pub(super) fn overriding((name, folder): (String, PathBuf)) -> Self {
        let (key, spec) = (Spanned::new(0..0, &*name), DeValue::Table(Default::default()));
        let plain = Self::new(&key, &spec, Section::Normal, &folder);
        Self { path: Some(folder), is_override: true, ..plain }
    }

    /// This entry of a member, with what `shared` of its workspace says.
    fn inheriting(self, shared: &Self, asks_for_default: bool) -> Self {
        let inherited =
            shared.features.iter().map(|it| Spanned::new(self.range.clone(), it.get_ref().clone()));
        let own =
            self.features.into_iter().filter(|it| asks_for_default || it.get_ref() != "default");
        Self {
            features: own.chain(inherited).collect(),
            section: self.section,
            range: self.range,
            is_optional: self.is_optional,
            ..shared.clone()
        }
    }

    pub(super) fn accepts(&self, version: &Version) -> bool {
        self.wanted == VersionReq::STAR || self.wanted.matches(version)
    }

    /// Its name and its requirement, such as `reqwest 0.9`.
    pub(super) fn label(&self) -> String {
        format!("{} {}", self.package, self.version.trim_start_matches(['^', '=', ' ']))
            .trim_end()
            .into()
    }
}

impl Root {
    /// A root that cannot be read gives nothing. The walk reports it.
    pub(super) fn read(folder: &Path, configs: Vec<Arc<Config>>) -> Self {
        let text = crate::source::read_text(&folder.join("Cargo.toml")).unwrap_or_default();
        let mut this = Self { folder: folder.into(), configs, ..Self::default() };
        let Ok(top) = parse(&text) else { return this };
        let entries =
            |table| rows(table).map(|(key, it)| Entry::new(&key, it, Section::Normal, folder));
        this.version =
            text_at(&top, &["workspace", "package", "version"]).and_then(|it| it.parse().ok());
        this.dependencies.extend(
            entries(at(&top, &["workspace", "dependencies"])).map(|it| (it.key.clone(), it)),
        );
        // A key of `[replace]` is `name:version`, after a URL and `#` if it has one.
        let replaced = entries(at(&top, &["replace"])).filter_map(|it| {
            let package = it.key.rsplit('#').next()?.split([':', '@']).next()?.into();
            Some(Entry { package, ..it })
        });
        let configured = this.configs.iter().map(|it| it.patches.clone());
        for layer in configured.chain([Entry::patches(&top, folder).chain(replaced).collect()]) {
            // A patch hides those of weaker files that have its key.
            let is_hidden = |patch: &Entry| {
                let mut stronger = this.patches.get(&patch.package).into_iter().flatten();
                !patch.is_override && stronger.any(|it| it.key == patch.key)
            };
            for patch in Vec::from_iter(layer.into_iter().filter(|it| !is_hidden(it))) {
                this.patches.entry(patch.package.clone()).or_default().push(patch);
            }
        }
        this.patches.values_mut().for_each(|all| all.sort_by_key(|it| !it.is_override));
        this.allowed = Allowed::new(at(&top, &["workspace"]), "workspace");
        this
    }
}

impl Manifest {
    /// `root` is that of its workspace. A package from a registry has none, and its paths count for nothing.
    pub(super) fn read(folder: &Path, root: Option<Arc<Root>>) -> Result<Self, String> {
        let (is_published, root) = (root.is_none(), root.unwrap_or_default());
        let text = crate::source::read_text(&folder.join("Cargo.toml"))?;
        let top = parse(&text)?;
        let package = at(&top, &["package"]).or(at(&top, &["project"]));
        let name = package.and_then(|it| it.get("name")).ok_or("it names no package")?;
        let version = match package.and_then(|it| at(it, &["version"])) {
            Some(DeValue::String(version)) => version.parse().ok(),
            Some(_) => root.version.clone(),
            None => None,
        };
        let (mut entries, mut problems) = (Vec::new(), Vec::new());
        let platforms = rows(at(&top, &["target"])).map(|(_, platform)| platform).chain([&top]);
        for (platform, (header, section)) in platforms.flat_map(|it| SECTIONS.map(|row| (it, row)))
        {
            let table = at(platform, &[header]);
            if table.is_some_and(|it| !it.is_table()) {
                problems.push(format!("its `{header}` is not a table"));
            }
            for (key, spec) in rows(table) {
                let mut entry = Entry::new(&key, spec, section, folder);
                entry.path.take_if(|_| is_published);
                let key = key.into_inner();
                if !spec.is_str() && !spec.is_table() {
                    problems
                        .push(format!("the dependency {key:?} is neither a version nor a table"));
                } else if spec.get("workspace").is_none() {
                    entries.push(entry);
                } else if let Some(shared) = root.dependencies.get(key) {
                    let default = at(spec, &["default-features"]).and_then(DeValue::as_bool);
                    entries.push(entry.inheriting(shared, default == Some(true)));
                } else {
                    problems.push(format!(
                        "it inherits the dependency {key:?}, which no workspace gives"
                    ));
                }
            }
        }
        entries.sort_by(|a, b| a.key.cmp(&b.key));
        let features = rows(at(&top, &["features"]))
            .map(|(key, it)| (key.into_inner().into(), strings(Some(it))));
        Ok(Self {
            folder: folder.into(),
            name: name.get_ref().as_str().unwrap_or_default().into(),
            name_range: name.span(),
            version: version.unwrap_or(Version::new(0, 0, 0)),
            entries,
            features: features.collect(),
            allowed: Allowed::new(package, "package"),
            problems,
            root,
            text: text.clone(),
        })
    }

    pub(super) fn entries_named(&self, key: &str) -> impl Iterator<Item = &Entry> {
        let first = self.entries.partition_point(|it| &*it.key < key);
        self.entries[first..].iter().take_while(move |it| it.key == key)
    }

    /// For each key of a dependency, the features of it that `[features]` can turn on.
    pub(super) fn forwarded(&self) -> FxHashMap<&str, Vec<Spanned<String>>> {
        let mut all = FxHashMap::<_, Vec<_>>::default();
        for item in self.features.values().flatten() {
            if let Some((key, feature)) = item.get_ref().split_once('/') {
                let feature = Spanned::new(item.span(), feature.into());
                all.entry(key.trim_end_matches('?')).or_default().push(feature);
            }
        }
        all.values_mut().for_each(|features| features.sort_by_key(|it| it.span().start));
        all
    }

    pub(super) fn allows(&self, name: &str) -> bool {
        self.allowed.names.iter().chain(&self.root.allowed.names).any(|it| it == name)
    }

    /// The name under which `entry` is allowed.
    pub(super) fn allowance<'a>(&self, entry: &'a Entry) -> Option<&'a str> {
        [&*entry.package, &entry.key].into_iter().find(|name| self.allows(name))
    }
}
