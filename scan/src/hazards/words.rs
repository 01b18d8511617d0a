//! Where each name stands in a piece of code. Comments and strings have none.

use crate::source::Token;
use ra_ap_parser::{SyntaxKind, T};
use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;
use std::ops::Range;

pub(super) struct Words(FxHashMap<SmolStr, Vec<usize>>);

impl Words {
    /// `in_file` gives the position in the file for a token's offset.
    pub(super) fn new<'a>(
        tokens: impl Iterator<Item = &'a Token<'a>>,
        in_file: impl Fn(usize) -> usize,
    ) -> Self {
        let mut words = FxHashMap::<_, Vec<_>>::default();
        for token in tokens.filter(|it| matches!(it.kind, SyntaxKind::IDENT | T![await])) {
            words.entry(SmolStr::new(token.text)).or_default().push(in_file(token.offset));
        }
        Self(words)
    }

    /// The positions of `word` in `range`, in their order.
    pub(super) fn within(&self, word: &str, range: &Range<usize>) -> &[usize] {
        let all = self.0.get(word).map_or(&[][..], Vec::as_slice);
        let all = &all[all.partition_point(|&at| at < range.start)..];
        &all[..all.partition_point(|&at| at < range.end)]
    }
}
