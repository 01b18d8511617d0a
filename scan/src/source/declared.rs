//! The items and the types of a file, as they are written.

use super::facts::{Facts, PathId};
use ra_ap_syntax::SmolStr;

/// An index into [`Facts::items`].
pub(crate) type ItemId = u32;
/// An index into [`Facts::types`].
pub(crate) type TypeId = u32;

/// A type as it is written. A reference or a pointer is the type that it points to.
pub(crate) enum Type {
    Unknown,
    /// A primitive type.
    Plain,
    Never,
    /// `Self` is 0. The parameters of the `impl` or trait follow, then those of the item.
    Parameter(usize),
    /// A type or a trait.
    Path(PathId, Option<Box<Arguments>>),
    /// `T::Name`.
    Associated(TypeId, SmolStr),
    Tuple(Box<[TypeId]>),
    Slice(TypeId),
    /// A function pointer or an `Fn` bound: the parameters, then the result.
    Function(Box<[TypeId]>),
    /// `impl A + B`, `dyn A + B`, or the bounds of a parameter.
    Bounds(Box<[TypeId]>),
}

impl Type {
    pub(crate) const UNKNOWN: TypeId = 0;
    pub(crate) const PLAIN: TypeId = 1;
    pub(crate) const SELF: TypeId = 2;
}

/// What stands between `<` and `>` in a path.
#[derive(Default)]
pub(crate) struct Arguments {
    pub(crate) types: Vec<TypeId>,
    /// Such as `Item = u8`.
    pub(crate) bindings: Vec<(SmolStr, TypeId)>,
}

#[derive(Default)]
pub(crate) struct Item {
    pub(crate) name: SmolStr,
    /// The `impl`, trait or enum of which it is a member.
    pub(crate) owner: Option<ItemId>,
    pub(crate) generics: Generics,
    pub(crate) is_pub: bool,
    pub(crate) kind: ItemKind,
}

impl Item {
    /// Whether this is a method that takes so many values, with its receiver.
    pub(crate) fn takes(&self, values: usize) -> bool {
        matches!(&self.kind,
            ItemKind::Function { signature, receiver: Some(_) } if signature.len() == values + 1)
    }

    /// The variant of that name, if this is an enum.
    pub(crate) fn variant(&self, name: &str) -> Option<ItemId> {
        let ItemKind::Enum { variants } = &self.kind else { return None };
        by_name(variants, name)
    }
}

#[derive(Default)]
pub(crate) struct Generics {
    /// The default of each type parameter.
    pub(crate) defaults: Box<[TypeId]>,
    /// Each type that has bounds, with them.
    pub(crate) predicates: Box<[(TypeId, TypeId)]>,
}

#[derive(Default)]
pub(crate) enum ItemKind {
    Struct(Fields),
    /// The variants are sorted by name.
    Enum {
        variants: Box<[(SmolStr, ItemId)]>,
    },
    Variant(Fields),
    /// For an associated type of a trait, these are its bounds.
    Alias(TypeId),
    Trait {
        supertraits: TypeId,
    },
    Impl {
        of: Option<TypeId>,
        for_type: TypeId,
    },
    /// The signature is the parameters, with `self`, and then the result.
    Function {
        signature: Box<[TypeId]>,
        receiver: Option<Receiver>,
    },
    Constant(TypeId),
    #[default]
    Other,
}

/// How a method takes `self`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Receiver {
    Owned,
    Borrowed,
}

pub(crate) struct Fields {
    /// Sorted by name.
    pub(crate) named: Box<[(SmolStr, TypeId)]>,
    pub(crate) positional: Box<[TypeId]>,
}

impl Fields {
    /// The type of the field with that name or number.
    pub(crate) fn get(&self, name: &str) -> Option<TypeId> {
        match name.parse::<usize>() {
            Ok(position) => self.positional.get(position).copied(),
            Err(_) => by_name(&self.named, name),
        }
    }
}

fn by_name(sorted: &[(SmolStr, u32)], name: &str) -> Option<u32> {
    sorted.binary_search_by(|it| it.0.as_str().cmp(name)).ok().map(|index| sorted[index].1)
}

impl Facts {
    pub(crate) fn ty(&self, id: TypeId) -> &Type {
        &self.types[id as usize]
    }

    /// The path that names a type, or its first bound.
    pub(crate) fn path_of(&self, id: TypeId) -> Option<PathId> {
        match self.ty(id) {
            Type::Path(path, _) => Some(*path),
            Type::Bounds(bounds) => self.path_of(*bounds.first()?),
            _ => None,
        }
    }
}
