//! Function bodies: what is called, and where each receiver comes from.

use super::facts::*;
use super::walker::{Walker, name_of};
use ra_ap_syntax::ast::{self, HasArgList, HasGenericArgs, HasName};
use ra_ap_syntax::{AstNode, SmolStr, SyntaxKind as K, SyntaxNode};

/// How far back a variable is looked for, which keeps a generated function of any length linear.
const MOST_VARIABLES: usize = 256;

impl Walker<'_> {
    pub(super) fn expression(&mut self, node: &SyntaxNode) -> Origin {
        self.try_expression(node).unwrap_or(Origin::Unknown)
    }

    fn try_expression(&mut self, node: &SyntaxNode) -> Option<Origin> {
        match node.kind() {
            K::LITERAL => Some(Origin::Plain),
            K::PATH_EXPR => self.value(&node.children().find_map(ast::Path::cast)?),
            K::CALL_EXPR => self.call(&ast::CallExpr::cast(node.clone())?),
            K::METHOD_CALL_EXPR => self.method_call(&ast::MethodCallExpr::cast(node.clone())?),
            K::MACRO_EXPR => {
                Some(self.macro_call(&node.children().find_map(ast::MacroCall::cast)?, true))
            }
            K::FIELD_EXPR => {
                self.children(node);
                Some(Origin::Field(name_of(&node.children().find_map(ast::NameRef::cast)?)))
            }
            K::RECORD_EXPR => {
                let path = node
                    .children()
                    .find_map(ast::Path::cast)
                    .map(|path| self.path(&path, Role::Type).0);
                node.children()
                    .filter(|child| child.kind() != K::PATH)
                    .for_each(|child| self.children(&child));
                Some(Origin::Typed(vec![path?]))
            }
            K::TRY_EXPR => Some(Origin::Unwrapped(self.last_child(node)?.into())),
            K::PAREN_EXPR | K::REF_EXPR | K::CAST_EXPR => self.last_child(node),
            K::BLOCK_EXPR => self
                .last_child(node)
                .filter(|_| node.first_token().is_none_or(|token| token.kind() != K::ASYNC_KW)),
            K::RANGE_EXPR | K::ARRAY_EXPR | K::TUPLE_EXPR => {
                self.last_child(node).and(Some(Origin::Plain))
            }
            K::STMT_LIST => self.with_own_variables(|walker| {
                let has_items = node.children().any(|child| ast::Item::can_cast(child.kind()));
                if has_items {
                    walker.in_block_scope(|walker| walker.last_child(node))
                } else {
                    walker.last_child(node)
                }
            }),
            K::CLOSURE_EXPR | K::MATCH_ARM | K::IF_EXPR | K::WHILE_EXPR | K::FOR_EXPR => {
                self.with_own_variables(|walker| walker.children(node));
                None
            }
            K::LET_STMT | K::PARAM => {
                // The value and the type come first, since the pattern's names are not yet bound in them.
                let parts = node.children().filter(|child| !ast::Pat::can_cast(child.kind()));
                let origins: Vec<_> = parts
                    .map(|part| self.visit(&part))
                    .filter(|origin| !matches!(origin, Origin::Unknown))
                    .collect();
                self.pattern(
                    &node.children().find_map(ast::Pat::cast)?,
                    origins.into_iter().next().unwrap_or(Origin::Unknown),
                );
                None
            }
            K::IDENT_PAT => {
                self.pattern(&ast::Pat::cast(node.clone())?, Origin::Unknown);
                None
            }
            _ => {
                self.children(node);
                None
            }
        }
    }

    fn last_child(&mut self, node: &SyntaxNode) -> Option<Origin> {
        node.children().map(|child| self.visit(&child)).reduce(|_, last| last)
    }

    fn with_own_variables<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.variables.len();
        let result = f(self);
        self.variables.truncate(outer);
        result
    }

    fn pattern(&mut self, pattern: &ast::Pat, origin: Origin) {
        match pattern {
            ast::Pat::IdentPat(binding) => {
                let name = binding.name().map(|name| name_of(&name)).unwrap_or_default();
                // A bare `NotReady` is a variant, though it parses as a binding.
                if name.starts_with(char::is_uppercase) {
                    self.record(vec![name], false, Role::Value, pattern.syntax().text_range());
                } else {
                    self.variables.push((name, origin));
                }
                self.children(pattern.syntax());
            }
            ast::Pat::TuplePat(tuple) => {
                for (index, part) in tuple.fields().enumerate() {
                    let is_call = matches!(origin, Origin::Call(_) | Origin::Method(_));
                    self.pattern(
                        &part,
                        if is_call {
                            Origin::Part(origin.clone().into(), index)
                        } else {
                            Origin::Unknown
                        },
                    );
                }
            }
            _ => self.children(pattern.syntax()),
        }
    }

    fn variable(&self, path: &ast::Path) -> Option<Origin> {
        let name = name_of(&path.as_single_name_ref()?);
        if name == "self" {
            return Some(
                self.implementing
                    .as_ref()
                    .map_or(Origin::Unknown, |it| Origin::Typed(it.1.clone())),
            );
        }
        self.variables
            .iter()
            .rev()
            .take(MOST_VARIABLES)
            .find(|(known, _)| *known == name)
            .map(|(_, origin)| origin.clone())
    }

    fn value(&mut self, path: &ast::Path) -> Option<Origin> {
        self.variable(path).or_else(|| Some(Origin::Typed(vec![self.path(path, Role::Value).0])))
    }

    fn arguments(&mut self, list: Option<ast::ArgList>) -> Vec<Origin> {
        list.iter()
            .flat_map(|list| list.syntax().children())
            .map(|argument| self.visit(&argument))
            .collect()
    }

    fn call(&mut self, call: &ast::CallExpr) -> Option<Origin> {
        let callee = call.expr()?;
        let path = match &callee {
            ast::Expr::PathExpr(callee) => {
                callee.path().filter(|path| self.variable(path).is_none())
            }
            _ => None,
        };
        let with_zero = call.arg_list().and_then(|list| list.args().next()).is_some_and(|first| {
            first.syntax().kind() == K::LITERAL && first.syntax().text() == "0"
        });
        let id = path.map(|path| self.path(&path, Role::Call { with_zero }).0);
        if id.is_none() {
            self.visit(callee.syntax());
        }
        let (first, id) = (self.arguments(call.arg_list()).into_iter().next(), id?);
        match &self.facts.paths[id].segments[..] {
            [owner, name] if owner == "Box" && name == "new" => return first,
            [name] if matches!(&**name, "Some" | "Ok" | "Err") => return Some(Origin::Plain),
            _ => first.inspect(|first| self.send(first, || Destination::ArgumentOf(id))),
        };
        Some(Origin::Call(id))
    }

    fn method_call(&mut self, call: &ast::MethodCallExpr) -> Option<Origin> {
        let expression = call.receiver()?;
        let receiver = self.visit(expression.syntax());
        call.generic_arg_list().into_iter().for_each(|list| self.children(list.syntax()));
        let arguments = self.arguments(call.arg_list()).len();
        let name_ref = call.name_ref()?;
        let name = name_of(&name_ref);
        match &*name {
            "unwrap" | "expect" if !matches!(receiver, Origin::Unwrapped(_)) => {
                return Some(Origin::Unwrapped(receiver.into()));
            }
            "clone" => return Some(receiver),
            _ => {}
        }
        let closure_arity = match call.arg_list().and_then(|list| list.args().next()) {
            Some(ast::Expr::ClosureExpr(closure)) => {
                closure.param_list().map(|list| list.params().count())
            }
            _ => None,
        };
        let last_word = expression.syntax().last_token().filter(|token| token.kind() == K::IDENT);
        self.facts.calls.push(MethodCall {
            name,
            arguments,
            has_turbofish: call.generic_arg_list().is_some(),
            closure_arity,
            receiver,
            receiver_name: last_word.map(|token| SmolStr::from(token.text())),
            destination: None,
            scope: self.scope,
            range: self.range(name_ref.syntax().text_range()),
        });
        Some(Origin::Method(self.facts.calls.len() - 1))
    }

    /// Notes where a value goes, if it is the result of a method.
    pub(super) fn send(&mut self, value: &Origin, destination: impl FnOnce() -> Destination) {
        if let Origin::Method(call) = value {
            self.facts.calls[*call].destination.get_or_insert_with(destination);
        }
    }
}
