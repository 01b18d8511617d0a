//! Writes a chain: first what is evaluated when it is made, and then what happens when it is polled.

use super::text::braced;
use super::values::{Gives, Value, Want};
use super::{Context, Exit, Form, Lines, Writer};
use crate::to_async::probe::Question;
use crate::to_async::reading::{
    Chain, Head, Kind, Ready, Step, borrowed, captures, has_no_temporaries, is_inside, mentions,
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

/// How many steps must stay on the old future, since the last of them cannot be written. With none,
/// it is the head that must.
pub(super) type Stays = usize;

impl Writer<'_> {
    /// The async block, after `lets`. `None` if nothing in the chain can be ported.
    pub(super) fn root(
        &mut self,
        lets: &mut Lines,
        chain: &Chain,
        states_its_error: bool,
        is_waited: bool,
    ) -> Option<String> {
        let start = Start { is_apart: true, statements: None, is_polled_later: !is_waited };
        self.trying(lets, chain, |this, lets, chain| {
            if matches!(chain.head, Head::Leaf) && chain.steps.is_empty() {
                return Ok(None);
            }
            let begun = this.begin(lets, chain, &start)?;
            this.block(begun, chain.steps.len(), this.moves, states_its_error).map(Some)
        })?
    }

    /// A chain that a closure ends in. `drops` come once it is made.
    pub(super) fn chain(
        &mut self,
        out: &mut Lines,
        chain: &Chain,
        mut start: Start,
        drops: &[String],
        context: &Context,
    ) -> Option<Value> {
        start.is_polled_later = !drops.is_empty() || start.statements.is_some();
        start.is_apart |= start.is_polled_later
            || self.form > Form::Flat
                && !self.is_at_hand(chain)
                && !has_no_temporaries(&chain.first);
        self.trying(out, chain, |this, out, chain| {
            let mut start = start.clone();
            start.is_apart |= this.own_block(chain, chain.steps.len(), context).is_some();
            let begun = this.begin_for(out, chain, &start, &context.want)?;
            out.extend(drops.iter().map(|name| format!("drop({name});")));
            this.run(
                out,
                begun,
                chain.steps.len(),
                &Context { held: Vec::new(), ..context.clone() },
            )
        })
    }

    /// Takes more of the chain for its first future, until `write` can do the rest.
    fn trying<T>(
        &mut self,
        out: &mut Lines,
        chain: &Chain,
        write: impl Fn(&mut Self, &mut Lines, &Chain) -> Result<T, Stays>,
    ) -> Option<T> {
        let (mut chain, length) = (chain.clone(), out.len());
        loop {
            let stays = match write(self, out, &chain) {
                Ok(written) => return Some(written),
                Err(0) if matches!(chain.head, Head::Leaf) => return None,
                Err(stays) => stays,
            };
            out.truncate(length);
            let last = chain.steps.drain(..stays).next_back();
            (chain.first, chain.head) = (last.map_or(chain.first, |it| it.call.into()), Head::Leaf);
        }
    }

    /// Whether it has its result without a poll.
    pub(super) fn is_at_hand(&self, chain: &Chain) -> bool {
        chain.steps.is_empty()
            && match chain.head {
                Head::Leaf => self.gives(chain.first.syntax(), Question::Type) == Gives::Result,
                _ => chain.head.callback().is_none(),
            }
    }

    fn begin<'c>(
        &mut self,
        out: &mut Lines,
        chain: &'c Chain,
        start: &Start,
    ) -> Result<Begun<'c>, Stays> {
        self.begin_for(out, chain, start, &Want::Result)
    }

    fn begin_for<'c>(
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

    /// How many of the first `count` steps go into a block of their own with the head, if any need one.
    pub(super) fn own_block(
        &self,
        chain: &Chain,
        count: usize,
        context: &Context,
    ) -> Option<usize> {
        let steps = &chain.steps[..count];
        let handler = steps.iter().rposition(|it| it.kind.takes_errors());
        let waits = |it: &Step| {
            it.kind == Kind::Then || it.kind.gives_future() && self.returns(it) != Gives::Result
        };
        let waiting = steps[..handler.unwrap_or_default()].iter().rposition(waits).map(|at| at + 1);
        // A loop's stream and captures must be gone before the next step.
        let is_apart = chain.head.is_loop() && (count > 0 || context.exit != Exit::Block)
            || matches!(chain.head, Head::Lazy(_)) && handler.is_some();
        waiting.or(is_apart.then_some(0))
    }

    /// The head and the first `count` steps, as an async block.
    fn block(
        &mut self,
        begun: Begun<'_>,
        count: usize,
        moves: bool,
        states_its_error: bool,
    ) -> Result<String, Stays> {
        let chain = begun.chain;
        let typed = match (&chain.head, count) {
            (Head::Each { stream, .. }, 0) => stream.syntax().clone(),
            (_, 0) => chain.first.syntax().clone(),
            _ => chain.steps[count - 1].call.syntax().clone(),
        };
        let error = self.error_of(&typed).filter(|_| states_its_error);
        let (outer, mut lines) = (std::mem::replace(&mut self.error, error), Lines::new());
        let value = self.run(&mut lines, begun, count, &Context::of_block());
        let last = value.map(|it| self.last(&mut lines, it, &Want::Result));
        self.error = outer;
        Ok(format!("async {}{}", if moves { "move " } else { "" }, braced(&lines, &last?)))
    }

    /// Polls the head, and takes the first `count` steps.
    fn run(
        &mut self,
        out: &mut Lines,
        begun: Begun<'_>,
        count: usize,
        context: &Context,
    ) -> Result<Value, Stays> {
        let (chain, made) = (begun.chain, begun.made.clone());
        let after = |done: usize| match &chain.steps[done..count] {
            [] => context.clone(),
            rest => {
                let callbacks = rest.iter().filter_map(|it| it.callback.as_ref());
                let free = callbacks.flat_map(|it| {
                    mentions(it.syntax()).into_iter().filter(|name| {
                        name.declaration().is_none_or(|at| !is_inside(&at, it.syntax()))
                    })
                });
                let later = free.map(|it| it.name).chain(context.later.iter().cloned()).collect();
                Context { want: Want::Item, exit: Exit::None, held: Vec::new(), later }
            }
        };
        let (done, mut value) = match self.own_block(chain, count, context) {
            Some(done) => {
                let own = Chain { steps: chain.steps[..done].into(), ..chain.clone() };
                let moves = self.moves || own.closures().all(|it| borrowed(&it).is_empty());
                let owns = own.head.callback().is_some_and(|it| {
                    !captures(it.syntax()).is_empty() && it.to_string().starts_with("move")
                });
                if !moves && own.head.is_loop() && owns {
                    return Err(0);
                }
                let name = self.free_name("result");
                let block = self.block(begun, done, moves, true)?;
                out.push(format!("let {name} = {block}.await;"));
                (done, Value::Result(name))
            }
            None => (0, self.head(out, begun, &after(0)).ok_or(0_usize)?),
        };
        for at in done..count {
            let is_handled_later =
                chain.steps[at + 1..count].iter().any(|it| it.kind.takes_errors());
            value = self
                .step(out, value, &chain.steps[at], &made, is_handled_later, &after(at + 1))
                .ok_or(at + 1)?;
        }
        Ok(value)
    }
}

/// Whether it makes no difference when `expr` is evaluated.
fn is_idle(expr: &Expr) -> bool {
    match expr {
        Expr::TupleExpr(it) => it.fields().all(|it| is_idle(&it)),
        _ => matches!(expr, Expr::PathExpr(_) | Expr::Literal(_)),
    }
}
