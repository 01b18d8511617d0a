//! From types as they are written to types in the table.
//!
//! A list of `parameters` gives a type for each [`Type::Parameter`] in scope.

use super::library::LIBRARY;
use super::program::Target;
use super::solver::{Question, Solver};
use super::table::{Bounds, Shape, Ty};
use super::values::Origin;
use crate::resolve::Definition;
use crate::source::{Arguments, ItemKind, Type, TypeId};
use std::rc::Rc;

/// How far types are followed into their parts, aliases and supertraits.
const MOST_DEPTH: usize = 24;
/// How many parts of one type are looked at.
const MOST_PARTS: usize = 32;

/// Where a type is written.
#[derive(Clone, Copy)]
struct Site<'p> {
    file: u32,
    parameters: &'p [Ty],
    depth: usize,
}

impl<'a> Solver<'a, '_> {
    /// The parameters inside an item that has these arguments and no `Self`.
    pub(super) fn parameters(&mut self, arguments: &[Ty]) -> Vec<Ty> {
        [&[self.table.open()], arguments].concat()
    }

    pub(super) fn lower(&mut self, file: u32, ty: TypeId, parameters: &[Ty]) -> Ty {
        self.lower_at(Site { file, parameters, depth: 0 }, ty)
    }

    pub(super) fn lower_all(&mut self, file: u32, types: &[TypeId], parameters: &[Ty]) -> Rc<[Ty]> {
        self.lower_each(Site { file, parameters, depth: 0 }, types)
    }

    fn lower_each(&mut self, site: Site<'_>, types: &[TypeId]) -> Rc<[Ty]> {
        let types = if types.len() > MOST_PARTS { &[] } else { types };
        types.iter().map(|ty| self.lower_at(site, *ty)).collect()
    }

    fn lower_at(&mut self, site: Site<'_>, ty: TypeId) -> Ty {
        if site.depth == MOST_DEPTH || !self.spend() {
            return self.table.open();
        }
        let site = Site { depth: site.depth + 1, ..site };
        let shape = match self.program.facts(site.file).ty(ty) {
            Type::Parameter(at) if *at < site.parameters.len() => return site.parameters[*at],
            Type::Unknown | Type::Parameter(_) => Shape::Open,
            Type::Plain => Shape::Plain,
            Type::Never => Shape::Never,
            Type::Associated(of, name) => {
                let of = self.lower_at(site, *of);
                return self.ask(of, Question::Associated(name));
            }
            Type::Tuple(parts) => Shape::Tuple(self.lower_each(site, parts)),
            Type::Function(signature) => Shape::Function(self.lower_each(site, signature)),
            Type::Slice(element) => {
                Shape::Named(LIBRARY.known.vec, self.lower_each(site, &[*element]))
            }
            Type::Bounds(_) => return self.bounded(site, ty),
            Type::Path(path, arguments) => match self.program.target(site.file, *path) {
                Target::Item(item) if self.is_trait(item) => return self.bounded(site, ty),
                Target::Item(item) => {
                    let given = arguments.as_ref().map_or(&[][..], |it| &it.types);
                    let arguments = self.arguments(site, item, given);
                    return self.named_at(site.depth, item, arguments);
                }
                Target::Member(owner) => {
                    let (owner, name) =
                        (self.named(owner), self.program.last_segment(site.file, *path));
                    return self.ask(owner, Question::Associated(name));
                }
                Target::Plain => Shape::Plain,
                Target::Unknown => Shape::Open,
            },
        };
        self.table.add(shape)
    }

    fn is_trait(&self, item: Definition) -> bool {
        matches!(self.program.item(item).kind, ItemKind::Trait { .. })
    }

    /// The defaults of the parameters of a type, or of a variant's enum.
    fn defaults(&self, item: Definition) -> &'a [TypeId] {
        &self.program.item(self.program.owner(item).unwrap_or(item)).generics.defaults
    }

    /// One argument for each parameter of `item`.
    fn arguments(&mut self, site: Site<'_>, item: Definition, given: &[TypeId]) -> Rc<[Ty]> {
        if self.defaults(item).is_empty() {
            return Rc::clone(&self.no_arguments);
        }
        let at_item = Site { file: item.file, parameters: &[], ..site };
        let defaults = self.defaults(item).iter().enumerate();
        defaults
            .map(|(at, default)| match given.get(at) {
                Some(ty) => self.lower_at(site, *ty),
                None => self.lower_at(at_item, *default),
            })
            .collect()
    }

    /// The type or trait `item`, with its arguments left open.
    pub(super) fn named(&mut self, item: Definition) -> Ty {
        let arguments = self.defaults(item).iter().map(|_| self.table.open()).collect();
        self.named_at(0, item, arguments)
    }

    fn named_at(&mut self, depth: usize, item: Definition, arguments: Rc<[Ty]>) -> Ty {
        let shape = match &self.program.item(item).kind {
            ItemKind::Alias(aliased) => {
                let parameters = &self.parameters(&arguments);
                return self.lower_at(Site { file: item.file, parameters, depth }, *aliased);
            }
            ItemKind::Trait { .. } => {
                let (this, mut bounds) = (self.table.open(), Bounds::default());
                self.add_trait(depth, this, item, arguments, &mut bounds);
                self.table.settle(this, Shape::Bounded(bounds.into()));
                return this;
            }
            ItemKind::Enum { variants } if variants.is_empty() => Shape::Never,
            ItemKind::Struct(_) | ItemKind::Enum { .. } | ItemKind::Variant(_) => {
                Shape::Named(item, arguments)
            }
            _ => Shape::Open,
        };
        self.table.add(shape)
    }

    fn bounded(&mut self, site: Site<'_>, ty: TypeId) -> Ty {
        let (this, mut bounds) = (self.table.open(), Bounds::default());
        let shape = self.add_bounds(site, this, ty, &mut bounds);
        self.table.settle(this, shape.unwrap_or_else(|| Shape::Bounded(bounds.into())));
        this
    }

    /// Adds to the `bounds` of `this`. Returns its shape if one bound tells all, as `Fn` does.
    fn add_bounds(
        &mut self,
        site: Site<'_>,
        this: Ty,
        ty: TypeId,
        bounds: &mut Bounds<'a>,
    ) -> Option<Shape<'a>> {
        if site.depth >= MOST_DEPTH || !self.spend() {
            return None;
        }
        let site = Site { depth: site.depth + 1, ..site };
        match self.program.facts(site.file).ty(ty) {
            Type::Bounds(all) => {
                all.iter().take(MOST_PARTS).find_map(|it| self.add_bounds(site, this, *it, bounds))
            }
            Type::Function(signature) => Some(Shape::Function(self.lower_each(site, signature))),
            Type::Path(path, arguments) => {
                const NONE: &Arguments = &Arguments { types: Vec::new(), bindings: Vec::new() };
                let Arguments { types, bindings } = arguments.as_deref().unwrap_or(NONE);
                for (name, ty) in bindings.iter().take(MOST_PARTS) {
                    let ty = self.lower_at(site, *ty);
                    bounds.bindings.push((name, ty));
                }
                match self.program.target(site.file, *path) {
                    Target::Item(item) if self.is_trait(item) => {
                        let arguments = self.arguments(site, item, types);
                        self.add_trait(site.depth, this, item, arguments, bounds);
                        None
                    }
                    Target::Plain => {
                        let name = self.program.last_segment(site.file, *path);
                        ["Future", "Stream", "Sink"]
                            .iter()
                            .any(|it| name.contains(it))
                            .then_some(Shape::Plain)
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn add_trait(
        &mut self,
        depth: usize,
        this: Ty,
        item: Definition,
        arguments: Rc<[Ty]>,
        bounds: &mut Bounds<'a>,
    ) {
        if bounds.has(item) || bounds.traits.len() >= MOST_PARTS {
            return;
        }
        bounds.traits.push((item, Rc::clone(&arguments)));
        if let ItemKind::Trait { supertraits } = self.program.item(item).kind
            && supertraits != Type::UNKNOWN
        {
            let parameters = &[&[this], &*arguments].concat();
            self.add_bounds(Site { file: item.file, parameters, depth }, this, supertraits, bounds);
        }
    }

    /// Adds an open type to `parameters` for each of those of `item`.
    pub(super) fn open_parameters(&mut self, item: Definition, parameters: &mut Vec<Ty>) {
        parameters
            .extend(self.program.item(item).generics.defaults.iter().map(|_| self.table.open()));
    }

    /// Each type that `item` gives bounds to, with them.
    pub(super) fn predicates(&mut self, item: Definition, parameters: &[Ty]) -> Vec<(Ty, Ty)> {
        let written = self.program.item(item).generics.predicates.iter().take(MOST_PARTS);
        written
            .map(|&(ty, bounds)| {
                (self.lower(item.file, ty, parameters), self.lower(item.file, bounds, parameters))
            })
            .collect()
    }

    /// Adds the parameters of `item` for one use of it, which has to meet their bounds.
    pub(super) fn instantiate(&mut self, item: Definition, parameters: &mut Vec<Ty>) {
        self.open_parameters(item, parameters);
        for (ty, bounds) in self.predicates(item, parameters) {
            self.flow(ty, bounds);
        }
    }

    /// The type of `item` as a value, given the parameters of its owner and its turbofish.
    pub(super) fn value_of(
        &mut self,
        item: Definition,
        mut parameters: Vec<Ty>,
        given: &[Ty],
    ) -> Ty {
        match &self.program.item(item).kind {
            ItemKind::Function { signature, .. } => {
                let inherited = parameters.len();
                self.instantiate(item, &mut parameters);
                parameters[inherited..]
                    .iter()
                    .zip(given)
                    .for_each(|(a, b)| self.table.unify(*a, *b));
                let signature = self.lower_all(item.file, signature, &parameters);
                if let Some((api, result)) = LIBRARY.api(item).zip(signature.last())
                    && self.is_made_by(item, *result)
                {
                    self.table.node(*result).origin =
                        Some(Origin { made_from: Some(api), ..self.origin(*result) });
                }
                self.table.add(Shape::Function(signature))
            }
            ItemKind::Constant(ty) => self.lower(item.file, *ty, &parameters),
            _ => {
                let record = self.named(item);
                self.constructor(record)
            }
        }
    }

    /// Whether the `result` of a function is an `impl Trait` of its own.
    fn is_made_by(&mut self, function: Definition, result: Ty) -> bool {
        let ItemKind::Function { signature, .. } = &self.program.item(function).kind else {
            return false;
        };
        let written = signature.last().map(|ty| self.program.facts(function.file).ty(*ty));
        matches!((written, self.table.shape(result)), (Some(Type::Bounds(_)), Shape::Bounded(_)))
    }

    /// The value that the name of a struct or a variant has.
    pub(super) fn constructor(&mut self, record: Ty) -> Ty {
        let whole = self.ask(record, Question::Whole);
        if let Shape::Named(item, arguments) = self.table.shape(record)
            && let ItemKind::Struct(fields) | ItemKind::Variant(fields) =
                &self.program.item(item).kind
            && !fields.positional.is_empty()
        {
            let parameters = self.parameters(&arguments);
            let fields = self.lower_all(item.file, &fields.positional, &parameters);
            return self
                .table
                .add(Shape::Function(fields.iter().copied().chain([whole]).collect()));
        }
        whole
    }
}
