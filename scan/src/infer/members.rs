//! Which traits a type has, and what a name means on it.

use super::index::Implementation;
use super::library::LIBRARY;
use super::program::Target;
use super::solver::{Question, Solver};
use super::table::{Shape, Ty};
use crate::resolve::Definition;
use crate::source::{ItemKind, Type};
use std::rc::Rc;

/// How far the conditions of an impl are followed. Beyond that they are taken to hold.
const MOST_CONDITIONS: usize = 3;

impl<'a> Solver<'a, '_> {
    /// The struct or enum that `ty` is, or the traits by which it is known.
    fn heads(&mut self, ty: Ty) -> Vec<Definition> {
        match &self.table.node(ty).shape {
            Shape::Named(item, _) => vec![*item],
            Shape::Bounded(bounds) => bounds.traits.iter().map(|it| it.0).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether `ty` is known to have the trait.
    pub(super) fn implements(&mut self, ty: Ty, of: Definition) -> bool {
        self.implements_within(ty, of, 0)
    }

    fn implements_within(&mut self, ty: Ty, of: Definition, depth: usize) -> bool {
        matches!(&self.table.node(ty).shape, Shape::Bounded(bounds) if bounds.has(of))
            || self.impl_for(ty, of, depth).is_some()
    }

    fn impl_for(&mut self, ty: Ty, of: Definition, depth: usize) -> Option<Definition> {
        let index = self.index;
        let own = self.heads(ty).into_iter().flat_map(|head| index.impls(head));
        let mut all = own.filter(|it| it.of == of).chain(index.blankets(of));
        all.find(|it| self.applies(it.block, ty, depth)).map(|it| it.block)
    }

    /// Whether the bounds that an impl puts on its parameters can hold for `ty`.
    fn applies(&mut self, block: Definition, ty: Ty, depth: usize) -> bool {
        let (item, facts) = (self.program.item(block), self.program.facts(block.file));
        let ItemKind::Impl { for_type, .. } = item.kind else { return true };
        if !self.spend() {
            return false;
        }
        let (written, actual): (&[_], Rc<[Ty]>) = match (facts.ty(for_type), self.table.shape(ty)) {
            (Type::Parameter(_), _) => (&[for_type], [ty].into()),
            (Type::Path(_, Some(written)), Shape::Named(_, actual)) => (&written.types, actual),
            (Type::Tuple(written), shape) => {
                return matches!(shape, Shape::Tuple(it) if it.len() == written.len());
            }
            (_, Shape::Plain) => return true,
            _ => return self.program.head(block.file, for_type) != Target::Plain,
        };
        let is_blanket = matches!(facts.ty(for_type), Type::Parameter(_));
        if !is_blanket && self.program.head(block.file, for_type) == Target::Plain {
            return false;
        }
        item.generics.predicates.iter().take(16).all(|&(subject, bounds)| {
            let (Type::Parameter(wanted), Type::Bounds(bounds)) =
                (facts.ty(subject), facts.ty(bounds))
            else {
                return true;
            };
            let is_subject = |it: &_| matches!(facts.ty(*it), Type::Parameter(at) if at == wanted);
            let Some(&argument) =
                written.iter().take(actual.len()).position(is_subject).map(|at| &actual[at])
            else {
                return true;
            };
            bounds.iter().take(16).all(|bound| match self.program.head(block.file, *bound) {
                _ if matches!(facts.ty(*bound), Type::Function(_)) => {
                    !is_blanket || matches!(self.table.shape(argument), Shape::Function(_))
                }
                // Only these tell the impls of one type apart, and a macro may implement any other.
                Target::Item(of) if is_blanket || LIBRARY.known.asynchronous().contains(&of) => {
                    if depth == MOST_CONDITIONS {
                        !is_blanket
                    } else {
                        !is_blanket && self.may_have_any_trait(argument)
                            || self.implements_within(argument, of, depth + 1)
                    }
                }
                _ => true,
            })
        })
    }

    /// Whether nothing says that `ty` is a future, a stream or a sink, or that it is none.
    fn may_have_any_trait(&mut self, ty: Ty) -> bool {
        match self.table.shape(ty) {
            Shape::Open => true,
            Shape::Bounded(bounds) => {
                !LIBRARY.known.asynchronous().iter().any(|it| bounds.has(*it))
            }
            _ => false,
        }
    }

    /// The parameters inside the trait or impl `owner`, where `Self` is `this`.
    pub(super) fn enter(&mut self, owner: Definition, this: Ty) -> Vec<Ty> {
        let mut parameters = vec![this];
        let item = self.program.item(owner);
        if let ItemKind::Impl { for_type, .. } = item.kind {
            if !item.generics.defaults.is_empty() {
                self.open_parameters(owner, &mut parameters);
                let declared = self.lower(owner.file, for_type, &parameters);
                self.table.unify(declared, this);
                for (ty, bounds) in self.predicates(owner, &parameters) {
                    self.flow(ty, bounds);
                }
            }
        } else if !item.generics.defaults.is_empty() {
            match self.select_impl(this, owner) {
                Some(arguments) => parameters.extend(&*arguments),
                None => self.open_parameters(owner, &mut parameters),
            }
            parameters.resize_with(1 + item.generics.defaults.len(), || self.table.open());
        }
        parameters
    }

    /// Holds `ty` to the conditions of its impl of a trait, and returns the trait's arguments there.
    pub(super) fn select_impl(&mut self, ty: Ty, of: Definition) -> Option<Rc<[Ty]>> {
        if let Shape::Bounded(bounds) = self.table.shape(ty)
            && let Some((_, arguments)) = bounds.traits.iter().find(|it| it.0 == of)
        {
            return Some(Rc::clone(arguments));
        }
        let block = self.impl_for(ty, of, 0)?;
        let parameters = self.enter(block, ty);
        let ItemKind::Impl { of: Some(written), .. } = self.program.item(block).kind else {
            return None;
        };
        let Type::Path(_, Some(arguments)) = self.program.facts(block.file).ty(written) else {
            return None;
        };
        // With several impls of one trait, the first need not be the one that is meant.
        let head = self.heads(ty).first().copied();
        let impls = head.map_or(&[][..], |head| self.index.impls(head));
        let is_only = impls.iter().filter(|it| it.of == of).count() < 2;
        is_only.then(|| self.lower_all(block.file, &arguments.types, &parameters))
    }

    /// What `name` may mean on `ty`: first what its impls define, then what its traits provide.
    pub(super) fn members(&mut self, ty: Ty, name: &str) -> Vec<Definition> {
        let (index, heads) = (self.index, self.heads(ty));
        let mut found =
            Vec::from_iter(heads.iter().flat_map(|head| index.members(*head, name)).copied());
        found.retain(|it| self.program.owner(*it).is_some_and(|owner| self.applies(owner, ty, 0)));
        let is_of_trait = |it: &Definition| {
            let owner = self.program.owner(*it).map(|owner| &self.program.item(owner).kind);
            !matches!(owner, Some(ItemKind::Impl { of: None, .. }))
        };
        found.sort_by_key(is_of_trait);
        // Types, unlike methods, are not chosen among afterwards.
        if found.first().is_some_and(|it| matches!(self.program.item(*it).kind, ItemKind::Alias(_)))
        {
            return found;
        }
        for &member in index.of_traits(name) {
            let Some(of) = self.program.owner(member).filter(|of| !heads.contains(of)) else {
                continue;
            };
            let own = heads.iter().flat_map(|head| index.impls(*head)).filter(|it| it.of == of);
            let mut impls = own.chain(index.blankets(of));
            if let Some(Implementation { block, .. }) =
                impls.find(|it| self.applies(it.block, ty, 0))
            {
                found.push(index.members(*block, name).first().copied().unwrap_or(member));
            }
        }
        found
    }

    /// The type of `member` as a value, where `Self` is `this`.
    pub(super) fn member_value(&mut self, member: Definition, this: Ty) -> Option<Ty> {
        let parameters = self.enter(self.program.owner(member)?, this);
        Some(self.value_of(member, parameters, &[]))
    }

    pub(super) fn static_member(&mut self, ty: Ty, name: &str) -> Option<Ty> {
        if let Some(variant) = self.variant(ty, name) {
            return Some(self.constructor(variant));
        }
        match self.members(ty, name).first() {
            Some(member) => self.member_value(*member, ty),
            None => {
                let is_constructor = matches!(name, "default" | "clone" | "from" | "with_capacity");
                is_constructor
                    .then_some(ty)
                    .filter(|ty| matches!(self.table.shape(*ty), Shape::Named(..)))
            }
        }
    }

    fn variant(&mut self, ty: Ty, name: &str) -> Option<Ty> {
        let Shape::Named(owner, arguments) = self.table.shape(ty) else { return None };
        let item = self.program.item(owner).variant(name)?;
        Some(self.table.add(Shape::Named(Definition { item, ..owner }, arguments)))
    }

    pub(super) fn associated_type(&mut self, ty: Ty, name: &'a str) -> Option<Ty> {
        match self.table.shape(ty) {
            Shape::Bounded(bounds) if bounds.binding(name).is_some() => {
                return bounds.binding(name);
            }
            // A tuple of futures is a future of a tuple.
            Shape::Tuple(parts) if name == "Item" && parts.len() <= 5 => {
                let items =
                    parts.iter().map(|it| self.ask(*it, Question::Associated(name))).collect();
                return Some(self.table.add(Shape::Tuple(items)));
            }
            _ => {}
        }
        let members = self.members(ty, name).into_iter();
        let mut aliases = members.filter_map(|member| match self.program.item(member).kind {
            ItemKind::Alias(aliased) => Some((member, aliased)),
            _ => None,
        });
        let Some((member, aliased)) = aliases.next() else { return self.variant(ty, name) };
        if aliased == Type::UNKNOWN {
            return None;
        }
        let parameters = self.enter(self.program.owner(member)?, ty);
        Some(self.lower(member.file, aliased, &parameters))
    }

    /// The target of its `Deref`.
    pub(super) fn dereferenced(&mut self, ty: Ty) -> Option<Ty> {
        let has_target = match self.table.shape(ty) {
            Shape::Named(item, _) => !self.index.members(item, "Target").is_empty(),
            Shape::Bounded(bounds) => bounds.binding("Target").is_some(),
            _ => false,
        };
        has_target.then(|| self.ask(ty, Question::Associated("Target")))
    }
}
