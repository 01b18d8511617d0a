//! Finds the functions of a file, and parses one again when a condition asks for it.
//!
//! Only their ranges are kept, since the trees of a large project would take more memory than all
//! the rest of the scan. Every rewriting of a function's text keeps its length, so a position in
//! its tree differs from that in the file by a constant.

use super::words::Words;
use crate::source::{Node, NodeId, Syntax, Tokens, build_tree};
use ra_ap_syntax::{Edition, SmolStr, SyntaxKind as K, T};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A block may hold items as well as statements.
const BEFORE: &str = "fn f(){";

/// The items that can hold expressions, in the order of the file. None is inside another.
#[derive(Default)]
pub(crate) struct Bodies(Vec<Body>);

pub(super) struct Body {
    pub(super) range: Range<usize>,
    /// The trait of the `impl` that holds it, or nothing.
    pub(super) of_trait: SmolStr,
}

impl Bodies {
    pub(crate) fn keep(root: Node<'_>) -> Self {
        let mut bodies = Self::default();
        bodies.add_children(root, &SmolStr::default());
        bodies
    }

    fn add_children(&mut self, list: Node<'_>, of_trait: &SmolStr) {
        for node in list.children() {
            match node.kind() {
                K::FN | K::CONST | K::STATIC | K::MACRO_CALL | K::MACRO_RULES => {
                    self.0.push(Body { range: node.range(), of_trait: of_trait.clone() })
                }
                K::MODULE | K::IMPL | K::TRAIT => {
                    let of_trait = trait_of(node).unwrap_or_default().into();
                    node.children().last().inspect(|list| self.add_children(*list, &of_trait));
                }
                _ => {}
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The body that holds `offset`, with its index.
    pub(super) fn at(&self, offset: usize) -> Option<(usize, &Body)> {
        let index = self.0.partition_point(|body| body.range.end <= offset);
        Some((index, self.0.get(index).filter(|body| body.range.contains(&offset))?))
    }
}

fn trait_of(node: Node<'_>) -> Option<&str> {
    Some(node).filter(|it| it.kind() == K::IMPL)?.trait_and_type().0?.type_name()
}

/// The tree of one body.
pub(super) struct Parsed {
    start: usize,
    pub(super) syntax: Syntax,
    pub(super) of_trait: SmolStr,
    pub(super) words: Words,
    /// Every name, in order. To find one from the root would cost the length of its chain of calls.
    names: Vec<NodeId>,
    /// The patterns that bind each variable, in order.
    pub(super) bindings: FxHashMap<SmolStr, Vec<NodeId>>,
}

impl Parsed {
    /// The macro calls in whose range `matters` finds something are parsed as code.
    pub(super) fn new(
        body: &Body,
        text: &str,
        edition: Edition,
        matters: &dyn Fn(Range<usize>) -> bool,
    ) -> Self {
        let (start, text) = (body.range.start, text.get(body.range.clone()).unwrap_or_default());
        let wrapped = format!("{BEFORE}{text}\n}}");
        let tokens = Tokens::new(&wrapped, edition);
        let code =
            open_macros(&tokens, &|it| matters(in_file(start, it.start)..in_file(start, it.end)));
        let build = |code: &str| match code == wrapped {
            true => build_tree(&tokens).0,
            false => build_tree(&Tokens::new(code, edition)).0,
        };
        // The parser asserts that it makes progress, and an opened macro may hold anything.
        let syntax = std::panic::catch_unwind(|| build(&code)).unwrap_or_else(|_| build(""));
        let (mut names, mut bindings) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for node in syntax.root().subtree() {
            match node.kind() {
                K::IDENT => names.push(node.id()),
                K::IDENT_PAT => {
                    if let Some(name) = node.child(K::NAME) {
                        bindings.entry(name.text().into()).or_default().push(node.id());
                    }
                }
                _ => {}
            }
        }
        let own = tokens.solid.iter().filter(|token| token.offset >= BEFORE.len());
        let words = Words::new(own, |offset| in_file(start, offset));
        Self { start, syntax, of_trait: body.of_trait.clone(), words, names, bindings }
    }

    /// The bytes of the file that `node` stands for.
    pub(super) fn range(&self, node: Node<'_>) -> Range<usize> {
        let range = node.range();
        in_file(self.start, range.start)..in_file(self.start, range.end)
    }

    /// The last name that begins at or before `offset` of the file.
    pub(super) fn name_at(&self, offset: usize) -> Option<Node<'_>> {
        let is_before =
            |it: &NodeId| in_file(self.start, self.syntax.node(*it).range().start) <= offset;
        Some(self.syntax.node(*self.names[..self.names.partition_point(is_before)].last()?))
    }
}

/// The offset in the file for one in the tree of the body that begins at `start`.
fn in_file(start: usize, offset: usize) -> usize {
    start + offset.saturating_sub(BEFORE.len())
}

/// The text with `name!(a, b)` as the call `name_(a, b)`, and any other macro as a block.
fn open_macros(tokens: &Tokens<'_>, matters: &dyn Fn(Range<usize>) -> bool) -> String {
    let mut code = tokens.all.as_str().replace('$', "_").into_bytes();
    let solid = &tokens.solid;
    let (kind, start) = (|at: usize| solid[at].kind, |at: usize| solid[at].offset);
    // Each open bracket, and whether it holds statements.
    let mut open = Vec::new();
    for at in 0..solid.len() {
        match kind(at) {
            T!['('] | T!['['] | T!['{'] => open.push((at, kind(at) == T!['{'])),
            T![;] => open.last_mut().into_iter().for_each(|it| it.1 = true),
            T![')'] | T![']'] | T!['}'] => {
                let Some((first, is_block)) = open.pop() else { continue };
                let name = match first {
                    3.. if solid[first - 3].text == "macro_rules" => first - 3,
                    2.. if kind(first - 1) == T![!] => first - 2,
                    _ => continue,
                };
                if !matches!(kind(name), K::IDENT | T![try]) || !matters(start(first)..start(at)) {
                    continue;
                }
                let brackets = if is_block { *b"{}" } else { *b"()" };
                if is_block {
                    code[start(name)..start(first)].fill(b' ');
                } else {
                    code[start(name + 1)] = b'_';
                }
                [code[start(first)], code[start(at)]] = brackets;
            }
            _ => {}
        }
    }
    String::from_utf8(code).unwrap_or_default()
}
