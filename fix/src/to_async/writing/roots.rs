//! The chains that become async blocks, and where their first futures are made.

use super::text::braced;
use super::{Form, Lines, Source, Writer};
use crate::to_async::probe::Question;
use crate::to_async::reading::{
    Chain, Head, Step, Unit, arguments, borrowed, bytes, function_around, is_inside, is_wrapper,
    mentions, method_name, method_on, sole_use,
};
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::ast::{self, Expr, HasAttrs};
use ra_ap_syntax::{AstNode, SyntaxNode, WalkEvent};
use std::ops::Range;

/// Each range with its new text.
type Changes = Vec<(Range<usize>, String)>;

/// A whole chain.
#[derive(Clone)]
pub(in crate::to_async) struct Root {
    pub(in crate::to_async) expr: Expr,
    pub(in crate::to_async) chain: Chain,
}

#[derive(PartialEq)]
enum Fate {
    /// By this function or closure.
    Returned(SyntaxNode),
    Spawned,
    Waited,
    /// It is run or kept here, or by a callee.
    Kept,
    /// It is part of something for which there is no rule, such as a join.
    Combined,
}

/// The outermost ones at or in `node`.
pub(in crate::to_async) fn roots(unit: &Unit, node: &SyntaxNode) -> Vec<Root> {
    let (mut found, mut walk) = (Vec::new(), node.preorder());
    while let Some(event) = walk.next() {
        let WalkEvent::Enter(inner) = event else { continue };
        let root = Root::at(unit, &inner);
        if root.is_some() || inner.kind() == K::FN && inner != *node {
            walk.skip_subtree();
        }
        found.extend(root);
    }
    found
}

impl Root {
    fn at(unit: &Unit, node: &SyntaxNode) -> Option<Self> {
        let expr = Expr::cast(node.clone())?;
        let is_head = || {
            matches!(
                Head::of(unit, &expr),
                Some(Head::Lazy(_) | Head::Each { .. } | Head::Loop { .. })
            )
        };
        let goes_on = || {
            method_on(&outermost(unit, node))
                .is_some_and(|it| Step::of(unit, it.syntax()).is_some())
        };
        ((Step::of(unit, node).is_some() || is_head()) && !goes_on())
            .then(|| Self { chain: Chain::of(unit, expr.clone()), expr })
    }

    /// The outermost ones in it.
    pub(in crate::to_async) fn inner(&self, unit: &Unit) -> Vec<Self> {
        self.expr.syntax().children().flat_map(|it| roots(unit, &it)).collect()
    }

    /// Whether the statement that makes it may also run it, with its temporaries alive.
    pub(in crate::to_async) fn may_run_in_place(&self, unit: &Unit) -> bool {
        let is_bound =
            outermost(unit, self.expr.syntax()).parent().is_some_and(|it| it.kind() == K::LET_STMT);
        !is_bound && !matches!(fate(unit, self.expr.syntax()), Fate::Returned(_))
    }

    /// Whether an async block would only be in the way: it adapts one operand of something that stays.
    fn is_a_mere_operand(&self, unit: &Unit) -> bool {
        let has_sequence = self.chain.head.callback().is_some()
            || self.chain.steps.iter().any(|it| it.kind.gives_future());
        !has_sequence && fate(unit, self.expr.syntax()) == Fate::Combined
    }

    /// Whether its function returns it.
    pub(in crate::to_async) fn is_returned(&self, unit: &Unit) -> bool {
        matches!(fate(unit, self.expr.syntax()), Fate::Returned(it) if it.kind() == K::FN)
    }

    /// The error is the reason why it cannot be written.
    pub(in crate::to_async) fn write(
        &self,
        source: Source<'_>,
        form: Form,
    ) -> Result<Changes, &'static str> {
        let function =
            function_around(self.expr.syntax()).ok_or("it is in no function")?.syntax().clone();
        let declared =
            function.descendants().filter(|it| it.kind() == K::NAME).map(|it| it.to_string());
        let taken = mentions(&function).into_iter().map(|it| it.name).chain(declared).collect();
        let (all, why) =
            (function.text_range().into(), "it is not known when all that it holds is dropped");
        let mut writer = Writer {
            source,
            form,
            function,
            taken,
            moves: true,
            error: None,
            inlined: Vec::new(),
            why,
        };
        self.write_with(&mut writer, &all).ok_or(writer.why)
    }

    /// No change lies outside `limit`.
    pub(super) fn write_with(
        &self,
        writer: &mut Writer<'_>,
        limit: &Range<usize>,
    ) -> Option<Changes> {
        let Source { unit, index, answers, .. } = writer.source;
        let (node, fate) = (self.expr.syntax(), fate(unit, self.expr.syntax()));
        let live = answers.live(index, node, Question::Locals);
        if self.is_a_mere_operand(unit) {
            return writer
                .refuse("it only adapts an operand of something that stays, such as a join");
        } else if self.may_run_in_place(unit) && live.is_some_and(|it| it.has_temporaries) {
            return writer.refuse("a temporary in its first future may have to live while it runs");
        }
        let outer = std::mem::replace(&mut writer.moves, self.can_move(&fate));
        let states_its_error =
            writer.form > Form::Flat || !self.is_returned(unit) && fate != Fate::Spawned;
        let mut lets = Lines::new();
        let block = writer.root(&mut lets, &self.chain, states_its_error, fate == Fate::Waited);
        writer.moves = outer;
        let mut block = block?;

        // A comment that had no place goes to the top.
        let mut comments = Lines::new();
        Writer::comments(&mut comments, node, node.text_range().into());
        let mut written = lets.concat() + &block;
        comments.retain(|it| {
            written.find(it).map(|at| written.replace_range(at..at + it.len(), "")).is_none()
        });
        block.insert_str(
            block.find('\n')? + 1,
            &String::from_iter(comments.iter().map(|it| format!("{it}\n"))),
        );

        let mut changes = vec![(bytes(&self.expr), format!("{block}.into_legacy()"))];
        if !lets.is_empty() {
            let (first, is_statement) = evaluated_first(unit, node, limit);
            let Range { start, end } = first.text_range().into();
            let before = braced(&lets, "");
            changes.push((
                start..start,
                before[if is_statement { 2 } else { 0 }..before.len() - 1].into(),
            ));
            changes.extend((!is_statement).then(|| (end..end, "\n}".into())));
        }
        Some(changes)
    }

    /// Whether `async move` takes nothing away that a closure only borrowed.
    fn can_move(&self, fate: &Fate) -> bool {
        let mut borrowed = self.chain.closures().flat_map(|it| borrowed(&it));
        match fate {
            Fate::Returned(owner) => {
                let lends = ast::ClosureExpr::cast(owner.clone())
                    .is_some_and(|it| it.move_token().is_none());
                !lends || borrowed.all(|it| is_inside(&it, owner))
            }
            Fate::Spawned => true,
            _ => borrowed.next().is_none(),
        }
    }
}

/// `node` with the boxes, brackets and the like round it.
fn outermost(unit: &Unit, node: &SyntaxNode) -> SyntaxNode {
    let around = node.ancestors().skip(1).filter(|it| it.kind() != K::ARG_LIST);
    around.take_while(|it| is_wrapper(unit, it)).last().unwrap_or_else(|| node.clone())
}

fn fate(unit: &Unit, node: &SyntaxNode) -> Fate {
    let node = outermost(unit, node);
    let Some(parent) = node.parent() else { return Fate::Kept };
    match parent.kind() {
        K::FN | K::CLOSURE_EXPR => Fate::Returned(parent),
        K::RETURN_EXPR => parent
            .ancestors()
            .find(|it| matches!(it.kind(), K::FN | K::CLOSURE_EXPR))
            .map_or(Fate::Kept, Fate::Returned),
        K::STMT_LIST
        | K::BLOCK_EXPR
        | K::IF_EXPR
        | K::MATCH_ARM
        | K::MATCH_ARM_LIST
        | K::MATCH_EXPR => fate(unit, &parent),
        K::LET_STMT => match sole_use(&parent).map(|it| fate(unit, &it)) {
            // What comes between may still be waiting for the first poll.
            Some(Fate::Waited) | None => Fate::Kept,
            Some(later) => later,
        },
        K::METHOD_CALL_EXPR => match method_on(&node).map(|it| (method_name(&it), it)) {
            Some((name, _)) if name == "wait" => Fate::Waited,
            Some((name, call)) if name == "boxed" || Step::of(unit, call.syntax()).is_some() => {
                fate(unit, &parent)
            }
            _ => Fate::Combined,
        },
        K::ARG_LIST => {
            let callee = parent
                .siblings(ra_ap_syntax::Direction::Prev)
                .skip(1)
                .find(|it| it.kind() != K::GENERIC_ARG_LIST);
            let callee = callee.map(|it| it.to_string()).unwrap_or_default();
            match callee.rsplit("::").next().unwrap_or_default() {
                "spawn" | "execute" => Fate::Spawned,
                "run"
                    if [
                        "runtime01::run",
                        "tokio01::run",
                        "tokio::run",
                        "rt::run",
                        "compat::run",
                    ]
                    .iter()
                    .any(|it| callee.ends_with(it)) =>
                {
                    Fate::Spawned
                }
                name if name.starts_with("run")
                    || name.starts_with("block_on")
                    || name.starts_with("spawn") =>
                {
                    Fate::Kept
                }
                _ => Fate::Combined,
            }
        }
        _ => Fate::Combined,
    }
}

/// The largest piece of code in which nothing is done before `node`, and whether a statement can
/// stand before it.
fn evaluated_first(unit: &Unit, node: &SyntaxNode, limit: &Range<usize>) -> (SyntaxNode, bool) {
    let is_idle = |it: &SyntaxNode| {
        it.descendants().all(|it| {
            !Expr::can_cast(it.kind())
                || matches!(it.kind(), K::PATH_EXPR | K::FIELD_EXPR | K::REF_EXPR | K::LITERAL)
        })
    };
    let is_within = |it: &SyntaxNode| {
        limit.start <= it.text_range().start().into()
            && usize::from(it.text_range().end()) <= limit.end
    };
    let mut first = node.clone();
    for outer in node.ancestors().skip(1).filter(|it| it.kind() != K::ARG_LIST) {
        if outer.kind() == K::STMT_LIST {
            return (first, true);
        }
        let others = |call: Vec<Expr>| {
            call.iter().map(|it| it.syntax()).take_while(|it| **it != first).all(is_idle)
        };
        let comes_first = match Expr::cast(outer.clone()) {
            Some(Expr::CallExpr(it)) => {
                others(it.expr().into_iter().chain(arguments(&it)).collect())
            }
            Some(Expr::MethodCallExpr(it)) => {
                others(it.receiver().into_iter().chain(arguments(&it)).collect())
            }
            _ => {
                is_wrapper(unit, &outer)
                    || matches!(
                        outer.kind(),
                        K::TRY_EXPR | K::RETURN_EXPR | K::EXPR_STMT | K::LET_STMT
                    )
            }
        };
        let has_attribute =
            ast::AnyHasAttrs::cast(outer.clone()).is_some_and(|it| it.attrs().next().is_some());
        if !comes_first || has_attribute || !is_within(&outer) {
            break;
        }
        first = outer;
    }
    (first, false)
}
