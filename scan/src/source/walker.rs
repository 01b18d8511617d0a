//! The walk over a syntax tree, and what all of its parts share.

use super::declared::ItemId;
use super::facts::*;
use super::steps::{OpenBody, Slot, UNKNOWN};
use super::syntax::Node;
use super::tokens::Tokens;
use ra_ap_syntax::{AstNode, Edition, SmolStr, SyntaxKind as K, ast};
use std::ops::Range;

/// Each level is parsed anew, so this bounds the work.
pub(super) const MOST_MACRO_DEPTH: usize = 24;

pub(super) struct Walker<'a> {
    pub(super) facts: Facts,
    pub(super) text: &'a str,
    pub(super) edition: Edition,
    /// From positions in the tree to positions in the file. A macro's tree has a made-up start.
    pub(super) shift: isize,
    pub(super) macro_depth: usize,
    pub(super) macros_too_deep: bool,
    pub(super) scope: ScopeId,
    pub(super) public: bool,
    pub(super) body: OpenBody,
    /// The names of the type parameters in scope, without `Self`.
    pub(super) type_parameters: Vec<SmolStr>,
    /// The `impl` or trait whose members are being read.
    pub(super) owner: Option<ItemId>,
}

pub(super) fn collect(root: Node<'_>, edition: Edition) -> (Facts, bool) {
    let mut walker = Walker {
        facts: Facts::new(),
        text: root.text(),
        edition,
        shift: 0,
        macro_depth: 0,
        macros_too_deep: false,
        scope: 0,
        public: false,
        body: OpenBody::default(),
        type_parameters: Vec::new(),
        owner: None,
    };
    walker.in_body(None, |walker| walker.children(root));
    walker.facts.items.shrink_to_fit();
    walker.facts.types.shrink_to_fit();
    walker.facts.paths.shrink_to_fit();
    walker.facts.calls.shrink_to_fit();
    (walker.facts, walker.macros_too_deep)
}

/// The facts of source that is built into the scan.
pub(crate) fn facts_of(text: &str) -> Facts {
    let tokens = Tokens::new(text, Edition::Edition2021);
    let (syntax, errors) = super::tree::build(&tokens);
    debug_assert_eq!(errors, []);
    collect(syntax.root(), tokens.edition).0
}

impl Walker<'_> {
    pub(super) fn children(&mut self, node: Node<'_>) {
        for child in node.children() {
            self.visit(child);
        }
    }

    /// Records what is in `node`, and returns its value if it is an expression.
    pub(super) fn visit(&mut self, node: Node<'_>) -> Slot {
        match node.kind() {
            K::NAME | K::NAME_REF | K::LIFETIME | K::VISIBILITY | K::TOKEN_TREE => {}
            kind if kind == K::STMT_LIST || ast::Expr::can_cast(kind) => {
                return self.expression(node).unwrap_or(UNKNOWN);
            }
            K::LET_STMT => self.let_statement(node),
            kind if ast::Pat::can_cast(kind) => self.pattern(node, UNKNOWN),
            kind if ast::Type::can_cast(kind) => _ = self.ty(node),
            K::MACRO_CALL => return self.macro_call(node, false),
            kind if ast::Item::can_cast(kind) => self.item(node),
            K::PATH => _ = self.path(node, Role::Value),
            _ => self.children(node),
        }
        UNKNOWN
    }

    pub(super) fn range(&self, range: Range<usize>) -> Range<usize> {
        let place = |at: usize| self.text.floor_char_boundary(at.saturating_add_signed(self.shift));
        place(range.start)..place(range.end)
    }

    pub(super) fn record(
        &mut self,
        segments: Vec<SmolStr>,
        absolute: bool,
        role: Role,
        range: Range<usize>,
    ) -> PathId {
        self.facts.paths.push(PathUse {
            segments,
            absolute,
            role,
            scope: self.scope,
            range: self.range(range),
            public: self.public,
        });
        self.facts.paths.len() - 1
    }
}
