//! A syntax tree in one array.
//!
//! The elements are the nodes and the tokens, in the order in which they begin. A node is followed
//! by all that it holds, so its next sibling is where its subtree ends. Blanks and comments have no
//! element. rust-analyzer's own tree, which is made to be edited, allocates for each node that is
//! built and again for each that is visited, and that would double the time of a scan.

use super::tokens::Token;
use ra_ap_parser::{Output, Step, SyntaxKind as K};
use std::ops::Range;

pub(crate) struct Syntax {
    text: String,
    elements: Vec<Element>,
}

struct Element {
    kind: K,
    is_token: bool,
    bytes: Range<u32>,
    /// The root is its own parent.
    parent: u32,
    /// The index after its subtree.
    next: u32,
}

/// A node or a token.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    syntax: &'a Syntax,
    index: u32,
}

/// A [`Node`] that does not borrow its tree.
#[derive(Clone, Copy)]
pub(crate) struct NodeId(u32);

impl Syntax {
    /// The tree that `steps` make of the `tokens` of `text`, and each error with its offset.
    pub(super) fn new(
        text: &str,
        tokens: &[Token<'_>],
        steps: &Output,
    ) -> (Self, Vec<(usize, String)>) {
        let elements = Vec::with_capacity(tokens.len() * 5 / 2);
        let (mut tree, mut errors) = (Builder { elements, open: 0, at: 0 }, Vec::new());
        let mut rest = tokens;
        let start = |rest: &[Token<'_>]| rest.first().map_or(text.len(), |token| token.offset);
        // An expression gets a root too, and the items of a file get no second one.
        tree.enter(K::SOURCE_FILE);
        for step in steps.iter() {
            match step {
                Step::Enter { kind: K::SOURCE_FILE } => {}
                Step::Enter { kind } => {
                    tree.at = start(rest);
                    tree.enter(kind);
                }
                Step::Exit => tree.exit(),
                Step::Token { kind, n_input_tokens } => {
                    let (parts, after) = rest.split_at(n_input_tokens.into());
                    (tree.at, rest) = (start(rest), after);
                    tree.token(kind, parts.iter().map(|part| part.text.len()).sum());
                }
                Step::FloatSplit { ends_in_dot } => {
                    tree.at = start(rest);
                    if !rest[0].text.contains('.') {
                        errors.push((tree.at, "illegal float literal".into()));
                    }
                    tree.fields(rest[0].text, ends_in_dot);
                    rest = &rest[1..];
                }
                Step::Error { msg } => errors.push((tree.at, msg.into())),
            }
        }
        tree.at = text.len();
        tree.exit();
        (Self { text: text.into(), elements: tree.elements }, errors)
    }

    pub(crate) fn root(&self) -> Node<'_> {
        self.node(NodeId(0))
    }

    pub(crate) fn node(&self, id: NodeId) -> Node<'_> {
        Node { syntax: self, index: id.0 }
    }
}

struct Builder {
    elements: Vec<Element>,
    /// The innermost node that has not ended.
    open: u32,
    /// The offset in the text.
    at: usize,
}

impl Builder {
    /// Adds an element with nothing in it, and returns its index.
    fn push(&mut self, kind: K, is_token: bool, length: usize) -> u32 {
        let (index, bytes) =
            (self.elements.len() as u32, self.at as u32..(self.at + length) as u32);
        self.elements.push(Element { kind, is_token, bytes, parent: self.open, next: index + 1 });
        self.at += length;
        index
    }

    fn token(&mut self, kind: K, length: usize) {
        self.push(kind, true, length);
    }

    fn enter(&mut self, kind: K) {
        self.open = self.push(kind, false, 0);
    }

    fn exit(&mut self) {
        let next = self.elements.len() as u32;
        let node = &mut self.elements[self.open as usize];
        (node.bytes.end, node.next, self.open) = (self.at as u32, next, node.parent);
    }

    /// The `0.1` of `pair.0.1` is one token. Each of its numbers ends a field expression.
    fn fields(&mut self, float: &str, ends_in_dot: bool) {
        let (first, second) = float.split_once('.').unwrap_or((float, ""));
        self.field(first);
        self.token(K::DOT, float.len() - first.len() - second.len());
        if !ends_in_dot {
            self.field(second);
        }
    }

    fn field(&mut self, number: &str) {
        self.enter(K::NAME_REF);
        self.token(K::INT_NUMBER, number.len());
        self.exit();
        self.exit();
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.syntax, other.syntax) && self.index == other.index
    }
}

impl<'a> Node<'a> {
    fn element(self) -> &'a Element {
        &self.syntax.elements[self.index as usize]
    }

    pub(crate) fn id(self) -> NodeId {
        NodeId(self.index)
    }

    pub(crate) fn kind(self) -> K {
        self.element().kind
    }

    pub(crate) fn is_token(self) -> bool {
        self.element().is_token
    }

    pub(crate) fn range(self) -> Range<usize> {
        let bytes = &self.element().bytes;
        bytes.start as usize..bytes.end as usize
    }

    pub(crate) fn text(self) -> &'a str {
        &self.syntax.text[self.range()]
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (self.index != 0).then(|| Self { index: self.element().parent, ..self })
    }

    /// The nodes and the tokens directly in it.
    pub(crate) fn parts(self) -> impl Iterator<Item = Self> {
        let (mut next, end) = (self.index + 1, self.element().next);
        std::iter::from_fn(move || {
            let part = (next < end).then_some(Self { index: next, ..self })?;
            next = part.element().next;
            Some(part)
        })
    }

    /// The nodes directly in it.
    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.parts().filter(|part| !part.is_token())
    }

    /// The first node or token of that kind directly in it.
    pub(crate) fn child(self, kind: K) -> Option<Self> {
        self.parts().find(|part| part.kind() == kind)
    }

    pub(crate) fn has(self, kind: K) -> bool {
        self.child(kind).is_some()
    }

    /// The nodes and the tokens of a `wanted` kind directly in it.
    pub(crate) fn those(self, wanted: impl Fn(K) -> bool) -> impl Iterator<Item = Self> {
        self.parts().filter(move |part| wanted(part.kind()))
    }

    /// Itself, and then every node and token in it.
    pub(crate) fn subtree(self) -> impl DoubleEndedIterator<Item = Self> {
        (self.index..self.element().next).map(move |index| Self { index, ..self })
    }

    /// Itself, and then every node in it.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        self.subtree().filter(|it| !it.is_token())
    }
}

#[cfg(test)]
mod tests {
    use crate::source::{Tokens, build_tree};
    use ra_ap_syntax::{Edition, SourceFile};

    #[test]
    fn the_tree_is_that_of_rust_analyzer() {
        let texts = [
            "",
            " use a::{b, c::*}; fn f<T: A<B<C>>>(x: &T) -> u8 { x /* é */ >>= m!(a::b, [1]); 1.5 } ",
            "fn f() { pair.0.1.len(); pair.0. first; (pair .0.1) }",
            "fn f( { let = ; x. } struct ; impl for { 'é",
        ];
        for text in texts {
            let theirs = SourceFile::parse(text, Edition::Edition2021).syntax_node();
            let theirs = theirs.descendants_with_tokens().filter(|it| !it.kind().is_trivia());
            let theirs = theirs
                .map(|it| (it.kind(), it.text_range().into(), it.parent().map(|it| it.kind())));
            let (ours, _) = build_tree(&Tokens::new(text, Edition::Edition2021));
            let ours = ours
                .root()
                .subtree()
                .map(|it| (it.kind(), it.range(), it.parent().map(|it| it.kind())));
            assert_eq!(Vec::from_iter(ours), Vec::from_iter(theirs), "{text}");
        }
    }
}
