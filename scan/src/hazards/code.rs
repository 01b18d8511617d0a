//! A handle on a piece of syntax, and the plain questions about it.
//!
//! Each question costs a bounded number of steps, whatever the size of the function. Whatever lies
//! beyond [`MOST_STEPS`] is taken to be unknown.

use super::bodies::Parsed;
use super::context::Context;
use super::failure::PLAIN;
use super::flow::names_any;
use super::words::Words;
use crate::source::{Node, NodeId, Source, Tokens};
use crate::uses::{FileUses, Use};
use ra_ap_syntax::{AstNode, Edition, SyntaxKind as K, ast};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::ops::Range;

/// How many mentions of a name, or links of a chain, are looked at.
pub(super) const MOST_STEPS: usize = 32;
/// How many nodes are looked at on the way out of an expression, or inside one.
pub(super) const MOST_NODES: usize = 256;

/// A file, whose functions are parsed as they are asked for.
pub(super) struct File<'a> {
    pub(super) uses: &'a FileUses<'a>,
    pub(super) source: &'a Source,
    /// Whether it names anything old whose successor gives plain items.
    pub(super) has_plain_source: bool,
    edition: Edition,
    parsed: Vec<OnceCell<Parsed>>,
    words: OnceCell<Words>,
    /// Where each function runs, by its position.
    pub(super) contexts: RefCell<FxHashMap<usize, Context>>,
}

impl<'a> File<'a> {
    pub(super) fn new(uses: &'a FileUses<'a>) -> Self {
        let source = &uses.tree.sources[uses.file];
        Self {
            uses,
            source,
            has_plain_source: uses.uses.iter().any(|it| names_any(&it.api, PLAIN)),
            edition: uses.tree.package(uses.file).edition,
            parsed: (0..source.bodies.len()).map(|_| OnceCell::new()).collect(),
            words: OnceCell::new(),
            contexts: RefCell::default(),
        }
    }

    /// The expression, pattern or function whose name is at `offset`.
    pub(super) fn at(&'a self, offset: usize) -> Option<Code<'a>> {
        let (index, body) = self.source.bodies.at(offset)?;
        let matters = |range| !self.uses_in(&range).is_empty();
        let body = self.parsed[index]
            .get_or_init(|| Parsed::new(body, &self.source.text, self.edition, &matters));
        let is_part_of_name = |node: &Node<'_>| match node.kind() {
            K::NAME | K::NAME_REF | K::PATH_SEGMENT | K::PATH => true,
            K::PATH_EXPR => node.parent().is_some_and(|it| it.kind() == K::CALL_EXPR),
            _ => false,
        };
        let mut outwards = std::iter::successors(body.name_at(offset)?.parent(), |it| it.parent())
            .take(MOST_STEPS);
        Some(Code { file: self, body, node: outwards.find(|node| !is_part_of_name(node))? })
    }

    /// Frees the tree of the function at `from`, unless `to` is in it too. As the uses are judged in
    /// order, this costs each function one more parse at most.
    pub(super) fn move_on(&mut self, from: usize, to: usize) {
        if let Some((index, _)) = self.source.bodies.at(from).filter(|it| !it.1.range.contains(&to))
        {
            self.parsed[index].take();
        }
    }

    /// The old uses that begin in `range`.
    pub(super) fn uses_in(&self, range: &Range<usize>) -> &'a [Use] {
        let all = &self.uses.uses;
        let all = &all[all.partition_point(|it| it.range.start < range.start)..];
        &all[..all.partition_point(|it| it.range.start < range.end)]
    }

    fn positions(&self, word: &str) -> &[usize] {
        let text = &self.source.text;
        let words = self
            .words
            .get_or_init(|| Words::new(Tokens::new(text, self.edition).solid.iter(), |at| at));
        words.within(word, &(0..text.len()))
    }

    pub(super) fn has(&self, words: &[&str]) -> bool {
        words.iter().any(|word| !self.positions(word).is_empty())
    }

    pub(super) fn mentions(&'a self, word: &str) -> impl Iterator<Item = Code<'a>> + use<'a> {
        self.positions(word).iter().take(MOST_STEPS).filter_map(|&at| self.at(at))
    }

    /// The calls of any function or method of these names.
    pub(super) fn calls(&'a self, names: &'a [&str]) -> impl Iterator<Item = Code<'a>> {
        names.iter().flat_map(|name| self.mentions(name)).filter(Code::is_call)
    }
}

#[derive(Clone)]
pub(super) struct Code<'a> {
    pub(super) file: &'a File<'a>,
    pub(super) body: &'a Parsed,
    pub(super) node: Node<'a>,
}

impl<'a> Code<'a> {
    pub(super) fn with(&self, node: Node<'a>) -> Self {
        Self { node, ..*self }
    }

    pub(super) fn kind(&self) -> K {
        self.node.kind()
    }

    pub(super) fn range(&self) -> Range<usize> {
        self.body.range(self.node)
    }

    pub(super) fn text(&self) -> &'a str {
        self.file.source.text.get(self.range()).unwrap_or_default()
    }

    pub(super) fn parent(&self) -> Option<Self> {
        self.node.parent().map(|node| self.with(node))
    }

    pub(super) fn children(&self) -> impl Iterator<Item = Self> + use<'a> {
        let this = self.clone();
        self.node.children().take(MOST_STEPS).map(move |node| this.with(node))
    }

    pub(super) fn child(&self, is_wanted: impl Fn(K) -> bool) -> Option<Self> {
        self.children().find(|child| is_wanted(child.kind()))
    }

    /// Itself, and then what holds it.
    pub(super) fn outwards(&self) -> impl Iterator<Item = Self> + use<'a> {
        std::iter::successors(Some(self.clone()), Self::parent).take(MOST_NODES)
    }

    /// Itself, and then what it holds.
    pub(super) fn inwards(&self) -> impl Iterator<Item = Self> + use<'a> {
        let this = self.clone();
        self.node.descendants().take(MOST_NODES).map(move |node| this.with(node))
    }

    pub(super) fn function(&self) -> Self {
        let function = self.outwards().find(|it| it.kind() == K::FN);
        function.unwrap_or_else(|| self.with(self.body.syntax.root()))
    }

    /// The nearest closure or function around it.
    pub(super) fn owner(&self) -> Option<Self> {
        self.outwards().skip(1).find(|it| matches!(it.kind(), K::FN | K::CLOSURE_EXPR))
    }

    pub(super) fn has_owner_of(&self, other: &Code<'_>) -> bool {
        self.owner().map(|it| it.node) == other.owner().map(|it| it.node)
    }

    pub(super) fn is_call(&self) -> bool {
        matches!(self.kind(), K::CALL_EXPR | K::METHOD_CALL_EXPR)
    }

    pub(super) fn is_method(&self) -> bool {
        self.kind() == K::METHOD_CALL_EXPR
    }

    fn name_node(&self) -> Option<Self> {
        match self.kind() {
            K::CALL_EXPR => self.child(|kind| kind == K::PATH_EXPR)?.name_node(),
            K::PATH_EXPR | K::PATH => self.with(self.node.children().last()?).name_node(),
            _ => self.child(|kind| matches!(kind, K::NAME | K::NAME_REF)),
        }
    }

    /// The last name of what is called, or that of a path, a field, a variable or a function.
    pub(super) fn name(&self) -> &'a str {
        self.name_node().map_or("", |name| name.text())
    }

    pub(super) fn is(&self, names: &[&str]) -> bool {
        names.contains(&self.name())
    }

    /// The use of an old crate that this call or path is.
    pub(super) fn old(&self) -> Option<&'a Use> {
        let end = self.name_node()?.range().end;
        self.file.uses_in(&(0..end)).last().filter(|it| it.range.end == end)
    }

    /// For a binding, the old type that it is declared with.
    pub(super) fn old_type(&self) -> Option<&'a Use> {
        let declared = self
            .parent()
            .filter(|_| self.kind() == K::IDENT_PAT)?
            .child(|kind| kind == K::PATH_TYPE)?;
        declared.children().next()?.old()
    }

    pub(super) fn receiver(&self) -> Option<Self> {
        self.children().next().filter(|_| self.is_method())
    }

    pub(super) fn arguments(&self) -> impl Iterator<Item = Self> + use<'a> {
        self.child(|kind| kind == K::ARG_LIST).into_iter().flat_map(|list| list.children())
    }

    pub(super) fn argument(&self) -> Option<Self> {
        self.arguments().next()
    }

    /// The call of which this is an argument.
    pub(super) fn given_to(&self) -> Option<Self> {
        self.parent().filter(|it| it.kind() == K::ARG_LIST)?.parent()
    }

    /// The value of an integer literal.
    pub(super) fn number(&self) -> Option<u128> {
        let token = self.node.child(K::INT_NUMBER).filter(|_| self.kind() == K::LITERAL)?;
        let text = token.text().replace('_', "");
        let (radix, digits) = match text.split_at_checked(2) {
            Some(("0b", digits)) => (2, digits),
            Some(("0o", digits)) => (8, digits),
            Some(("0x", digits)) => (16, digits),
            _ => (10, &*text),
        };
        u128::from_str_radix(digits.split(['u', 'i']).next()?, radix).ok()
    }

    pub(super) fn count(&self, words: &[&str]) -> usize {
        words.iter().map(|word| self.body.words.within(word, &self.range()).len()).sum()
    }

    pub(super) fn has(&self, words: &[&str]) -> bool {
        self.count(words) > 0
    }

    pub(super) fn mentions(&self, word: &str) -> impl Iterator<Item = Self> + use<'a> {
        self.mentions_in(word, &self.range())
    }

    fn mentions_in(
        &self,
        word: &str,
        range: &Range<usize>,
    ) -> impl Iterator<Item = Self> + use<'a> {
        let file = self.file;
        self.body.words.within(word, range).iter().take(MOST_STEPS).filter_map(|&at| file.at(at))
    }

    /// The function of this file that this call or path names.
    pub(super) fn callee(&self) -> Option<Self> {
        let is_own = self.old().is_none()
            && self.receiver().is_none_or(|it| it.text() == "self")
            && !self.is(&["", "new", "drop"]);
        is_own.then(|| self.file.mentions(self.name()).find(|it| it.kind() == K::FN))?
    }

    /// For a pattern, the `let`, parameter or arm that it is part of.
    pub(super) fn holder(&self) -> Option<Self> {
        self.outwards().find(|it| !ast::Pat::can_cast(it.kind()))
    }

    /// For a binding, where its name can be used.
    fn scope(&self) -> Option<Range<usize>> {
        let holder = self.holder()?;
        Some(match holder.kind() {
            K::LET_STMT | K::LET_EXPR => holder.range().end..holder.parent()?.range().end,
            K::PARAM => holder.range().end..holder.owner()?.range().end,
            _ => self.range().end..holder.range().end,
        })
    }

    /// For a variable, the pattern that binds it.
    pub(super) fn binding(&self) -> Option<Self> {
        let name = Some(self).filter(|it| it.kind() == K::PATH_EXPR)?.text();
        let (all, at) = (self.body.bindings.get(name)?, self.range().start);
        let code = |id: &NodeId| self.with(self.body.syntax.node(*id));
        let before = &all[..all.partition_point(|it| code(it).range().start < at)];
        let mut bindings = before.iter().rev().take(MOST_STEPS).map(code);
        bindings.find(|it| it.scope().is_some_and(|scope| scope.contains(&at)))
    }

    /// For a binding, the uses of its variable. One inside a macro is given as that macro's tokens.
    pub(super) fn references(&self) -> impl Iterator<Item = Self> + use<'a> {
        let scope = self.scope().filter(|_| self.kind() == K::IDENT_PAT).unwrap_or_default();
        let node = self.node;
        self.mentions_in(self.name(), &scope).filter(move |it| {
            matches!(it.kind(), K::TOKEN_TREE | K::CALL_EXPR)
                || it.binding().is_some_and(|binding| binding.node == node)
        })
    }
}
