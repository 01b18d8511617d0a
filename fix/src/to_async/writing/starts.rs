//! Writes what is evaluated when a chain is made.

use super::chains::Stays;
use super::text::braced;
use super::values::{Gives, Value, Want};
use super::{Lines, Writer};
use crate::to_async::probe::Question;
use crate::to_async::reading::{
    Chain, Head, Kind, Ready, Step, has_no_temporaries, is_inside, mentions,
};
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::AstNode;
use ra_ap_syntax::ast::{self, Expr};

/// How the start of a chain is to be evaluated.
#[derive(Clone, Default)]
pub(super) struct Start {
    /// Whether it needs a statement of its own.
    pub(super) is_apart: bool,
    /// Statements that come before it in a block, so that their variables end with it.
    pub(super) statements: Option<String>,
    /// Whether anything can happen between it and the first poll.
    pub(super) is_polled_later: bool,
}

/// A chain whose start has been evaluated.
pub(super) struct Begun<'c> {
    pub(super) chain: &'c Chain,
    /// The first future's result, or the stream of a loop.
    pub(super) first: Value,
    /// The variable that has a loop's state.
    pub(super) state: String,
    /// By their place in the source, the variables that have the callbacks which were computed.
    pub(super) made: Vec<(Expr, String)>,
}

impl Writer<'_> {
    pub(super) fn begin<'c>(
        &mut self,
        out: &mut Lines,
        chain: &'c Chain,
        start: &Start,
        want: &Want,
    ) -> Result<Begun<'c>, Stays> {
        let is_computed = |it: &Expr| !matches!(it, Expr::ClosureExpr(_) | Expr::PathExpr(_));
        let is_apart = start.is_apart || chain.callbacks().any(|it| is_computed(&it));
        let mut bound = Vec::new();
        let mut bind = |name: &str, text: String| {
            bound.push((name.to_owned(), text));
            name.trim_start_matches("mut ").to_owned()
        };
        let needs_a_name = |it: &Expr| is_apart && (start.statements.is_some() || !is_idle(it));
        let (mut state, name) = (String::new(), self.name_for_first(chain, start));
        let first = match &chain.head {
            Head::Leaf => {
                let gives = self.gives(chain.first.syntax(), Question::Type);
                let old = self.receiver(&chain.first);
                let (text, end) = if gives == Gives::Result {
                    (old, "")
                } else {
                    (self.modern(&old, gives), ".await")
                };
                Value::Result(
                    if needs_a_name(&chain.first) { bind(&name, text) } else { text } + end,
                )
            }
            Head::Ready(Ready::Ok, value, types)
                if types.is_empty() && chain.steps.is_empty() && !needs_a_name(value) =>
            {
                self.plain(value, want)
            }
            Head::Ready(ready, value, types) => {
                let text = if *ready == Ready::Result {
                    self.receiver(value)
                } else {
                    self.text(value.syntax())
                };
                let wanted = self.free_name(["item", "error", "result"][*ready as usize]);
                match Self::ready(
                    *ready,
                    if needs_a_name(value) { bind(&wanted, text) } else { text },
                    types,
                ) {
                    error @ Value::Error(_) if !chain.steps.is_empty() => {
                        Value::Result(Self::result(error))
                    }
                    value => value,
                }
            }
            Head::Spawn => {
                let call = format!("{};", self.text(chain.first.syntax()));
                out.push(
                    start
                        .statements
                        .clone()
                        .map_or(call.clone(), |before| braced(&[before], &call)),
                );
                Value::Item("()".into())
            }
            Head::Loop { .. }
                if start.is_polled_later || chain.callbacks().any(|it| is_computed(&it)) =>
            {
                return self.refuse("`loop_fn` takes its first turn when it is made, and a `loop` when it is polled").ok_or(0);
            }
            Head::Lazy(_) | Head::Loop { .. } | Head::Each { .. } => {
                let mut stream = String::new();
                if let Head::Each { stream: old, .. } = &chain.head {
                    let (name, old) = (self.unique_name("stream"), self.receiver(old));
                    stream = bind(&format!("mut {name}"), format!("{old}.into_modern()"));
                }
                if let Head::Each { state: Some(first), .. } | Head::Loop { state: first, .. } =
                    &chain.head
                {
                    let (name, first) = (self.name_for_state(chain), self.text(first.syntax()));
                    state = bind(&format!("mut {name}"), first);
                }
                Value::Done(stream)
            }
        };
        let mut made = Vec::new();
        for callback in chain.callbacks().filter(is_computed) {
            let (name, text) = (self.unique_name("callback"), self.text(callback.syntax()));
            made.push((callback, bind(&name, text)));
        }
        // A temporary in one part lived while the later ones were evaluated.
        let mut parts = chain
            .head
            .parts(&chain.first)
            .into_iter()
            .chain(made.iter().map(|it| it.0.clone()))
            .rev()
            .skip(1);
        if bound.len() > 1 && parts.any(|it| !has_no_temporaries(&it)) {
            let (names, values): (Vec<_>, Vec<_>) = bound.into_iter().unzip();
            bound = vec![(format!("({})", names.join(", ")), format!("({})", values.join(", ")))];
        }
        for (name, value) in bound {
            let value =
                start.statements.clone().map_or(value.clone(), |before| braced(&[before], &value));
            out.push(format!("let {name} = {value};"));
        }
        Ok(Begun { chain, first, state, made })
    }

    /// The first future may have the name of its item, if nothing else in the function does.
    fn name_for_first(&self, chain: &Chain, start: &Start) -> String {
        let closure = chain
            .steps
            .iter()
            .find(|it| !matches!(it.kind, Kind::MapErr | Kind::FromErr))
            .filter(|it| matches!(it.kind, Kind::AndThen | Kind::Map));
        let own = closure.and_then(Step::closure).and_then(|it| self.own_parameter(&it));
        let is_result = self.gives(chain.first.syntax(), Question::Type) == Gives::Result;
        own.unwrap_or_else(|| {
            self.free_name(if is_result {
                "result"
            } else if start.statements.is_some() || !self.inlined.is_empty() {
                "next"
            } else {
                "first"
            })
        })
    }

    fn name_for_state(&mut self, chain: &Chain) -> String {
        let closure =
            chain.head.callback().and_then(|it| ast::ClosureExpr::cast(it.syntax().clone()));
        let is_declared_again = |name: &String, closure: &ast::ClosureExpr| {
            closure
                .syntax()
                .descendants()
                .filter(|it| it.kind() == K::NAME && it.to_string() == *name)
                .count()
                > 1
        };
        let own = closure
            .and_then(|it| self.own_parameter(&it).filter(|name| !is_declared_again(name, &it)));
        own.unwrap_or_else(|| self.unique_name("state"))
    }

    /// The name of the closure's first parameter, if no code outside the closure has it.
    fn own_parameter(&self, closure: &ast::ClosureExpr) -> Option<String> {
        let ast::Pat::IdentPat(pattern) = closure.param_list()?.params().next()?.pat()? else {
            return None;
        };
        let name = ast::HasName::name(&pattern)?.to_string();
        let is_elsewhere = mentions(&self.function)
            .iter()
            .any(|it| it.name == name && !is_inside(&it.node(), closure.syntax()));
        (!is_elsewhere && !name.starts_with('_')).then_some(name)
    }
}

/// Whether it makes no difference when `expr` is evaluated.
fn is_idle(expr: &Expr) -> bool {
    match expr {
        Expr::TupleExpr(it) => it.fields().all(|it| is_idle(&it)),
        _ => matches!(expr, Expr::PathExpr(_) | Expr::Literal(_)),
    }
}
