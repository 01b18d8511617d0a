//! What one file declares and mentions, with no name resolved yet.

use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// An index into [`Facts::scopes`]. The file itself is 0.
pub(crate) type ScopeId = usize;
/// An index into [`Facts::paths`].
pub(crate) type PathId = usize;
/// The paths that say what a type is: its own, or those of its bounds.
pub(crate) type Hint = Vec<PathId>;

pub(crate) struct Facts {
    pub(crate) scopes: Vec<Scope>,
    pub(crate) paths: Vec<PathUse>,
    /// A receiver comes before the call on it.
    pub(crate) calls: Vec<MethodCall>,
    pub(crate) impls: Vec<TraitImpl>,
    /// Return types, by name for a free function and by `Type::name` for a method.
    pub(crate) returns: Vec<(SmolStr, Hint)>,
    pub(crate) aliases: Vec<(SmolStr, Hint)>,
    pub(crate) fields: Vec<(SmolStr, Hint)>,
    pub(crate) own_methods: Vec<SmolStr>,
    pub(crate) public_types: Vec<SmolStr>,
}

impl Facts {
    pub(super) fn new() -> Self {
        Self {
            scopes: vec![Scope { is_module: true, ..Scope::default() }],
            paths: Vec::new(),
            calls: Vec::new(),
            impls: Vec::new(),
            returns: Vec::new(),
            aliases: Vec::new(),
            fields: Vec::new(),
            own_methods: Vec::new(),
            public_types: Vec::new(),
        }
    }
}

/// A module, or a block that has items.
#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) parent: Option<ScopeId>,
    pub(crate) is_module: bool,
    /// The folders that inline modules add to the path of a `mod name;`.
    pub(crate) folder: String,
    pub(crate) names: FxHashMap<SmolStr, Vec<Binding>>,
    pub(crate) globs: Vec<Import>,
    pub(crate) macro_uses: Vec<PathId>,
}

pub(crate) enum Binding {
    Import(Import),
    InlineModule(ScopeId),
    /// `mod name;`, with its `#[path]`.
    FileModule(Option<String>),
    Type,
    Value,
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
    pub(crate) arguments: usize,
    pub(crate) has_turbofish: bool,
    /// The parameters of its first argument, if that is a closure.
    pub(crate) closure_arity: Option<usize>,
    pub(crate) receiver: Origin,
    /// The variable or field, if the receiver is one.
    pub(crate) receiver_name: Option<SmolStr>,
    pub(crate) destination: Option<Destination>,
    pub(crate) scope: ScopeId,
    pub(crate) range: Range<usize>,
}

/// Where a value comes from.
#[derive(Clone)]
pub(crate) enum Origin {
    Unknown,
    /// A literal, a range, a tuple or the like.
    Plain,
    Typed(Hint),
    Field(SmolStr),
    Call(PathId),
    /// An index into [`Facts::calls`].
    Method(usize),
    /// One element of a tuple, such as a half of a channel.
    Part(Box<Origin>, usize),
    /// After `?`, `unwrap` or `try!`.
    Unwrapped(Box<Origin>),
}

/// Where the result of a call goes.
pub(crate) enum Destination {
    Typed(Hint),
    ArgumentOf(PathId),
}
