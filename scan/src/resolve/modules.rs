//! The module trees that the files form.

use super::Place;
use crate::Part;
use crate::project::{Package, Project};
use crate::source::{Scope, Source};
use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;

pub(crate) struct Tree<'a> {
    pub(crate) project: &'a Project,
    pub(crate) sources: &'a [Source],
    /// Where each file's `mod` or `include!` stands.
    parents: Vec<Option<Place>>,
    children: FxHashMap<(Place, SmolStr), usize>,
    /// The root file of each file's crate.
    pub(crate) roots: Vec<usize>,
    /// The root file of each package's library.
    pub(crate) libraries: Vec<Option<usize>>,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(project: &'a Project, sources: &'a [Source]) -> Self {
        let mut tree = Self {
            project,
            sources,
            parents: project.files.iter().map(|file| file.parent).collect(),
            children: FxHashMap::default(),
            roots: Vec::new(),
            libraries: vec![None; project.packages.len()],
        };
        let mut programs = vec![None; project.packages.len()];
        for (index, file) in project.files.iter().enumerate() {
            for (scope, name, child) in &file.children {
                let place = Place { file: index, scope: *scope };
                tree.children.entry((place, name.clone())).or_insert(*child);
            }
            match (file.is_compiled && file.parent.is_none(), file.part) {
                (true, Part::Library) => tree.libraries[file.package] = Some(index),
                (true, _) if file.path.ends_with("src/main.rs") => {
                    programs[file.package] = Some(index)
                }
                _ => {}
            }
        }
        let root = |file| {
            let top = tree.files_up_from(file).last().unwrap_or(file);
            let file = &project.files[top];
            // A file that no `mod` names was most likely written for the crate beside it.
            let beside = tree.libraries[file.package].or(programs[file.package]);
            beside.filter(|_| !file.is_compiled && !file.modules.is_empty()).unwrap_or(top)
        };
        tree.roots = (0..sources.len()).map(root).collect();
        tree
    }

    fn files_up_from(&self, file: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(file), |&file| Some(self.parents[file]?.file))
    }

    /// Which of its package's code the file is.
    pub(crate) fn part(&self, file: usize) -> Part {
        self.project.files[file].part
    }

    /// The same at `offset`, where code that ships may have tests.
    pub(crate) fn part_at(&self, file: usize, offset: usize) -> Part {
        let is_test = self.part(file).ships() && self.sources[file].outline.at(offset).is_test_only;
        if is_test { Part::Test } else { self.part(file) }
    }

    /// The names of the modules from its crate's root down to the file.
    pub(crate) fn module_path(&self, file: usize) -> Vec<SmolStr> {
        let files: Vec<_> = self.files_up_from(file).collect();
        files.iter().rev().flat_map(|&file| &self.project.files[file].modules).cloned().collect()
    }

    pub(crate) fn package(&self, file: usize) -> &'a Package {
        &self.project.packages[self.project.files[file].package]
    }

    pub(crate) fn scope(&self, place: Place) -> &'a Scope {
        &self.sources[place.file].facts.scopes[place.scope]
    }

    pub(super) fn child(&self, place: Place, name: &SmolStr) -> Option<Place> {
        let child = |scope| self.children.get(&(Place { scope, ..place }, name.clone()));
        let in_module = || child(self.sources[place.file].facts.module_around(place.scope));
        child(place.scope).or_else(in_module).map(|&file| Place { file, scope: 0 })
    }

    /// The scope to which the items of `place` belong: itself, unless it is an included file.
    pub(super) fn host(&self, place: Place) -> Place {
        let is_own = |place: &Place| place.scope != 0 || self.scope(*place).is_module;
        self.outwards(place).find(is_own).unwrap_or(place)
    }

    pub(super) fn root(&self, place: Place) -> Place {
        Place { file: self.roots[place.file], scope: 0 }
    }

    /// The scope and all that enclose it, up to its crate's root.
    pub(super) fn outwards(&self, place: Place) -> impl Iterator<Item = Place> {
        std::iter::successors(Some(place), |&place| match self.scope(place).parent {
            Some(scope) => Some(Place { scope, ..place }),
            None => self.parents[place.file].or(Some(self.root(place))
                .filter(|root| *root != place && self.parents[root.file].is_none())),
        })
    }

    /// The scope and the blocks around it, up to and with its module: all that it sees unqualified.
    pub(super) fn visible_from(&self, place: Place) -> impl Iterator<Item = Place> {
        let mut past_module = false;
        self.outwards(place).take_while(move |&place| {
            !std::mem::replace(&mut past_module, self.scope(place).is_module)
        })
    }

    pub(super) fn modules_up_from(&self, place: Place) -> impl Iterator<Item = Place> {
        self.outwards(place).filter(|&place| self.scope(place).is_module)
    }
}
