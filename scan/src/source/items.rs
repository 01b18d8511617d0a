//! Declarations: types, traits, functions and impls.

use super::declared::*;
use super::facts::*;
use super::steps::Step;
use super::syntax::Node;
use super::walker::Walker;
use ra_ap_syntax::{AstNode, SmolStr, SyntaxKind as K, ast};

/// Plain `pub`, not `pub(crate)`.
fn is_exported(node: Node<'_>) -> bool {
    node.child(K::VISIBILITY).is_some_and(|it| it.text() == "pub")
}

pub(super) fn has_attribute(node: Node<'_>, name: &str) -> bool {
    node.those(|kind| kind == K::ATTR).any(|attribute| {
        let rest = attribute.text().trim_start_matches(['#', '[', ' ']).strip_prefix(name);
        rest.is_some_and(|rest| rest.starts_with([' ', '=', '(', ']']))
    })
}

fn name_of(node: Node<'_>) -> SmolStr {
    node.name().unwrap_or_default().into()
}

impl Walker<'_> {
    pub(super) fn item(&mut self, node: Node<'_>) {
        let list = node.parent().filter(|parent| parent.kind() == K::ASSOC_ITEM_LIST);
        let owner = self.owner.filter(|_| list.is_some());
        let in_trait = list.and_then(|list| list.parent()).is_some_and(|it| it.kind() == K::TRAIT);
        let was_public = self.public;
        self.public = if in_trait { was_public } else { is_exported(node) };
        match node.kind() {
            K::USE => {
                if let Some(tree) = node.child(K::USE_TREE) {
                    self.use_tree(tree, &[], false, node.has(K::VISIBILITY));
                }
            }
            K::EXTERN_CRATE => self.extern_crate(node),
            K::MODULE => self.module(node, name_of(node)),
            K::MACRO_RULES => {
                let rules = node.child(K::TOKEN_TREE).into_iter();
                for body in rules.flat_map(|rules| rules.children().skip(1).step_by(2)) {
                    self.in_scope(body, |walker| walker.macro_body(body, false));
                }
            }
            _ => {
                // Only a member sees the type parameters around it.
                let seen = if owner.is_some() { self.type_parameters.clone() } else { Vec::new() };
                let outer = std::mem::replace(&mut self.type_parameters, seen);
                self.declaration(node, owner);
                self.type_parameters = outer;
            }
        }
        self.public = was_public;
    }

    fn declaration(&mut self, node: Node<'_>, owner: Option<ItemId>) {
        let (name, is_pub) = (name_of(node), self.public);
        let generics = self.generics(node);
        let id =
            self.declare(Item { name: name.clone(), owner, generics, is_pub, ..Item::default() });
        let kind = match node.kind() {
            K::IMPL => self.implementation(node, id),
            K::FN => self.function(node, id),
            K::STRUCT | K::UNION => ItemKind::Struct(self.fields(node, false)),
            K::ENUM => self.enumeration(node, id),
            K::TRAIT => {
                let supertraits = self.bounds(node.child(K::TYPE_BOUND_LIST));
                self.members(node, id);
                ItemKind::Trait { supertraits }
            }
            K::TYPE_ALIAS => {
                let bounds = self.bounds(node.child(K::TYPE_BOUND_LIST));
                ItemKind::Alias(self.type_in(node).unwrap_or(bounds))
            }
            K::CONST | K::STATIC => {
                let ty = self.type_in(node).unwrap_or(Type::UNKNOWN);
                node.those(ast::Expr::can_cast).for_each(|it| _ = self.visit(it));
                ItemKind::Constant(ty)
            }
            _ => {
                self.children(node);
                ItemKind::Other
            }
        };
        match kind {
            _ if owner.is_some() => {}
            ItemKind::Impl { .. } => {}
            ItemKind::Function { .. } | ItemKind::Constant(_) => {
                self.bind(name, Binding::Value(id))
            }
            _ => {
                self.facts.public_types.extend(is_pub.then(|| name.clone()));
                self.bind(name, Binding::Type(id));
            }
        }
        self.facts.items[id as usize].kind = kind;
    }

    fn declare(&mut self, item: Item) -> ItemId {
        self.facts.items.push(item);
        (self.facts.items.len() - 1) as ItemId
    }

    pub(super) fn bind(&mut self, name: SmolStr, binding: Binding) {
        let bindings = self.facts.scopes[self.scope].names.entry(name);
        bindings.or_insert_with(|| Vec::with_capacity(1)).push(binding);
    }

    /// Runs `f` in the scope that `node` opens.
    pub(super) fn in_scope<R>(&mut self, node: Node<'_>, f: impl FnOnce(&mut Self) -> R) -> R {
        let parent = std::mem::replace(&mut self.scope, self.facts.scopes.len());
        let (is_module, range) = (node.kind() == K::ITEM_LIST, self.range(node.range()));
        let scope = Scope { parent: Some(parent), is_module, range, ..Scope::default() };
        self.facts.scopes.push(scope);
        let result = f(self);
        self.scope = parent;
        result
    }

    /// The fields of a struct or a variant. Those of a variant are as public as its enum.
    fn fields(&mut self, owner: Node<'_>, of_variant: bool) -> Fields {
        let owner_is_public = self.public;
        let (mut named, mut positional) = (Vec::new(), Vec::new());
        let list = owner.those(ast::FieldList::can_cast);
        for field in list.flat_map(Node::children) {
            self.public = owner_is_public && (of_variant || is_exported(field));
            let Some(ty) = self.type_in(field) else { continue };
            match field.name() {
                Some(name) => named.push((SmolStr::new(name), ty)),
                None => positional.push(ty),
            }
        }
        self.public = owner_is_public;
        named.sort();
        Fields { named: named.into(), positional: positional.into() }
    }

    fn enumeration(&mut self, item: Node<'_>, id: ItemId) -> ItemKind {
        let mut variants = Vec::new();
        let list = item.child(K::VARIANT_LIST).into_iter();
        for variant in list.flat_map(|list| list.those(|kind| kind == K::VARIANT)) {
            let name = name_of(variant);
            let kind = ItemKind::Variant(self.fields(variant, true));
            let variant = Item { name: name.clone(), owner: Some(id), kind, ..Item::default() };
            variants.push((name, self.declare(variant)));
        }
        variants.sort();
        ItemKind::Enum { variants: variants.into() }
    }

    fn members(&mut self, item: Node<'_>, owner: ItemId) {
        let outer = self.owner.replace(owner);
        item.child(K::ASSOC_ITEM_LIST).into_iter().for_each(|list| self.children(list));
        self.owner = outer;
    }

    fn implementation(&mut self, item: Node<'_>, id: ItemId) -> ItemKind {
        let (of, for_type) = item.trait_and_type();
        let of = of.map(|ty| self.ty(ty));
        let for_type = for_type.map_or(Type::UNKNOWN, |ty| self.ty(ty));
        if let Some(of) = of.and_then(|of| self.facts.path_of(of))
            && let Some((keyword, body)) =
                item.child(K::IMPL_KW).zip(item.child(K::ASSOC_ITEM_LIST))
        {
            let body = body.range();
            let name =
                self.facts.path_of(for_type).and_then(|id| self.facts.paths[id].segments.last());
            self.facts.impls.push(TraitImpl {
                of,
                for_type: name.cloned().unwrap_or_default(),
                header: self.range(keyword.range().start..body.start),
                end: self.range(body).end,
            });
        }
        self.members(item, id);
        ItemKind::Impl { of, for_type }
    }

    fn function(&mut self, item: Node<'_>, id: ItemId) -> ItemKind {
        for attribute in item.children().take_while(|child| child.kind() == K::ATTR) {
            // Such as `#[tokio::main]`.
            if let Some(path) = attribute
                .descendants()
                .find(|it| it.kind() == K::PATH)
                .filter(|path| path.has(K::PATH))
            {
                let was_public = std::mem::replace(&mut self.public, false);
                self.path(path, Role::Macro);
                self.public = was_public;
            }
        }
        let (mut signature, mut receiver) = (Vec::new(), None);
        self.in_body(Some(id), |walker| {
            for parameter in item.child(K::PARAM_LIST).into_iter().flat_map(Node::children) {
                let written = walker.type_in(parameter);
                if parameter.kind() == K::SELF_PARAM {
                    let is_borrowed = parameter.has(K::AMP);
                    receiver = Some(if is_borrowed { Receiver::Borrowed } else { Receiver::Owned });
                    signature.push(Type::SELF);
                    let value = walker.step(Step::Declared(Type::SELF));
                    walker.body.variables.push(("self".into(), value));
                } else {
                    signature.push(written.unwrap_or(Type::UNKNOWN));
                    let value = walker.step(Step::Declared(written.unwrap_or(Type::UNKNOWN)));
                    walker.patterns_in(parameter, value);
                }
            }
            let result = item.child(K::RET_TYPE).and_then(|it| walker.type_in(it));
            let result = result.unwrap_or(Type::PLAIN);
            let is_async = item.has(K::ASYNC_KW);
            signature.push(if is_async { Type::PLAIN } else { result });
            walker.public = false;
            if let Some(body) = item.child(K::BLOCK_EXPR) {
                let result = walker.step(Step::Declared(result));
                walker.returning(result, body);
            }
        });
        ItemKind::Function { signature: signature.into(), receiver }
    }
}
