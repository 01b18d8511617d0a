//! Chooses the findings in the manifest of one package.

use super::compat;
use super::graph::{Brought, Mark};
use super::manifest::Section;
use super::needs::{Direct, Needs};
use super::workspace::Origin;
use super::{holders, in_use};
use crate::place::Cursor;
use crate::project::{Old, Project, Verdict, highest};
use crate::rules::{BRIDGE, NO_REPLACEMENT_FOR_A_BRIDGE};
use crate::{Confidence, Finding, Kind, Part};
use std::collections::BTreeSet;
use std::ops::Range;

const OLD_DEPENDENCY: &str = "old-dependency";
const LEFTOVER: &str = "leftover";

/// How many of the further old crates of a dependency are named.
const MOST_NAMED: usize = 4;

const UPGRADE: &str = "A release of it that is on tokio 1 and futures 0.3, or another crate";
const TURN_OFF: &str =
    "Turn that feature off. If you need it, a release that is on tokio 1, or another crate";
const PORT_FIRST: &str = "Port that package first";
const PORT_BY_HAND: &str =
    "futures 0.3, tokio 1 or hyper 1. The compiler shows the uses once the version is raised";
const NOT_COVERED: &str =
    "its uses are not reported, because the API map does not cover this version";

/// What is known of a package beside its manifest.
pub(super) struct Judge<'a> {
    pub(super) project: &'a Project,
    pub(super) needs: &'a Needs,
    /// Its findings in source files.
    pub(super) in_source: &'a [&'a Finding],
    /// Whether a package of its workspace is known to turn `compat` on.
    pub(super) is_compat_explained: bool,
    /// Whether the plan has the dependency as a package of its own.
    pub(super) is_sibling: &'a dyn Fn(&Direct) -> bool,
}

#[derive(Default)]
pub(super) struct Judgement {
    pub(super) findings: Vec<Finding>,
    /// The crates that would be findings if they were not allowed.
    pub(super) dropped: Vec<String>,
    /// The allowed names that stand for something in the build.
    pub(super) names: BTreeSet<String>,
}

impl Judgement {
    fn allow(&mut self, api: String, name: &str) {
        self.dropped.push(api);
        self.names.insert(name.into());
    }
}

/// A finding without its line.
struct Draft {
    range: Range<usize>,
    section: Section,
    kind: Kind,
    api: String,
    detail: String,
    replacement: &'static str,
    confidence: Confidence,
}

impl Draft {
    fn new(
        direct: &Direct,
        kind: Kind,
        api: String,
        detail: String,
        replacement: &'static str,
    ) -> Self {
        let (range, section) = (direct.entry.range.clone(), direct.entry.section);
        Self { range, section, kind, api, detail, replacement, confidence: Confidence::Certain }
    }
}

impl Judge<'_> {
    /// `file` is the manifest's path, as it is shown.
    pub(super) fn judge(&self, file: &str) -> Judgement {
        let manifest = &self.needs.manifest;
        let mut judgement = Judgement::default();
        let (mut drafts, mut last_resort, mut suspects) = (Vec::new(), Vec::new(), Vec::new());
        for direct in &self.needs.direct {
            let named = self.named(direct);
            let is_named = matches!(direct.verdict, Verdict::Old(_) | Verdict::Bridge(..))
                || direct.compat.is_some();
            let brought = if is_named { None } else { self.brought(direct, &mut judgement) };
            // A name is no mistake while its crate is in the build, though uses in source stay.
            let in_build = direct.brings.iter().filter_map(|it| it.mark.name());
            let names = in_build
                .filter(|it| manifest.allows(it))
                .chain(manifest.allowance(&direct.entry).filter(|_| is_named));
            judgement.names.extend(names.map(String::from));
            let Some(draft) = named.or(brought) else { continue };
            if let Some(name) = manifest.allowance(&direct.entry) {
                judgement.allow(draft.api, name);
            } else if !is_named && (self.is_sibling)(direct) {
                let replacement =
                    if direct.old_features.is_empty() { PORT_FIRST } else { TURN_OFF };
                last_resort.push(Draft { replacement, ..draft });
            } else if draft.kind == Kind::Bridge && draft.confidence == Confidence::Likely {
                suspects.push(draft);
            } else {
                drafts.push(draft);
            }
        }
        drafts.extend(suspects.into_iter().min_by_key(|it| it.detail.len()));
        if drafts.is_empty() && self.in_source.is_empty() {
            drafts = last_resort;
            drafts.extend(self.itself(&mut judgement));
        }
        drafts.sort_by_key(|it| it.range.start);
        let mut cursor = Cursor::new(&manifest.text, file, &manifest.name);
        judgement.findings.extend(drafts.into_iter().map(|it| finding(&mut cursor, it)));
        judgement
    }

    /// The finding on an old crate or a bridge that the manifest names.
    fn named(&self, direct: &Direct) -> Option<Draft> {
        let leftover = |api, is_used: bool, replacement| {
            let detail = "the manifest names it, and no use of it is reported".into();
            (!is_used).then(|| Draft::new(direct, Kind::Leftover, api, detail, replacement))
        };
        let remove = "Remove it from the manifest, or allow it by name";
        match direct.verdict {
            Verdict::Old(old) => match old.in_map() {
                Some(krate) => {
                    leftover(old.to_string(), in_use::old_crate(krate, self.in_source), remove)
                }
                None => Some(Draft::new(
                    direct,
                    Kind::Blocker,
                    old.to_string(),
                    NOT_COVERED.into(),
                    PORT_BY_HAND,
                )),
            },
            Verdict::Bridge(name, krate) => {
                leftover(name.into(), in_use::bridge(krate, self.in_source), remove)
            }
            _ => {
                let range = direct.compat.clone()?;
                let is_used = in_use::bridge("futures", self.in_source);
                let draft = leftover(compat::LABEL.into(), is_used, "Turn the feature off")?;
                let detail = "this feature builds futures 0.1, and no use of it is reported".into();
                Some(Draft { range, detail, ..draft })
            }
        }
    }

    /// The finding on a dependency that brings in something which is not allowed.
    fn brought(&self, direct: &Direct, judgement: &mut Judgement) -> Option<Draft> {
        let (mut left, mut names) = (Vec::new(), Vec::new());
        for brought in &direct.brings {
            match (&brought.mark, brought.mark.name()) {
                (Mark::Allowed(name), _) => names.push(name.to_string()),
                (Mark::MaybeCompat, _) if self.is_compat_explained => {}
                (_, Some(name)) if self.needs.allows(name) => names.push(name.into()),
                (_, Some(_)) => left.push(brought),
                (_, None) => {}
            }
        }
        let (api, version) = match (&direct.origin, self.needs.workspace.lock()) {
            (Origin::Folder(it), _) => (format!("{} {}", it.name, it.version), None),
            (Origin::Locked(id), Some(lock)) => {
                (lock.packages[*id].label(), Some(lock.packages[*id].version.clone()))
            }
            _ => (direct.entry.label(), highest(&direct.entry.wanted)),
        };
        judgement.dropped.extend((left.is_empty() && !names.is_empty()).then(|| api.clone()));
        judgement.names.extend(names);
        let is_old = |it: &&&Brought| matches!(it.mark, Mark::Old(_));
        let is_certain = |it: &&&Brought| it.mark != Mark::MaybeCompat;
        let nearest = left.iter().find(is_old).or(left.iter().find(is_certain)).or(left.first())?;
        let holder = version.and_then(|it| holders::find(&direct.entry.package, &it));
        let path = std::iter::once(&*api).chain(nearest.path.iter().skip(1).map(|it| &**it));
        let mut detail = Vec::from_iter(path).join(" → ");
        let mut draft = match nearest.mark {
            Mark::Old(first) => {
                detail += &further(&left, first);
                let mut way_out = holder.map_or(UPGRADE, |it| it.way_out);
                if let Some(folder) = direct.folder().filter(|_| !(self.is_sibling)(direct)) {
                    detail += &format!("; its folder is {}", self.project.shown(folder));
                    way_out = PORT_FIRST;
                }
                if !direct.old_features.is_empty() {
                    let names =
                        Vec::from_iter(direct.old_features.iter().map(|it| format!("`{it}`")));
                    let plural = if names.len() > 1 { "s" } else { "" };
                    detail += &format!(
                        "; only through its feature{plural} {}",
                        super::list(&names, usize::MAX)
                    );
                    way_out = TURN_OFF;
                }
                Draft::new(direct, Kind::Blocker, api, detail, way_out)
            }
            _ => Draft::new(direct, Kind::Bridge, api, detail, NO_REPLACEMENT_FOR_A_BRIDGE),
        };
        if nearest.mark == Mark::MaybeCompat {
            draft.detail +=
                ": Cargo.lock has this feature on, and who turns it on could not be told";
            draft.confidence = Confidence::Likely;
        } else if direct.is_guess && holder.is_none() && draft.kind == Kind::Blocker {
            draft.confidence = Confidence::Likely;
        }
        Some(draft)
    }

    /// The finding on a package that is an old crate itself.
    fn itself(&self, judgement: &mut Judgement) -> Option<Draft> {
        let manifest = &self.needs.manifest;
        let Verdict::Old(old) = Verdict::of_local(&manifest.name, &manifest.version) else {
            return None;
        };
        if manifest.allows(old.name()) {
            judgement.allow(old.to_string(), old.name());
            return None;
        }
        Some(Draft {
            range: manifest.name_range.clone(),
            section: Section::Normal,
            kind: Kind::Blocker,
            api: old.to_string(),
            detail: "this package is an old crate itself, so its own items are not reported".into(),
            replacement: "Port its users, and then remove it",
            confidence: Confidence::Certain,
        })
    }
}

/// Names the old crates other than `first`, the most telling ones first.
fn further(brought: &[&Brought], first: Old) -> String {
    let mut all = Vec::from_iter(brought.iter().filter_map(|it| match it.mark {
        Mark::Old(old) if old != first => Some(old),
        _ => None,
    }));
    all.sort();
    if all.is_empty() { String::new() } else { format!("; also {}", super::list(&all, MOST_NAMED)) }
}

fn finding(cursor: &mut Cursor<'_>, draft: Draft) -> Finding {
    let rule = match draft.kind {
        Kind::Leftover => LEFTOVER,
        Kind::Bridge => BRIDGE,
        _ => OLD_DEPENDENCY,
    };
    Finding {
        part: match draft.section {
            Section::Normal => Part::Library,
            Section::Dev => Part::Test,
            Section::Build => Part::BuildScript,
        },
        detail: draft.detail,
        replacement: draft.replacement,
        confidence: draft.confidence,
        ..cursor.finding(&draft.range, rule, draft.kind, &draft.api)
    }
}
