//! Guesses which parts caused a problem.

use super::{Part, Problem};
use crate::draft::Draft;
use crate::edits::{Place, line_at};
use crate::syntax::{Item, Tokens, items};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(super) struct Blame {
    /// The text and the items of each file that was looked at.
    files: BTreeMap<PathBuf, (String, Vec<Item>)>,
}

impl Blame {
    /// Those of the `kept` parts that are nearest to `problem`. There is one, if any is kept.
    pub(super) fn nearest(
        &mut self,
        draft: &Draft<'_>,
        problem: &Problem,
        parts: &[Part],
        kept: &[usize],
        is_careful: bool,
    ) -> Vec<usize> {
        let places = kept.iter().flat_map(|&part| &parts[part].places).chain(&problem.places);
        for Place { file, .. } in places {
            self.files.entry(file.clone()).or_insert_with(|| {
                let text = draft.text(file);
                let items = items(&Tokens::new(&text));
                (text, items)
            });
        }
        let distance = |part: &Part| {
            let is_beside = problem.package.as_ref() == Some(&part.package);
            let quoted = part.name.as_ref().map(|name| format!("`{name}`"));
            let pairs = part.places.iter().flat_map(|a| problem.places.iter().map(move |b| (a, b)));
            match is_careful.then(|| pairs.filter_map(|(a, b)| self.distance(a, b)).min()).flatten()
            {
                _ if is_beside && quoted.is_some_and(|it| problem.message.contains(&it)) => {
                    Distance::Named
                }
                Some(distance) => distance,
                None if is_beside => Distance::Package,
                None => Distance::Workspace,
            }
        };
        let distances = Vec::from_iter(kept.iter().map(|&part| (part, distance(&parts[part]))));
        let least = distances.iter().map(|it| it.1).min();
        distances.into_iter().filter(|it| Some(it.1) == least).map(|it| it.0).collect()
    }

    fn distance(&self, edit: &Place, problem: &Place) -> Option<Distance> {
        let line = line_at(&self.files.get(&problem.file)?.0, problem.offset);
        if edit.file == problem.file && line.contains(&edit.offset) {
            return Some(Distance::Line);
        }
        let (edited, troubled) =
            (self.item(&edit.file, edit.offset)?, self.item(&problem.file, problem.offset)?);
        if std::ptr::eq(edited, troubled) {
            Some(Distance::Item)
        } else if !edited.declares.is_disjoint(&troubled.mentions) {
            Some(if edit.file == problem.file { Distance::UsedHere } else { Distance::Used })
        } else {
            (edit.file == problem.file).then_some(Distance::File)
        }
    }

    fn item(&self, file: &Path, offset: usize) -> Option<&Item> {
        let items = &self.files.get(file)?.1;
        items
            .get(items.partition_point(|it| it.range.end <= offset))
            .filter(|it| it.range.contains(&offset))
    }
}

/// What a part shares with a problem, the most telling first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    Named,
    Line,
    Item,
    /// The item with the problem names the one with the part, in the same file.
    UsedHere,
    Used,
    File,
    Package,
    Workspace,
}
