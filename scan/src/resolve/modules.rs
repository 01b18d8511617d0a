//! Links files into module trees by their `mod` declarations.

use super::Place;
use crate::project::{Package, Project};
use crate::source::{Binding, Scope, Source};
use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;
use std::path::{Component, Path, PathBuf};

pub(crate) struct Tree<'a> {
    pub(crate) project: &'a Project,
    pub(crate) sources: &'a [Source],
    /// Where each file's `mod` stands.
    parents: Vec<Option<Place>>,
    children: FxHashMap<(Place, SmolStr), usize>,
    /// The root file of each file's crate.
    pub(crate) roots: Vec<usize>,
    /// The root file of each package's library.
    pub(crate) libraries: Vec<Option<usize>>,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(project: &'a Project, sources: &'a [Source]) -> Self {
        let by_path: FxHashMap<&Path, _> =
            project.files.iter().enumerate().map(|(index, file)| (&*file.path, index)).collect();
        let find = |path: &Path| by_path.get(&*without_dots(path)).copied();
        let libraries: Vec<_> =
            project.packages.iter().map(|package| find(&package.library)).collect();
        let mut tree = Self {
            project,
            sources,
            parents: vec![None; sources.len()],
            children: FxHashMap::default(),
            roots: Vec::new(),
            libraries,
        };
        for (file, source) in sources.iter().enumerate() {
            let path = &project.files[file].path;
            for (scope, declared) in source.facts.scopes.iter().enumerate() {
                for (name, binding) in declared
                    .names
                    .iter()
                    .flat_map(|(name, all)| all.iter().map(move |binding| (name, binding)))
                {
                    let Binding::FileModule(explicit) = binding else { continue };
                    let endings = explicit.clone().map_or_else(
                        || vec![format!("{name}.rs"), format!("{name}/mod.rs")],
                        |path| vec![path],
                    );
                    // A root or a `mod.rs` has its modules beside it, and any other file in a folder of its name.
                    let folders = [path.with_extension(""), path.with_file_name("")]
                        .map(|folder| folder.join(&declared.folder));
                    let child = folders
                        .iter()
                        .flat_map(|folder| endings.iter().map(|ending| folder.join(ending)))
                        .find_map(|path| find(&path));
                    if let Some(child) =
                        child.filter(|&child| !tree.files_up_from(file).any(|above| above == child))
                    {
                        tree.children.insert((Place { file, scope }, name.clone()), child);
                        tree.parents[child].get_or_insert(Place { file, scope });
                    }
                }
            }
        }
        let root = |file| {
            let top = tree.files_up_from(file).last().unwrap_or(file);
            let (package, path) = (tree.package(top), &project.files[top].path);
            let src = package.folder.join("src");
            // A file that no `mod` names was most likely written for the crate beside it.
            let is_stray = path.starts_with(&src)
                && !path.starts_with(src.join("bin"))
                && *path != src.join("main.rs");
            tree.libraries[project.files[top].package]
                .or(find(&src.join("main.rs")))
                .filter(|_| is_stray)
                .unwrap_or(top)
        };
        tree.roots = (0..sources.len()).map(root).collect();
        tree
    }

    fn files_up_from(&self, file: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(file), |&file| Some(self.parents[file]?.file))
    }

    pub(crate) fn package(&self, file: usize) -> &'a Package {
        &self.project.packages[self.project.files[file].package]
    }

    pub(crate) fn scope(&self, place: Place) -> &'a Scope {
        &self.sources[place.file].facts.scopes[place.scope]
    }

    pub(super) fn child(&self, place: Place, name: &SmolStr) -> Option<Place> {
        self.children.get(&(place, name.clone())).map(|&file| Place { file, scope: 0 })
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

fn without_dots(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut path, part| {
        if part == Component::ParentDir {
            path.pop();
        } else {
            path.push(part);
        }
        path
    })
}
