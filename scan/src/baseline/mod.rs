//! A record of what was left at one time, against which a later scan shows what is new.

mod file;

pub use file::BaselineError;

use crate::source::is_in_name;
use crate::{Finding, Kind, Report};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The old code that a tree is known to have. It holds no line numbers, so code may move.
///
/// ```
/// use futures_migrate_scan::{Baseline, scan};
///
/// let package = tempfile::tempdir()?;
/// let write = |file: &str, text: &str| std::fs::write(package.path().join(file), text);
/// write("Cargo.toml", "[package]\nname = 'app'\n[dependencies]\nfutures = '0.1'")?;
/// write("build.rs", "fn main() { futures::future::ok(1); }")?;
/// let baseline = Baseline::of(&scan(package.path(), &|_, _| {})?)?;
///
/// write("build.rs", "fn main() {\n futures::future::err(0);\n futures::future::ok(1);\n}")?;
/// let mut report = scan(package.path(), &|_, _| {})?;
/// baseline.keep_new(&mut report)?;
/// assert_eq!(report.findings.len(), 1);
/// assert_eq!(report.findings[0].api, "futures01::future::err");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Baseline {
    exact: bool,
    /// Sorted, with one for each finding.
    entries: Vec<Entry>,
}

/// How a report stands to a baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The findings that the baseline has, or that it need not have, as with bridges.
    pub known: usize,
    /// What the baseline has for the scanned packages, and the scan no longer finds.
    pub gone: usize,
}

/// One finding, without what changes when code is moved or its surroundings are ported.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    package: String,
    /// Relative to the package. It is empty for a dependency.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    file: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    item: String,
    /// The old item, or the dependency's name.
    api: String,
    /// The source line, with each run of white space as one space.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    code: String,
}

/// As much of an entry's file, item and line as is to be compared.
type Place = fn(&Entry) -> (&str, &str, String);

/// The ways in which a finding can be an entry of the same package and API, the surest first. It is
/// unchanged, its item was renamed, its line was edited, it moved to another file, or its whole item did.
const MATCHES: [Place; 5] = [
    |it| (&it.file, &it.item, it.code.clone()),
    |it| (&it.file, "", it.bare_code()),
    |it| (&it.file, &it.item, String::new()),
    |it| ("", "", it.bare_code()),
    |it| (if it.item.is_empty() { &it.file } else { "" }, &it.item, String::new()),
];

impl Baseline {
    /// Records the findings of `report`, but for bridges: a migration is meant to add those.
    ///
    /// # Errors
    ///
    /// If the scan was incomplete or of a part of a package, since the rest would later be new.
    pub fn of(report: &Report) -> Result<Self, BaselineError> {
        if !report.complete {
            return Err(BaselineError::Incomplete);
        } else if report.is_of_a_part {
            return Err(BaselineError::PartOfPackage);
        }
        let mut entries = Vec::from_iter(dependencies(report));
        entries.extend(report.findings.iter().filter_map(Entry::of_source));
        entries.sort();
        Ok(Self { exact: report.exact, entries })
    }

    /// Takes all that is not new out of `report`, and sets [`Report::baseline`].
    ///
    /// # Errors
    ///
    /// If only one of the two scans asked the compiler, since they then find different things.
    pub fn keep_new(&self, report: &mut Report) -> Result<(), BaselineError> {
        if self.exact != report.exact {
            return Err(BaselineError::OtherMode { exact: self.exact });
        }
        let (stored_dependencies, mut unmatched): (Vec<_>, Vec<_>) =
            self.entries.iter().partition(|it| it.file.is_empty());
        let found = Vec::from_iter(report.findings.iter().map(Entry::of_source));
        let mut new = Vec::from_iter(
            found.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?))),
        );
        for place in MATCHES {
            let key = |it| (Entry::subject(it), place(it));
            let mut waiting = FxHashMap::<_, Vec<_>>::default();
            unmatched.into_iter().for_each(|it| waiting.entry(key(it)).or_default().push(it));
            new.retain(|(_, it)| waiting.get_mut(&key(it)).and_then(Vec::pop).is_none());
            unmatched = waiting.into_values().flatten().collect();
        }

        let present = dependencies(report);
        unmatched.extend(stored_dependencies.into_iter().filter(|it| !present.contains(it)));
        let scanned = FxHashSet::from_iter(report.packages.iter().map(|it| &*it.name));
        let is_gone = |it: &&&Entry| !report.is_of_a_part && scanned.contains(&*it.package);
        let gone = unmatched.iter().filter(is_gone).count();

        let mut is_new =
            Vec::from_iter(report.findings.iter().map(|it| self.is_new_dependency(it, &present)));
        new.iter().for_each(|(at, _)| is_new[*at] = true);
        let (before, mut is_new) = (is_new.len(), is_new.into_iter());
        report.retain(|_| is_new.next() == Some(true));
        report.baseline = Some(Comparison { known: before - report.findings.len(), gone });
        Ok(())
    }

    fn is_new_dependency(&self, finding: &Finding, present: &BTreeSet<Entry>) -> bool {
        let has_package =
            |name: &str| self.entries.binary_search_by(|it| (*it.package).cmp(name)).is_ok();
        Entry::of_dependency(finding).is_some_and(|entry| {
            // A package's old sibling is reported only once that package is ported, which is progress.
            let is_old_sibling = has_package(&entry.api) && has_package(&entry.package);
            present.contains(&entry)
                && self.entries.binary_search(&entry).is_err()
                && !is_old_sibling
        })
    }
}

/// It has every old crate, so that the leftover which porting its last use makes is not new.
fn dependencies(report: &Report) -> BTreeSet<Entry> {
    let old_crates = report.packages.iter().flat_map(|package| {
        package.old_crates.iter().map(|it| Entry::dependency(&package.name, it))
    });
    let others = report.findings.iter().filter(|it| matches!(it.kind, Kind::Fault | Kind::Blocker));
    old_crates.chain(others.filter_map(Entry::of_dependency)).collect()
}

impl Entry {
    fn subject(&self) -> (&str, &str) {
        (&self.package, &self.api)
    }

    /// Its line without white space, and without the name of its item, which a signature has.
    fn bare_code(&self) -> String {
        let name = self.item.rsplit("::").next().unwrap_or_default();
        let words = self.code.split_inclusive(|c| !is_in_name(c));
        let kept = words.map(|word| {
            word.strip_prefix(name).filter(|rest| !rest.starts_with(is_in_name)).unwrap_or(word)
        });
        kept.flat_map(str::split_whitespace).collect()
    }

    fn dependency(package: &str, name: &str) -> Self {
        Self { package: package.into(), api: name.into(), ..Self::default() }
    }

    fn of_dependency(finding: &Finding) -> Option<Self> {
        // A lock file belongs to no one package.
        let package = if finding.file.ends_with("Cargo.lock") { "" } else { &finding.package };
        // Another series of an old crate is more old code, and an update of a blocker is not.
        let name = match finding.kind {
            Kind::Leftover => &finding.api,
            _ => finding.api.split(' ').next().unwrap_or_default(),
        };
        finding.origin.source_file.is_none().then(|| Self::dependency(package, name))
    }

    fn of_source(finding: &Finding) -> Option<Self> {
        Some(Self {
            package: finding.package.clone(),
            file: finding.origin.source_file.clone().filter(|_| finding.kind != Kind::Bridge)?,
            item: finding.item.clone(),
            api: finding.api.clone(),
            code: Vec::from_iter(finding.excerpt.split_whitespace()).join(" "),
        })
    }
}
