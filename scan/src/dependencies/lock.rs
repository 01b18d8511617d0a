//! Reads `Cargo.lock`, in any of its formats, as a graph.

use super::manifest::Entry;
use super::values::describe;
use crate::project::Verdict;
use rustc_hash::FxHashMap;
use semver::Version;
use serde::Deserialize;
use std::ops::Range;
use toml::Spanned;

pub(super) struct Lockfile {
    pub(super) text: String,
    /// The names and versions of the patches for which cargo found no use.
    pub(super) unused: Vec<(String, String)>,
    pub(super) packages: Vec<Locked>,
    /// Each list is in the order of version and source.
    by_name: FxHashMap<String, Vec<usize>>,
}

pub(crate) struct Locked {
    pub(crate) name: String,
    pub(crate) version: Version,
    /// Empty for a package in a folder.
    pub(crate) source: String,
    /// The bytes of the lock file from its name to its version.
    pub(super) range: Range<usize>,
    /// In the order of their names.
    pub(super) dependencies: Vec<usize>,
    /// Its dependencies that the file does not list, as after a bad merge. Cargo looks for them anew.
    pub(super) lost: Vec<String>,
}

#[derive(Deserialize)]
struct File {
    root: Option<Listed>,
    #[serde(default)]
    package: Vec<Listed>,
    #[serde(default)]
    patch: Patches,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Patches {
    unused: Vec<Listed>,
}

#[derive(Deserialize)]
struct Listed {
    name: Spanned<String>,
    version: Spanned<String>,
    #[serde(default)]
    source: String,
    #[serde(default)]
    dependencies: Vec<String>,
    replace: Option<String>,
}

impl Locked {
    pub(super) fn verdict(&self) -> Verdict {
        let of = if self.source.is_empty() { Verdict::of_local } else { Verdict::of };
        of(&self.name, &self.version)
    }

    pub(super) fn label(&self) -> String {
        format!("{} {}", self.name, self.version)
    }

    fn order(&self) -> (&Version, &str) {
        (&self.version, without_commit(&self.source))
    }
}

fn without_commit(source: &str) -> &str {
    source.split_once('#').map_or(source, |(source, _)| source)
}

impl Lockfile {
    pub(super) fn parse(text: String) -> Result<Self, String> {
        let file: File = toml::from_str(&text)
            .map_err(|error| describe(&text, error.span(), error.message()))?;
        let listed = Vec::from_iter(file.root.into_iter().chain(file.package));
        let unused = file.patch.unused.into_iter();
        let unused = unused.map(|it| (it.name.into_inner(), it.version.into_inner())).collect();
        let mut this = Self { text, unused, packages: Vec::new(), by_name: FxHashMap::default() };
        for Listed { name, version, source, .. } in &listed {
            let parsed = version.get_ref().trim().parse().map_err(|error| {
                let message = format!("{:?} is not a version: {error}", version.get_ref());
                describe(&this.text, Some(version.span()), &message)
            })?;
            this.by_name.entry(name.get_ref().clone()).or_default().push(this.packages.len());
            this.packages.push(Locked {
                name: name.get_ref().clone(),
                version: parsed,
                source: source.clone(),
                range: name.span().start..name.span().end.max(version.span().end),
                dependencies: Vec::new(),
                lost: Vec::new(),
            });
        }
        for versions in this.by_name.values_mut() {
            versions.sort_by_key(|&it| this.packages[it].order());
        }
        for (user, entry) in listed.iter().enumerate() {
            let (mut found, mut lost) = (Vec::new(), Vec::new());
            for mention in &entry.dependencies {
                let replaced =
                    |id: usize| listed[id].replace.as_ref().map_or(Some(id), |it| this.find(it));
                match this.find(mention).and_then(replaced) {
                    Some(id) => found.push(id),
                    None => lost.push(mention.clone()),
                }
            }
            found.sort_by_key(|&it| &this.packages[it].name);
            (this.packages[user].dependencies, this.packages[user].lost) = (found, lost);
        }
        Ok(this)
    }

    /// A mention is `name`, `name version` or `name version (source)`.
    fn find(&self, mention: &str) -> Option<usize> {
        let mut words = mention.splitn(3, ' ');
        let all = self.by_name.get(words.next()?)?;
        let Some(version) = words.next() else { return (all.len() == 1).then(|| all[0]) };
        let version = Version::parse(version).ok()?;
        let source = without_commit(words.next().unwrap_or_default().trim_matches(['(', ')']));
        let first_from = |source| {
            let at = all.partition_point(|&it| self.packages[it].order() < (&version, source));
            all.get(at).copied().filter(|&it| self.packages[it].version == version)
        };
        first_from(source).or_else(|| first_from(""))
    }

    /// The package in a folder that has this name. Its version may have changed since it was locked.
    pub(super) fn local(&self, name: &str, version: &Version) -> Option<usize> {
        let all = self.by_name.get(name)?.iter().copied();
        all.filter(|&it| self.packages[it].source.is_empty())
            .max_by_key(|&it| self.packages[it].version == *version)
    }

    /// The package from a registry or from git that has this name and version.
    pub(super) fn foreign(&self, name: &str, version: &Version) -> Option<usize> {
        self.find(&format!("{name} {version}"))
    }

    /// Every version of the package `name`.
    pub(super) fn named(&self, name: &str) -> impl Iterator<Item = &Locked> {
        self.by_name.get(name).into_iter().flatten().map(|&it| &self.packages[it])
    }

    /// The entry for a package of another lock file.
    pub(super) fn same_as(&self, other: &Locked) -> Option<&Locked> {
        self.named(&other.name).find(|it| it.order() == other.order())
    }

    /// The dependencies of `user` that are called `name`.
    pub(super) fn used_by(&self, user: usize, name: &str) -> impl Iterator<Item = usize> {
        let all = &self.packages[user].dependencies;
        let first = all.partition_point(|&it| &*self.packages[it].name < name);
        all[first..].iter().copied().take_while(move |&it| self.packages[it].name == name)
    }

    /// What `entry` of the package `user` is locked to. As cargo does, it takes a version
    /// that is locked for another package if `user` has none that fits.
    pub(super) fn resolve(
        &self,
        user: Option<usize>,
        entry: &Entry,
        is_patched: bool,
    ) -> Option<usize> {
        let best = |candidates: &mut dyn Iterator<Item = usize>, is_used: bool| {
            let ranked = candidates.filter_map(|id| {
                let Locked { version, source, .. } = &self.packages[id];
                let is_same_kind =
                    !source.is_empty() && source.starts_with("git+") == entry.git.is_some();
                let may_differ =
                    is_used && (is_patched || entry.git.is_none() || source.is_empty());
                let marks = entry.git.iter().flatten().filter(|it| source.contains(&**it)).count();
                (entry.accepts(version) && (is_same_kind || may_differ))
                    .then_some(((is_same_kind, marks, version), id))
            });
            ranked.max().map(|(_, id)| id)
        };
        user.and_then(|user| best(&mut self.used_by(user, &entry.package), true)).or_else(|| {
            let others = self.by_name.get(&entry.package).filter(|_| entry.git.is_none())?;
            best(&mut others.iter().copied(), false)
        })
    }
}
