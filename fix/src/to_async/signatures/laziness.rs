//! Decides which functions can be `async fn` without doing anything at another time.
//!
//! An `async fn` does nothing at the call, keeps its parameters and variables to its end, and borrows
//! all that its parameters do. The second must make no difference. The other two make none if the
//! function does nothing at the call and takes no reference, or if every caller awaits it at once.

use super::flow::{Call, Taker, as_into_legacy, sites, taker};
use super::functions::{Family, Member};
use crate::to_async::probe::{Answers, Question};
use crate::to_async::reading::{function_around, is_inside, method_name, method_on, sole_use};
use crate::trial::Choice;
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::ast::{self, Expr};
use ra_ap_syntax::{AstNode, SyntaxNode};

#[derive(Default)]
pub(super) struct Laziness {
    /// The block that is the function's future, if nothing else stands in the way.
    pub(super) block: Option<ast::StmtList>,
    works_at_the_call: bool,
    borrows: bool,
}

/// The `async move` block in which a function ends, if it has no other way out.
pub(super) fn block_of(function: &ast::Fn) -> Option<ast::StmtList> {
    let [site] = &sites(function, true)[..] else { return None };
    let Expr::BlockExpr(block) = as_into_legacy(site.inner.syntax())?.receiver()? else {
        return None;
    };
    let is_last = function.body()?.tail_expr()? == site.whole;
    block.move_token().and(block.stmt_list()).filter(|_| is_last)
}

impl Laziness {
    pub(super) fn of(members: &[Member], answers: &Answers) -> Self {
        Self::of_one(members, answers).unwrap_or_default()
    }

    fn of_one(members: &[Member], answers: &Answers) -> Option<Self> {
        let [Member { unit: index, function, returns, .. }] = members else { return None };
        let (body, parameters) = (function.body()?.stmt_list()?, function.param_list()?);
        let live = answers.live(*index, body.syntax(), Question::Locals)?;
        let has = |kinds: &[K]| {
            parameters.syntax().descendants_with_tokens().any(|it| kinds.contains(&it.kind()))
        };
        let is_in_a_trait =
            function.syntax().ancestors().nth(2).is_some_and(|it| it.kind() == K::TRAIT);
        let holds_nothing =
            live.variables.is_empty() && !live.has_temporaries && !has(&[T![_], T![..]]);
        let is_possible = holds_nothing
            && returns.bound()?.is_plain
            && !is_in_a_trait
            && function.const_token().is_none();
        Some(Self {
            block: block_of(function).filter(|_| is_possible),
            works_at_the_call: body.statements().any(|it| !only_adapts(&it)),
            borrows: has(&[T![&], K::LIFETIME_IDENT]),
        })
    }

    pub(super) fn may_be_async(&self) -> bool {
        self.block.is_some()
    }

    pub(super) fn is_the_only_obstacle(&self) -> bool {
        self.may_be_async() && self.works_at_the_call && !self.borrows
    }
}

/// Whether it is such as `let mut stream = parameter.into_modern();`, or `let mut sum = 0;`.
fn only_adapts(statement: &ast::Stmt) -> bool {
    let value = ast::LetStmt::cast(statement.syntax().clone()).and_then(|it| it.initializer());
    match value {
        Some(Expr::MethodCallExpr(it)) => {
            method_name(&it) == "into_modern" && matches!(it.receiver(), Some(Expr::PathExpr(_)))
        }
        other => matches!(other, Some(Expr::Literal(_))),
    }
}

/// For each family. A caller that becomes one may await its first future at once, so that can follow.
pub(super) fn are_async(families: &[Family], choice: &Choice) -> Vec<bool> {
    let mut are_async = vec![false; families.len()];
    loop {
        let awaited_first = |call: &Call| {
            let caller = function_around(&call.node);
            let mut callers = families
                .iter()
                .zip(&are_async)
                .filter(|it| *it.1 && Some(&it.0.members[0].function) == caller.as_ref());
            callers.any(|(it, _)| {
                it.laziness
                    .block
                    .as_ref()
                    .and_then(first_future)
                    .is_some_and(|(made, _)| is_made_by(&made, &call.node))
            })
        };
        let can_be = |(family, form): (&Family, &Result<usize, _>)| {
            let Laziness { block, works_at_the_call, borrows } = &family.laziness;
            let is_awaited = || {
                !family.is_exported
                    && !family.calls.is_empty()
                    && family.calls.iter().all(|it| is_polled_at_once(it) || awaited_first(it))
            };
            block.is_some()
                && matches!(form, Ok(0))
                && (!works_at_the_call && !borrows || is_awaited())
        };
        let next = Vec::from_iter(families.iter().zip(choice).map(can_be));
        if next == are_async {
            return are_async;
        }
        are_async = next;
    }
}

fn is_polled_at_once(call: &Call) -> bool {
    method_on(&call.node).filter(|_| call.node.kind() != K::TOKEN_TREE).is_some_and(|it| {
        match &*method_name(&it) {
            "wait" => true,
            name => {
                name == "into_modern"
                    && it.syntax().parent().is_some_and(|it| it.kind() == K::AWAIT_EXPR)
            }
        }
    })
}

fn is_made_by(statement: &ast::LetStmt, call: &SyntaxNode) -> bool {
    matches!(taker(call), Taker::Adapter(it) if statement.initializer().is_some_and(|value| value.syntax() == it.syntax()))
}

/// The `let` just before an async block, and the variable's use, if awaiting it is the first thing done.
pub(super) fn first_future(block: &ast::StmtList) -> Option<(ast::LetStmt, SyntaxNode)> {
    let last =
        block.syntax().ancestors().skip(1).find_map(ast::StmtList::cast)?.statements().last()?;
    let used = sole_use(last.syntax()).filter(|it| is_inside(it, block.syntax()))?;
    let first = block.syntax().first_child().filter(|it| is_inside(&used, it))?;
    let is_evaluated_first = |it: SyntaxNode| {
        let is_call_of_ok = it.kind() == K::ARG_LIST
            && it.prev_sibling().is_some_and(|it| it.to_string().starts_with("Ok"));
        is_call_of_ok
            || it.parent().is_some_and(|parent| match parent.kind() {
                K::LET_STMT | K::EXPR_STMT | K::STMT_LIST => true,
                K::AWAIT_EXPR | K::TRY_EXPR | K::METHOD_CALL_EXPR | K::MATCH_EXPR | K::ARG_LIST => {
                    it.prev_sibling().is_none()
                }
                _ => false,
            })
    };
    let is_first = used.ancestors().take_while(|it| is_inside(it, &first)).all(is_evaluated_first);
    (is_first && used.parent()?.kind() == K::AWAIT_EXPR)
        .then_some((ast::LetStmt::cast(last.syntax().clone())?, used))
}
