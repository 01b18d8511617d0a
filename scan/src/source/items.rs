//! Declarations: modules, imports, types, functions and impls.

use super::facts::*;
use super::walker::{Walker, name_of};
use ra_ap_syntax::ast::{self, HasName, HasVisibility, Item};
use ra_ap_syntax::{AstNode, SmolStr, SyntaxKind as K, SyntaxNode, TextRange};

/// Plain `pub`, not `pub(crate)`.
fn is_exported(node: &SyntaxNode) -> bool {
    node.children().find(|child| child.kind() == K::VISIBILITY).is_some_and(|it| it.text() == "pub")
}

fn attribute(node: &SyntaxNode, name: &str) -> Option<String> {
    let texts = node
        .children()
        .filter(|child| child.kind() == K::ATTR)
        .map(|attribute| attribute.text().to_string());
    texts.into_iter().find(|text| {
        text.trim_start_matches(['#', '[', ' '])
            .strip_prefix(name)
            .is_some_and(|rest| rest.starts_with([' ', '=', '(', ']']))
    })
}

impl Walker<'_> {
    pub(super) fn item(&mut self, item: &Item) {
        let node = item.syntax();
        let in_trait = node
            .parent()
            .and_then(|list| list.parent())
            .is_some_and(|owner| owner.kind() == K::TRAIT);
        let was_public = self.public;
        self.public = if in_trait { was_public } else { is_exported(node) };
        let outer_parameters = self.type_parameters.len();
        let name = node
            .children()
            .find_map(ast::Name::cast)
            .map(|name| name_of(&name))
            .unwrap_or_default();
        let is_associated = node.parent().is_some_and(|parent| parent.kind() == K::ASSOC_ITEM_LIST);
        if let Some(generic) = ast::AnyHasGenericParams::cast(node.clone()) {
            self.generics(&generic);
        }
        match item {
            Item::Use(item) => item
                .use_tree()
                .into_iter()
                .for_each(|tree| self.use_tree(&tree, &[], false, item.visibility().is_some())),
            Item::ExternCrate(item) => self.extern_crate(item),
            Item::Module(item) => self.module(item, name),
            Item::Impl(item) => self.implementation(item),
            Item::Fn(item) => self.function(item, name, is_associated),
            Item::MacroRules(item) => {
                for body in item
                    .token_tree()
                    .iter()
                    .flat_map(|rules| rules.syntax().children().skip(1).step_by(2))
                {
                    self.in_block_scope(|walker| walker.macro_body(&body, false));
                }
            }
            _ => {
                let is_value = matches!(item, Item::Const(_) | Item::Static(_));
                if !is_associated {
                    self.bind(name.clone(), if is_value { Binding::Value } else { Binding::Type });
                    self.facts.public_types.extend(Some(name.clone()).filter(|_| self.public));
                }
                for child in node.children().filter(|child| {
                    !matches!(child.kind(), K::GENERIC_PARAM_LIST | K::WHERE_CLAUSE)
                }) {
                    match (item, child.kind()) {
                        (Item::Struct(_), K::RECORD_FIELD_LIST | K::TUPLE_FIELD_LIST) => {
                            self.fields(&child)
                        }
                        (_, _) => {
                            if let (Origin::Typed(hint), Item::TypeAlias(_), false) =
                                (self.visit(&child), item, is_associated)
                            {
                                self.facts.aliases.push((name.clone(), hint));
                            }
                        }
                    }
                }
            }
        }
        self.type_parameters.truncate(outer_parameters);
        self.public = was_public;
    }

    fn bind(&mut self, name: SmolStr, binding: Binding) {
        self.facts.scopes[self.scope].names.entry(name).or_default().push(binding);
    }

    fn in_scope<R>(
        &mut self,
        is_module: bool,
        folder: String,
        f: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let parent = std::mem::replace(&mut self.scope, self.facts.scopes.len());
        self.facts.scopes.push(Scope {
            parent: Some(parent),
            is_module,
            folder,
            ..Scope::default()
        });
        let result = f(self);
        self.scope = parent;
        result
    }

    pub(super) fn in_block_scope<R>(&mut self, f: impl FnOnce(&mut Self) -> R) -> R {
        self.in_scope(false, self.facts.scopes[self.scope].folder.clone(), f)
    }

    fn module(&mut self, module: &ast::Module, name: SmolStr) {
        let path = attribute(module.syntax(), "path")
            .and_then(|text| Some(text.split('"').nth(1)?.to_owned()));
        let Some(items) = module.item_list() else {
            return self.bind(name, Binding::FileModule(path));
        };
        let folder = format!(
            "{}{}/",
            self.facts.scopes[self.scope].folder,
            path.as_deref().unwrap_or(&name)
        );
        self.bind(name, Binding::InlineModule(self.facts.scopes.len()));
        self.public = false;
        self.in_scope(true, folder, |walker| walker.children(items.syntax()));
    }

    fn use_tree(
        &mut self,
        tree: &ast::UseTree,
        prefix: &[SmolStr],
        mut absolute: bool,
        is_pub: bool,
    ) {
        let mut segments = prefix.to_vec();
        absolute |= prefix.is_empty()
            && tree.syntax().first_token().is_some_and(|token| token.kind() == K::COLON2);
        segments.extend(
            tree.path()
                .iter()
                .flat_map(ast::Path::segments)
                .filter_map(|segment| segment.name_ref())
                .map(|name| name_of(&name)),
        );
        if let Some(list) = tree.use_tree_list() {
            return list
                .use_trees()
                .for_each(|tree| self.use_tree(&tree, &segments, absolute, is_pub));
        }
        if segments.len() > 1 {
            segments.pop_if(|last| last == "self");
        }
        let name = match tree.rename() {
            Some(rename) => rename.name().map_or("_".into(), |name| name_of(&name)),
            None => segments.last().cloned().unwrap_or_default(),
        };
        let import = Import {
            path: self.record(segments, absolute, Role::Import, tree.syntax().text_range()),
            is_pub,
        };
        if tree.star_token().is_some() {
            self.facts.scopes[self.scope].globs.push(import)
        } else {
            self.bind(name, Binding::Import(import))
        }
    }

    fn extern_crate(&mut self, item: &ast::ExternCrate) {
        let Some(name) = item.name_ref() else { return };
        let path =
            self.record(vec![name_of(&name)], false, Role::ExternCrate, name.syntax().text_range());
        let alias = item
            .rename()
            .and_then(|rename| rename.name())
            .map_or_else(|| name_of(&name), |alias| name_of(&alias));
        self.bind(alias, Binding::Import(Import { path, is_pub: item.visibility().is_some() }));
        if attribute(item.syntax(), "macro_use").is_some() {
            self.facts.scopes[self.scope].macro_uses.push(path);
        }
    }

    fn fields(&mut self, list: &SyntaxNode) {
        let owner_is_public = self.public;
        for field in list.children() {
            self.public = owner_is_public && is_exported(&field);
            let hint = field.children().find_map(ast::Type::cast).map(|ty| self.hint(&ty));
            self.facts.fields.extend(
                field.children().find_map(ast::Name::cast).map(|name| name_of(&name)).zip(hint),
            );
        }
    }

    fn implementation(&mut self, item: &ast::Impl) {
        let of = item.trait_().map(|ty| self.hint(&ty));
        let hint = item.self_ty().map(|ty| self.hint(&ty)).unwrap_or_default();
        let for_type = hint
            .first()
            .and_then(|&id| self.facts.paths[id].segments.last().cloned())
            .unwrap_or_default();
        let Some((keyword, body)) = item.impl_token().zip(item.assoc_item_list()) else { return };
        if let Some(&of) = of.as_ref().and_then(|hint| hint.first()) {
            let header = self.range(TextRange::new(
                keyword.text_range().start(),
                body.syntax().text_range().start(),
            ));
            self.facts.impls.push(TraitImpl {
                of,
                for_type: for_type.clone(),
                header,
                end: self.range(body.syntax().text_range()).end,
            });
        }
        let outer = self.implementing.replace((for_type, hint, of.is_some()));
        self.children(body.syntax());
        self.implementing = outer;
    }

    fn function(&mut self, item: &ast::Fn, name: SmolStr, is_associated: bool) {
        let outer_variables = std::mem::take(&mut self.variables);
        for attribute in item.syntax().children().filter(|child| child.kind() == K::ATTR) {
            // Such as `#[tokio::main]`.
            if let Some(path) = attribute
                .descendants()
                .find_map(ast::Path::cast)
                .filter(|path| path.qualifier().is_some())
            {
                let was_public = std::mem::replace(&mut self.public, false);
                self.path(&path, Role::Macro);
                self.public = was_public;
            }
        }
        item.param_list().into_iter().for_each(|list| self.children(list.syntax()));
        let returns = item
            .ret_type()
            .and_then(|it| it.ty())
            .map(|ty| self.hint(&ty))
            .filter(|_| item.async_token().is_none())
            .unwrap_or_default();
        let key = match self.implementing.as_ref().filter(|_| is_associated) {
            Some((owner, _, is_of_trait)) => {
                self.facts.own_methods.extend(Some(name.clone()).filter(|_| !is_of_trait));
                format!("{owner}::{name}").into()
            }
            None => name.clone(),
        };
        self.facts.returns.push((key, returns.clone()));
        if !is_associated {
            self.bind(name, Binding::Value);
        }
        self.public = false;
        if let Some(body) = item.body() {
            let result = self.visit(body.syntax());
            self.send(&result, || Destination::Typed(returns));
        }
        self.variables = outer_variables;
    }
}
