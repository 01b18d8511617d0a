//! Gathers what the result rests on, so that each thing is said once for the whole scan.

use super::allowed::Allowed;
use super::config::Config;
use super::graph::Mark;
use super::judge::{Judge, Judgement};
use super::list;
use super::manifest::Entry;
use super::needs::{Direct, Needs};
use super::workspace::{Origin, Workspace};
use crate::Warning;
use crate::project::{Package, Project, Verdict};
use crate::report::Remarks;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

/// How many crates a note names.
const MOST_NAMED: usize = 8;

type Names = BTreeSet<String>;

pub(super) struct Gathered<'a> {
    project: &'a Project,
    /// By their folders.
    workspaces: BTreeMap<&'a Path, Shared<'a>>,
    /// The names that other rules have allowed.
    allowed_before: Names,
    allowed: Names,
    /// Each with the package that decides how grave it is.
    warnings: Vec<(&'a Package, Warning)>,
    /// What was said of cargo's configuration, which packages share.
    said: BTreeSet<(&'a Path, String)>,
    notes: Notes,
}

struct Shared<'a> {
    workspace: &'a Workspace,
    first: &'a Package,
    /// The allowed names that stand for something in the build of a member.
    names: Names,
}

#[derive(Default)]
struct Notes {
    without_lock: Unlocked,
    out_of_date: Unlocked,
    without_source: Names,
    dated: Names,
    /// The packages that cargo added to the lock file of an exact scan's copy.
    added: Names,
    compat_of_others: Names,
}

/// The dependencies that no lock file tells of.
#[derive(Default)]
struct Unlocked {
    untold: Names,
    /// Whether one was judged without it.
    has_guess: bool,
}

impl<'a> Gathered<'a> {
    pub(super) fn new(project: &'a Project, before: &Remarks) -> Self {
        let names = before.allowed.iter().filter_map(|it| it.split(' ').next());
        Self {
            project,
            workspaces: BTreeMap::new(),
            allowed_before: names.map(String::from).collect(),
            allowed: Names::new(),
            warnings: Vec::new(),
            said: BTreeSet::new(),
            notes: Notes::default(),
        }
    }

    pub(super) fn add(&mut self, package: &'a Package, judge: &Judge<'_>, judgement: &Judgement) {
        let Some(Needs { manifest, workspace, direct, inner_configs, .. }) = &package.needs else {
            return;
        };
        for config in inner_configs {
            for Entry { package: name, .. } in &config.patches {
                let message = format!(
                    "what it puts in the place of {name:?} is not followed, \
                     as cargo does not read this file in the workspace's folder"
                );
                self.warn_of(package, config, message, false);
            }
        }
        self.allowed.extend(judgement.dropped.iter().cloned());
        self.check(package, &manifest.folder, &manifest.allowed, Some(&judgement.names));
        let new = Shared { workspace, first: package, names: Names::new() };
        let shared = self.workspaces.entry(&workspace.root.folder).or_insert(new);
        shared.names.extend(judgement.names.iter().cloned());
        let is_clear = judgement.findings.is_empty() && judge.in_source.is_empty();
        for direct in direct.iter().filter(|it| manifest.allowance(&it.entry).is_none()) {
            self.notes.add(judge, direct, is_clear);
        }
    }

    /// `used` is `None` if some of the packages for which the names hold were not scanned.
    fn check(
        &mut self,
        package: &'a Package,
        folder: &Path,
        allowed: &Allowed,
        used: Option<&Names>,
    ) {
        let is_idle = |name: &&String| {
            used.is_some_and(|used| !used.contains(*name) && !self.allowed_before.contains(*name))
        };
        let idle = allowed.names.iter().filter(is_idle).map(|name| {
            format!("it allows {name:?}, which is no old crate of its build, and brings none in")
        });
        for message in allowed.mistakes.iter().cloned().chain(idle) {
            let file = self.project.shown(&folder.join("Cargo.toml"));
            self.warnings.push((package, Warning { file, message, skipped: false }));
        }
    }

    fn warn_of(
        &mut self,
        package: &'a Package,
        config: &'a Config,
        message: String,
        skipped: bool,
    ) {
        if self.said.insert((&config.file, message.clone())) {
            let file = self.project.shown(&config.file);
            self.warnings.push((package, Warning { file, message, skipped }));
        }
    }

    fn check_configs(&mut self, package: &'a Package, workspace: &'a Workspace) {
        for config in &workspace.root.configs {
            config.problems.iter().for_each(|it| self.warn_of(package, config, it.clone(), true));
            for Entry { package: name, .. } in config.patches.iter().filter(|it| it.git.is_some()) {
                // Only a lock file tells what a patch from git depends on.
                let is_known = workspace.lock().is_some_and(|lock| {
                    lock.unused.iter().any(|it| it.0 == *name)
                        || lock.named(name).next().is_none()
                        || lock
                            .named(name)
                            .any(|it| it.source.is_empty() || it.source.starts_with("git+"))
                });
                if !is_known {
                    let message = format!(
                        "its patch of {name:?} is not followed, as no Cargo.lock has it. \
                         Run `cargo fetch` and scan again"
                    );
                    self.warn_of(package, config, message, workspace.lock().is_some());
                }
            }
        }
    }

    pub(super) fn finish(mut self, remarks: &mut Remarks) {
        for (folder, Shared { workspace, first, names }) in std::mem::take(&mut self.workspaces) {
            let is_whole = folder.starts_with(&self.project.base);
            self.check(first, folder, &workspace.root.allowed, is_whole.then_some(&names));
            self.check_configs(first, workspace);
            if let (Some(Ok(own)), Some(built)) = (&workspace.own_lock, &workspace.built_lock) {
                let added = built.packages.iter().filter(|it| own.same_as(it).is_none());
                self.notes.added.extend(added.map(|it| it.name.clone()));
            }
            if let Some(Err(cause)) = &workspace.own_lock {
                let file = self.project.shown(&folder.join("Cargo.lock"));
                let message = format!("{cause}. So what the dependencies bring in is not known");
                self.warnings.push((first, Warning { file, message, skipped: true }));
            }
        }
        remarks.notes.extend(self.notes.lines());
        remarks.allowed.extend(self.allowed);
        self.warnings.into_iter().for_each(|(package, warning)| package.remark(warning, remarks));
    }
}

impl Notes {
    /// `is_clear` says that the package has no finding at all.
    fn add(&mut self, judge: &Judge<'_>, direct: &Direct, is_clear: bool) {
        let Needs { manifest, workspace, .. } = judge.needs;
        let name = || direct.entry.package.clone();
        let brings = |mark| direct.brings.iter().find(|it| it.mark == mark);
        match direct.verdict {
            Verdict::Old(_) | Verdict::Bridge(..) => return,
            Verdict::Dated(why) => {
                self.dated
                    .insert(format!("{} is not reported as old: {why}.", direct.entry.label()));
            }
            Verdict::New | Verdict::Other => {}
        }
        let has_own_lock =
            workspace.lock().is_some() && Arc::ptr_eq(&manifest.root, &workspace.root);
        let unlocked = if has_own_lock { &mut self.out_of_date } else { &mut self.without_lock };
        unlocked.has_guess |= brings(Mark::Stale).is_some()
            || matches!((&direct.origin, direct.verdict), (Origin::Unlocked, Verdict::Other));
        match (&direct.origin, brings(Mark::Untold)) {
            _ if direct.old_crates().next().is_some() => {}
            // A package in a folder is there to be read. What is untold lies beyond it.
            (Origin::Folder(_), Some(untold)) => {
                let last = untold.path.last().and_then(|it| it.split(' ').next());
                unlocked.untold.extend(last.map(String::from));
            }
            (Origin::Locked(_) | Origin::Unlocked, Some(_)) => unlocked.untold.extend([name()]),
            _ => {}
        }
        if direct.exports.is_some() && direct.foreign_folder.is_none() && direct.folder().is_none()
        {
            self.without_source.insert(name());
        }
        let doubt = if judge.is_compat_explained { Mark::MaybeCompat } else { Mark::LockedCompat };
        if is_clear && brings(doubt).is_some() && !manifest.allows("futures") {
            self.compat_of_others.insert(manifest.name.clone());
        }
    }

    fn lines(self) -> impl Iterator<Item = String> {
        let lines = [
            self.without_lock.note("There is no Cargo.lock to go by", "cargo generate-lockfile"),
            self.out_of_date.note("Cargo.lock is out of date", "cargo update --workspace"),
            listed(&self.added).map(|names| {
                format!(
                    "Cargo.lock is out of date, so the scan went by the one that cargo made \
                     for the build, which differs in {names}."
                )
            }),
            listed(&self.without_source).map(|names| {
                format!(
                    "The source of {names} is not on disk. \
                     `cargo fetch` would let the scan follow the old names that are re-exported there."
                )
            }),
            listed(&self.compat_of_others).map(|names| {
                format!(
                    "Cargo.lock has futures 0.1 for the `compat` feature of futures 0.3, \
                     but nothing was found to turn it on in the build of {names}."
                )
            }),
        ];
        lines.into_iter().flatten().chain(self.dated)
    }
}

impl Unlocked {
    fn note(&self, cause: &str, command: &str) -> Option<String> {
        let rest = match listed(&self.untold) {
            Some(names) => format!(", and could not check {names}"),
            None if !self.has_guess => return None,
            None => String::new(),
        };
        Some(format!(
            "{cause}, so the scan went by its list of well-known crates and by the sources on disk{rest}. \
             Run `{command}` and scan again."
        ))
    }
}

fn listed(names: &Names) -> Option<String> {
    (!names.is_empty()).then(|| list(&Vec::from_iter(names), MOST_NAMED))
}
