//! Takes leaves out of a `use`, and imports what takes their place beside it.

use super::{Import, Tokens, Tree};
use crate::edits::{Edits, line_at};
use std::collections::BTreeMap;
use std::ops::Range;

/// By the index of a leaf's path, what is imported in its place, if anything.
pub(crate) type Departures = BTreeMap<usize, Option<String>>;

/// `code` is `text`, or only the examples in its documentation.
pub(crate) fn rewrite_import(
    edits: &mut Edits,
    text: &str,
    code: &str,
    import: &Import,
    gone: &Departures,
) {
    let arrivals =
        Vec::from_iter(gone.range(import.tree.leaves.clone()).filter_map(|it| it.1.as_deref()));
    let (first_line, last_line) =
        (line_at(text, import.range.start), line_at(text, import.range.end));
    let before = first_line.start..import.range.start;
    let begins_line = code[before.clone()].trim().is_empty();
    let lead = if begins_line { &text[before] } else { "" };

    let mut cutter = Cutter { text, code, gone, cut: Vec::new() };
    let rest = cutter.rest_of(&import.tree);
    // Comments go above the import when the place that they stood in is gone.
    let comments = Tokens::new(&code[import.tree.range.clone()]).comments.into_iter();
    let comments =
        comments.map(|it| it.start + import.tree.range.start..it.end + import.tree.range.start);
    let homeless = comments.filter(|it| cutter.cut.iter().any(|cut| cut.contains(&it.start)));
    let homeless = String::from_iter(homeless.map(|it| format!("{}\n{lead}", &text[it])));

    let after = code.get(import.range.end..last_line.end).unwrap_or_default().trim();
    let head = &text[import.range.start..import.tree.range.start];
    let new = (!arrivals.is_empty()).then(|| merged(&arrivals));
    match (rest, new) {
        (None, None) if begins_line && after.is_empty() && homeless.is_empty() => {
            edits.replace(first_line.start..text.len().min(last_line.end + 1), "");
        }
        (None, None) => {
            let blanks = text[import.range.end..].len()
                - text[import.range.end..].trim_start_matches(' ').len();
            edits.replace(
                import.range.start..import.range.end + blanks,
                homeless.trim_end_matches([' ', '\t']),
            );
        }
        (Some(only), None) | (None, Some(only)) => {
            edits.replace(
                import.range.start..import.tree.range.end,
                format!("{homeless}{head}{only}"),
            );
        }
        (Some(rest), Some(new)) => {
            edits.replace(import.tree.range.clone(), rest);
            if begins_line && (after.is_empty() || after.starts_with("//")) {
                edits.insert(last_line.end, format!("\n{lead}{homeless}{head}{new};"));
            } else {
                edits.insert(import.range.end, format!(" {homeless}{head}{new};"));
            }
        }
    }
}

/// One tree for `paths`.
fn merged(paths: &[&str]) -> String {
    let [first, _, ..] = paths else { return paths.concat() };
    let is_shared = |&at: &usize| paths.iter().all(|it| it.starts_with(&first[..at + 2]));
    let stem = first.rmatch_indices("::").map(|it| it.0).find(is_shared).map_or(0, |at| at + 2);
    format!(
        "{}{{{}}}",
        &first[..stem],
        Vec::from_iter(paths.iter().map(|it| &it[stem..])).join(", ")
    )
}

struct Cutter<'a> {
    text: &'a str,
    code: &'a str,
    gone: &'a Departures,
    /// The bytes that were taken out.
    cut: Vec<Range<usize>>,
}

impl Cutter<'_> {
    fn is_gone(&self, tree: &Tree) -> bool {
        !tree.leaves.is_empty() && tree.leaves.clone().all(|it| self.gone.contains_key(&it))
    }

    /// The text of what stays of `tree`.
    fn rest_of(&mut self, tree: &Tree) -> Option<String> {
        let Self { text, code, .. } = *self;
        if self.is_gone(tree) {
            self.cut.push(tree.range.clone());
            return None;
        }
        let is_touched = self.gone.range(tree.leaves.clone()).next().is_some();
        let Some((braces, trees)) = tree.group.as_ref().filter(|_| is_touched) else {
            return Some(text[tree.range.clone()].into());
        };
        let kept = Vec::from_iter(trees.iter().filter(|it| !self.is_gone(it)));
        let stem = &text[tree.range.start..braces.start];
        if let [only] = kept[..]
            && !code[braces.clone()].contains(['\n', '/'])
        {
            let rest = self.rest_of(only)?;
            return Some(
                match rest.strip_prefix("self").filter(|it| it.is_empty() || it.starts_with(' ')) {
                    Some(alias) => format!("{}{alias}", stem.trim_end_matches(':')),
                    None => format!("{stem}{rest}"),
                },
            );
        }
        let (mut edits, origin) = (Edits::default(), tree.range.start);
        let mut replace = |range: Range<usize>, new: &str| {
            edits.replace(range.start - origin..range.end - origin, new)
        };
        for &it in &kept {
            replace(it.range.clone(), &self.rest_of(it)?);
        }
        let runs = Vec::from_iter(trees.chunk_by(|a, b| self.is_gone(a) == self.is_gone(b)));
        for run in runs.into_iter().filter(|run| kept.iter().all(|it| it.range != run[0].range)) {
            let earlier = kept.iter().rfind(|it| it.range.end <= run[0].range.start);
            let range = self.with_commas(
                run[0].range.start..run[run.len() - 1].range.end,
                earlier.map(|it| it.range.end),
            );
            replace(range.clone(), "");
            self.cut.push(range);
        }
        Some(edits.apply(&text[tree.range.clone()]))
    }

    /// `trees` with the comma and the blanks that go with them. `earlier` is the end of the tree before.
    fn with_commas(&self, trees: Range<usize>, earlier: Option<usize>) -> Range<usize> {
        let code = self.code;
        let Some(after) = code[trees.end..].trim_start().strip_prefix(',') else {
            return earlier.unwrap_or(trees.start)..trees.end;
        };
        let next = after.trim_start_matches([' ', '\t']);
        let before = code[..trees.start].trim_end();
        if next.starts_with('\n') && !code[line_at(code, before.len())].contains("//") {
            before.len()..code.len() - next.len()
        } else if next.starts_with('\n') {
            line_at(code, trees.start).start..code.len() - next.len() + 1
        } else {
            trees.start..code.len() - next.len()
        }
    }
}
