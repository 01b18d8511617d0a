//! Locked versions that do not compile, or do not work.

use super::patches::{UNINITIALISED_TASK, remains};
use super::{Fault, ONESHOT};
use crate::dependencies::{Reach, reached};
use crate::place::Cursor;
use crate::project::{Package, Project};
use crate::report::Remarks;
use crate::{Confidence, Finding, Kind, Part};
use futures_migrate_reference::{BrokenSeries, broken_series};
use semver::{Version, VersionReq};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

const UPDATE: &str = "Update with `cargo update`";
const LEAVE: &str = "No release of this series is cured, so move what needs it to a later one";

/// One finding for each entry of a lock file, with the index of the first package that builds it.
pub(crate) fn in_lock_files(project: &Project, remarks: &mut Remarks) -> Vec<(usize, Finding)> {
    let mut findings = BTreeMap::<_, (usize, Finding)>::new();
    for (index, package) in project.packages.iter().enumerate().filter(|(_, it)| it.reported) {
        let Some(reached) = reached(project, index) else { continue };
        for reach in &reached.packages {
            let Some((fault, lowest_safe)) = fault_of(reach, package) else { continue };
            let api = format!("{} {}", reach.locked.name, reach.locked.version);
            if package.allows(&reach.locked.name) {
                remarks.allowed.push(api);
                continue;
            } else if fault.confidence == Confidence::Likely && !package.reaches_old {
                // It may never bite, and must not keep a finished migration from its all-clear.
                let note = format!(
                    "{api} may break on today's compiler: see `futures-migrate explain {}`.",
                    fault.id
                );
                remarks.notes.extend(Some(note).filter(|note| !remarks.notes.contains(note)));
                continue;
            }
            let part = if reach.only_for_tests { Part::Test } else { Part::Library };
            match findings.entry((&package.workspace_root, reach.id)) {
                Entry::Occupied(mut first) => {
                    let user = (package.name.clone(), project.shown(&package.folder));
                    let (_, finding) = first.get_mut();
                    finding.origin.also_in.push(user);
                    finding.part = finding.part.min(part);
                }
                Entry::Vacant(place) => {
                    // The lock file of an exact scan's copy is none of the user's business.
                    let (path, (text, range)) = match reached.place(reach) {
                        Some(place) => (package.workspace_root.join("Cargo.lock"), place),
                        None => (package.folder.join("Cargo.toml"), ("", 0..0)),
                    };
                    let file = project.shown(&path);
                    let mut cursor = Cursor::new(text, &file, &package.name);
                    let mut detail = without_links(fault.symptom);
                    detail
                        .extend(lowest_safe.map(|version| format!(". It works from {version} on")));
                    detail.extend(
                        (!reach.is_direct())
                            .then(|| format!(". It comes by {}", reached.path(reach))),
                    );
                    let finding = cursor.finding(&range, fault.id, Kind::Fault, &api);
                    let (replacement, confidence) = (fault.cure, fault.confidence);
                    place.insert((
                        index,
                        Finding { replacement, confidence, part, detail, ..finding },
                    ));
                }
            }
        }
    }
    findings.into_values().collect()
}

/// The fault of a locked package, and the first version of its series without it.
fn fault_of(reach: &Reach<'_>, user: &Package) -> Option<(Fault, Option<&'static str>)> {
    let (name, version) = (&*reach.locked.name, &reach.locked.version);
    // Whoever keeps a copy in a folder has changed it, most likely for this.
    if reach.locked.source.is_empty() {
        return None;
    } else if (name, version.major, version.minor) == ("tower-buffer", 0, 1) {
        let symptom =
            "It opens a oneshot channel of tokio 0.1 for each request, which aborts the process";
        let confidence = remains(&UNINITIALISED_TASK, user)?;
        return Some((Fault { symptom, cure: "Patch tokio-sync", confidence, ..ONESHOT }, None));
    }
    let series = broken_series().iter().find(|it| it.name == name && is_broken(it, version))?;
    // Every tokio 0.1 builds these two, and keeps clear of their faults.
    if name == "tokio-sync" || name == "memoffset" && !reach.is_direct() {
        return None;
    }
    let always_bites = series.lowest_safe.is_some() || series.symptom.contains("does not compile");
    let fault = Fault {
        id: if matches!(name, "net2" | "mio") {
            "socket-invalid-argument"
        } else {
            "lowest-safe-versions"
        },
        symptom: series.symptom,
        cure: if series.lowest_safe.is_some() { UPDATE } else { LEAVE },
        confidence: match always_bites && !reach.locked.source.starts_with("git+") {
            true => Confidence::Certain,
            false => Confidence::Likely,
        },
    };
    Some((fault, series.lowest_safe))
}

fn is_broken(series: &BrokenSeries, version: &Version) -> bool {
    let below = series.lowest_safe.map(|safe| format!(", <{safe}")).unwrap_or_default();
    VersionReq::parse(&format!("^{}{below}", series.series)).is_ok_and(|it| it.matches(version))
}

/// Markdown with each `[text](#section)` as its text.
fn without_links(markdown: &str) -> String {
    let mut pieces = markdown.split("](#");
    let first = pieces.next().into_iter();
    let text =
        String::from_iter(first.chain(pieces.map(|it| it.split_once(')').map_or(it, |it| it.1))));
    text.replace('[', "")
}
