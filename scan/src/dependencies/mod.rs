//! The findings in manifests: old crates that are left, and dependencies that hold a package back.
//!
//! A package that builds an old crate has a finding, here or in its source, unless a manifest allows
//! that crate by name. Where neither a lock file nor a source on disk tells, a note says so.

mod allowed;
mod compat;
mod config;
mod features;
mod follow;
mod graph;
mod holders;
mod in_use;
mod judge;
mod lock;
mod manifest;
mod needs;
mod reached;
mod remarks;
mod sources;
mod values;
mod workspace;

pub(crate) use manifest::Section;
pub(crate) use needs::{Needs, Survey};
pub(crate) use reached::{Reach, reached};

pub(crate) use workspace::Layout;

use crate::Finding;
use crate::project::Project;
use crate::report::Remarks;
use judge::Judge;
use needs::Direct;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Display;
use std::sync::Arc;
use workspace::Origin;

/// `in_source` has the findings in source files. Each finding comes with the index of its package.
pub(crate) fn findings(
    project: &Project,
    in_source: &[(usize, Finding)],
    remarks: &mut Remarks,
) -> Vec<(usize, Finding)> {
    let by_package = by_package(project, in_source);
    let reported = project.packages.iter().enumerate().filter(|(_, it)| it.reported);
    let folders = FxHashSet::from_iter(reported.clone().map(|(_, it)| &*it.folder));
    let with_compat = FxHashSet::from_iter(
        (project.packages.iter().filter_map(|it| it.needs.as_ref()))
            .filter(|it| {
                it.direct.iter().flat_map(|it| &it.brings).any(|it| it.mark == compat::BRIDGE)
            })
            .map(|it| Arc::as_ptr(&it.workspace)),
    );

    let (mut findings, mut gathered) = (Vec::new(), remarks::Gathered::new(project, remarks));
    for (index, package) in reported {
        let Some(needs) = &package.needs else { continue };
        let is_sibling = |direct: &Direct| {
            matches!(&direct.origin, Origin::Folder(it)
                if folders.contains(&*it.folder) || Arc::ptr_eq(&it.root, &needs.workspace.root))
        };
        let judge = Judge {
            needs,
            in_source: &by_package[index],
            is_compat_explained: needs.workspace.has_member_with_compat
                || with_compat.contains(&Arc::as_ptr(&needs.workspace)),
            is_sibling: &is_sibling,
            project,
        };
        let judgement = judge.judge(&project.shown(&package.folder.join("Cargo.toml")));

        gathered.add(package, &judge, &judgement);
        findings.extend(judgement.findings.into_iter().map(|it| (index, it)));
    }
    gathered.finish(remarks);
    findings
}

/// The findings of each package. Those of a file that several packages compile count for each of them.
fn by_package<'a>(project: &Project, in_source: &'a [(usize, Finding)]) -> Vec<Vec<&'a Finding>> {
    let copies = project.files.chunk_by(|a, b| a.path == b.path).filter(|it| it.len() > 1);
    let shared = FxHashMap::from_iter(copies.map(|it| (project.shown(&it[0].path), it)));
    let mut all = vec![Vec::new(); project.packages.len()];
    for (package, finding) in in_source {
        match shared.get(&finding.file) {
            Some(copies) => copies.iter().for_each(|it| all[it.package].push(finding)),
            None => all[*package].push(finding),
        }
    }
    all
}

/// The first `most` of `items`, and the number of the rest.
pub(crate) fn list(items: &[impl Display], most: usize) -> String {
    let mut named = Vec::from_iter(items.iter().take(most).map(ToString::to_string));
    named.extend((items.len() > most).then(|| format!("{} more", items.len() - most)));
    let last = named.pop().unwrap_or_default();
    if named.is_empty() { last } else { format!("{} and {last}", named.join(", ")) }
}
