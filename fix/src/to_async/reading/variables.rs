//! Which variable a name means, and what a use of it does.

use super::{is_inside, method_name, method_on};
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::ast::{self, HasName};
use ra_ap_syntax::{AstNode, Direction, SyntaxNode, SyntaxToken, algo};

/// A name in an expression, in a macro's arguments or in a format string.
#[derive(Clone)]
pub(in crate::to_async) struct Mention {
    pub(in crate::to_async) name: String,
    pub(in crate::to_async) token: SyntaxToken,
}

impl Mention {
    pub(in crate::to_async) fn node(&self) -> SyntaxNode {
        self.token.parent().expect("a token is in a node")
    }

    /// The pattern or the `self` that declares it, if it is a variable.
    pub(in crate::to_async) fn declaration(&self) -> Option<SyntaxNode> {
        declaration_at(&self.node(), &self.name)
    }

    /// The expression that it is, unless it is in a macro.
    pub(in crate::to_async) fn expr(&self) -> Option<SyntaxNode> {
        self.node()
            .ancestors()
            .nth(3)
            .filter(|it| it.kind() == K::PATH_EXPR && self.node().kind() == K::NAME_REF)
    }

    pub(in crate::to_async) fn is_of_a_field(&self) -> bool {
        self.expr().and_then(|it| it.parent()).is_some_and(|it| it.kind() == K::FIELD_EXPR)
    }
}

/// Those that could be variables, in order.
pub(in crate::to_async) fn mentions(node: &SyntaxNode) -> Vec<Mention> {
    let mut all = Vec::new();
    for token in node.descendants_with_tokens().filter_map(|it| it.into_token()) {
        let mention = |name: &str| Mention { name: name.into(), token: token.clone() };
        let beside = |direction| {
            algo::skip_trivia_token(
                if direction == Direction::Next {
                    token.next_token()?
                } else {
                    token.prev_token()?
                },
                direction,
            )
            .map(|it| it.kind())
        };
        let is_name = matches!(token.kind(), K::IDENT | T![self]);
        if token.parent().is_some_and(|it| it.kind() == K::TOKEN_TREE) {
            let is_alone = beside(Direction::Prev) != Some(T![.])
                && !token.prev_token().is_some_and(|it| matches!(it.kind(), T![:] | T![::]))
                && !matches!(beside(Direction::Next), Some(T![!] | T![::] | T![:]) if !is_comparison(&token));
            all.extend((is_name && is_alone).then(|| mention(token.text())));
            let holes = token.text().split('{').skip(1).filter(|_| token.kind() == K::STRING);
            all.extend(holes.filter_map(|it| it.split(['}', ':']).next()).map(mention));
        } else if is_name && mention("").expr().is_some_and(|it| it.text() == token.text()) {
            all.push(mention(token.text()));
        }
    }
    all
}

/// Whether `!=` follows.
fn is_comparison(token: &SyntaxToken) -> bool {
    let next = token.next_token().and_then(|it| algo::skip_trivia_token(it, Direction::Next));
    next.and_then(|it| it.next_token()).is_some_and(|it| it.kind() == T![=])
}

/// The variables that the patterns in `node` declare.
pub(in crate::to_async) fn bound_names(node: &SyntaxNode) -> Vec<(String, SyntaxNode)> {
    let named = |node: SyntaxNode| {
        let name = match node.kind() {
            K::SELF_PARAM => "self".into(),
            _ => ast::IdentPat::cast(node.clone())?.name()?.to_string(),
        };
        (!name.starts_with(char::is_uppercase)).then_some((name, node))
    };
    node.descendants().filter_map(named).collect()
}

/// What declares the variable `name` for code at `place`.
pub(in crate::to_async) fn declaration_at(place: &SyntaxNode, name: &str) -> Option<SyntaxNode> {
    let patterns = |node: SyntaxNode| {
        node.children().filter(|it| ast::Pat::can_cast(it.kind()) || it.kind() == K::PARAM_LIST)
    };
    for (inner, outer) in place.ancestors().zip(place.ancestors().skip(1)) {
        let earlier = inner.siblings(Direction::Prev).skip(1);
        let binders: Vec<_> = match outer.kind() {
            K::STMT_LIST => earlier.filter(|it| it.kind() == K::LET_STMT).collect(),
            K::FN | K::CLOSURE_EXPR | K::MATCH_ARM => vec![outer.clone()],
            K::FOR_EXPR if outer.last_child().as_ref() == Some(&inner) => vec![outer.clone()],
            // The condition binds names for the block that follows it.
            K::IF_EXPR | K::WHILE_EXPR | K::BIN_EXPR => {
                earlier.take(1).flat_map(|it| conditions(&it)).collect()
            }
            _ => continue,
        };
        let mut bound = binders.into_iter().flat_map(patterns).flat_map(|it| bound_names(&it));
        let found = bound.find(|it| it.0 == name).map(|it| it.1);
        if found.is_some() || outer.kind() == K::FN {
            return found;
        }
    }
    None
}

fn conditions(node: &SyntaxNode) -> Vec<SyntaxNode> {
    match node.kind() {
        K::LET_EXPR => vec![node.clone()],
        K::BIN_EXPR => node.children().flat_map(|it| conditions(&it)).collect(),
        _ => Vec::new(),
    }
}

/// The variables from outside that `node` mentions, each once, with its declaration.
pub(in crate::to_async) fn captures(node: &SyntaxNode) -> Vec<(String, SyntaxNode)> {
    let mut all = Vec::<(String, SyntaxNode)>::new();
    for mention in mentions(node) {
        let outside = mention.declaration().filter(|it| !is_inside(it, node));
        let new = outside.filter(|it| all.iter().all(|known| known.1 != *it));
        all.extend(new.map(|it| (mention.name, it)));
    }
    all
}

/// The one use of the variable of a plain `let`.
pub(in crate::to_async) fn sole_use(statement: &SyntaxNode) -> Option<SyntaxNode> {
    let plain = ast::LetStmt::cast(statement.clone()).filter(|it| it.ty().is_none())?;
    let pattern = plain.pat().filter(|it| matches!(it, ast::Pat::IdentPat(_)))?;
    let mut uses = mentions(&statement.parent()?)
        .into_iter()
        .filter(|it| it.declaration().as_ref() == Some(pattern.syntax()));
    uses.next().filter(|_| uses.next().is_none())?.expr()
}

pub(in crate::to_async) fn is_mutable(declaration: &SyntaxNode) -> bool {
    declaration.first_token().is_some_and(|it| it.kind() == T![mut])
}

/// Whether it is declared as a reference that is never made to point elsewhere.
pub(in crate::to_async) fn is_reference(declaration: &SyntaxNode) -> bool {
    let is_self = declaration.first_token().is_some_and(|it| it.kind() == T![&]);
    let is_typed =
        declaration.next_sibling().is_some_and(|it| matches!(it.kind(), K::REF_TYPE | K::REF_EXPR));
    is_self || is_typed && !is_mutable(declaration)
}

/// The declarations of the variables that a closure may only borrow.
pub(in crate::to_async) fn borrowed(closure: &ast::ClosureExpr) -> Vec<SyntaxNode> {
    let all = mentions(closure.syntax());
    let is_used_up = |name: &str| {
        all.iter().any(|it| {
            it.name == name && it.expr().is_some_and(|it| is_value(&it, closure.syntax()))
        })
    };
    let may_borrow = |(name, it): &(String, SyntaxNode)| {
        !is_reference(it) && (is_mutable(it) || !is_used_up(name))
    };
    captures(closure.syntax())
        .into_iter()
        .filter(|it| closure.move_token().is_none() && may_borrow(it))
        .map(|it| it.1)
        .collect()
}

/// Whether a closure without `move` may own `name`, and still have some of it when it ends.
pub(in crate::to_async) fn may_hold_on(closure: &ast::ClosureExpr, name: &str) -> bool {
    let is_fork = |it: SyntaxNode| {
        matches!(
            it.kind(),
            K::IF_EXPR | K::MATCH_EXPR | K::FOR_EXPR | K::WHILE_EXPR | K::BIN_EXPR | K::FIELD_EXPR
        )
    };
    let may_take = |it: &Mention| {
        it.expr().and_then(|it| it.parent()).is_some_and(|it| it.kind() != K::REF_EXPR)
    };
    let mut uses =
        mentions(closure.syntax()).into_iter().filter(|it| it.name == name && may_take(it));
    uses.any(|it| it.node().ancestors().take_while(|it| it != closure.syntax()).any(is_fork))
}

/// Whether the variable that `declaration` declares has surely been moved once `leaf` is evaluated,
/// by code in `body`. Its type has a destructor, so it is not `Copy`.
pub(in crate::to_async) fn is_moved_on_the_way(
    declaration: &SyntaxNode,
    body: &SyntaxNode,
    leaf: &SyntaxNode,
    takes_self: &dyn Fn(&ast::MethodCallExpr) -> bool,
) -> bool {
    let own = Vec::from_iter(
        mentions(body).into_iter().filter(|it| it.declaration().as_ref() == Some(declaration)),
    );
    let is_assigned = |it: &Mention| {
        let assignment = it.expr().and_then(|it| ast::BinExpr::cast(it.parent()?));
        assignment.is_some_and(|it| it.op_token().is_some_and(|it| it.kind() == T![=]))
    };
    let moves = |it: &Mention| {
        // The outermost closure that is made on the way decides, if there is one.
        let around = it
            .node()
            .ancestors()
            .take_while(|it| it != body && !(is_inside(leaf, it) && it != leaf));
        let closure = around.filter_map(ast::ClosureExpr::cast).last();
        let is_taken = closure
            .as_ref()
            .is_some_and(|closure| closure.move_token().is_some() && !it.is_of_a_field());
        let is_moved = is_taken
            || it.expr().is_some_and(|it| {
                is_value(&it, leaf) || method_on(&it).is_some_and(|it| takes_self(&it))
            });
        is_moved && is_on_the_way(&closure.map_or(it.node(), |it| it.syntax().clone()), leaf)
    };
    !own.iter().any(is_assigned) && own.iter().any(moves)
}

/// Whether a pattern leaves nothing behind in what it matches.
pub(in crate::to_async) fn takes_all(pattern: &ast::Pat) -> bool {
    !pattern
        .syntax()
        .descendants_with_tokens()
        .any(|it| matches!(it.kind(), T![_] | T![..] | T![ref] | T![&]))
}

/// `pattern`, with each `_` that `name` has one for, by its offset. Behind a `&`, none is owned.
pub(in crate::to_async) fn with_wildcards_named(
    pattern: &ast::Pat,
    mut name: impl FnMut(usize) -> Option<String>,
) -> String {
    let tokens = pattern.syntax().descendants_with_tokens().filter_map(|it| it.into_token());
    let text = |token: SyntaxToken| {
        let mut around = token.parent_ancestors().map(|it| it.kind());
        let is_owned = around.next() == Some(K::WILDCARD_PAT) && around.all(|it| it != K::REF_PAT);
        is_owned
            .then(|| name(token.text_range().start().into()))
            .flatten()
            .unwrap_or_else(|| token.text().into())
    };
    tokens.map(text).collect()
}

/// Whether `expr` is used up where it stands.
fn is_value(expr: &SyntaxNode, leaf: &SyntaxNode) -> bool {
    let takes_all = |pattern: Option<ast::Pat>| {
        pattern.is_some_and(|it| takes_all(&it) && !bound_names(it.syntax()).is_empty())
    };
    let Some(parent) = expr.parent().filter(|_| expr != leaf) else { return true };
    match parent.kind() {
        K::ARG_LIST | K::TUPLE_EXPR | K::ARRAY_EXPR | K::RECORD_EXPR_FIELD | K::TRY_EXPR => true,
        K::LET_STMT => takes_all(ast::LetStmt::cast(parent).and_then(|it| it.pat())),
        K::MATCH_EXPR | K::LET_EXPR => {
            let arm = leaf.ancestors().find(|it| it.ancestors().nth(2).as_ref() == Some(&parent));
            let then = parent.next_sibling().filter(|it| is_inside(leaf, it)).map(|_| parent);
            takes_all(arm.or(then).and_then(|it| it.children().find_map(ast::Pat::cast)))
        }
        _ => method_on(expr).is_some_and(|it| {
            let name = method_name(&it);
            name.starts_with("into")
                || ["and_then", "expect", "map_err", "or_else", "then", "unwrap"].contains(&&*name)
        }),
    }
}

/// Whether `node` is always evaluated if `leaf` is, and no later.
fn is_on_the_way(node: &SyntaxNode, leaf: &SyntaxNode) -> bool {
    let is_optional = |it: SyntaxNode| {
        let parent = it.parent().map(|it| it.kind());
        let is_first = it.prev_sibling().is_none();
        matches!(it.kind(), K::MATCH_ARM | K::LET_ELSE)
            || matches!(parent, Some(K::IF_EXPR | K::BIN_EXPR | K::WHILE_EXPR | K::FOR_EXPR))
                && !is_first
    };
    let mut apart = node.ancestors().take_while(|it| !is_inside(leaf, it));
    node.text_range().start() < leaf.text_range().end() && !apart.any(is_optional)
}
