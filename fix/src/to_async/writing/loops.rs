//! Writes the head of a chain, which may be a `lazy` or a loop.

use super::starts::Begun;
use super::text::braced;
use super::values::{Gives, Value, Want};
use super::{Context, Exit, Lines, Writer};
use crate::to_async::reading::{Head, exits};
use ra_ap_syntax::AstNode;
use ra_ap_syntax::ast::{self, Expr};

impl Writer<'_> {
    /// `None` if the old combinator has to stay.
    pub(super) fn head(
        &mut self,
        out: &mut Lines,
        begun: Begun<'_>,
        context: &Context,
    ) -> Option<Value> {
        let Begun { chain, first, state, made } = begun;
        // The loop's variables are made outside a block that would only borrow them.
        if chain.head.is_loop() && !self.moves {
            let names = [Self::result(first.clone()), state.clone()];
            out.extend(
                names.iter().filter(|it| !it.is_empty()).map(|it| format!("let mut {it} = {it};")),
            );
        }
        match &chain.head {
            Head::Lazy(closure) => {
                let inline = self.inline(closure, true, context)?;
                self.body_of(out, inline)
            }
            Head::Each { callback, .. } => {
                let made = made.iter().find(|it| it.0 == *callback).map(|it| it.1.clone());
                self.each(out, &Self::result(first), &state, callback, made)
            }
            Head::Loop { closure, .. } => self.turns(&state, closure),
            _ => Some(first),
        }
    }

    fn each(
        &mut self,
        out: &mut Lines,
        stream: &str,
        state: &str,
        callback: &Expr,
        made: Option<String>,
    ) -> Option<Value> {
        let (mut lines, spare) = (Lines::new(), self.free_name("item"));
        let exit = if state.is_empty() { Exit::NextItem } else { Exit::NextState };
        let (pattern, value) = match callback {
            Expr::ClosureExpr(closure) => {
                // `fold` converts the closure's error, so a conversion in the closure would be a second one.
                let converts =
                    exits(closure.syntax()).can_fail || closure.to_string().contains("from_err");
                let context = Context { want: Want::Item, exit, ..Context::of_block() };
                let mut inline = self
                    .inline(closure, true, &context)
                    .filter(|_| state.is_empty() || !converts)?;
                let item = inline.parameters.pop()?;
                inline
                    .parameters
                    .iter()
                    .filter(|it| it.pattern != format!("mut {state}"))
                    .for_each(|it| it.bind(self, &mut lines, state));
                (item.in_pattern(&mut lines, &spare), self.body_of(&mut lines, inline)?)
            }
            _ if state.is_empty() => {
                let call = format!("{}({spare})", made.unwrap_or_else(|| callback.to_string()));
                let gives = self.callback_gives(callback);
                (
                    spare,
                    Value::Result(if gives == Gives::Result {
                        call
                    } else {
                        format!("{}.await", self.modern(&call, gives))
                    }),
                )
            }
            _ => return None,
        };
        match self.last(&mut lines, value, &Want::Item) {
            item if state.is_empty() => lines.push(statement(&item)),
            item if item == state || item.is_empty() => {}
            item => lines.push(format!("{state} = {item};")),
        }
        let next = self.item(Value::Result(format!("{stream}.try_next().await")));
        out.push(format!("while let Some({pattern}) = {next} {}", braced(&lines, "")));
        Some(Value::Item(if state.is_empty() { "()" } else { state }.into()))
    }

    fn turns(&mut self, state: &str, closure: &ast::ClosureExpr) -> Option<Value> {
        let paths = closure.syntax().descendants().filter_map(ast::Path::cast);
        let mut variants =
            paths.filter(|it| self.source.unit.api_of_path(Some(it.clone())).contains("::Loop::"));
        let path = variants.find_map(|it| it.qualifier())?.to_string();
        let want = Want::Turn { state: state.into(), path };
        let context = Context { want: want.clone(), exit: Exit::NextState, ..Context::of_block() };
        let (mut lines, inline) = (Lines::new(), self.inline(closure, true, &context)?);
        inline
            .parameters
            .iter()
            .filter(|it| it.pattern != format!("mut {state}"))
            .for_each(|it| it.bind(self, &mut lines, state));
        let value = self.body_of(&mut lines, inline)?;
        let last = self.last(&mut lines, value, &want);
        Some(Value::Item(format!("loop {}", braced(&lines, &statement(&last)))))
    }
}

fn statement(expr: &str) -> String {
    match expr {
        "" | "()" => String::new(),
        _ if expr.starts_with("if ") || expr.starts_with("match ") => expr.into(),
        _ => format!("{expr};"),
    }
}
