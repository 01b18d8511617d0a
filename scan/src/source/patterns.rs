//! Patterns, and the variables that they bind.

use super::facts::Role;
use super::steps::{Slot, Step, UNKNOWN};
use super::syntax::Node;
use super::walker::Walker;
use ra_ap_syntax::{AstNode, SmolStr, SyntaxKind as K, ast, format_smolstr};

/// How far back a variable is looked for, which keeps a generated function of any length linear.
const MOST_VARIABLES: usize = 256;

/// The patterns among the children of `node`.
fn patterns(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.those(ast::Pat::can_cast)
}

/// That of `name: pattern`, `name` or `box name`.
fn field_name(field: Node<'_>) -> Option<&str> {
    field.name().or_else(|| field.child(K::BOX_PAT).unwrap_or(field).child(K::IDENT_PAT)?.name())
}

impl Walker<'_> {
    pub(super) fn variable(&self, name: &str) -> Option<Slot> {
        let mut nearest = self.body.variables.iter().rev().take(MOST_VARIABLES);
        nearest.find(|(known, _)| known == name).map(|(_, slot)| *slot)
    }

    pub(super) fn with_own_variables<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.body.variables.len();
        let result = f(self);
        self.body.variables.truncate(outer);
        result
    }

    pub(super) fn let_statement(&mut self, node: Node<'_>) {
        // The pattern comes last, since its names are not yet bound in the rest.
        let (mut declared, mut value) = (None, UNKNOWN);
        for part in node.children() {
            match part.kind() {
                kind if ast::Pat::can_cast(kind) => {}
                kind if ast::Type::can_cast(kind) => declared = Some(self.ty(part)),
                kind if ast::Expr::can_cast(kind) => value = self.visit(part),
                _ => self.children(part),
            }
        }
        if let Some(ty) = declared {
            let into = self.step(Step::Declared(ty));
            self.flow(std::mem::replace(&mut value, into), into);
        }
        self.patterns_in(node, value);
    }

    /// Matches `value` against each pattern among the children of `node`.
    pub(super) fn patterns_in(&mut self, node: Node<'_>, value: Slot) {
        patterns(node).for_each(|pattern| self.pattern(pattern, value));
    }

    pub(super) fn pattern(&mut self, node: Node<'_>, value: Slot) {
        match node.kind() {
            K::IDENT_PAT => {
                let name = SmolStr::new(node.name().unwrap_or_default());
                // A bare `NotReady` is a variant, though it parses as a binding.
                if name.starts_with(char::is_uppercase) {
                    let is_none = name == "None";
                    let path = self.record(vec![name], false, Role::Value, node.range());
                    if is_none {
                        let none = self.step(Step::Path(path, super::Type::UNKNOWN));
                        self.flow(value, none);
                    }
                } else {
                    let value = if value == UNKNOWN { self.step(Step::Open) } else { value };
                    self.body.variables.push((name, value));
                }
                if node.has(K::AT) {
                    self.patterns_in(node, value);
                }
            }
            K::REF_PAT | K::BOX_PAT | K::PAREN_PAT | K::OR_PAT => self.patterns_in(node, value),
            K::TUPLE_PAT => self.positional(node, value),
            K::TUPLE_STRUCT_PAT => {
                let record = self.matched_record(node, value);
                self.positional(node, record);
            }
            K::RECORD_PAT => {
                let record = self.matched_record(node, value);
                let list = node.child(K::RECORD_PAT_FIELD_LIST).into_iter();
                for field in list.flat_map(|it| it.those(|kind| kind == K::RECORD_PAT_FIELD)) {
                    let name = field_name(field).unwrap_or_default().into();
                    let part = self.step_on(record, |record| Step::Field(record, name));
                    self.patterns_in(field, part);
                }
            }
            _ => self.children(node),
        }
    }

    fn matched_record(&mut self, pattern: Node<'_>, value: Slot) -> Slot {
        let Some(path) = pattern.child(K::PATH) else { return UNKNOWN };
        let ty = self.path_type(path, Role::Value);
        let record = self.step(Step::Record(ty));
        let whole = self.step(Step::Whole(record));
        self.flow(value, whole);
        record
    }

    fn positional(&mut self, node: Node<'_>, mut whole: Slot) {
        for (position, pattern) in patterns(node).enumerate() {
            match pattern.kind() {
                // What follows `..` is counted from an end that is not known here.
                K::REST_PAT => whole = UNKNOWN,
                K::WILDCARD_PAT => {}
                _ => {
                    let part =
                        self.step_on(whole, |it| Step::Field(it, format_smolstr!("{position}")));
                    self.pattern(pattern, part);
                }
            }
        }
    }
}
