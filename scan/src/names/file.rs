//! One source file, as one package compiles it.

use super::Shared;
use crate::Part;
use crate::exact::Unseen;
use crate::infer::Index;
use crate::resolve::{self, Resolver};
use crate::source::{PathUse, Role, Source};
use crate::uses::{FileUses, Form};
use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A source file of one package, or the doctests in it.
pub struct File<'a> {
    shared: &'a Shared<'a>,
    id: usize,
    path: PathBuf,
    resolver: RefCell<Resolver<'a>>,
    unseen: OnceCell<Option<Unseen>>,
    uses: OnceCell<Vec<Use>>,
}

/// Where a path stands, which decides where its first segment is looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// After `extern crate`.
    ExternCrate,
    /// In a `use`.
    Import,
    /// In a type, an expression or a pattern.
    Other,
}

/// One segment of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What the path means as far as this segment.
    pub meaning: Meaning,
    /// Where the segment was found.
    pub route: Route,
}

/// What a path names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// An old crate or an item of it, as the API map spells it.
    Old(String),
    /// An item of the shim, or of another bridge.
    Bridge(String),
    /// An item of the standard library.
    Std(String),
    /// An item of the tree's own packages.
    Own,
    /// An item of the dependency with this name.
    Foreign(String),
    /// A variable, a type parameter, a name of the prelude, or what a macro declares.
    Unknown,
}

/// Where a name was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Among the package's dependencies.
    Dependency,
    /// In an import, a glob or an `extern crate`.
    Import {
        /// The [`id`](File::id) of its file.
        file: usize,
        /// Its leaf of the `use` tree, or the crate's name.
        range: Range<usize>,
    },
    /// Among the items of a scope, or of the segment before it.
    Member,
}

/// A path or a method call that names an item of an old crate or of a bridge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Use {
    /// The item, as the API map spells it.
    pub api: String,
    /// The path, or the method's name.
    pub range: Range<usize>,
    /// Whether it is a method call.
    pub is_method: bool,
    /// Whether it stands in the signature of a `pub` item.
    pub is_public: bool,
}

impl<'a> File<'a> {
    pub(super) fn new(shared: &'a Shared<'a>, id: usize) -> Self {
        let path = &shared.tree.project.files[id].path;
        Self {
            shared,
            id,
            path: path.canonicalize().unwrap_or_else(|_| path.clone()),
            resolver: RefCell::new(Resolver::new(shared.tree)),
            unseen: OnceCell::new(),
            uses: OnceCell::new(),
        }
    }

    fn source(&self) -> &'a Source {
        &self.shared.tree.sources[self.id]
    }

    /// A number that no other file of the tree has.
    pub fn id(&self) -> usize {
        self.id
    }

    /// The [`id`](Self::id) of its crate's root.
    pub fn root(&self) -> usize {
        self.shared.tree.roots[self.id]
    }

    /// Its canonical path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The [`folder`](super::Package::folder) of its package.
    pub fn package(&self) -> &'a Path {
        &self.shared.tree.package(self.id).folder
    }

    /// The edition of its package, such as 2018.
    pub fn edition(&self) -> u16 {
        self.shared.tree.package(self.id).edition.number() as u16
    }

    /// Whether it stands for the examples in the file's documentation.
    pub fn is_doctests(&self) -> bool {
        self.shared.tree.project.files[self.id].is_doctests
    }

    /// The whole file. It is empty if the file could not be read.
    pub fn text(&self) -> &'a str {
        &self.source().text
    }

    /// The text or, for doctests, each example as a function, with all else blank.
    pub fn code(&self) -> &'a str {
        self.source().doctests.as_deref().filter(|_| self.is_doctests()).unwrap_or(self.text())
    }

    /// Which of its package's code stands at `offset`.
    pub fn part_at(&self, offset: usize) -> Part {
        self.shared.tree.part_at(self.id, offset)
    }

    /// Whether the compiler is known to have compiled the code at `offset`.
    pub fn is_compiled_at(&self, offset: usize) -> bool {
        let unseen = self.unseen.get_or_init(|| self.compiled()?.unseen(self.shared.tree, self.id));
        unseen.as_ref().is_some_and(|unseen| !unseen.holds(offset))
    }

    fn compiled(&self) -> Option<&'a crate::exact::Compiled> {
        self.shared.compiled.filter(|_| !self.is_doctests())
    }

    /// What each of `segments` would mean at `offset`. An empty first one stands for a leading `::`.
    /// For an import that is in the file, `offset` must lie in its leaf.
    pub fn resolve(&self, offset: usize, segments: &[&str], position: Position) -> Vec<Step> {
        let (tree, facts) = (self.shared.tree, &self.source().facts);
        let role = match position {
            Position::ExternCrate => Role::ExternCrate,
            Position::Import => Role::Import,
            Position::Other => Role::Value,
        };
        let path = PathUse {
            segments: segments.iter().filter(|it| !it.is_empty()).map(|it| (*it).into()).collect(),
            absolute: segments.first() == Some(&""),
            role,
            scope: facts.scope_at(offset),
            range: offset..offset,
            public: false,
        };
        let is_own = |it: &PathUse| it.role == role && it.range.contains(&offset);
        let own = (role != Role::Value).then(|| facts.paths.iter().position(is_own)).flatten();
        let step = |(meaning, route)| Step {
            meaning: self.public_meaning(meaning),
            route: match route {
                resolve::Route::Dependency => Route::Dependency,
                resolve::Route::Import(file, id) => {
                    Route::Import { file, range: tree.sources[file].facts.paths[id].range.clone() }
                }
                resolve::Route::Member => Route::Member,
            },
        };
        self.resolver.borrow_mut().trace(self.id, &path, own).into_iter().map(step).collect()
    }

    fn public_meaning(&self, meaning: resolve::Meaning) -> Meaning {
        use resolve::Meaning as Inner;
        match (meaning.file().map(|file| self.shared.tree.package(file)), meaning) {
            (Some(package), _) if package.is_foreign => Meaning::Foreign(package.name.clone()),
            (_, Inner::Module(_) | Inner::Own(_) | Inner::Member(_)) => Meaning::Own,
            (_, Inner::Old(api)) => Meaning::Old(api),
            (_, Inner::Bridge(api)) => Meaning::Bridge(api),
            (_, Inner::Std(path)) => Meaning::Std(path),
            (_, Inner::Futures03(_)) => Meaning::Foreign("futures".into()),
            (_, Inner::Foreign(name) | Inner::Holder(name, _)) => Meaning::Foreign(name),
            (_, Inner::Unknown) => Meaning::Unknown,
        }
    }

    /// Its uses of old crates and bridges, in order. Where the compiler did not see the code, the
    /// methods are inferred.
    pub fn uses(&self) -> &[Use] {
        self.uses.get_or_init(|| {
            let Shared { tree, index, .. } = self.shared;
            let index = index.get_or_init(|| Index::new(tree));
            let uses = FileUses::new(tree, index, self.compiled(), self.id).uses.into_iter();
            uses.map(|it| Use {
                api: it.api,
                range: it.range,
                is_method: it.form == Form::Method,
                is_public: it.public,
            })
            .collect()
        })
    }
}

impl fmt::Debug for File<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("File")
            .field("id", &self.id)
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}
