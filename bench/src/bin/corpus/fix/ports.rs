//! Counts how much of a tree's chains `fix async` has ported.

use crate::error::Error;
use futures_migrate_fix::Report;
use futures_migrate_scan::names::{self, File};
use futures_migrate_scan::{Part, exact};
use ra_ap_syntax::ast::{self, Expr, HasArgList, HasName};
use ra_ap_syntax::{AstNode, Edition, SourceFile};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const SEQUENTIAL: [&str; 7] =
    ["and_then", "map", "map_err", "then", "or_else", "from_err", "inspect"];

/// What is counted in one state of a tree.
pub(super) struct Census {
    /// By file, in order. The step neither adds a function nor moves one.
    functions: BTreeMap<PathBuf, Vec<Function>>,
    /// Of the sequential combinators, outside tests.
    calls: usize,
}

struct Function {
    /// That of its name.
    line: usize,
    ends_in_a_chain: bool,
    is_async: bool,
}

/// Each pair is a part and its whole.
#[derive(Clone, Copy, Default)]
pub(super) struct Ported(pub(super) [[usize; 2]; 3]);

impl Census {
    pub(super) fn of(root: &Path, options: &exact::Options) -> Result<Self, Error> {
        let compiled = exact::compile(root, options, &|_| {})?;
        Ok(names::read(root, Some(&compiled), |names| {
            let files = || {
                names.files().iter().filter(|it| !it.is_doctests() && it.path().starts_with(root))
            };
            let calls = |file: &File<'_>| {
                chain_calls(file).filter(|&at| file.part_at(at) != Part::Test).count()
            };
            Self {
                functions: files().map(|it| (it.path().into(), functions(it))).collect(),
                calls: files().map(calls).sum(),
            }
        })?)
    }

    /// `self` is of the tree before the step.
    pub(super) fn ported(&self, after: &Self, report: &Report) -> Ported {
        let [mut chains, mut bodies, mut signatures] = [0; 3];
        for (file, before) in &self.functions {
            let pairs = before.iter().zip(after.functions.get(file).into_iter().flatten());
            for (_, now) in pairs.filter(|it| it.0.ends_in_a_chain) {
                let mut notes =
                    report.changed.iter().filter(|it| it.what.starts_with("a function"));
                let is_std = notes.any(|it| file.ends_with(&it.file) && it.line == now.line);
                chains += 1;
                bodies += usize::from(now.is_async);
                signatures += usize::from(now.is_async && is_std);
            }
        }
        Ported([[bodies, chains], [signatures, chains], [self.calls - after.calls, self.calls]])
    }
}

/// The offset of each, where the compiler saw it.
fn chain_calls<'a>(file: &'a File<'_>) -> impl Iterator<Item = usize> + 'a {
    let is_sequential = |api: &str| {
        api.strip_prefix("futures01::Future::").is_some_and(|it| SEQUENTIAL.contains(&it))
    };
    let calls = Vec::from_iter(
        file.uses().iter().filter(|it| is_sequential(&it.api)).map(|it| it.range.start),
    );
    Vec::from_iter(calls.into_iter().filter(|&at| file.is_compiled_at(at))).into_iter()
}

fn functions(file: &File<'_>) -> Vec<Function> {
    let calls = Vec::from_iter(chain_calls(file));
    let start = |node: &ra_ap_syntax::SyntaxNode| usize::from(node.text_range().start());
    let function = |it: ast::Fn| {
        let last = it.body().and_then(|it| unboxed(it.tail_expr()?)).and_then(|it| it.name_ref());
        // A type that a trait names cannot be an async block's.
        let is_open = it.ret_type().is_some_and(|it| !it.to_string().contains("-> Self::"));
        Function {
            line: 1 + file.text()[..it.name().map_or(0, |it| start(it.syntax()))]
                .matches('\n')
                .count(),
            ends_in_a_chain: is_open && last.is_some_and(|it| calls.contains(&start(it.syntax()))),
            is_async: it.async_token().is_some()
                || it
                    .body()
                    .and_then(|it| it.tail_expr())
                    .is_some_and(|it| ends_async(&it.to_string())),
        }
    };
    SourceFile::parse(file.text(), Edition::Edition2018)
        .syntax_node()
        .descendants()
        .filter_map(ast::Fn::cast)
        .map(function)
        .collect()
}

fn ends_async(tail: &str) -> bool {
    tail.trim_start_matches("Box::new(")
        .trim_start_matches("Box::pin(")
        .trim_start()
        .starts_with("async ")
}

fn unboxed(expr: Expr) -> Option<ast::MethodCallExpr> {
    match expr {
        Expr::MethodCallExpr(call) => Some(call),
        Expr::CallExpr(call) if call.expr()?.to_string() == "Box::new" => {
            unboxed(call.arg_list()?.args().next()?)
        }
        _ => None,
    }
}

impl Ported {
    pub(super) const HEADER: [&str; 3] = ["async body", "std signature", "calls gone"];

    pub(super) fn add(&mut self, other: Self) {
        self.0
            .as_flattened_mut()
            .iter_mut()
            .zip(other.0.as_flattened())
            .for_each(|(sum, it)| *sum += it);
    }

    pub(super) fn cells(self) -> [String; 3] {
        self.0.map(|[part, whole]| format!("{part} of {whole}"))
    }
}
