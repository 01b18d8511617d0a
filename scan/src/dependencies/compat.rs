//! The `compat` feature of futures 0.3, which builds futures 0.1.
//!
//! A lock file unites the features that all members ask for. Its edge from futures-util 0.3 to
//! futures 0.1 would make a blocker of every user of futures 0.3. The graph leaves that edge out,
//! and the packages that turn the feature on have an edge to a bridge in its place.

use super::graph::Mark;
use super::lock::{Locked, Lockfile};
use super::manifest::{Entry, Manifest, Section};
use crate::project::{Verdict, has_compat};
use toml::Spanned;

/// How a path names the bridge.
pub(super) const LABEL: &str = "futures::compat";
pub(super) const BRIDGE: Mark = Mark::Bridge("futures");

pub(super) fn is_feature(feature: &str) -> bool {
    matches!(feature, "compat" | "io-compat")
}

fn is_futures03(package: &Locked) -> bool {
    matches!(&*package.name, "futures" | "futures-util") && package.verdict() == Verdict::New
}

/// Whether `user` depends on the package `edge` because of the feature.
pub(super) fn is_edge(lock: &Lockfile, user: &Locked, edge: usize) -> bool {
    is_futures03(user) && matches!(lock.packages[edge].verdict(), Verdict::Old(_))
}

pub(super) fn is_locked(lock: &Lockfile) -> bool {
    lock.packages.iter().any(|user| user.dependencies.iter().any(|&it| is_edge(lock, user, it)))
}

/// Whether `package` uses futures 0.3, and is no part of it.
pub(super) fn is_suspect(lock: &Lockfile, package: &Locked) -> bool {
    let is_part = package.name == "futures-executor" || is_futures03(package);
    !is_part && package.dependencies.iter().any(|&it| is_futures03(&lock.packages[it]))
}

/// Whether a member puts the feature into the lock file, which has all of its features and tests.
pub(super) fn is_locked_by(member: &Manifest) -> bool {
    strongest_mark(member, |_| true).is_some()
}

/// Whether a dependency turns the feature on, or has a feature of its own that does.
pub(super) fn mark_of(dependency: &Manifest) -> Option<Mark> {
    strongest_mark(dependency, |it| it.section != Section::Dev)
}

fn strongest_mark(manifest: &Manifest, counts: fn(&&Entry) -> bool) -> Option<Mark> {
    let forwarded = manifest.forwarded();
    let is_in =
        |features: &Vec<Spanned<String>>| features.iter().any(|it| is_feature(it.get_ref()));
    let entries = manifest.entries.iter().filter(counts);
    let marks = entries.filter(|it| has_compat(&it.package, Verdict::New)).filter_map(|entry| {
        let by_feature = forwarded.get(&*entry.key).is_some_and(is_in).then_some(Mark::MaybeCompat);
        is_in(&entry.features).then_some(BRIDGE).or(by_feature)
    });
    marks.min()
}
