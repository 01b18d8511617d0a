//! A text's tokens, without its blanks and comments.

use futures_migrate_scan::names::File;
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

    /// How many arguments stand in the round or angle brackets that begin at `open`.
    pub(crate) fn arguments(&self, open: usize) -> usize {
        let (mut at, mut depth, mut commas) = (open + 1, 0_usize, 0);
        let is_round = self.kind(open) == T!['('];
        loop {
            match self.kind(at) {
                T![<] if !is_round || self.before(at, 1) == T![::] => depth += 1,
                T![>] if self.before(at, 1) == T![-] => {}
                T![>] if depth > 0 => depth -= 1,
                T![,] if depth == 0 => commas += 1,
                T![>] if is_round => {}
                T![>] | T![')'] | T![']'] | T!['}'] | T![;] | K::EOF => break,
                _ => {}
            }
            at = self.partner(at).max(at) + 1;
        }
        commas + usize::from(at > open + 1 && self.before(at, 1) != T![,])
    }

    /// Whether the compiler saw the token, or the attribute or the macro's call that it is in.
    pub(crate) fn is_compiled(&self, file: &File<'_>, at: usize) -> bool {
        let is_seen = |at: usize| file.is_compiled_at(self.range(at).start);
        let earlier = |&it: &usize| self.partner(it).min(it).checked_sub(1);
        let around =
            std::iter::successors(Some(at), earlier).filter(|&open| self.partner(open) > at);
        let mut around = around.filter(|&open| open > 0 && is_seen(open - 1));
        let has_cfg = |open: usize| (open..self.partner(open)).any(|it| self.text(it) == "cfg");
        is_seen(at)
            || around.any(|open| match [self.before(open, 2), self.before(open, 1)] {
                [K::IDENT, T![!]] => !has_cfg(open),
                before => matches!(before, [T![#], T![!]] | [_, T![#]]),
            })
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

/// The first token of the expression that ends before `dot`.
pub(crate) fn receiver_start(tokens: &Tokens<'_>, dot: usize) -> Option<usize> {
    let mut at = dot;
    loop {
        at = at.checked_sub(1)?;
        match tokens.kind(at) {
            T![?] => continue,
            T![')'] | T![']'] => {
                at = tokens.partner(at);
                at -=
                    usize::from(tokens.before(at, 1) == T![!] && tokens.before(at, 2) == K::IDENT);
                if tokens.is_name(at.wrapping_sub(1))
                    || matches!(tokens.before(at, 1), T![')'] | T![']'] | T![?])
                {
                    continue;
                }
                return (tokens.before(at, 1) != T![>] || tokens.before(at, 2) == T![=])
                    .then_some(at);
            }
            K::INT_NUMBER => {}
            _ if tokens.is_name(at) => at -= usize::from(tokens.before(at, 1) == T![$]),
            _ => return None,
        }
        match tokens.before(at, 1) {
            T![::] if !tokens.is_name(at.wrapping_sub(2)) => return Some(at - 1),
            T![.] | T![::] => at -= 1,
            _ => return Some(at),
        }
    }
}
