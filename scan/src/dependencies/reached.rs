//! The locked packages that one package builds.

use super::lock::Locked;
use super::manifest::Section;
use super::workspace::Workspace;
use crate::project::Project;
use std::ops::Range;

/// The part of a lock file that one package builds, for any target.
pub(crate) struct Reached<'a> {
    workspace: &'a Workspace,
    /// Those that ship come first, and within each group the nearest.
    pub(crate) packages: Vec<Reach<'a>>,
}

pub(crate) struct Reach<'a> {
    pub(crate) locked: &'a Locked,
    /// Whether every path to it begins with a dev-dependency.
    pub(crate) only_for_tests: bool,
    /// The package before it on a shortest path, by its index in [`Reached::packages`].
    user: Option<usize>,
    /// Its place among the packages of the lock file.
    pub(crate) id: usize,
}

/// `None` if the package has no lock file that can be read.
pub(crate) fn reached(project: &Project, package: usize) -> Option<Reached<'_>> {
    let needs = project.packages[package].needs.as_ref()?;
    let workspace = &*needs.workspace;
    let lock = workspace.lock()?;
    // The lock file lists the dev-dependencies of members too, which their users do not build.
    let mut members = vec![None; lock.packages.len()];
    let own = project.packages.iter().filter(|it| !it.is_foreign);
    for member in own.filter_map(|it| it.needs.as_ref()) {
        if let Some(id) = member.locked.filter(|_| std::ptr::eq(&*member.workspace, workspace)) {
            members[id] = Some(member);
        }
    }
    let (mut packages, mut seen) = (Vec::<Reach<'_>>::new(), vec![false; lock.packages.len()]);
    for only_for_tests in [false, true] {
        let (mut user, mut next) = (None, packages.len());
        let (mut member, mut listed) = (Some(needs), &[][..]);
        loop {
            let for_tests = only_for_tests && user.is_none();
            let direct = member.iter().flat_map(|it| &it.direct);
            let direct = direct.filter(|it| (it.entry.section == Section::Dev) == for_tests);
            for id in direct.filter_map(|it| it.locked).chain(listed.iter().copied()) {
                if !std::mem::replace(&mut seen[id], true) {
                    packages.push(Reach { locked: &lock.packages[id], only_for_tests, user, id });
                }
            }
            let Some(it) = packages.get(next) else { break };
            member = members[it.id];
            listed = if member.is_some() { &[] } else { &it.locked.dependencies };
            (user, next) = (Some(next), next + 1);
        }
    }
    Some(Reached { workspace, packages })
}

impl Reach<'_> {
    pub(crate) fn is_direct(&self) -> bool {
        self.user.is_none()
    }
}

impl<'a> Reached<'a> {
    /// The text of the user's lock file, and the place of `reach` in it. `None` if only the lock
    /// file of an exact scan's copy has it.
    pub(crate) fn place(&self, reach: &Reach<'_>) -> Option<(&'a str, Range<usize>)> {
        let lock = self.workspace.own_lock.as_ref()?.as_ref().ok()?;
        Some((&lock.text, lock.same_as(reach.locked)?.range.clone()))
    }

    /// A shortest path from a direct dependency to `to`, such as `reqwest 0.9.24 → net2 0.2.33`.
    pub(crate) fn path(&self, to: &Reach<'_>) -> String {
        let back = std::iter::successors(Some(to), |it| Some(&self.packages[it.user?]));
        let mut labels = Vec::from_iter(back.map(|it| it.locked.label()));
        labels.reverse();
        labels.join(" → ")
    }
}
