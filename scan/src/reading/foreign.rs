//! Reads the dependencies through which an old crate's names may arrive, and no others.

use super::Reader;
use crate::project::Target;
use crate::source::{Binding, Facts};
use rustc_hash::FxHashSet;

impl Reader<'_> {
    /// Adds the library of each foreign package that the user's code names, or that one of those names in public.
    pub(super) fn add_foreign(&mut self) {
        let packages = &self.project.packages;
        let (mut added, mut next) = (FxHashSet::default(), 0);
        while next < self.files.len() {
            let mut named = Vec::new();
            for (file, source) in self.files.iter().zip(&self.sources).skip(next) {
                let (user, mut names) = (&packages[file.package], None);
                for dependency in &user.dependencies {
                    if let Target::Member(member) = dependency.target
                        && packages[member].is_foreign
                        && !added.contains(&member)
                        && names
                            .get_or_insert_with(|| first_names(&source.facts, user.is_foreign))
                            .contains(&*dependency.name)
                    {
                        added.insert(member);
                        named.push(member);
                    }
                }
            }
            next = self.files.len();
            let roots = named.into_iter().flat_map(|package| self.roots(package)).collect();
            self.follow(roots);
        }
    }
}

/// The names with which the paths of a file begin, which is where a crate's name stands.
fn first_names(facts: &Facts, public_only: bool) -> FxHashSet<&str> {
    let first = |path: usize| facts.paths[path].segments.first().map(|name| &**name);
    let paths = (0..facts.paths.len()).filter(|&path| !public_only || facts.paths[path].public);
    let mut names: FxHashSet<_> = paths.filter_map(first).collect();
    let mut imported = Vec::new();
    for scope in facts.scopes.iter().filter(|_| public_only) {
        imported.extend(scope.globs.iter().map(|glob| glob.path));
        for (name, bindings) in &scope.names {
            for binding in bindings {
                if let Binding::Import(import) = binding {
                    // Other files may know a crate only by the name that this one gives it.
                    let is_renamed = facts.paths[import.path].segments.last() != Some(name);
                    let is_seen = import.is_pub || is_renamed || names.contains(&**name);
                    imported.extend(is_seen.then_some(import.path));
                }
            }
        }
    }
    names.extend(imported.into_iter().filter_map(first));
    names
}
