//! The tree of a `use`.

use super::paths::segments;
use super::{Leaf, Path, Setting, Tokens};
use futures_migrate_scan::names::Position;
use ra_ap_parser::T;
use std::ops::Range;

/// One `use` item.
#[derive(Debug)]
pub(crate) struct Import {
    /// From its first attribute to its semicolon.
    pub(crate) range: Range<usize>,
    pub(crate) tree: Tree,
}

#[derive(Debug)]
pub(crate) struct Tree {
    pub(crate) range: Range<usize>,
    /// Its leaves, as indices into the file's paths.
    pub(crate) leaves: Range<usize>,
    /// The bytes of its braces and of what they hold, and the trees in them.
    pub(crate) group: Option<(Range<usize>, Vec<Tree>)>,
}

impl Import {
    /// Adds its leaves to `paths`, and also returns the token after it.
    pub(super) fn read(
        tokens: &Tokens<'_>,
        keyword: usize,
        is_exported: bool,
        paths: &mut Vec<Path>,
    ) -> Option<(Self, usize)> {
        let count = paths.len();
        let root = Path {
            segments: Vec::new(),
            colons: None,
            position: Position::Import,
            setting: Setting::Own,
            leaf: None,
        };
        let read = Reader { tokens, is_exported, paths }.tree(keyword + 1, root);
        let Some((tree, end)) = read.filter(|(_, end)| tokens.kind(*end) == T![;]) else {
            paths.truncate(count);
            return None;
        };
        Some((Self { range: tokens.span(tokens.item_start(keyword), end), tree }, end + 1))
    }
}

struct Reader<'a> {
    tokens: &'a Tokens<'a>,
    is_exported: bool,
    paths: &'a mut Vec<Path>,
}

impl Reader<'_> {
    /// The tree at `first` below `path`, and the token after it.
    fn tree(&mut self, first: usize, mut path: Path) -> Option<(Tree, usize)> {
        let (tokens, first_leaf) = (self.tokens, self.paths.len());
        let (colons, own, mut end) = segments(tokens, first);
        let goes_on = own.is_empty() || tokens.kind(end) == T![::];
        end += usize::from(tokens.kind(end) == T![::]);
        path.colons = path.colons.or(colons);
        path.segments.extend(own);
        let mut group = None;
        if goes_on && tokens.kind(end) == T!['{'] {
            let (open, mut trees) = (end, Vec::new());
            end += 1;
            while tokens.kind(end) != T!['}'] {
                let (tree, after) = self.tree(end, path.clone())?;
                trees.push(tree);
                end = after + usize::from(tokens.kind(after) == T![,]);
            }
            group = Some((tokens.span(open, end), trees));
            end += 1;
        } else {
            if goes_on {
                end += (tokens.kind(end) == T![*]).then_some(1)?;
            } else if path.segments.len() > 1 {
                path.segments.pop_if(|last| last.name == "self");
            }
            let last = tokens.range(end - 1);
            let alias = (tokens.kind(end) == T![as]).then(|| tokens.text(end + 1).into());
            end += if alias.is_some() { 2 } else { 0 };
            path.leaf = Some(Leaf { last, alias, is_glob: goes_on, is_exported: self.is_exported });
            self.paths.push(path);
        }
        let leaves = first_leaf..self.paths.len();
        Some((Tree { range: tokens.span(first, end - 1), leaves, group }, end))
    }
}
