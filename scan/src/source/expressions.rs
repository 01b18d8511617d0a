//! Expressions, which become the steps of a body.

use super::declared::Type;
use super::facts::{MethodCall, Role};
use super::steps::{PLAIN, Slot, Step, UNKNOWN};
use super::syntax::Node;
use super::walker::Walker;
use ra_ap_syntax::{AstNode, SmolStr, SyntaxKind as K, ast};

impl Walker<'_> {
    pub(super) fn expression(&mut self, node: Node<'_>) -> Option<Slot> {
        Some(match node.kind() {
            K::LITERAL => PLAIN,
            K::PATH_EXPR => self.value(node, Role::Value)?,
            K::CALL_EXPR => self.call(node)?,
            K::METHOD_CALL_EXPR => self.method_call(node)?,
            K::MACRO_EXPR => self.macro_call(node.child(K::MACRO_CALL)?, true),
            K::CLOSURE_EXPR => self.with_own_variables(|walker| walker.closure(node)),
            K::RECORD_EXPR => self.record_literal(node),
            K::FIELD_EXPR => {
                let (whole, name) = (self.first_value(node), node.name()?.into());
                self.step_on(whole, |whole| Step::Field(whole, name))
            }
            K::INDEX_EXPR => {
                let whole = self.first_value(node);
                let is_slice = node.children().last().is_some_and(|it| it.kind() == K::RANGE_EXPR);
                if is_slice { whole } else { self.step_on(whole, Step::Index) }
            }
            K::TRY_EXPR => {
                let result = self.first_value(node);
                self.step_on(result, Step::Try)
            }
            K::AWAIT_EXPR => {
                let future = self.first_value(node);
                self.flow(future, PLAIN);
                UNKNOWN
            }
            K::PAREN_EXPR | K::REF_EXPR | K::PREFIX_EXPR => self.first_value(node),
            K::CAST_EXPR => {
                let (value, ty) = (self.visit(node.children().next()?), self.type_in(node)?);
                let into = self.step(Step::Declared(ty));
                self.flow(value, into);
                into
            }
            K::TUPLE_EXPR => {
                let parts = self.values(node);
                self.step(Step::Tuple(parts.into()))
            }
            K::ARRAY_EXPR => {
                let element = self.first_value(node);
                self.step(Step::List(element))
            }
            K::RANGE_EXPR => {
                self.children(node);
                self.step(Step::Range)
            }
            K::BIN_EXPR => {
                let operands = self.values(node);
                let is_assignment = node.has(K::EQ);
                if let ([into, value], true) = (&operands[..], is_assignment) {
                    self.flow(*value, *into);
                }
                PLAIN
            }
            K::RETURN_EXPR => {
                let value = self.first_value(node);
                self.flow(value, self.body.result?);
                UNKNOWN
            }
            K::BLOCK_EXPR if node.has(K::ASYNC_KW) => {
                let outer = self.body.result.take();
                self.children(node);
                self.body.result = outer;
                PLAIN
            }
            K::BLOCK_EXPR => self.last_value(node),
            K::LET_EXPR => {
                self.let_statement(node);
                PLAIN
            }
            K::STMT_LIST | K::IF_EXPR | K::MATCH_EXPR | K::WHILE_EXPR | K::FOR_EXPR => {
                self.with_own_variables(|walker| walker.control_flow(node))?
            }
            _ => {
                self.children(node);
                UNKNOWN
            }
        })
    }

    fn control_flow(&mut self, node: Node<'_>) -> Option<Slot> {
        let mut parts = node.children().filter(|it| !matches!(it.kind(), K::ATTR | K::LABEL));
        match node.kind() {
            K::STMT_LIST if node.those(ast::Item::can_cast).next().is_some() => {
                Some(self.in_scope(node, |walker| walker.last_value(node)))
            }
            K::STMT_LIST => Some(self.last_value(node)),
            K::IF_EXPR => {
                // What the condition binds is seen only by the first branch.
                let then = self.with_own_variables(|walker| {
                    parts.by_ref().take(2).map(|part| walker.visit(part)).fold(UNKNOWN, |_, it| it)
                });
                let otherwise = self.visit(parts.next()?);
                Some(self.one_of(vec![then, otherwise]))
            }
            K::MATCH_EXPR => {
                let matched = self.visit(parts.next()?);
                let arms = parts.flat_map(|list| list.children()).map(|arm| {
                    self.with_own_variables(|walker| {
                        walker.patterns_in(arm, matched);
                        let rest = arm.children().filter(|it| !ast::Pat::can_cast(it.kind()));
                        rest.map(|part| walker.visit(part)).fold(UNKNOWN, |_, last| last)
                    })
                });
                let arms = arms.collect();
                Some(self.one_of(arms))
            }
            K::FOR_EXPR => {
                let (pattern, collection) = (parts.next()?, self.visit(parts.next()?));
                let element = self.step_on(collection, Step::Element);
                self.pattern(pattern, element);
                parts.for_each(|body| _ = self.visit(body));
                None
            }
            _ => {
                self.children(node);
                None
            }
        }
    }

    fn values(&mut self, node: Node<'_>) -> Vec<Slot> {
        node.children().filter(|it| it.kind() != K::ATTR).map(|it| self.visit(it)).collect()
    }

    fn first_value(&mut self, node: Node<'_>) -> Slot {
        node.children().map(|child| self.visit(child)).reduce(|first, _| first).unwrap_or(UNKNOWN)
    }

    fn last_value(&mut self, node: Node<'_>) -> Slot {
        node.children().map(|child| self.visit(child)).fold(UNKNOWN, |_, last| last)
    }

    /// Reads the body of a function or a closure, whose value goes to `result`.
    pub(super) fn returning(&mut self, result: Slot, body: Node<'_>) {
        let outer = self.body.result.replace(result);
        let value = self.visit(body);
        self.flow(value, result);
        self.body.result = outer;
    }

    fn closure(&mut self, node: Node<'_>) -> Slot {
        let (mut signature, mut declared) = (Vec::new(), None);
        for part in node.children() {
            match part.kind() {
                K::PARAM_LIST => {
                    for parameter in part.children() {
                        let step = self.type_in(parameter).map_or(Step::Open, Step::Declared);
                        let value = self.step(step);
                        self.patterns_in(parameter, value);
                        signature.push(value);
                    }
                }
                K::RET_TYPE => declared = self.type_in(part),
                kind if ast::Expr::can_cast(kind) => {
                    let result = self.step(declared.map_or(Step::Open, Step::Declared));
                    self.returning(result, part);
                    signature.push(result);
                }
                _ => self.children(part),
            }
        }
        self.step(Step::Closure(signature.into()))
    }

    fn record_literal(&mut self, node: Node<'_>) -> Slot {
        let path = node.child(K::PATH);
        let ty = path.map_or(Type::UNKNOWN, |path| self.path_type(path, Role::Type));
        let record = self.step(Step::Record(ty));
        for part in node.children().filter(|it| it.kind() != K::PATH).flat_map(|it| it.children()) {
            if part.kind() != K::RECORD_EXPR_FIELD {
                self.visit(part);
                continue;
            }
            let value = self.last_value(part);
            let name = part.name().or_else(|| part.child(K::PATH_EXPR)?.lone_name());
            if let Some(name) = name.filter(|_| value < PLAIN) {
                let into = self.step(Step::Field(record, name.into()));
                self.flow(value, into);
            }
        }
        self.step(Step::Whole(record))
    }

    fn value(&mut self, expression: Node<'_>, role: Role) -> Option<Slot> {
        if let Some(variable) = expression.lone_name().and_then(|name| self.variable(name)) {
            return Some(variable);
        }
        let read = self.path(expression.child(K::PATH)?, role);
        let step = match (read.start, read.arguments) {
            (Some(start), _) => Step::Member(start, read.id),
            (_, Some(given)) => Step::Path(read.id, self.add_type(Type::Tuple(given.types.into()))),
            _ => Step::Path(read.id, Type::UNKNOWN),
        };
        Some(self.step(step))
    }

    fn call(&mut self, call: Node<'_>) -> Option<Slot> {
        let list = call.child(K::ARG_LIST);
        let callee = match call.those(ast::Expr::can_cast).next()? {
            callee if callee.kind() == K::PATH_EXPR => {
                let first = list.and_then(|list| list.children().next());
                let with_zero = first.is_some_and(|it| it.kind() == K::LITERAL && it.text() == "0");
                self.value(callee, Role::Call { with_zero })?
            }
            callee => self.visit(callee),
        };
        let mut parts = vec![callee];
        parts.extend(self.values(list?));
        Some(self.step(Step::Call(parts.into())))
    }

    fn method_call(&mut self, node: Node<'_>) -> Option<Slot> {
        let (mut parts, mut name, mut has_turbofish) = (Vec::new(), None, false);
        for part in node.children() {
            match part.kind() {
                K::NAME_REF => name = Some(part),
                K::ARG_LIST => parts.extend(self.values(part)),
                K::GENERIC_ARG_LIST => {
                    has_turbofish = true;
                    self.children(part);
                }
                K::ATTR => {}
                _ => parts.push(self.visit(part)),
            }
        }
        let name = name.filter(|_| !parts.is_empty())?;
        let (range, name) = (self.range(name.range()), SmolStr::new(node.name()?));
        self.body.may_call_old_method |= crate::infer::may_be_old_method(&name, parts.len());
        self.facts.calls.push(MethodCall { name, has_turbofish, scope: self.scope, range });
        Some(self.step(Step::Method((self.facts.calls.len() - 1) as u32, parts.into())))
    }
}
