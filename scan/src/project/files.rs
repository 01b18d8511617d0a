//! A project's source files: whose they are, and which are reported.

use super::{Project, Target};
use crate::resolve::Place;
use crate::source::{ScopeId, Source};
use crate::{Finding, Part};
use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

/// A file as one package compiles it.
pub(crate) struct File {
    pub(crate) path: PathBuf,
    pub(crate) package: usize,
    pub(crate) reported: bool,
    pub(crate) part: Part,
    /// False for one to which no chain of `mod` and `include!` leads from a target.
    pub(crate) is_compiled: bool,
    /// Whether it is a second entry for a library's file, with only the examples in its documentation.
    pub(crate) is_doctests: bool,
    /// Where its `mod` or `include!` stands.
    pub(crate) parent: Option<Place>,
    /// The modules from its parent's file down to this one.
    pub(crate) modules: Vec<SmolStr>,
    /// The scope, the name and the file of each of its `mod`s.
    pub(crate) children: Vec<(ScopeId, SmolStr, usize)>,
}

impl Project {
    pub(super) fn mark_what_reaches_old_crates(&mut self) {
        let mut users = vec![Vec::new(); self.packages.len()];
        let mut reaching = Vec::new();
        for (index, package) in self.packages.iter().enumerate() {
            reaching.extend(package.is_foreign.then_some(index));
            for dependency in &package.dependencies {
                match dependency.target {
                    Target::Known(known) if known.is_worth_a_scan() => reaching.push(index),
                    Target::Holder(_) => reaching.push(index),
                    Target::Member(member) => users[member].push(index),
                    _ => {}
                }
            }
        }
        while let Some(index) = reaching.pop() {
            self.packages[index].reaches_old = true;
            reaching.append(&mut users[index]);
        }
    }

    /// Whether the user asked about the file `path` of `package`.
    pub(crate) fn reports(&self, package: usize, path: &Path) -> bool {
        let package = &self.packages[package];
        let is_part = self.chosen.starts_with(&package.folder) && self.chosen != package.folder;
        !package.is_foreign && (path.starts_with(&self.chosen) || package.reported && !is_part)
    }

    /// Takes `files` in the order of their paths, and returns their sources in the same order.
    pub(crate) fn set_files(&mut self, files: Vec<File>, sources: Vec<Source>) -> Vec<Source> {
        let mut all: Vec<_> = files.into_iter().zip(sources).enumerate().collect();
        all.sort_by_cached_key(|(_, (file, _))| {
            (file.path.clone(), !file.path.starts_with(&self.packages[file.package].folder))
        });
        let mut moved_to = vec![0; all.len()];
        all.iter().enumerate().for_each(|(new, (old, _))| moved_to[*old] = new);
        let sources;
        (self.files, sources) = all.into_iter().map(|(_, pair)| pair).unzip();
        for file in &mut self.files {
            let parent = file.parent.iter_mut().map(|place| &mut place.file);
            for index in parent.chain(file.children.iter_mut().map(|child| &mut child.2)) {
                *index = moved_to[*index];
            }
            self.packages[file.package].reported |= file.reported;
        }
        sources
    }

    /// Joins the findings of all files. A place that several packages compile is reported for the first.
    pub(crate) fn once_each(&self, by_file: Vec<Vec<(usize, Finding)>>) -> Vec<(usize, Finding)> {
        let (mut all, mut taken) = (Vec::new(), FxHashSet::default());
        for (index, (file, mut findings)) in self.files.iter().zip(by_file).enumerate() {
            let place =
                |(_, finding): &(usize, Finding)| (&file.path, finding.line, finding.column);
            findings.retain(|finding| !taken.contains(&place(finding)));
            if file.reported && self.files.get(index + 1).is_some_and(|next| next.path == file.path)
            {
                taken.extend(findings.iter().map(place));
            }
            all.append(&mut findings);
        }
        all
    }
}
