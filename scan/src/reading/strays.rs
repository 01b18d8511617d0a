//! The files in a package's folder to which no link leads. A macro may name them, so they are scanned.

use super::paths::Located;
use super::{Reader, Wanted};
use crate::Part;
use crate::project::{Package, Walked};
use ra_ap_syntax::SmolStr;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::path::Path;

impl Reader<'_> {
    /// Parses `walked`, and returns each file as it is to be added if no link leads to it.
    pub(super) fn parse_walked(&mut self, walked: Vec<Walked>) -> Vec<Wanted> {
        let packages = &self.project.packages;
        let locate = |Walked { path, package }| {
            let (part, modules) = guess(&packages[package], &path);
            let top = Wanted::top(Located::named(&path)?, package, part, false);
            Some((path, Wanted { modules, ..top }))
        };
        let mut found: Vec<_> = walked.into_par_iter().filter_map(locate).collect();
        // A file that may name others comes before them.
        found.sort_by_cached_key(|(path, _)| {
            let is_head = ["mod.rs", "lib.rs", "main.rs"].iter().any(|name| path.ends_with(name));
            (path.components().count(), !is_head)
        });
        self.parse(found.iter().map(|(_, wanted)| wanted.key()).collect());
        let name = |(path, wanted): (_, Wanted)| {
            self.walked.entry(wanted.at.real.clone()).or_insert(path);
            wanted
        };
        found.into_iter().map(name).collect()
    }

    pub(super) fn add_strays(&mut self, mut strays: Vec<Wanted>) {
        // Where macros declare modules, an ignored file may be compiled too.
        let open_ended: FxHashSet<_> = std::mem::take(&mut self.open_ended)
            .into_iter()
            .filter_map(|file| {
                let root =
                    std::iter::successors(Some(file), |&it| Some(self.files[it].parent?.file));
                Some((self.files[file].package, self.files[root.last()?].path.parent()?.to_owned()))
            })
            .collect();
        let ignored = open_ended.iter().flat_map(|(package, folder)| Walked::all(*package, folder));
        strays.extend(self.parse_walked(ignored.collect()));

        // What one package reports as its own is not a stray of the one in whose folder it lies.
        let reported = self.placed.iter().filter(|(_, file)| self.files[**file].reported);
        let taken: FxHashSet<_> = reported.map(|((_, real), _)| real.clone()).collect();
        for stray in strays.into_iter().filter(|stray| !taken.contains(&stray.at.real)) {
            self.follow(vec![stray]);
        }
    }
}

/// The part and the module that a file has if it follows cargo's layout.
fn guess(package: &Package, path: &Path) -> (Part, Vec<SmolStr>) {
    let within = path.strip_prefix(&package.folder).unwrap_or(path).with_extension("");
    let names: Vec<_> = within.iter().filter_map(|name| name.to_str()).collect();
    match &names[..] {
        ["tests", ..] => (Part::Test, Vec::new()),
        ["examples", ..] => (Part::Example, Vec::new()),
        ["benches", ..] => (Part::Bench, Vec::new()),
        ["src", "bin" | "main", ..] => (Part::Binary, Vec::new()),
        ["src", modules @ ..] => {
            let has_library = package.roots.iter().any(|root| root.part == Part::Library);
            let modules = modules.strip_suffix(&["mod"]).unwrap_or(modules);
            let part = if has_library { Part::Library } else { Part::Binary };
            (part, modules.iter().map(SmolStr::new).collect())
        }
        _ => (Part::Binary, Vec::new()),
    }
}
