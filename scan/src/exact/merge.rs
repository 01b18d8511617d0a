//! Puts the compiler's word in the place of the quick scan's, for the code that was compiled.

use super::coverage::{CompiledFile, Unseen, holds};
use super::{Compiled, Syntax};
use crate::Confidence;
use crate::resolve::{Meaning, Tree};
use crate::source::PathUse;
use crate::uses::{FileUses, Form, Use};
use std::collections::BTreeMap;
use std::ops::Range;

/// The compiler's uses in one file, each with its range in the scan's text.
type Reported<'a> = Vec<(Range<usize>, &'a super::Use)>;

impl Compiled {
    /// `None` if the file was not compiled as it is now.
    fn reported(&self, tree: &Tree<'_>, file: usize) -> Option<(&CompiledFile, Reported<'_>)> {
        let path = &tree.project.files[file].path;
        let path = path.canonicalize().unwrap_or_else(|_| path.clone());
        let compiled = self.files.get(&path).filter(|it| it.is(&tree.sources[file].text))?;
        let in_text = self.uses_in(&path).iter().map(|it| (compiled.in_text(&it.range), it));
        Some((compiled, in_text.collect()))
    }

    /// What the compiler did not see of a file. `None` if it saw none of it.
    pub(crate) fn unseen(&self, tree: &Tree<'_>, file: usize) -> Option<Unseen> {
        let (compiled, reported) = self.reported(tree, file)?;
        let offsets: Vec<_> = reported.iter().map(|(range, _)| range.start).collect();
        Some(compiled.unseen(&tree.sources[file].text, tree.package(file).edition, &offsets))
    }

    pub(crate) fn correct(&self, file: &mut FileUses<'_>) {
        let source = &file.tree.sources[file.file];
        let Some((_, reported)) = self.reported(file.tree, file.file) else { return };
        if source.text.is_empty() || reported.is_empty() && file.uses.is_empty() {
            return;
        }
        let Some(unseen) = self.unseen(file.tree, file.file) else { return };
        let is_seen = |it: &Use| !unseen.holds(it.range.start);
        // rustc also lists a file that it read only as text, for `include_str!`.
        let must_be_reported = |it: &Use| {
            it.confidence == Confidence::Certain && !matches!(it.form, Form::Import | Form::Macro)
        };
        if reported.is_empty() && file.uses.iter().any(|it| must_be_reported(it) && is_seen(it)) {
            return;
        }

        // A path is one use, however many of its segments are reported, and the last of them names it.
        let paths = Paths::new(&source.facts.paths);
        let mut confirmed = BTreeMap::new();
        for (name, it) in reported.iter().filter(|(name, _)| !holds(&unseen.disabled, name.start)) {
            let plain = |form| Use::new(&it.api, form, name);
            let new = match (it.syntax, paths.holding(name)) {
                // `Future<Item = T>` is one use, of the trait.
                (Syntax::Constraint, _) => continue,
                (Syntax::Method, _) => plain(Form::Method),
                (Syntax::Field, _) => plain(Form::Value),
                (_, Some(path)) => {
                    let meaning = if it.is_bridge { Meaning::Bridge } else { Meaning::Old };
                    let Some(new) = Use::of_path(path, &meaning(it.api.clone())) else { continue };
                    new
                }
                (Syntax::Macro, None) => plain(Form::Macro),
                // The stem of `use a::{b, c}` belongs to the paths in the braces.
                (Syntax::Path, None) if is_stem(&source.text, name) => continue,
                (Syntax::Path, None) => plain(Form::Value),
            };
            let new = Use { is_bridge: it.is_bridge, confidence: Confidence::Certain, ..new };
            confirmed.insert((new.range.start, new.range.end), new);
        }
        file.uses.retain_mut(|quick| {
            match confirmed.remove(&(quick.range.start, quick.range.end)) {
                Some(new) => {
                    // A resolved path keeps the spelling by which it is written, as a bridge does its name.
                    let is_named =
                        quick.confidence == Confidence::Certain && quick.form != Form::Method;
                    if !(is_named || quick.is_bridge && new.is_bridge) {
                        (quick.api, quick.is_bridge) = (new.api, new.is_bridge);
                    }
                    quick.confidence = Confidence::Certain;
                    true
                }
                // rustc says nothing of a macro, or of an old crate's re-export of another crate's item.
                None => {
                    quick.confidence == Confidence::Certain && quick.form != Form::Method
                        || !is_seen(quick)
                }
            }
        });
        file.uses.extend(confirmed.into_values());
    }
}

fn is_stem(text: &str, name: &Range<usize>) -> bool {
    let rest = text.get(name.end..).and_then(|rest| rest.trim_start().strip_prefix("::"));
    rest.is_some_and(|rest| !rest.trim_start().starts_with('<'))
}

/// The paths of a file in order, each with the index of the one in whose arguments it stands.
struct Paths<'a>(Vec<(&'a PathUse, Option<usize>)>);

impl<'a> Paths<'a> {
    fn new(paths: &'a [PathUse]) -> Self {
        let mut sorted: Vec<_> = paths.iter().collect();
        sorted.sort_by_key(|path| (path.range.start, std::cmp::Reverse(path.range.end)));
        let mut this = Self(Vec::with_capacity(sorted.len()));
        for path in sorted {
            let outer = this.innermost(this.0.len(), &path.range);
            this.0.push((path, outer));
        }
        this
    }

    /// Among the first `count` paths, none of which begins after `range`.
    fn innermost(&self, count: usize, range: &Range<usize>) -> Option<usize> {
        std::iter::successors(count.checked_sub(1), |&index| self.0[index].1)
            .find(|&index| range.end <= self.0[index].0.range.end)
    }

    fn holding(&self, name: &Range<usize>) -> Option<&'a PathUse> {
        let begun = self.0.partition_point(|(path, _)| path.range.start <= name.start);
        self.innermost(begun, name).map(|index| self.0[index].0)
    }
}
