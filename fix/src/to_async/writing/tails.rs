//! Writes a closure's body, branch by branch, and drops what it holds before each await.

use super::starts::Start;
use super::text::braced;
use super::values::{Value, Want};
use super::{Context, Exit, Form, Held, Lines, Writer};
use crate::to_async::probe::{Live, Question};
use crate::to_async::reading::{
    Chain, Head, Tail, bound_names, bytes, captures, declaration_at, has_no_temporaries, is_inside,
    is_moved_on_the_way, method_name, peeled, takes_all,
};
use ra_ap_syntax::ast::{self, Expr};
use ra_ap_syntax::{AstNode, SyntaxNode};

impl Writer<'_> {
    /// That of `map`. It is the last step, or has nothing to drop.
    pub(super) fn plain_body(
        &mut self,
        out: &mut Lines,
        body: &Expr,
        context: &Context,
    ) -> Option<Value> {
        (self.moves || context.held.is_empty()).then_some(())?;
        let Some(Tail::Block(block)) = Tail::branching(body) else {
            return Some(self.plain_tail(out, body, context));
        };
        out.push(self.statements(&block));
        Some(
            block
                .tail_expr()
                .map_or(Value::Item("()".into()), |it| self.plain_tail(out, &it, context)),
        )
    }

    fn plain_tail(&mut self, out: &mut Lines, tail: &Expr, context: &Context) -> Value {
        let is_printing = matches!(tail, Expr::MacroExpr(it) if ["print", "eprint", "assert"].iter().any(|name| it.to_string().starts_with(name)));
        if !is_printing {
            return self.plain(tail, &context.want);
        }
        out.push(format!("{};", self.text(tail.syntax())));
        Value::Item("()".into())
    }

    /// The body of a closure or of a branch, which gives a future.
    pub(super) fn body(
        &mut self,
        out: &mut Lines,
        body: &Expr,
        mut context: Context,
    ) -> Option<Value> {
        let (block, last) = match Tail::branching(body) {
            Some(Tail::Block(block)) => (Some(block.clone()), block.tail_expr()),
            _ => (None, Some(body.clone())),
        };
        let statements = block.as_ref().map(|it| self.statements(it)).unwrap_or_default();
        let (last, tail) = match last.map(|it| (it.clone(), Tail::of(self.source.unit, it))) {
            Some((last, tail)) if !matches!(tail, Tail::Diverges) => (last, tail),
            diverging => {
                out.push(statements);
                let last = diverging.map(|it| self.text(peeled(self.source.unit, it.0).syntax()));
                return Some(Value::Done(last.unwrap_or_default()));
            }
        };
        let live = self.live(body.syntax(), Question::Locals)?;
        let mut start = Start { is_apart: live.has_temporaries, ..Start::default() };
        let ends_here =
            matches!(&tail, Tail::Chain(it) if self.is_at_hand(it)) && context.exit != Exit::None;
        match &tail {
            _ if live.variables.is_empty() || ends_here => out.push(statements),
            Tail::Chain(chain) if can_leave(chain, body) => start.statements = Some(statements),
            _ => {
                out.push(statements);
                context.held.splice(..0, locals(live, body, &last)?);
            }
        }
        let Tail::Chain(chain) = tail else {
            if live.has_temporaries && !self.lets_go_in_time(&tail) {
                return self.refuse("a temporary in a `match` would live across an await");
            }
            let written = self.branches(&tail, &context)?;
            return Some(Value::branching(&context.want, written));
        };
        let mut drops = Vec::new();
        for Held { name, declaration, body } in
            context.held.iter().filter(|_| !(ends_here && self.moves))
        {
            let leaf = peeled(self.source.unit, last.clone());
            if declaration.as_ref().is_some_and(|it| {
                is_moved_on_the_way(it, body, leaf.syntax(), &|it| self.takes_self(it))
            }) {
                continue;
            }
            // A block's own variables are gone where the drops stand.
            let place =
                if start.statements.is_some() { block.as_ref()?.syntax() } else { last.syntax() };
            if declaration.is_some() && declaration_at(place, name) != *declaration {
                return self.refuse("a variable that must be dropped is shadowed");
            }
            drops.push(name.clone());
        }
        start.is_apart &= !ends_here;
        self.chain(out, &chain, start, &drops, &context)
    }

    fn takes_self(&self, call: &ast::MethodCallExpr) -> bool {
        let (api, name) = (self.source.unit.api(call.name_ref()), method_name(call));
        let is_a_combinator =
            ["Future", "Sink", "Stream"].iter().any(|it| api == format!("futures01::{it}::{name}"));
        let borrows =
            name.starts_with("poll") || ["by_ref", "close", "start_send"].contains(&&*name);
        // A name alone is no proof, so it counts only once the compiler has refused the first form.
        is_a_combinator && !borrows
            || api.ends_with("oneshot::Sender::send")
            || self.form > Form::Flat && self.source.consuming.contains(&name)
    }

    /// Whether the value that is matched is moved into each branch, or no await follows while it lives.
    fn lets_go_in_time(&self, tail: &Tail) -> bool {
        let matched = match tail {
            Tail::Match(value, _) => Some(value.clone()),
            Tail::If(Expr::LetExpr(it), ..) => it.expr(),
            _ => None,
        };
        let is_taken = |(pattern, branch): (Option<SyntaxNode>, Expr)| {
            pattern.and_then(ast::Pat::cast).is_some_and(|it| takes_all(&it))
                || self.is_over_at_once(&Tail::of(self.source.unit, branch))
        };
        self.is_over_at_once(tail)
            || matched.is_some_and(|it| has_no_temporaries(&it))
                && tail.branches().into_iter().all(is_taken)
    }

    /// Whether it awaits nothing.
    fn is_over_at_once(&self, tail: &Tail) -> bool {
        let of = |it: Expr| self.is_over_at_once(&Tail::of(self.source.unit, it));
        match tail {
            Tail::Chain(chain) => self.is_at_hand(chain),
            Tail::Block(block) => block.tail_expr().is_none_or(of),
            _ => tail.branches().into_iter().all(|it| of(it.1)),
        }
    }

    fn branches(&mut self, tail: &Tail, context: &Context) -> Option<String> {
        let mut written = Vec::new();
        for (pattern, branch) in tail.branches() {
            let (mut lines, mut context) =
                (Lines::new(), Context { later: Default::default(), ..context.clone() });
            // A branch that diverges has no answer, and needs none.
            let live =
                self.live(branch.syntax(), Question::Bindings).map_or(&[][..], |it| &it.variables);
            let bound = pattern.iter().flat_map(bound_names).filter(|it| live.contains(&it.0));
            let held = Vec::from_iter(bound.map(|(name, it)| Held {
                name,
                declaration: Some(it),
                body: branch.syntax().clone(),
            }));
            context.held.splice(..0, held.into_iter().rev());
            let want = context.want.clone();
            let value = self.body(&mut lines, &branch, context)?;
            let last = self.last(&mut lines, value, &want);
            lines.retain(|it| !it.is_empty());
            written.push((
                lines,
                if last == "()" && want != Want::Result { String::new() } else { last },
            ));
        }
        match (tail, &written[..]) {
            (Tail::If(condition, _, otherwise), [then, other]) => {
                let head =
                    format!("if {} {}", self.text(condition.syntax()), braced(&then.0, &then.1));
                Some(match (&other.0[..], otherwise) {
                    ([], _) if other.1.is_empty() => head,
                    ([], Expr::IfExpr(_)) => format!("{head} else {}", other.1),
                    _ => format!("{head} else {}", braced(&other.0, &other.1)),
                })
            }
            (Tail::Match(value, arms), _) => {
                let (mut lines, mut done) = (Lines::new(), bytes(value).end);
                for (arm, (before, last)) in arms.iter().zip(written) {
                    Self::comments(&mut lines, &arm.syntax().parent()?, done..bytes(arm).start);
                    let head = &self.source.unit.text
                        [bytes(arm).start..arm.fat_arrow_token()?.text_range().end().into()];
                    let is_bare = before.is_empty() && !last.is_empty();
                    lines.push(format!(
                        "{head} {}",
                        if is_bare { format!("{last},") } else { braced(&before, &last) }
                    ));
                    done = bytes(arm).end;
                }
                Some(format!("match {} {}", self.text(value.syntax()), braced(&lines, "")))
            }
            _ => None,
        }
    }
}

/// Whether the start of `chain` can be the value of the block `body`, with the rest outside it.
fn can_leave(chain: &Chain, body: &Expr) -> bool {
    let is_one_value = matches!(
        chain.head,
        Head::Leaf | Head::Ready(..) | Head::Spawn | Head::Each { state: None, .. }
    );
    is_one_value
        && chain.callbacks().all(|callback| {
            let is_plain = matches!(callback, Expr::ClosureExpr(_) | Expr::PathExpr(_));
            is_plain
                && captures(callback.syntax()).iter().all(|it| !is_inside(&it.1, body.syntax()))
        })
}

/// The variables of `body` that are still to be dropped, the last first. `None` if one has no name at `last`.
fn locals(live: &Live, body: &Expr, last: &Expr) -> Option<Vec<Held>> {
    let lets = last.syntax().parent()?.children().filter_map(|it| ast::LetStmt::cast(it)?.pat());
    let declared = Vec::from_iter(lets.flat_map(|it| bound_names(it.syntax())));
    let is_plain = |name: &String| declared.iter().filter(|it| it.0 == *name).count() == 1;
    live.variables.iter().all(is_plain).then_some(())?;
    let held = declared.into_iter().rev().filter(|it| live.variables.contains(&it.0));
    Some(
        held.map(|(name, it)| Held { name, declaration: Some(it), body: body.syntax().clone() })
            .collect(),
    )
}
