//! Adds the examples in a library's documentation, as a crate of tests for each file.

use super::Reader;
use crate::Part;
use crate::project::File;
use crate::source::{self, Source};
use rayon::prelude::*;

impl Reader<'_> {
    pub(super) fn add_doctests(&mut self) {
        let (files, packages) = (&self.files, &self.project.packages);
        let read = |(index, source): (usize, &mut Source)| {
            let (file, code) = (&files[index], source.doctests.take()?);
            let package = &packages[file.package];
            let is_tested = file.is_compiled && file.part == Part::Library && package.has_doctests;
            (file.reported && is_tested)
                .then(|| (index, source::read_doctests(code, &source.text, package.edition)))
        };
        let found: Vec<_> = self.sources.par_iter_mut().enumerate().filter_map(read).collect();
        for (index, source) in found {
            let upwards = std::iter::successors(Some(&self.files[index]), |file| {
                Some(&self.files[file.parent?.file])
            });
            let upwards = Vec::from_iter(upwards);
            let file = File {
                path: upwards[0].path.clone(),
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
