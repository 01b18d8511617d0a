//! A text's tokens, without its blanks and comments.

use ra_ap_parser::{Edition, LexedStr, SyntaxKind as K, T};
use std::ops::Range;

/// Each method takes the index of a token, and answers for one past either end as for nothing.
pub(crate) struct Tokens<'a> {
    pub(crate) code: &'a str,
    tokens: Vec<Token>,
    pub(crate) comments: Vec<Range<usize>>,
}

struct Token {
    kind: K,
    range: Range<usize>,
    /// The index of the other bracket of a pair, and for any other token its own.
    partner: usize,
}

impl<'a> Tokens<'a> {
    /// `async`, `await`, `dyn` and `try` are names, whatever the edition. `::` is one token.
    pub(crate) fn new(code: &'a str) -> Self {
        let lexed = LexedStr::new(Edition::Edition2015, code);
        let (mut tokens, mut comments, mut open) = (Vec::<Token>::new(), Vec::new(), Vec::new());
        for index in 0..lexed.len() {
            let (kind, range, own) = (lexed.kind(index), lexed.text_range(index), tokens.len());
            match (kind, tokens.last_mut()) {
                (K::WHITESPACE, _) => {}
                (K::COMMENT, _) => comments.push(range),
                (T![:], Some(last)) if last.kind == T![:] && last.range.end == range.start => {
                    (last.kind, last.range.end) = (T![::], range.end);
                }
                (T![')'] | T![']'] | T!['}'], _) => {
                    let partner = open.pop().unwrap_or(own);
                    tokens.push(Token { kind, range, partner });
                    tokens[partner].partner = own;
                }
                _ => {
                    open.extend(matches!(kind, T!['('] | T!['['] | T!['{']).then_some(own));
                    tokens.push(Token { kind, range, partner: own });
                }
            }
        }
        Self { code, tokens, comments }
    }

    pub(crate) fn len(&self) -> usize {
        self.tokens.len()
    }

    pub(crate) fn kind(&self, at: usize) -> K {
        self.tokens.get(at).map_or(K::EOF, |it| it.kind)
    }

    /// The kind of the token that stands `back` before.
    pub(crate) fn before(&self, at: usize, back: usize) -> K {
        self.kind(at.wrapping_sub(back))
    }

    pub(crate) fn range(&self, at: usize) -> Range<usize> {
        self.tokens.get(at).map_or(self.code.len()..self.code.len(), |it| it.range.clone())
    }

    /// The bytes from the token `first` to the token `last`.
    pub(crate) fn span(&self, first: usize, last: usize) -> Range<usize> {
        self.range(first).start..self.range(last).end
    }

    pub(crate) fn text(&self, at: usize) -> &'a str {
        &self.code[self.range(at)]
    }

    /// The other bracket of a pair. Any other token is its own partner.
    pub(crate) fn partner(&self, at: usize) -> usize {
        self.tokens.get(at).map_or(at, |it| it.partner)
    }

    /// The first token that ends after `offset`.
    pub(crate) fn at(&self, offset: usize) -> usize {
        self.tokens.partition_point(|it| it.range.end <= offset)
    }

    /// Whether the token can be a segment of a path.
    pub(crate) fn is_name(&self, at: usize) -> bool {
        matches!(self.kind(at), K::IDENT | T![self] | T![Self] | T![super] | T![crate])
    }

    /// The first token of the item whose keyword is at `at`, with its visibility and attributes.
    pub(crate) fn item_start(&self, mut at: usize) -> usize {
        let open = self.partner(at.wrapping_sub(1));
        if self.before(at, 1) == T![pub] {
            at -= 1;
        } else if self.before(at, 1) == T![')'] && self.before(open, 1) == T![pub] {
            at = open - 1;
        }
        while self.before(at, 1) == T![']'] && self.before(self.partner(at - 1), 1) == T![#] {
            at = self.partner(at - 1) - 1;
        }
        at
    }
}
