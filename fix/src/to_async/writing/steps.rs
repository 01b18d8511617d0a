//! Writes one combinator.

use super::text::braced;
use super::values::{Gives, Value, Want, unwrapped};
use super::{Context, Exit, Form, Lines, Writer};
use crate::to_async::probe::Question;
use crate::to_async::reading::{Kind, Step, bytes, captures, mentions, method_name};
use ra_ap_syntax::AstNode;
use ra_ap_syntax::ast::{self, Expr, HasGenericArgs};

impl Writer<'_> {
    pub(super) fn returns(&self, step: &Step) -> Gives {
        step.callback.as_ref().map_or(Gives::Future, |it| self.callback_gives(it))
    }

    pub(super) fn callback_gives(&self, callback: &Expr) -> Gives {
        let body = ast::ClosureExpr::cast(callback.syntax().clone()).and_then(|it| it.body());
        self.gives(body.as_ref().unwrap_or(callback).syntax(), Question::Returns)
    }

    /// If errors are handled later, the step cannot wait, and must give a `Result` without leaving the block.
    pub(super) fn step(
        &mut self,
        out: &mut Lines,
        value: Value,
        step: &Step,
        made: &[(Expr, String)],
        is_handled_later: bool,
        context: &Context,
    ) -> Option<Value> {
        let (call, gives) = (&step.call, self.returns(step));
        let body = step.closure().and_then(|it| it.body()).or(step.callback.clone());
        let (from, to) =
            (bytes(&call.receiver()?).end, body.map_or(bytes(call).end, |it| bytes(&it).start));
        Self::comments(out, call.syntax(), from..to);
        let Some(callback) = &step.callback else {
            return Some(self.converted(value, call, is_handled_later));
        };

        let length = out.len();
        if let Some(closure) = step.closure().filter(|_| !is_handled_later) {
            match self.in_line(out, &value, step.kind, &closure, context) {
                Some(value) => return Some(value),
                None => out.truncate(length),
            }
        }
        let made = made.iter().find(|it| it.0 == *callback).map(|it| it.1.clone());
        // To call a variable may only borrow it.
        let is_function = matches!(callback, Expr::PathExpr(_))
            && mentions(callback.syntax()).iter().all(|it| it.declaration().is_none());
        let callback = made.unwrap_or_else(|| self.text(callback.syntax()));
        let awaited = |this: &Self, old: &str| match gives {
            Gives::Result => Value::Result(old.into()),
            _ => Value::Result(format!("{}.await", this.modern(old, gives))),
        };
        let (next, is_item) = (self.free_name("next"), matches!(value, Value::Item(_)));
        Some(match step.kind {
            Kind::Then if is_function => {
                awaited(self, &format!("{callback}({})", Self::result(value)))
            }
            Kind::Then => return None,
            Kind::Map if is_function && is_item && callback != "drop" => {
                Value::Item(format!("{callback}({})", self.item(value)))
            }
            Kind::AndThen if is_function && (is_item || gives != Gives::Result) => {
                let mut item = self.item(value);
                if item.contains(".await") {
                    let name = self.free_name("item");
                    out.push(format!(
                        "let {name} = {};",
                        std::mem::replace(&mut item, name.clone())
                    ));
                }
                awaited(self, &format!("{callback}({item})"))
            }
            Kind::AndThen if gives != Gives::Result => {
                let mapped = format!("{}.map({callback})", Self::result(value));
                let old =
                    if is_item { unwrapped(&mapped) } else { self.item(Value::Result(mapped)) };
                out.push(format!("let {next} = {old};"));
                awaited(self, &next)
            }
            Kind::OrElse if gives != Gives::Result => {
                let (name, item, second) = (
                    self.free_name("result"),
                    self.free_name("item"),
                    Self::result(awaited(self, &next)),
                );
                out.push(format!("let {name} = match {}.map_err({callback}) {{\nOk({item}) => Ok({item}),\nErr({next}) => {second},\n}};", Self::result(value)));
                Value::Result(name)
            }
            _ => {
                let result = format!("{}.{}({callback})", Self::result(value), method_name(call));
                // Nothing but the block could tell the error type of an `Ok`.
                if is_item
                    && !is_handled_later
                    && !step.kind.takes_errors()
                    && context.exit != Exit::Block
                {
                    Value::Item(unwrapped(&result))
                } else {
                    Value::Result(result)
                }
            }
        })
    }

    fn converted(
        &self,
        value: Value,
        from_err: &ast::MethodCallExpr,
        is_handled_later: bool,
    ) -> Value {
        let target = from_err.generic_arg_list().and_then(|it| it.generic_args().next());
        let result = Self::result(value);
        match target {
            Some(target) => Value::Result(format!("{result}.map_err(<{target}>::from)")),
            None if is_handled_later || self.form > Form::Explicit => {
                Value::Result(format!("{result}.map_err(From::from)"))
            }
            None => Value::Item(format!("{result}?")),
        }
    }

    /// `None` if the closure is to stay one.
    fn in_line(
        &mut self,
        out: &mut Lines,
        value: &Value,
        kind: Kind,
        closure: &ast::ClosureExpr,
        context: &Context,
    ) -> Option<Value> {
        let gives_result = self.callback_gives(&closure.clone().into()) == Gives::Result;
        let is_wanted = match kind {
            Kind::Then => true,
            Kind::AndThen | Kind::Map => self.form < Form::Literal,
            // Its captures would outlive the branch in which it is not called.
            Kind::OrElse => {
                self.form < Form::Literal
                    && !gives_result
                    && (context.exit == Exit::Block && self.moves
                        || captures(closure.syntax()).is_empty())
            }
            _ => false,
        };
        is_wanted.then_some(())?;
        let mut inline = self.inline(closure, kind != Kind::Map, context)?;
        let is_sync = kind == Kind::Map || kind == Kind::AndThen && gives_result;
        if is_sync && context.exit == Exit::None && inline.has_work_at_its_end(self) {
            return None;
        }
        let parameter = inline.parameters.pop()?;
        if kind == Kind::OrElse {
            let (item, mut lines) = (self.free_name("item"), Lines::new());
            let passed = self.last(&mut Lines::new(), Value::Item(item.clone()), &context.want);
            let pattern = parameter.in_pattern(&mut lines, &self.free_name("error"));
            let recovered = self.body_of(&mut lines, inline)?;
            let recovered = self.last(&mut lines, recovered, &context.want);
            let arm =
                if lines.is_empty() { format!("{recovered},") } else { braced(&lines, &recovered) };
            let is_turn = matches!(context.want, Want::Turn { .. });
            return (!is_turn).then(|| {
                Value::branching(
                    &context.want,
                    format!(
                        "match {} {{\nOk({item}) => {passed},\nErr({pattern}) => {arm}\n}}",
                        Self::result(value.clone())
                    ),
                )
            });
        }
        let given =
            if kind == Kind::Then { Self::result(value.clone()) } else { self.item(value.clone()) };
        let (length, name) = (out.len(), &parameter.pattern);
        parameter.bind(self, out, &given);
        let value = self.body_of(out, inline)?;
        // A result that is only matched needs no name, if no part of it is left to drop.
        let is_only_matched = out[length..].concat() == format!("let {name} = {given};")
            && closure.body().is_some_and(|it| {
                mentions(it.syntax()).iter().filter(|it| it.name == *name).count() == 1
            });
        let head = format!("match {name} {{");
        Some(match value {
            Value::Item(text) | Value::Done(text)
                if is_only_matched
                    && text.starts_with(&head)
                    && !text.contains(&format!("drop({name})"))
                    && !given.contains('{') =>
            {
                out.truncate(length);
                let text = text.replacen(&head, &format!("match {given} {{"), 1);
                Value::branching(&context.want, text)
            }
            other => other,
        })
    }
}
