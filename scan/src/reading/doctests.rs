//! Adds the examples in a library's documentation, as a crate of tests for each file and each page.

use super::Reader;
use super::paths::Located;
use crate::Part;
use crate::project::{File, Package};
use crate::source::{self, Linked, Source};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::path::PathBuf;

impl Reader<'_> {
    pub(super) fn add_doctests(&mut self) {
        let (files, packages) = (&self.files, &self.project.packages);
        let read = |(index, source): (usize, &mut Source)| {
            let found = examples(&files[index], &packages[files[index].package], source);
            found.into_iter().map(move |(path, source)| (index, path, source))
        };
        let found: Vec<_> = self.sources.par_iter_mut().enumerate().flat_map_iter(read).collect();
        let mut seen = FxHashSet::default();
        for (index, path, source) in found {
            if !seen.insert((self.files[index].package, path.clone())) {
                continue;
            }
            let upwards = std::iter::successors(Some(&self.files[index]), |file| {
                Some(&self.files[file.parent?.file])
            });
            let upwards = Vec::from_iter(upwards);
            let file = File {
                path,
                part: Part::Test,
                is_doctests: true,
                parent: None,
                modules: upwards.iter().rev().flat_map(|file| &file.modules).cloned().collect(),
                children: Vec::new(),
                ..*upwards[0]
            };
            self.files.push(file);
            self.sources.push(source);
        }
    }
}

/// Those in the comments of `file`, and those of each page that it includes.
fn examples(file: &File, package: &Package, source: &mut Source) -> Vec<(PathBuf, Source)> {
    let code = source.doctests.take();
    if !(file.reported && file.is_compiled && file.part == Part::Library && package.has_doctests) {
        return Vec::new();
    }
    let page = |link: &Linked| {
        let Linked::Include { path, is_from_package } = link else { return None };
        let at = Located::root(&file.path)?
            .included(path, is_from_package.then_some(&package.folder))?;
        source::read_page(&at.real, package.edition).map(|source| (at.real, source))
    };
    let own = code
        .map(|it| (file.path.clone(), source::read_doctests(it, &source.text, package.edition)));
    own.into_iter().chain(source.pages.iter().filter_map(page)).collect()
}
