//! The walk over a syntax tree, and the parts that items and expressions share: paths, types and macros.

use super::facts::*;
use ra_ap_syntax::ast::{self, HasGenericArgs, HasName, HasTypeBounds};
use ra_ap_syntax::{AstNode, Edition, SmolStr, SyntaxKind as K, SyntaxNode, TextRange};
use rowan::NodeCache;
use std::ops::Range;

/// Each level is parsed anew, so this bounds the work.
pub(super) const MOST_MACRO_DEPTH: usize = 24;

pub(super) struct Walker<'a> {
    pub(super) facts: Facts,
    text: &'a str,
    edition: Edition,
    cache: NodeCache,
    /// From positions in the tree to positions in the file. A macro's tree has a made-up start.
    shift: isize,
    macro_depth: usize,
    macros_too_deep: bool,
    pub(super) scope: ScopeId,
    pub(super) public: bool,
    pub(super) variables: Vec<(SmolStr, Origin)>,
    pub(super) type_parameters: Vec<(SmolStr, Hint)>,
    /// The type of the enclosing `impl`, and whether that is of a trait.
    pub(super) implementing: Option<(SmolStr, Hint, bool)>,
}

pub(super) fn collect(
    root: &SyntaxNode,
    text: &str,
    edition: Edition,
    cache: NodeCache,
) -> (Facts, bool) {
    let mut walker = Walker {
        facts: Facts::new(),
        text,
        edition,
        cache,
        shift: 0,
        macro_depth: 0,
        macros_too_deep: false,
        scope: 0,
        public: false,
        variables: Vec::new(),
        type_parameters: Vec::new(),
        implementing: None,
    };
    walker.children(root);
    (walker.facts, walker.macros_too_deep)
}

pub(super) fn name_of(node: &impl AstNode) -> SmolStr {
    node.syntax()
        .first_token()
        .map(|token| token.text().trim_start_matches("r#").into())
        .unwrap_or_default()
}

impl Walker<'_> {
    pub(super) fn children(&mut self, node: &SyntaxNode) {
        for child in node.children() {
            self.visit(&child);
        }
    }

    /// Records what is in `node`. For an expression or a type, says what it is.
    pub(super) fn visit(&mut self, node: &SyntaxNode) -> Origin {
        let kind = node.kind();
        if matches!(kind, K::NAME | K::NAME_REF | K::LIFETIME | K::VISIBILITY | K::TOKEN_TREE) {
            Origin::Unknown
        } else if ast::Expr::can_cast(kind)
            || matches!(kind, K::STMT_LIST | K::LET_STMT | K::PARAM | K::MATCH_ARM | K::IDENT_PAT)
        {
            self.expression(node)
        } else if let Some(call) = ast::MacroCall::cast(node.clone()) {
            self.macro_call(&call, false)
        } else if let Some(item) = ast::Item::cast(node.clone()) {
            self.item(&item);
            Origin::Unknown
        } else if let Some(path) = ast::Path::cast(node.clone()) {
            self.path(&path, Role::Value);
            Origin::Unknown
        } else if let Some(ty) = ast::Type::cast(node.clone()) {
            Origin::Typed(self.hint(&ty))
        } else {
            self.children(node);
            Origin::Unknown
        }
    }

    pub(super) fn range(&self, range: TextRange) -> Range<usize> {
        let place = |at: usize| self.text.floor_char_boundary(at.saturating_add_signed(self.shift));
        place(range.start().into())..place(range.end().into())
    }

    pub(super) fn record(
        &mut self,
        segments: Vec<SmolStr>,
        absolute: bool,
        role: Role,
        range: TextRange,
    ) -> PathId {
        self.facts.paths.push(PathUse {
            segments,
            absolute,
            role,
            scope: self.scope,
            range: self.range(range),
            public: self.public,
        });
        self.facts.paths.len() - 1
    }

    /// Records a path, and returns it with the hint of its first type argument.
    pub(super) fn path(&mut self, path: &ast::Path, role: Role) -> (PathId, Hint) {
        let (mut segments, mut absolute, mut argument) = (Vec::new(), false, None);
        let mut end = path.syntax().text_range().end();
        for segment in path.segments() {
            absolute |= segments.is_empty() && segment.coloncolon_token().is_some();
            for child in segment.syntax().children() {
                if let Some(name) = ast::NameRef::cast(child.clone()) {
                    segments.push(name_of(&name));
                    end = child.text_range().end();
                } else if let Some(arguments) =
                    segment.generic_arg_list().filter(|list| *list.syntax() == child)
                {
                    for origin in arguments
                        .syntax()
                        .children()
                        .flat_map(|argument| argument.children())
                        .map(|node| self.visit(&node))
                        .collect::<Vec<_>>()
                    {
                        if let Origin::Typed(hint) = origin {
                            argument.get_or_insert(hint);
                        }
                    }
                } else {
                    // `<T as Trait>::name` must not read as a bare `name`.
                    if child.kind() == K::TYPE_ANCHOR {
                        segments.push("<>".into());
                    }
                    self.children(&child);
                }
            }
        }
        let range = TextRange::new(path.syntax().text_range().start(), end);
        (self.record(segments, absolute, role, range), argument.unwrap_or_default())
    }

    pub(super) fn hint(&mut self, ty: &ast::Type) -> Hint {
        match ty {
            ast::Type::PathType(ty) => {
                let Some(path) = ty.path() else { return Hint::new() };
                let (id, argument) = self.path(&path, Role::Type);
                let segments = &self.facts.paths[id].segments;
                let parameter =
                    self.type_parameters.iter().filter(|(name, _)| Some(name) == segments.first());
                let bounds: Option<Hint> =
                    parameter.map(|(_, bounds)| bounds.clone()).reduce(|a, b| [a, b].concat());
                match (&segments[..], bounds) {
                    (_, Some(bounds)) => {
                        let is_whole = segments.len() == 1;
                        self.facts.paths[id].segments.clear();
                        if is_whole { bounds } else { Hint::new() }
                    }
                    ([.., last], _) if last == "Box" => argument,
                    ([only], _) if only == "Self" => {
                        self.implementing.as_ref().map(|it| it.1.clone()).unwrap_or_default()
                    }
                    _ => vec![id],
                }
            }
            ast::Type::RefType(_)
            | ast::Type::ParenType(_)
            | ast::Type::ImplTraitType(_)
            | ast::Type::DynTraitType(_) => self.hints_below(ty.syntax()),
            _ => {
                self.children(ty.syntax());
                Hint::new()
            }
        }
    }

    fn hints_below(&mut self, node: &SyntaxNode) -> Hint {
        node.children()
            .flat_map(|child| match ast::Type::cast(child.clone()) {
                Some(ty) => self.hint(&ty),
                None => self.hints_below(&child),
            })
            .collect()
    }

    /// Declares the type parameters of an item, with their bounds.
    pub(super) fn generics(&mut self, item: &impl ast::HasGenericParams) {
        for parameter in
            item.generic_param_list().iter().flat_map(ast::GenericParamList::generic_params)
        {
            if let ast::GenericParam::TypeParam(parameter) = parameter {
                let bounds =
                    parameter.type_bound_list().map(|list| self.hints_below(list.syntax()));
                parameter.default_type().map(|ty| self.hint(&ty));
                self.type_parameters.extend(
                    parameter.name().map(|name| (name_of(&name), bounds.unwrap_or_default())),
                );
            }
        }
        for predicate in item.where_clause().iter().flat_map(ast::WhereClause::predicates) {
            let bounds = predicate.type_bound_list().map(|list| self.hints_below(list.syntax()));
            let Some(ty) = predicate.ty() else { continue };
            self.hint(&ty);
            let name = SmolStr::from(ty.syntax().text().to_string());
            if self.type_parameters.iter().any(|(known, _)| *known == name) {
                self.type_parameters.push((name, bounds.unwrap_or_default()));
            }
        }
    }

    pub(super) fn macro_call(&mut self, call: &ast::MacroCall, is_expression: bool) -> Origin {
        let name = call
            .path()
            .map(|path| self.path(&path, Role::Macro).0)
            .and_then(|id| self.facts.paths[id].segments.last().cloned());
        let first = call
            .token_tree()
            .map_or(Origin::Unknown, |tree| self.macro_body(tree.syntax(), is_expression));
        match name.as_deref() {
            Some("try") => Origin::Unwrapped(first.into()),
            Some("vec" | "format") => Origin::Plain,
            _ => Origin::Unknown,
        }
    }

    /// Parses the tokens as the code that they look like, and returns what the first argument is.
    pub(super) fn macro_body(&mut self, tree: &SyntaxNode, is_expression: bool) -> Origin {
        let range = self.range(tree.text_range());
        // Most calls hold only literals and local names, and cannot mention an old item.
        let could_matter = tree.green().children().any(|element| {
            element.as_token().is_none_or(|token| {
                token.text() == ":" || token.text().starts_with(char::is_uppercase)
            })
        });
        if !could_matter {
            return Origin::Unknown;
        } else if self.macro_depth == MOST_MACRO_DEPTH {
            self.macros_too_deep = true;
            return Origin::Unknown;
        }
        let is_list = is_expression
            && !self.text[range.clone()].starts_with('{')
            && !tree.children_with_tokens().any(|it| it.kind() == K::SEMICOLON);
        let (before, after) = if is_list { ("fn f(){[", "]}") } else { ("fn f(){", "}") };
        let code = super::tree::as_code(tree, &tree.to_string());
        let wrapped = format!(
            "{before}{}\n{after}",
            code.get(1..code.len().saturating_sub(1)).unwrap_or_default()
        );
        let tokens = ra_ap_parser::LexedStr::new(self.edition, &wrapped);
        let (parsed, _) = super::tree::build(&tokens, self.edition, &mut self.cache);
        let outer = std::mem::replace(
            &mut self.shift,
            (range.start + 1).cast_signed() - before.len().cast_signed(),
        );
        self.macro_depth += 1;
        let wrapper = if is_list { K::ARRAY_EXPR } else { K::STMT_LIST };
        let parts = parsed
            .descendants()
            .find(|node| node.kind() == wrapper)
            .into_iter()
            .flat_map(|body| body.children());
        let first = parts.map(|part| self.visit(&part)).reduce(|first, _| first);
        // After an error, the rest is outside the wrapper.
        parsed.children().skip(1).for_each(|rest| drop(self.visit(&rest)));
        (self.shift, self.macro_depth) = (outer, self.macro_depth - 1);
        first.unwrap_or(Origin::Unknown)
    }
}
