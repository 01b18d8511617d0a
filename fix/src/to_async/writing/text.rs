//! Copies the user's code into a port, with the chains in it ported too.

use super::values::Value;
use super::{Exit, Lines, Writer, roots};
use crate::edits::Edits;
use crate::to_async::reading::{Chain, Head, bytes, is_closure_of, own_nodes};
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::ast::{self, Expr};
use ra_ap_syntax::{AstNode, SyntaxNode};
use std::ops::Range;

impl Writer<'_> {
    pub(super) fn text(&mut self, node: &SyntaxNode) -> String {
        self.part_of(node, node.text_range().into())
    }

    /// `expr`, so that a method call can be appended.
    pub(super) fn receiver(&mut self, expr: &Expr) -> String {
        let text = self.text(expr.syntax());
        let is_tight = matches!(
            expr.syntax().kind(),
            K::CALL_EXPR
                | K::METHOD_CALL_EXPR
                | K::PATH_EXPR
                | K::FIELD_EXPR
                | K::TRY_EXPR
                | K::INDEX_EXPR
                | K::PAREN_EXPR
                | K::TUPLE_EXPR
                | K::MACRO_EXPR
                | K::RECORD_EXPR
                | K::AWAIT_EXPR
        );
        if is_tight && !text.starts_with('{') { text } else { format!("({text})") }
    }

    /// All that stands before a block's last expression, comments too.
    pub(super) fn statements(&mut self, block: &ast::StmtList) -> String {
        let Range { start, end } = bytes(block);
        let end = block.tail_expr().map_or(end - 1, |it| bytes(&it).start);
        self.part_of(block.syntax(), start + 1..end).trim().into()
    }

    fn part_of(&mut self, node: &SyntaxNode, range: Range<usize>) -> String {
        let is_in = |it: &SyntaxNode| range.contains(&it.text_range().start().into());
        let mut changes = Vec::new();
        let owner = self.inlined.iter().find(|it| is_closure_of(&it.0, node)).cloned();
        for it in own_nodes(node).into_iter().filter(is_in).filter_map(ast::ReturnExpr::cast) {
            let new = owner
                .as_ref()
                .filter(|owner| is_closure_of(&owner.0, it.syntax()))
                .and_then(|owner| self.exit_for(&it, owner.1));
            changes.extend(new.map(|new| (bytes(&it), new)));
        }
        let mut waiting = roots(self.source.unit, node);
        waiting.retain(|it| is_in(it.expr.syntax()));
        while let Some(root) = waiting.pop() {
            match root.write_with(self, &range) {
                Some(edits) => changes.extend(edits),
                None => waiting.extend(root.inner(self.source.unit)),
            }
        }
        let mut edits = Edits::default();
        changes
            .into_iter()
            .for_each(|(at, new)| edits.replace(at.start - range.start..at.end - range.start, new));
        edits.apply(&self.source.unit.text[range])
    }

    /// What a `return` of a closure becomes when that is written in line. `None` if it cannot be.
    pub(super) fn exit_for(&mut self, expr: &ast::ReturnExpr, exit: Exit) -> Option<String> {
        let chain = Chain::of(self.source.unit, expr.expr()?);
        let Head::Ready(ready, value, types) = chain.head else { return None };
        let mut around = expr.syntax().ancestors().take_while(|it| it.kind() != K::CLOSURE_EXPR);
        let is_in_loop =
            around.any(|it| matches!(it.kind(), K::LOOP_EXPR | K::WHILE_EXPR | K::FOR_EXPR));
        match (Self::ready(ready, self.text(value.syntax()), &types), exit) {
            _ if !chain.steps.is_empty() => None,
            (value @ Value::Error(_), _) | (value, Exit::Block) => {
                Some(format!("return {}", Self::result(value)))
            }
            (Value::Item(item), Exit::NextItem) if item == "()" && !is_in_loop => {
                Some("continue".into())
            }
            _ => None,
        }
    }

    /// Adds the comments of `node` that stand in `range`.
    pub(super) fn comments(out: &mut Lines, node: &SyntaxNode, range: Range<usize>) {
        let all = node.descendants_with_tokens().filter(|it| it.kind() == K::COMMENT);
        out.extend(
            all.filter(|it| range.contains(&it.text_range().start().into()))
                .map(|it| it.to_string()),
        );
    }
}

/// `lines` and then `last`, in braces.
pub(super) fn braced(lines: &[String], last: &str) -> String {
    let all = lines.iter().map(|it| &**it).chain([last]).filter(|it| !it.is_empty());
    format!("{{\n{}}}", String::from_iter(all.map(|it| format!("{it}\n"))))
}
