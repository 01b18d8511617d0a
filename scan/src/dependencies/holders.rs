//! Looks a dependency up in the list of well-known crates on the old stack.

use crate::project::Verdict;
use futures_migrate_reference::{Holder, holders};
use semver::{Prerelease, Version, VersionReq};

/// The row for this version. One that has the very name goes before one with a `*`.
pub(super) fn find(name: &str, version: &Version) -> Option<&'static Holder> {
    let release = Version { pre: Prerelease::EMPTY, ..version.clone() };
    let has_version = |holder: &&Holder| {
        VersionReq::parse(holder.versions)
            .is_ok_and(|it| it.matches(version) || it.matches(&release))
    };
    let is_listed = holders().iter().any(|it| it.name == name);
    let has_name = |holder: &&Holder| match holder.name.strip_suffix('*') {
        Some(start) => !is_listed && name.starts_with(start),
        None => holder.name == name,
    };
    holders().iter().filter(has_name).find(has_version)
}

/// The verdict on what `holder` brings in.
pub(super) fn brought_by(holder: &Holder) -> Option<Verdict> {
    let (name, series) = holder.brings.split_once(' ')?;
    Verdict::of_requirement(name, &series.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_can_be_read_and_brings_an_old_crate() {
        for holder in holders() {
            assert!(VersionReq::parse(holder.versions).is_ok(), "{holder:?}");
            assert!(matches!(brought_by(holder), Some(Verdict::Old(_))), "{holder:?}");
        }
    }
}
