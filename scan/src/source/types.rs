//! Paths, types and type parameters.

use super::declared::{Arguments, Generics, Type, TypeId};
use super::facts::{PathId, Role};
use super::syntax::Node;
use super::walker::Walker;
use ra_ap_syntax::{AstNode, SmolStr, SyntaxKind as K, ast};

/// Each path is compared with every parameter in scope, so this bounds the work.
const MOST_TYPE_PARAMETERS: usize = 32;

/// A path that has been recorded, with what stands between its segments.
pub(super) struct ReadPath {
    pub(super) id: PathId,
    /// The type that it starts from, if that is a parameter, `Self` or `<T>`.
    pub(super) start: Option<TypeId>,
    /// Those of the last segment.
    pub(super) arguments: Option<Box<Arguments>>,
    /// The parameters and the result of `Fn(A) -> B`.
    signature: Option<Vec<TypeId>>,
}

fn is_primitive(name: &str) -> bool {
    let width = name.strip_prefix(['u', 'i', 'f']);
    matches!(name, "str" | "bool" | "char")
        || matches!(width, Some("8" | "16" | "32" | "64" | "128" | "size"))
}

impl Walker<'_> {
    pub(super) fn add_type(&mut self, ty: Type) -> TypeId {
        self.facts.types.push(ty);
        (self.facts.types.len() - 1) as TypeId
    }

    fn parameter(&mut self, name: &str) -> Option<TypeId> {
        if name == "Self" {
            return Some(Type::SELF);
        }
        let position = self.type_parameters.iter().rposition(|known| known == name)?;
        Some(self.add_type(Type::Parameter(position + 1)))
    }

    pub(super) fn path(&mut self, path: Node<'_>, role: Role) -> ReadPath {
        let (mut segments, mut absolute) = (Vec::with_capacity(path.segments().count()), false);
        let (mut start, mut arguments, mut signature) = (None, None, None);
        let mut range = path.range();
        for segment in path.segments() {
            arguments = None;
            for child in segment.parts() {
                match child.kind() {
                    K::COLON2 => absolute |= segments.is_empty(),
                    K::NAME_REF => {
                        segments.extend(segment.name().map(SmolStr::new));
                        range.end = child.range().end;
                    }
                    K::GENERIC_ARG_LIST => arguments = Some(Box::new(self.type_arguments(child))),
                    K::TYPE_ANCHOR => {
                        // `<T as Trait>::name` must not read as a bare `name`.
                        segments.push("<>".into());
                        start = self.types_in(child).first().copied();
                    }
                    K::PARENTHESIZED_ARG_LIST => {
                        let mut types = self.type_arguments(child).types;
                        let result = segment.child(K::RET_TYPE).and_then(|it| self.type_in(it));
                        types.push(result.unwrap_or(Type::PLAIN));
                        signature = Some(types);
                    }
                    _ => {}
                }
            }
        }
        if let Some(first) = segments.first_mut().filter(|_| !absolute)
            && let Some(parameter) = self.parameter(first)
        {
            start = Some(parameter);
            // A parameter hides an import of its name.
            if parameter != Type::SELF {
                *first = "<>".into();
            }
        }
        let id = self.record(segments, absolute, role, range);
        ReadPath { id, start, arguments, signature }
    }

    fn type_arguments(&mut self, list: Node<'_>) -> Arguments {
        let mut arguments = Arguments::default();
        for argument in list.children() {
            match (argument.kind(), self.type_in(argument)) {
                (K::ASSOC_TYPE_ARG, ty) => {
                    let bounds = argument.child(K::TYPE_BOUND_LIST);
                    let ty = ty.unwrap_or_else(|| self.bounds(bounds));
                    arguments.bindings.extend(argument.name().map(|name| (name.into(), ty)));
                }
                (_, Some(ty)) => arguments.types.push(ty),
                (_, None) => self.children(argument),
            }
        }
        arguments
    }

    /// The type that `path` names.
    pub(super) fn path_type(&mut self, path: Node<'_>, role: Role) -> TypeId {
        let ReadPath { id, start, arguments, signature } = self.path(path, role);
        let segments = &self.facts.paths[id].segments;
        let short = match (start, &segments[..]) {
            (None, [name]) if is_primitive(name) => Type::PLAIN,
            (Some(start), [_, names @ ..]) => {
                let names = names.to_vec();
                names.into_iter().fold(start, |of, name| self.add_type(Type::Associated(of, name)))
            }
            _ => {
                return self.add_type(match signature {
                    Some(signature) => Type::Function(signature.into()),
                    None => Type::Path(id, arguments),
                });
            }
        };
        // It names no item, so there is nothing to resolve.
        self.facts.paths.pop();
        short
    }

    /// The first type among the children of `node`.
    pub(super) fn type_in(&mut self, node: Node<'_>) -> Option<TypeId> {
        node.those(ast::Type::can_cast).next().map(|ty| self.ty(ty))
    }

    fn types_in(&mut self, node: Node<'_>) -> Vec<TypeId> {
        node.those(ast::Type::can_cast).map(|ty| self.ty(ty)).collect()
    }

    pub(super) fn ty(&mut self, node: Node<'_>) -> TypeId {
        let ty = match node.kind() {
            K::PATH_TYPE => {
                let path = node.child(K::PATH);
                return path.map_or(Type::UNKNOWN, |path| self.path_type(path, Role::Type));
            }
            K::REF_TYPE | K::PTR_TYPE | K::PAREN_TYPE | K::FOR_TYPE => {
                return self.type_in(node).unwrap_or(Type::UNKNOWN);
            }
            K::IMPL_TRAIT_TYPE | K::DYN_TRAIT_TYPE => {
                return self.bounds(node.child(K::TYPE_BOUND_LIST));
            }
            K::TUPLE_TYPE => Type::Tuple(self.types_in(node).into()),
            K::SLICE_TYPE | K::ARRAY_TYPE => {
                let element = self.type_in(node).unwrap_or(Type::UNKNOWN);
                node.children().skip(1).for_each(|length| self.children(length));
                Type::Slice(element)
            }
            K::FN_PTR_TYPE => {
                let list = node.children().filter(|child| child.kind() == K::PARAM_LIST);
                let parameters = list.flat_map(|list| list.children());
                let mut signature = Vec::from_iter(parameters.filter_map(|it| self.type_in(it)));
                let result = node.children().find(|child| child.kind() == K::RET_TYPE);
                signature.push(result.and_then(|it| self.type_in(it)).unwrap_or(Type::PLAIN));
                Type::Function(signature.into())
            }
            K::NEVER_TYPE => Type::Never,
            _ => {
                self.children(node);
                return Type::UNKNOWN;
            }
        };
        self.add_type(ty)
    }

    pub(super) fn bounds(&mut self, list: Option<Node<'_>>) -> TypeId {
        let Some(list) = list else { return Type::UNKNOWN };
        let bounds = list
            .those(|kind| kind == K::TYPE_BOUND)
            .filter_map(|bound| self.type_in(bound))
            .collect();
        self.add_type(Type::Bounds(bounds))
    }

    /// Brings the type parameters of `item` into scope, and reads their bounds.
    pub(super) fn generics(&mut self, item: Node<'_>) -> Generics {
        let clauses = item.those(|kind| matches!(kind, K::GENERIC_PARAM_LIST | K::WHERE_CLAUSE));
        let parts = Vec::from_iter(clauses.flat_map(|clause| clause.children()));
        let names = parts.iter().filter(|it| it.kind() == K::TYPE_PARAM).filter_map(|it| it.name());
        self.type_parameters.extend(names.take(MOST_TYPE_PARAMETERS).map(SmolStr::new));
        let (mut defaults, mut predicates) = (Vec::new(), Vec::new());
        for part in parts {
            let (ty, list) = (self.type_in(part), part.child(K::TYPE_BOUND_LIST));
            let is_parameter = part.kind() == K::TYPE_PARAM;
            if is_parameter && defaults.len() < MOST_TYPE_PARAMETERS {
                defaults.push(ty.unwrap_or(Type::UNKNOWN));
            }
            if list.is_some() {
                let subject =
                    if is_parameter { part.name().and_then(|it| self.parameter(it)) } else { ty };
                predicates.extend(subject.zip(Some(self.bounds(list))));
            }
        }
        Generics { defaults: defaults.into(), predicates: predicates.into() }
    }
}
