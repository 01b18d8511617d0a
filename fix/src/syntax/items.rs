//! Divides a file into its functions, types and other items.

use super::Tokens;
use ra_ap_parser::{SyntaxKind as K, T};
use std::collections::BTreeSet;
use std::ops::Range;

/// An item that is neither a module, an `impl` nor a trait. Those of a function are part of it.
#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) range: Range<usize>,
    /// Its own name, and those of its fields and variants.
    pub(crate) declares: BTreeSet<String>,
    /// Every name in it.
    pub(crate) mentions: BTreeSet<String>,
}

/// In the order of the file.
pub(crate) fn items(tokens: &Tokens<'_>) -> Vec<Item> {
    let (mut items, mut first, mut at) = (Vec::new(), 0, 0);
    let mut keyword = None;
    while at < tokens.len() {
        let kind = tokens.kind(at);
        let holds_items =
            keyword.is_some_and(|it| matches!(tokens.kind(it), T![mod] | T![impl] | T![trait]));
        let last = tokens.partner(at).max(at);
        match kind {
            T!['}'] => (first, keyword) = (at + 1, None),
            T!['{'] if holds_items => {
                (first, keyword, at) = (at + 1, None, at + 1);
                continue;
            }
            T![;] | T!['{'] => {
                items.push(item(tokens, first..last + 1, keyword));
                (first, keyword) = (last + 1, None);
            }
            T![const] if tokens.kind(at + 1) != K::IDENT => {}
            T![fn]
            | T![struct]
            | T![enum]
            | T![type]
            | T![static]
            | T![const]
            | T![mod]
            | T![impl]
            | T![trait] => keyword = keyword.or(Some(at)),
            _ => {}
        }
        at = last + 1;
    }
    items
}

fn item(tokens: &Tokens<'_>, all: Range<usize>, keyword: Option<usize>) -> Item {
    let is_function = keyword.is_some_and(|it| tokens.kind(it) == T![fn]);
    let names = all.clone().filter(|&at| tokens.kind(at) == K::IDENT);
    let is_declared = |&at: &usize| {
        keyword.is_some_and(|it| it + 1 == at) || !is_function && tokens.kind(at + 1) == T![:]
    };
    Item {
        range: tokens.span(all.start, all.end - 1),
        declares: names.clone().filter(is_declared).map(|at| tokens.text(at).into()).collect(),
        mentions: names.map(|at| tokens.text(at).into()).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_members_of_modules_and_impls_are_items() {
        let code = "mod m { impl A { const fn f() -> impl B { fn g() {} } } struct S { x: [u8; 2] } } type T = S;";
        let items = items(&Tokens::new(code));
        let found = Vec::from_iter(items.iter().map(|it| &code[it.range.clone()]));
        let expected =
            ["const fn f() -> impl B { fn g() {} }", "struct S { x: [u8; 2] }", "type T = S;"];
        assert_eq!(found, expected);
        assert_eq!(Vec::from_iter(&items[1].declares), ["S", "x"]);
    }
}
