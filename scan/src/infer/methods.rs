//! A method call whose receiver's type is known.

use super::library::{self, LIBRARY};
use super::solver::{Question, Solver};
use super::table::{Shape, Ty};
use crate::resolve::{Definition, Meaning, Place};
use crate::source::{Item, ItemKind, MethodCall, Receiver, Type};
use crate::uses::{Form, Use};
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Call<'a> {
    pub(super) written: &'a MethodCall,
    pub(super) arguments: Rc<[Ty]>,
    /// How many parameters its last argument has, if that is written as a closure.
    pub(super) closure_parameters: Option<usize>,
    /// A method is called on its result.
    pub(super) is_chained: bool,
}

impl Call<'_> {
    /// Whether `item` is a method that takes as many arguments.
    pub(super) fn fits(&self, item: &Item) -> bool {
        item.takes(self.arguments.len() + 1)
    }
}

/// The traits that are in scope somewhere.
pub(super) struct Imports {
    old: Vec<Definition>,
    /// Whether futures 0.3's extension traits are, whose methods have the old ones' names.
    pub(super) has_new: bool,
}

impl<'a> Solver<'a, '_> {
    pub(super) fn imports(&mut self, call: &Call<'_>) -> Rc<Imports> {
        let place = Place { file: self.file, scope: call.written.scope };
        Rc::clone(self.imports.entry(place.scope).or_insert_with(|| {
            let all = self.program.resolver.imported(place);
            let old = all.iter().filter_map(|meaning| match meaning {
                Meaning::Old(api) => LIBRARY.get(api),
                _ => None,
            });
            let has_new = all.iter().any(|meaning| match meaning {
                Meaning::Futures03(path) => path.ends_with("Ext") || path.ends_with("prelude"),
                Meaning::Old(path) => path.starts_with("tokio02") && path.ends_with("StreamExt"),
                Meaning::Foreign(name) => matches!(&**name, "tokio_stream" | "futures_lite"),
                _ => false,
            });
            Rc::new(Imports { old: old.collect(), has_new })
        }))
    }

    pub(super) fn is_in_scope(&mut self, of: Definition, call: &Call<'_>) -> bool {
        self.implemented == Some(of) || self.imports(call).old.contains(&of)
    }

    /// The result of `call`, unless that has to wait or cannot be told.
    pub(super) fn method(&mut self, receiver: Ty, call: &Call<'a>, answer: Ty) -> Option<Ty> {
        if let Some(method) = self.choose(receiver, call) {
            return self.invoke(method, receiver, call);
        }
        let (name, known) = (&*call.written.name, &LIBRARY.known);
        let shape = self.table.shape(receiver);
        let next = match (self.dereferenced(receiver), &shape) {
            (Some(target), _) if matches!(name, "deref" | "deref_mut") => return Some(target),
            (Some(target), _) => target,
            _ if call.arguments.is_empty() && is_borrow(name) => return Some(receiver),
            (_, Shape::Plain) => return self.of_plain(receiver, call, answer),
            (_, Shape::Named(item, _)) if LIBRARY.is_std(*item) => return None,
            (_, Shape::Bounded(bounds)) if bounds.has(known.iterator) => return None,
            // An adapter of a stream is a sink if what it wraps is one, and the other way round.
            (_, Shape::Bounded(bounds)) if bounds.has(known.stream) || bounds.has(known.sink) => {
                let other = if bounds.has(known.stream) { known.sink } else { known.stream };
                match self.method_of(other, call).filter(|_| self.is_in_scope(other, call)) {
                    Some(method) => return self.invoke(method, receiver, call),
                    None => self.table.open(),
                }
            }
            // A macro or a crate that was not read may have given it the method.
            (_, Shape::Named(..) | Shape::Bounded(_)) => self.table.open(),
            _ => return None,
        };
        self.pose(next, Question::Method(call.clone()), answer);
        None
    }

    /// What comes from a plain value is plain, unless the caller chooses its type or a trait adds the method.
    fn of_plain(&mut self, receiver: Ty, call: &Call<'a>, answer: Ty) -> Option<Ty> {
        let name = &*call.written.name;
        if name == "parse" {
            return Some(self.named(LIBRARY.known.result));
        } else if !LIBRARY.has_method(name)
            && self.index.of_traits(name).iter().any(|it| it.file != library::FILE)
        {
            let unknown = self.table.open();
            self.pose(unknown, Question::Method(call.clone()), answer);
            return None;
        }
        (!matches!(name, "into" | "try_into" | "collect" | "compat")
            && !name.starts_with("downcast")
            && !name.starts_with("into_legacy"))
        .then_some(receiver)
    }

    /// The method of the trait `of` that `call` could be.
    pub(super) fn method_of(&self, of: Definition, call: &Call<'_>) -> Option<Definition> {
        let mut named = self.index.members(of, &call.written.name).iter().copied();
        named.find(|it| self.program.owner(*it) == Some(of) && call.fits(self.program.item(*it)))
    }

    /// Whether a closure that ends `call` has as many parameters as `method` says.
    pub(super) fn closure_fits(&self, method: Definition, call: &Call<'_>) -> bool {
        let facts = self.program.facts(method.file);
        if let Some(given) = call.closure_parameters
            && let ItemKind::Function { signature, .. } = &self.program.item(method).kind
            && let [.., last, _] = **signature
            && let Type::Bounds(bounds) = facts.ty(last)
            && let Some(Type::Function(wanted)) = bounds.first().map(|it| facts.ty(*it))
        {
            return given + 1 == wanted.len();
        }
        true
    }

    fn old_trait_of(&mut self, method: Definition) -> Option<Definition> {
        self.program.trait_of(self.program.owner(method)?).filter(|it| LIBRARY.is_old(*it))
    }

    fn choose(&mut self, receiver: Ty, call: &Call<'_>) -> Option<Definition> {
        let mut methods = self.members(receiver, &call.written.name);
        methods.retain(|it| call.fits(self.program.item(*it)) && self.closure_fits(*it, call));
        let shape = self.table.shape(receiver);
        // References are not tracked. An old type is mostly held by value, so `self` wins over `&self`.
        if matches!(shape, Shape::Named(item, _) if LIBRARY.is_old(item)) {
            let borrows = |it: &Definition| {
                matches!(
                    self.program.item(*it).kind,
                    ItemKind::Function { receiver: Some(Receiver::Borrowed), .. }
                )
            };
            methods.sort_by_key(borrows);
        }
        let mut out_of_scope = None;
        for method in methods {
            match self.old_trait_of(method) {
                Some(of) if !self.is_in_scope(of, call) => {
                    out_of_scope = out_of_scope.or(Some((method, of)))
                }
                _ => return Some(method),
            }
        }
        // A bound needs no import, and a glob of a crate that was not read may hold one.
        let (method, of) = out_of_scope?;
        match shape {
            Shape::Bounded(bounds) => bounds.has(of).then_some(method),
            Shape::Named(item, _) if !LIBRARY.is_std(item) && !self.imports(call).has_new => {
                Some(method).filter(|_| LIBRARY.known.asynchronous().contains(&of))
            }
            _ => None,
        }
    }

    /// Takes `call` for one of `method`, and reports it if that is old.
    pub(super) fn invoke(
        &mut self,
        method: Definition,
        receiver: Ty,
        call: &Call<'_>,
    ) -> Option<Ty> {
        let function = self.member_value(method, receiver)?;
        let Shape::Function(signature) = self.table.shape(function) else { return None };
        let result = self.apply(signature.get(1..)?, &call.arguments)?;
        let declared = match self.old_trait_of(method) {
            Some(of) => self.method_of(of, call),
            None => Some(method),
        };
        if let Some(declared) =
            declared.filter(|it| LIBRARY.reported(&call.written.name).contains(it))
            && let Some(api) = LIBRARY.api(declared)
        {
            let origin = self.origin(receiver);
            let argument = call.arguments.first().map(|it| self.origin(*it)).unwrap_or_default();
            self.uses.push(Use {
                receiver: origin.into(),
                argument: argument.into(),
                ..Use::new(api, Form::Method, &call.written.range)
            });
            let is_adapter = self.old_trait_of(method).is_some()
                && (api.starts_with("futures01::") || api.starts_with("tokio01::util::"));
            if is_adapter && self.table.root(result) != self.table.root(receiver) {
                self.adapt(result, origin, &call.arguments);
            }
        }
        Some(result)
    }
}

/// Whether a method of that name gives the receiver again, as far as types are told apart here.
fn is_borrow(name: &str) -> bool {
    matches!(
        name,
        "as_ref"
            | "as_mut"
            | "borrow"
            | "borrow_mut"
            | "deref"
            | "deref_mut"
            | "to_owned"
            | "as_slice"
            | "as_mut_slice"
            | "to_vec"
    )
}
