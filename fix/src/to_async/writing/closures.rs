//! Decides whether a closure can be written in line, and what it holds.

use super::values::{Gives, Value};
use super::{Context, Exit, Form, Held, Lines, Writer};
use crate::to_async::probe::{ITEM, Live, Question, is_only_in_part};
use crate::to_async::reading::{
    Mention, Tail, bound_names, bytes, captures, exits, is_inside, is_mutable, is_reference,
    may_hold_on, mentions, with_wildcards_named,
};
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::ast::{self};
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
    pub(super) fn live(&self, node: &SyntaxNode, question: Question) -> Option<&'a Live> {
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
            && !exits.macros.iter().any(|it| self.source.macros.contains(it))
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
            let is_later = |it: &&Mention| it.token.text_range().start() >= node.text_range().end();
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
}

fn is_given_to_then(closure: &ast::ClosureExpr) -> bool {
    let call = closure.syntax().ancestors().nth(2).and_then(ast::MethodCallExpr::cast);
    call.and_then(|it| it.name_ref()).is_some_and(|it| it.text() == "then")
}
