//! What one file declares and mentions, with no name resolved yet.

use super::declared::{Item, ItemId, Type};
use super::modules::{Include, ModuleFile};
use super::steps::Body;
use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// An index into [`Facts::scopes`]. The file itself is 0.
pub(crate) type ScopeId = usize;
/// An index into [`Facts::paths`].
pub(crate) type PathId = usize;

pub(crate) struct Facts {
    pub(crate) scopes: Vec<Scope>,
    pub(crate) paths: Vec<PathUse>,
    /// A receiver comes before the call on it.
    pub(crate) calls: Vec<MethodCall>,
    pub(crate) impls: Vec<TraitImpl>,
    pub(crate) items: Vec<Item>,
    pub(crate) types: Vec<Type>,
    /// Only those that call a method with the name of an old one.
    pub(crate) bodies: Vec<Body>,
    pub(crate) public_types: Vec<SmolStr>,
    pub(crate) includes: Vec<Include>,
}

impl Facts {
    pub(super) fn new() -> Self {
        Self {
            scopes: vec![Scope { is_module: true, ..Scope::default() }],
            paths: Vec::new(),
            calls: Vec::new(),
            impls: Vec::new(),
            items: Vec::new(),
            types: vec![Type::Unknown, Type::Plain, Type::Parameter(0)],
            bodies: Vec::new(),
            public_types: Vec::new(),
            includes: Vec::new(),
        }
    }
}

/// A module, or a block that has items.
#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) parent: Option<ScopeId>,
    pub(crate) is_module: bool,
    /// It is empty for the file itself.
    pub(crate) range: Range<usize>,
    pub(crate) names: FxHashMap<SmolStr, Vec<Binding>>,
    pub(crate) globs: Vec<Import>,
    pub(crate) macro_uses: Vec<PathId>,
}

pub(crate) enum Binding {
    Import(Import),
    InlineModule(ScopeId),
    FileModule(ModuleFile),
    Type(ItemId),
    Value(ItemId),
}

#[derive(Clone, Copy)]
pub(crate) struct Import {
    pub(crate) path: PathId,
    pub(crate) is_pub: bool,
}

pub(crate) struct PathUse {
    pub(crate) segments: Vec<SmolStr>,
    /// It begins with `::`.
    pub(crate) absolute: bool,
    pub(crate) role: Role,
    pub(crate) scope: ScopeId,
    pub(crate) range: Range<usize>,
    pub(crate) public: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    ExternCrate,
    Import,
    Type,
    Value,
    Call { with_zero: bool },
    Macro,
}

pub(crate) struct TraitImpl {
    pub(crate) of: PathId,
    pub(crate) for_type: SmolStr,
    /// From the `impl` keyword to the opening brace.
    pub(crate) header: Range<usize>,
    pub(crate) end: usize,
}

pub(crate) struct MethodCall {
    pub(crate) name: SmolStr,
    pub(crate) has_turbofish: bool,
    pub(crate) scope: ScopeId,
    /// The bytes of the name.
    pub(crate) range: Range<usize>,
}
