//! How control can leave a closure before its end.

use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::{AstNode, SyntaxNode, WalkEvent, ast};

/// Macros that are known to hold no `return` and no `?`.
const STAYING: &[&str] = &[
    "assert",
    "assert_eq",
    "assert_ne",
    "cfg",
    "concat",
    "crit",
    "dbg",
    "debug",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "env",
    "eprint",
    "eprintln",
    "error",
    "format",
    "format_args",
    "format_err",
    "include_bytes",
    "include_str",
    "info",
    "json",
    "line",
    "log",
    "matches",
    "panic",
    "print",
    "println",
    "stringify",
    "todo",
    "trace",
    "unimplemented",
    "unreachable",
    "vec",
    "warn",
    "write",
    "writeln",
];
/// Macros that return nothing but errors.
const FAILING: &[&str] = &["bail", "ensure", "r#try"];

#[derive(Default)]
pub(in crate::to_async) struct Exits {
    pub(in crate::to_async) returns: Vec<ast::ReturnExpr>,
    /// Whether it has a `?`, or a macro like it.
    pub(in crate::to_async) can_fail: bool,
    /// Whether it has a macro that may hide a `return`.
    pub(in crate::to_async) is_unknown: bool,
    /// The names of its macros. The workspace may have given a well-known one to its own.
    pub(in crate::to_async) macros: Vec<String>,
}

/// Whether a `return` in the node leaves only that node.
fn is_a_body(node: &SyntaxNode) -> bool {
    let is_async = ast::BlockExpr::cast(node.clone()).is_some_and(|it| it.async_token().is_some());
    is_async || matches!(node.kind(), K::CLOSURE_EXPR | K::FN)
}

/// Whether a `return` at `node` leaves `body`.
pub(in crate::to_async) fn is_closure_of(body: &SyntaxNode, node: &SyntaxNode) -> bool {
    node.ancestors().skip(1).find(is_a_body).as_ref() == Some(body)
}

/// The nodes of a function, a closure or an async block, without those of the ones in it.
pub(in crate::to_async) fn own_nodes(body: &SyntaxNode) -> Vec<SyntaxNode> {
    let (mut nodes, mut walk) = (Vec::new(), body.preorder());
    while let Some(event) = walk.next() {
        match event {
            WalkEvent::Enter(node) if node != *body && is_a_body(&node) => walk.skip_subtree(),
            WalkEvent::Enter(node) => nodes.push(node),
            WalkEvent::Leave(_) => {}
        }
    }
    nodes
}

pub(in crate::to_async) fn exits(body: &SyntaxNode) -> Exits {
    let mut exits = Exits::default();
    for node in own_nodes(body) {
        exits.can_fail |= node.kind() == K::TRY_EXPR;
        exits.returns.extend(ast::ReturnExpr::cast(node.clone()));
        if let Some(call) = ast::MacroCall::cast(node) {
            let name = call
                .path()
                .and_then(|it| it.segment())
                .map(|it| it.to_string())
                .unwrap_or_default();
            let has = |kind| call.syntax().descendants_with_tokens().any(|it| it.kind() == kind);
            exits.can_fail |= FAILING.contains(&&*name) || has(T![?]);
            exits.is_unknown |=
                has(T![return]) || !STAYING.contains(&&*name) && !FAILING.contains(&&*name);
            exits.macros.push(name);
        }
    }
    exits
}
