//! One view of the declarations of the files that were read and those of the library.

use super::library::{self, LIBRARY};
use crate::resolve::{Definition, Meaning, Resolver, Tree};
use crate::source::{Facts, Item, ItemKind, PathId, PathUse, Type, TypeId};
use std::sync::OnceLock;

/// Aliases in real code are a few deep, and may form a cycle in any other.
const MOST_ALIASES: usize = 8;

/// What a path names, as far as inference cares.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Item(Definition),
    /// What the path's last segment names in this type or trait.
    Member(Definition),
    /// Something of std or of the new crates, from which nothing old comes.
    Plain,
    Unknown,
}

impl Target {
    fn new(meaning: &Meaning, path: &PathUse) -> Self {
        match meaning {
            Meaning::Own(Some(item)) => Self::Item(*item),
            Meaning::Member(owner) => Self::Member(*owner),
            Meaning::Old(api) => LIBRARY.of_old(api),
            Meaning::Std(path) => LIBRARY.of_std(path.rsplit("::")).unwrap_or(Self::Plain),
            Meaning::Futures03(_) => Self::Plain,
            Meaning::Bridge(_) => Self::Unknown,
            _ => {
                let segments = || path.segments.iter().map(|it| &**it);
                let in_prelude = *meaning == Meaning::Unknown
                    && segments().next().is_some_and(|it| it.starts_with(char::is_uppercase));
                match segments().next_back() {
                    // It is another crate's alias, or one that a macro declares.
                    Some("Result" | "Fallible") => Self::Item(LIBRARY.known.result),
                    _ if in_prelude => LIBRARY.of_std(segments().rev()).unwrap_or(Self::Unknown),
                    _ => Self::Unknown,
                }
            }
        }
    }
}

/// The target of each path of each file, found when it is first needed.
pub(super) struct Targets(Vec<OnceLock<Box<[OnceLock<Target>]>>>);

impl Targets {
    pub(super) fn new(tree: &Tree<'_>) -> Self {
        Self(tree.sources.iter().map(|_| OnceLock::new()).collect())
    }
}

pub(super) struct Program<'a, 'r> {
    pub(super) tree: &'a Tree<'a>,
    pub(super) resolver: &'r mut Resolver<'a>,
    pub(super) targets: &'r Targets,
    /// A file whose paths are resolved already, with their meanings.
    pub(super) resolved: Option<(u32, &'r [Meaning])>,
}

impl<'a> Program<'a, '_> {
    pub(super) fn facts(&self, file: u32) -> &'a Facts {
        if file == library::FILE { &LIBRARY.facts } else { &self.tree.sources[file as usize].facts }
    }

    pub(super) fn item(&self, of: Definition) -> &'a Item {
        &self.facts(of.file).items[of.item as usize]
    }

    pub(super) fn owner(&self, of: Definition) -> Option<Definition> {
        self.item(of).owner.map(|item| Definition { item, ..of })
    }

    pub(super) fn last_segment(&self, file: u32, path: PathId) -> &'a str {
        self.facts(file).paths[path].segments.last().map_or("", |name| name)
    }

    pub(super) fn target(&mut self, file: u32, path: PathId) -> Target {
        if file == library::FILE {
            return LIBRARY.targets[path];
        }
        let paths = &self.facts(file).paths;
        let known =
            self.targets.0[file as usize].get_or_init(|| vec![OnceLock::new(); paths.len()].into());
        *known[path].get_or_init(|| match self.resolved.filter(|it| it.0 == file) {
            Some((_, meanings)) => Target::new(&meanings[path], &paths[path]),
            None => Target::new(&self.resolver.resolve(file as usize, path), &paths[path]),
        })
    }

    /// The struct, enum or trait that a type is, behind any aliases.
    pub(super) fn head(&mut self, mut file: u32, mut ty: TypeId) -> Target {
        for _ in 0..MOST_ALIASES {
            match self.facts(file).ty(ty) {
                Type::Path(path, arguments) => {
                    let target = self.target(file, *path);
                    let Target::Item(item) = target else { return target };
                    let ItemKind::Alias(aliased) = self.item(item).kind else { return target };
                    let argument = match self.facts(item.file).ty(aliased) {
                        Type::Parameter(at) => {
                            arguments.as_ref().and_then(|it| it.types.get(at.checked_sub(1)?))
                        }
                        _ => None,
                    };
                    (file, ty) = argument.map_or((item.file, aliased), |it| (file, *it));
                }
                Type::Bounds(bounds) if !bounds.is_empty() => ty = bounds[0],
                Type::Slice(_) => return Target::Item(LIBRARY.known.vec),
                Type::Plain | Type::Tuple(_) => return Target::Plain,
                _ => break,
            }
        }
        Target::Unknown
    }

    /// `item` if it is a trait, or the trait that it implements.
    pub(super) fn trait_of(&mut self, item: Definition) -> Option<Definition> {
        match self.item(item).kind {
            ItemKind::Trait { .. } => Some(item),
            ItemKind::Impl { of, .. } => match self.head(item.file, of?) {
                Target::Item(found) => Some(found),
                _ => None,
            },
            _ => None,
        }
    }
}
