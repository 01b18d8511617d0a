//! Writes a closure's body in line, and drops what the closure held.

use super::chains::Start;
use super::text::braced;
use super::values::{Gives, Value, Want};
use super::{Context, Exit, Form, Held, Lines, Writer};
use crate::to_async::probe::{ITEM, Live, Question, is_only_in_part};
use crate::to_async::reading::{
    Chain, Head, Tail, bound_names, bytes, captures, declaration_at, exits, has_no_temporaries,
    is_inside, is_moved_on_the_way, is_mutable, is_reference, may_hold_on, mentions, peeled,
    takes_all, with_wildcards_named,
};
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::ast::{self, Expr};
use ra_ap_syntax::{AstNode, SyntaxNode};

/// A closure that can be written in line.
pub(super) struct Inline {
    closure: ast::ClosureExpr,
    pub(super) parameters: Vec<Parameter>,
    gives_future: bool,
    /// With what the closure holds.
    context: Context,
}

pub(super) struct Parameter {
    pub(super) pattern: String,
    /// With its colon.
    annotation: String,
}

impl Parameter {
    pub(super) fn bind(&self, writer: &Writer<'_>, out: &mut Lines, value: &str) {
        match (&*self.pattern, &*self.annotation) {
            ("_" | "()", "") => writer.discard(out, value),
            (pattern, "") if pattern == value => {}
            (pattern, annotation) => out.push(format!("let {pattern}{annotation} = {value};")),
        }
    }

    /// For a place that takes no type. `spare` is a name that it may use.
    pub(super) fn in_pattern(&self, out: &mut Lines, spare: &str) -> String {
        if self.annotation.is_empty() {
            return self.pattern.clone();
        }
        out.push(format!("let {}{} = {spare};", self.pattern, self.annotation));
        spare.into()
    }
}

impl Inline {
    pub(super) fn has_work_at_its_end(&self, writer: &Writer<'_>) -> bool {
        let locals =
            self.closure.body().and_then(|it| writer.live(it.syntax(), Question::Locals).cloned());
        !self.context.held.is_empty() || locals.is_none_or(|it| !it.variables.is_empty())
    }
}

impl<'a> Writer<'a> {
    fn live(&self, node: &SyntaxNode, question: Question) -> Option<&'a Live> {
        self.source.answers.live(self.source.index, node, question)
    }

    pub(super) fn inline(
        &mut self,
        closure: &ast::ClosureExpr,
        gives_future: bool,
        context: &Context,
    ) -> Option<Inline> {
        let body = closure.body()?;
        let diverges = matches!(Tail::of(self.source.unit, body.clone()), Tail::Diverges);
        let nothing = Live::default();
        let live = self.live(body.syntax(), Question::Bindings).or(diverges.then_some(&nothing))?;
        if !self.keeps_its_exits(closure, gives_future, context.exit) {
            return self.refuse("a closure returns early, or has a macro that may");
        } else if !self.keeps_its_variables(closure, context) {
            return self
                .refuse("a closure's variables would mean something else, or be dropped later");
        }
        let (mut parameters, mut held) = (Vec::new(), Vec::new());
        let hold = |(name, declaration): (String, SyntaxNode)| {
            live.variables.contains(&name).then(|| Held {
                name,
                declaration: Some(declaration),
                body: body.syntax().clone(),
            })
        };
        for parameter in closure.param_list()?.params() {
            let pattern = parameter.pat()?;
            let is_live = |name: String| live.variables.contains(&name);
            let leaves_some = pattern
                .syntax()
                .descendants_with_tokens()
                .any(|it| matches!(it.kind(), T![..] | T![ref]));
            if leaves_some && is_live(format!("{ITEM}_{}", bytes(&pattern).start)) {
                return self.refuse("a pattern leaves a part of its value behind");
            }
            held.extend(bound_names(pattern.syntax()).into_iter().filter_map(hold));
            let text = with_wildcards_named(&pattern, |offset| {
                let name =
                    is_live(format!("{ITEM}{offset}")).then(|| self.unique_name("_unused"))?;
                held.push(Held {
                    name: name.clone(),
                    declaration: None,
                    body: body.syntax().clone(),
                });
                Some(name)
            });
            parameters.push(Parameter {
                pattern: text,
                annotation: parameter.ty().map(|it| format!(": {it}")).unwrap_or_default(),
            });
        }
        held.reverse();
        held.extend(captures(closure.syntax()).into_iter().filter_map(hold));
        let is_guarded =
            self.form >= Form::Guarded && (!held.is_empty() || closure.ret_type().is_some());
        let is_called_in_a_loop_or_by_then = parameters.len() != 1
            || matches!(context.exit, Exit::NextItem | Exit::NextState)
            || is_given_to_then(closure);
        let context = Context { held, ..context.clone() };
        (!is_guarded || is_called_in_a_loop_or_by_then).then(|| Inline {
            closure: closure.clone(),
            parameters,
            gives_future,
            context,
        })
    }

    /// Whether each `return` and `?` can be made to lead where it did.
    fn keeps_its_exits(
        &mut self,
        closure: &ast::ClosureExpr,
        gives_future: bool,
        exit: Exit,
    ) -> bool {
        let exits = exits(closure.syntax());
        let gives_result =
            gives_future && self.callback_gives(&closure.clone().into()) == Gives::Result;
        if gives_result && exit == Exit::Block {
            return true;
        }
        !exits.is_unknown
            && (gives_result || !exits.can_fail)
            && exits.returns.iter().all(|it| gives_future && self.exit_for(it, exit).is_some())
    }

    /// Whether each name would mean the same variable, and each capture is known to be dropped in time.
    fn keeps_its_variables(&self, closure: &ast::ClosureExpr, context: &Context) -> bool {
        let (unit, node) = (self.source.unit, closure.syntax());
        let block = closure
            .body()
            .and_then(|it| it.syntax().children().find(|it| it.kind() == K::STMT_LIST));
        let statements = Vec::from_iter(block.iter().flat_map(SyntaxNode::children));
        let lets = statements
            .iter()
            .filter_map(|it| Some(ast::LetStmt::cast(it.clone())?.pat()?.syntax().clone()));
        let declared = lets
            .chain(closure.param_list().map(|it| it.syntax().clone()))
            .flat_map(|it| bound_names(&it));
        let shadows = Vec::from_iter(declared).iter().any(|it| context.later.contains(&it.0));
        let has_items = statements.iter().any(|it| ast::Item::can_cast(it.kind()));
        // A `move` closure changes a copy, if the variable is `Copy`.
        let is_shared = |declaration: &SyntaxNode| {
            let is_later = |it: &&crate::to_async::reading::Mention| {
                it.token.text_range().start() >= node.text_range().end()
            };
            let is_used_later = mentions(&self.function)
                .iter()
                .filter(is_later)
                .any(|it| it.declaration().as_ref() == Some(declaration));
            let in_loop = self.inlined.iter().any(|(outer, exit)| {
                matches!(exit, Exit::NextItem | Exit::NextState) && !is_inside(declaration, outer)
            });
            is_mutable(declaration) && (!self.moves || is_used_later || in_loop)
        };
        let is_unsure = |(name, declaration): &(String, SyntaxNode)| match closure.move_token() {
            _ if is_reference(declaration) => false,
            Some(_) => is_shared(declaration) || is_only_in_part(unit, closure, name),
            None => may_hold_on(closure, name),
        };
        !shadows && !has_items && !captures(node).iter().any(is_unsure)
    }

    pub(super) fn body_of(&mut self, out: &mut Lines, inline: Inline) -> Option<Value> {
        let Inline { closure, gives_future, context, .. } = inline;
        let body = closure.body()?;
        self.inlined.push((closure.syntax().clone(), context.exit));
        let value = if gives_future {
            self.body(out, &body, context)
        } else {
            self.plain_body(out, &body, &context)
        };
        self.inlined.pop();
        value
    }

    /// That of `map`. It is the last step, or has nothing to drop.
    fn plain_body(&mut self, out: &mut Lines, body: &Expr, context: &Context) -> Option<Value> {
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
    fn body(&mut self, out: &mut Lines, body: &Expr, mut context: Context) -> Option<Value> {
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
        // A name alone is no proof, so it counts only once the compiler has refused the first form.
        let takes_self =
            |name: &str| self.form > Form::Flat && self.source.consuming.contains(name);
        let mut drops = Vec::new();
        for Held { name, declaration, body } in
            context.held.iter().filter(|_| !(ends_here && self.moves))
        {
            let leaf = peeled(self.source.unit, last.clone());
            if declaration
                .as_ref()
                .is_some_and(|it| is_moved_on_the_way(it, body, leaf.syntax(), &takes_self))
            {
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

fn is_given_to_then(closure: &ast::ClosureExpr) -> bool {
    let call = closure.syntax().ancestors().nth(2).and_then(ast::MethodCallExpr::cast);
    call.and_then(|it| it.name_ref()).is_some_and(|it| it.text() == "then")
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
