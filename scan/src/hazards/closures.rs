//! What a closure does with its arguments, and what else it does.

use super::code::Code;
use ra_ap_syntax::{AstNode, SyntaxKind as K, ast};

/// The calls that only wrap a result.
pub(super) const READY: &[&str] =
    &["Ok", "Err", "ok", "err", "result", "finished", "failed", "done"];

impl<'a> Code<'a> {
    /// The closure or function that this call is given last, even by way of a variable.
    pub(super) fn handler(&self) -> Option<Self> {
        let given = self.arguments().last()?;
        Some(given.upstream().take(3).find(|it| it.kind() == K::CLOSURE_EXPR).unwrap_or(given))
    }

    /// The pattern of a closure's last parameter, which is the one that takes the item.
    pub(super) fn parameter(&self) -> Option<Self> {
        self.child(|kind| kind == K::PARAM_LIST)?.children().last()?.child(ast::Pat::can_cast)
    }

    /// Whether this pattern takes a value and does nothing with it.
    pub(super) fn is_unused(&self) -> bool {
        // A name without an underscore may be used inside a format string.
        self.kind() == K::WILDCARD_PAT
            || self.name().starts_with('_') && self.references().next().is_none()
    }

    /// Whether this pattern's value is at most printed for debugging, or asked one of `questions`.
    pub(super) fn is_only_asked(&self, questions: &[&str]) -> bool {
        let is_harmless = |it: Self| match it.kind() {
            K::TOKEN_TREE => it.is_debug_format() || it.has(questions),
            _ => it.parent().is_some_and(|call| call.is_method() && call.is(questions)),
        };
        self.is_unused() || self.references().next().is_some() && self.references().all(is_harmless)
    }

    fn is_debug_format(&self) -> bool {
        let text = self.text();
        let start = &text[..text.floor_char_boundary(super::code::MOST_NODES)];
        start.contains("?}") && !start.contains("{}") && !start.contains('.')
    }

    /// Whether this call's closure would still compile if it were given a `Result` for its item.
    pub(super) fn takes_anything(&self) -> bool {
        let is_untyped = |it: &Self| it.parent().is_some_and(|it| it.children().count() == 1);
        self.is_given_drop()
            || self.item().is_some_and(|it| is_untyped(&it) && it.is_only_asked(&[]))
    }

    /// The pattern by which this call's closure takes its item.
    pub(super) fn item(&self) -> Option<Self> {
        self.handler()?.parameter()
    }

    fn is_given_drop(&self) -> bool {
        self.handler().is_some_and(|it| it.is(&["drop"]))
    }

    pub(super) fn ignores_item(&self) -> bool {
        self.is_given_drop() || self.item().is_some_and(|it| it.is_unused())
    }

    /// Whether this call's closure does more than make a value, and drop what it holds.
    pub(super) fn has_effect(&self) -> bool {
        let is_effect = |it: Self| match it.kind() {
            K::MACRO_EXPR => true,
            K::BIN_EXPR => it.parent().is_some_and(|it| it.kind() == K::EXPR_STMT),
            K::CALL_EXPR => {
                !it.is(READY) && !it.is(&["drop"]) && !it.name().starts_with(char::is_uppercase)
            }
            K::METHOD_CALL_EXPR => !it.is(&["into", "clone", "to_string", "to_owned"]),
            _ => false,
        };
        self.handler().is_some_and(|it| it.inwards().any(is_effect))
    }

    /// The last expression of a closure or a block.
    pub(super) fn tail(&self) -> Option<Self> {
        let mut last = self.clone();
        while matches!(last.kind(), K::CLOSURE_EXPR | K::BLOCK_EXPR | K::STMT_LIST) {
            last = self.with(last.node.children().last()?);
        }
        Some(last).filter(|it| ast::Expr::can_cast(it.kind()))
    }

    /// Whether one of `words` is in this value, in its parts, or in a function that makes one.
    pub(super) fn involves(&self, words: &[&str]) -> bool {
        let parts = || self.inwards().filter(|it| matches!(it.kind(), K::PATH_EXPR | K::CALL_EXPR));
        let in_callee = |it: &Self| {
            it.kind() == K::CALL_EXPR && it.callee().is_some_and(|callee| callee.has(words))
        };
        self.has(words)
            || parts().take(8).any(|part| part.upstream().any(|it| it.has(words) || in_callee(&it)))
    }

    /// Whether this is a parameter of its function, so that the caller may give anything.
    pub(super) fn is_from_caller(&self) -> bool {
        let holder = self.binding().and_then(|it| it.holder()).filter(|it| it.kind() == K::PARAM);
        holder.and_then(|it| it.owner()).is_some_and(|it| it.kind() == K::FN)
    }
}
