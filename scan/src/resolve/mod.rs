//! Resolves paths as far as the old crates, through modules, imports, globs and other packages.

mod modules;
mod names;
mod old_paths;

pub(crate) use modules::Tree;
pub(crate) use names::{Resolver, Route};

use crate::project::Crate;
use crate::source::{ItemId, ScopeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) file: usize,
    pub(crate) scope: ScopeId,
}

/// An item of a file that was read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    pub(crate) file: u32,
    pub(crate) item: ItemId,
}

/// What a path names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Meaning {
    /// An item of an old crate, under its name in the API map.
    Old(String),
    Bridge(String),
    /// An item of futures 0.3, by its path within that crate.
    Futures03(String),
    Module(Place),
    /// Any other item of the packages that were read.
    Own(Option<Definition>),
    /// A function or a constant of such an item, which the path's last segment names.
    Member(Definition),
    /// An item of the standard library, by its path.
    Std(String),
    /// An item of another dependency, by the name of that crate.
    Foreign(String),
    /// The root of such a dependency, if it brings old crates in.
    Holder(String, crate::project::Exports),
    Unknown,
}

impl Meaning {
    /// The file that declares it, for an item of the packages that were read.
    pub(crate) fn file(&self) -> Option<usize> {
        match self {
            Self::Module(place) => Some(place.file),
            Self::Own(Some(item)) | Self::Member(item) => Some(item.file as usize),
            _ => None,
        }
    }
}

impl From<Crate> for Meaning {
    fn from(known: Crate) -> Self {
        match known {
            Crate::Old(name) => Self::Old(name.into()),
            Crate::Bridge(name) => Self::Bridge(name.into()),
            Crate::Futures03 { .. } => Self::Futures03("futures".into()),
        }
    }
}
