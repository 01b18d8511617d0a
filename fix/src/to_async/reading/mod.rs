//! Reads old functions: their chains, their closures and their variables.

mod chain;
mod closure;
mod unit;
mod variables;

pub(crate) use chain::is_sequential;
pub(super) use chain::{Chain, Head, Kind, Ready, Step, Tail, is_wrapper, peeled};
pub(super) use closure::{exits, is_closure_of, own_nodes};
pub(super) use unit::{Seen, Unit};
pub(super) use variables::{
    Mention, borrowed, bound_names, captures, declaration_at, is_moved_on_the_way, is_mutable,
    is_reference, may_hold_on, mentions, sole_use, takes_all, with_wildcards_named,
};

use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::{AstNode, SyntaxNode, ast};
use std::ops::Range;

/// The bytes of a node.
pub(super) fn bytes(node: &impl AstNode) -> Range<usize> {
    node.syntax().text_range().into()
}

pub(super) fn is_inside(inner: &SyntaxNode, outer: &SyntaxNode) -> bool {
    outer.text_range().contains_range(inner.text_range())
}

pub(super) fn arguments(call: &impl ast::HasArgList) -> Vec<ast::Expr> {
    call.arg_list().into_iter().flat_map(|it| it.args()).collect()
}

/// Whether `value` is calls on variables, fields and owned values alone, so that nothing else in it
/// lives to the end of its statement.
pub(super) fn has_no_temporaries(value: &ast::Expr) -> bool {
    let is_made = |it: &SyntaxNode| {
        matches!(it.kind(), K::CALL_EXPR | K::METHOD_CALL_EXPR | K::MACRO_EXPR | K::RECORD_EXPR)
    };
    let is_lent = |it: &SyntaxNode| {
        it.parent().is_some_and(|it| {
            matches!(
                it.kind(),
                K::REF_EXPR | K::METHOD_CALL_EXPR | K::FIELD_EXPR | K::PREFIX_EXPR | K::INDEX_EXPR
            )
        })
    };
    !value.is_block_like()
        && !value.syntax().descendants().skip(1).any(|it| is_made(&it) && is_lent(&it))
}

pub(super) fn name_of(item: &impl ast::HasName) -> String {
    item.name().map(|it| it.to_string()).unwrap_or_default()
}

pub(super) fn method_name(call: &ast::MethodCallExpr) -> String {
    call.name_ref().map(|it| it.to_string()).unwrap_or_default()
}

/// The method call of which `expr` is the receiver.
pub(super) fn method_on(expr: &SyntaxNode) -> Option<ast::MethodCallExpr> {
    expr.parent().and_then(ast::MethodCallExpr::cast)
}

pub(super) fn function_around(node: &SyntaxNode) -> Option<ast::Fn> {
    node.ancestors().find_map(ast::Fn::cast)
}
