//! A text's tokens without its blanks and comments, which is how nearly every reader wants them.

use ra_ap_parser::{Edition, LexedStr, SyntaxKind};

pub(crate) struct Token<'a> {
    pub(crate) kind: SyntaxKind,
    pub(crate) text: &'a str,
    pub(crate) offset: usize,
}

pub(crate) struct Tokens<'a> {
    pub(crate) edition: Edition,
    /// With the blanks and comments.
    pub(crate) all: LexedStr<'a>,
    pub(crate) solid: Vec<Token<'a>>,
}

impl<'a> Tokens<'a> {
    pub(crate) fn new(text: &'a str, edition: Edition) -> Self {
        let all = LexedStr::new(edition, text);
        let mut solid = Vec::with_capacity(all.len() * 3 / 4);
        for index in 0..all.len() {
            let kind = all.kind(index);
            if !kind.is_trivia() {
                let range = all.text_range(index);
                solid.push(Token { kind, offset: range.start, text: &text[range] });
            }
        }
        Self { edition, all, solid }
    }
}
