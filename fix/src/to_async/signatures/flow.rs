//! Follows a future from where it is made to what takes it.

use crate::syntax::{Tokens, receiver_start};
use crate::to_async::reading::{
    Tail, Unit, arguments, bytes, exits, method_name, method_on, sole_use,
};
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::ast::{self, Expr};
use ra_ap_syntax::{AstNode, SyntaxNode};
use std::ops::Range;

/// A call of a function whose signature may change.
pub(super) struct Call {
    pub(super) unit: usize,
    pub(super) range: Range<usize>,
    /// In a macro's arguments, it is only the tokens round it.
    pub(super) node: SyntaxNode,
    /// Whether a method is called on its result.
    pub(super) is_receiver: bool,
}

/// An expression whose value a function returns.
pub(super) struct Site {
    pub(super) whole: Expr,
    /// The same without a cast, and without `Box::new` if the function returns a box.
    pub(super) inner: Expr,
    /// The `Box::new` in `whole`.
    pub(super) boxing: Option<ast::CallExpr>,
}

pub(super) enum Taker {
    /// A call of `into_modern`.
    Adapter(ast::MethodCallExpr),
    /// This expression has the future, and is no receiver of an adapter.
    Other(SyntaxNode),
}

impl Call {
    /// `None` if the name at `offset` is not called.
    pub(super) fn at(index: usize, unit: &Unit, offset: usize) -> Option<Self> {
        let around = unit.token_at(offset)?.parent()?;
        if around.kind() == K::TOKEN_TREE {
            return Self::in_macro(index, around, offset);
        }
        let named = around.ancestors().find(|it| Expr::can_cast(it.kind()))?;
        let node = if named.kind() == K::METHOD_CALL_EXPR {
            named
        } else {
            named.parent().filter(|it| it.kind() == K::CALL_EXPR)?
        };
        Some(Self {
            unit: index,
            range: node.text_range().into(),
            is_receiver: method_on(&node).is_some(),
            node,
        })
    }

    fn in_macro(unit: usize, node: SyntaxNode, offset: usize) -> Option<Self> {
        let (code, origin) = (node.to_string(), usize::from(node.text_range().start()));
        let tokens = Tokens::new(&code);
        let name = tokens.at(offset - origin);
        let open = (name..tokens.len())
            .find(|&at| tokens.kind(at) == T!['('])
            .filter(|&at| at == name + 1 || tokens.kind(name + 1) == T![::])?;
        let close = tokens.partner(open);
        let range = tokens.span(receiver_start(&tokens, name + 1)?, close);
        Some(Self {
            unit,
            range: range.start + origin..range.end + origin,
            node,
            is_receiver: tokens.kind(close + 1) == T![.],
        })
    }
}

/// What takes the value of `expr`, past any `let` whose variable is used once.
pub(super) fn taker(expr: &SyntaxNode) -> Taker {
    if let Some(adapter) = method_on(expr).filter(|it| method_name(it) == "into_modern") {
        return Taker::Adapter(adapter);
    }
    let later = expr.parent().filter(|_| expr.kind() != K::TOKEN_TREE).and_then(|it| sole_use(&it));
    later.map_or_else(|| Taker::Other(expr.clone()), |it| taker(&it))
}

pub(super) fn as_into_legacy(node: &SyntaxNode) -> Option<ast::MethodCallExpr> {
    ast::MethodCallExpr::cast(node.clone()).filter(|it| method_name(it) == "into_legacy")
}

/// The bytes that go with an adapter's call.
pub(super) fn suffix(adapter: &ast::MethodCallExpr) -> Range<usize> {
    let blank = adapter.dot_token().and_then(|it| it.prev_token()).filter(|it| {
        it.kind() == K::WHITESPACE && it.prev_token().is_some_and(|it| it.kind() != K::COMMENT)
    });
    let first = blank.or(adapter.dot_token());
    first.map_or(bytes(adapter).end, |it| it.text_range().start().into())..bytes(adapter).end
}

/// By unit, each `into_legacy` on an async block whose result only goes to an `into_modern`.
pub(super) fn detours(units: &[Unit]) -> Vec<(usize, ast::MethodCallExpr)> {
    let is_detour = |it: &ast::MethodCallExpr| {
        matches!(it.receiver(), Some(Expr::BlockExpr(_)))
            && matches!(taker(it.syntax()), Taker::Adapter(_))
    };
    let of_unit = |(index, unit): (usize, &Unit)| {
        unit.tree
            .descendants()
            .filter_map(|it| as_into_legacy(&it))
            .filter(is_detour)
            .map(move |it| (index, it))
    };
    units.iter().enumerate().flat_map(of_unit).collect()
}

/// The branches of an `impl Future` share one type, so they are adapted together.
pub(super) fn sites(function: &ast::Fn, is_boxed: bool) -> Vec<Site> {
    let returned = exits(function.syntax()).returns.into_iter().filter_map(|it| it.expr());
    let mut waiting = Vec::from_iter(returned.chain(function.body().and_then(|it| it.tail_expr())));
    let mut sites = Vec::new();
    while let Some(whole) = waiting.pop() {
        match Tail::branching(&whole) {
            Some(Tail::Diverges) => {}
            Some(Tail::Block(block)) => waiting.extend(block.tail_expr()),
            Some(tail) if is_boxed => waiting.extend(tail.branches().into_iter().map(|it| it.1)),
            _ => sites.push(Site::new(whole, is_boxed)),
        }
    }
    sites
}

impl Site {
    fn new(whole: Expr, is_boxed: bool) -> Self {
        let uncast = ast::CastExpr::cast(whole.syntax().clone())
            .and_then(|it| it.expr())
            .filter(|_| is_boxed)
            .unwrap_or(whole.clone());
        let boxing = ast::CallExpr::cast(uncast.syntax().clone())
            .filter(|it| is_boxed && it.expr().is_some_and(|it| it.to_string() == "Box::new"));
        Self {
            inner: boxing.as_ref().and_then(|it| arguments(it).pop()).unwrap_or(uncast),
            whole,
            boxing,
        }
    }
}
