//! What a step hands to the next, as an expression.

use super::{Form, Lines, Writer};
use crate::to_async::probe::Question;
use crate::to_async::reading::{Ready, Unit, arguments};
use ra_ap_syntax::ast::{self, Expr};
use ra_ap_syntax::{AstNode, SyntaxNode};

#[derive(Clone)]
pub(super) enum Value {
    /// A `Result`, to which a method call can be appended.
    Result(String),
    /// An item. An error has left the block by now.
    Item(String),
    Error(String),
    /// The `Loop::Break(..)` or `Loop::Continue(..)` of a `loop_fn`, and the statement for it.
    Turn(String, String),
    /// It is already what the context wants, or it gives no value.
    Done(String),
}

impl Value {
    /// An `if` or a `match` whose branches give what is wanted.
    pub(super) fn branching(want: &Want, text: String) -> Self {
        if *want == Want::Item { Self::Item(text) } else { Self::Done(text) }
    }
}

/// What the branches of an `if` or a `match` must give.
#[derive(Clone, PartialEq)]
pub(super) enum Want {
    Result,
    Item,
    /// To leave a loop, or to set the variable `state`. `path` is that of `Loop`.
    Turn {
        state: String,
        path: String,
    },
}

/// What a leaf or a callback gives.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gives {
    Result,
    Future,
    /// Such as a tuple, which stands for a join.
    IntoFuture,
}

impl Writer<'_> {
    pub(super) fn gives(&self, node: &SyntaxNode, question: Question) -> Gives {
        let written = self.type_of(node, question).unwrap_or("Future<>");
        let name = written.split('<').next().unwrap_or_default();
        // A type parameter or a projection may be either.
        let is_open = name.is_empty() || !written.contains('<') && !written.starts_with("impl ");
        match name.rsplit("::").next() {
            Some("Result") => Gives::Result,
            _ if written.starts_with('(') || is_open && self.form > Form::Flat => Gives::IntoFuture,
            _ => Gives::Future,
        }
    }

    /// The std future for `old`, to which a method call can be appended.
    pub(super) fn modern(&self, old: &str, gives: Gives) -> String {
        match (gives, self.source.crates.get("futures")) {
            (Gives::IntoFuture, Some(name)) => {
                format!("{name}::IntoFuture::into_future({old}).into_modern()")
            }
            (Gives::IntoFuture, None) => format!("{old}.into_future().into_modern()"),
            _ => format!("{old}.into_modern()"),
        }
    }

    pub(super) fn ready(ready: Ready, value: String, types: &str) -> Value {
        match (ready, types) {
            (Ready::Ok, "") => Value::Item(value),
            (Ready::Err, "") => Value::Error(value),
            (Ready::Ok, _) => Value::Result(format!("Ok{types}({value})")),
            (Ready::Err, _) => Value::Result(format!("Err{types}({value})")),
            (Ready::Result, _) => Value::Result(value),
        }
    }

    /// The item that `expr` is.
    pub(super) fn plain(&mut self, expr: &Expr, want: &Want) -> Value {
        let text = self.text(expr.syntax());
        let (Want::Turn { state, .. }, Expr::CallExpr(call)) = (want, expr) else {
            return Value::Item(text);
        };
        let inner = String::from_iter(arguments(call).iter().map(|it| self.text(it.syntax())));
        match self.source.unit.api_called(expr).rsplit_once("::Loop::").map(|it| it.1) {
            Some("Break") if inner == "()" => Value::Turn(text, "break".into()),
            Some("Break") => Value::Turn(text, format!("break {inner}")),
            Some("Continue") => Value::Turn(text, format!("{state} = {inner}")),
            _ => Value::Item(text),
        }
    }

    pub(super) fn item(&self, value: Value) -> String {
        match value {
            Value::Result(it) if self.form == Form::Literal => unwrapped(&it),
            Value::Result(it) => format!("{it}?"),
            Value::Error(it) => format!("return Err({it})"),
            Value::Item(it) | Value::Turn(it, _) | Value::Done(it) => it,
        }
    }

    pub(super) fn result(value: Value) -> String {
        match value {
            Value::Result(it) | Value::Done(it) => it,
            Value::Error(it) => format!("Err({it})"),
            Value::Item(it) | Value::Turn(it, _) => format!("Ok({it})"),
        }
    }

    /// The last expression of a block or a branch.
    pub(super) fn last(&mut self, out: &mut Lines, value: Value, want: &Want) -> String {
        match (value, want) {
            (Value::Done(it), _) | (Value::Turn(_, it), Want::Turn { .. }) => it,
            (Value::Item(it), Want::Result) => match self.error.take() {
                Some(error) => format!("Ok::<_, {error}>({it})"),
                None => format!("Ok({it})"),
            },
            (value, Want::Result) => Self::result(value),
            (value @ Value::Error(_), _) | (value, Want::Item) => self.item(value),
            (value, Want::Turn { state, path }) => {
                let turn = self.free_name("turn");
                out.push(format!("let {turn} = {};", self.item(value)));
                let (last, next) = (self.free_name("last"), self.free_name("next"));
                format!(
                    "match {turn} {{\n{path}::Break({last}) => break {last},\n{path}::Continue({next}) => {state} = {next},\n}}"
                )
            }
        }
    }

    /// Evaluates `item` and lets it go.
    pub(super) fn discard(&self, out: &mut Lines, item: &str) {
        match item {
            "" | "()" => {}
            _ if item.chars().all(|it| it.is_alphanumeric() || it == '_') => {}
            _ if self.form == Form::Flat => out.push(format!("{item};")),
            _ => out.push(format!("let _ = {item};")),
        }
    }

    /// The error type of the future or the stream `node`, if it can be written here.
    pub(super) fn error_of(&self, node: &SyntaxNode) -> Option<String> {
        let printed = self
            .type_of(node, Question::Error)
            .filter(|it| !it.contains(['{', '.', '\'']) && !it.contains("impl "))?;
        let tree = Unit::parse(&format!("type T = {printed};"));
        let mut written = printed.to_owned();
        let firsts = tree
            .descendants()
            .filter_map(ast::Path::cast)
            .filter_map(|it| it.qualifier())
            .filter(|it| it.qualifier().is_none());
        // rustc prints a crate by its own name, and a module of this one without `crate`.
        for first in Vec::from_iter(firsts).into_iter().rev() {
            let (name, start) = (
                first.to_string(),
                usize::from(first.syntax().text_range().start()) - "type T = ".len(),
            );
            let known = self.source.crates.get(&name).cloned();
            let is_root =
                ["std", "core", "alloc", "Self"].contains(&&*name) || name.starts_with('<');
            written.replace_range(
                start..start + name.len(),
                &known.unwrap_or_else(|| format!("{}{name}", if is_root { "" } else { "crate::" })),
            );
        }
        Some(written)
    }
}

/// Unlike `?`, this ties the error's type to the block's.
pub(super) fn unwrapped(result: &str) -> String {
    format!("match {result} {{\nOk(item) => item,\nErr(error) => return Err(error),\n}}")
}
