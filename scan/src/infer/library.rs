//! The declarations of std and of the old crates, as far as inference needs them.
//!
//! They are written as Rust in `signatures/`, in modules that give each item the
//! path that the API map has for it. `signatures/README.md` has the conventions.

use super::bridges;
use super::program::Target;
use crate::resolve::Definition;
use crate::source::{Binding, Facts, Item, ItemId, ItemKind, facts_of};
use ra_ap_syntax::SmolStr;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::LazyLock;

/// The [`Definition::file`] of the library's items.
pub(super) const FILE: u32 = u32::MAX;

pub(super) static LIBRARY: LazyLock<Library> = LazyLock::new(Library::new);

const TEXT: &str = concat!(
    include_str!("signatures/std.txt"),
    include_str!("signatures/futures.txt"),
    include_str!("signatures/tokio.txt"),
    include_str!("signatures/hyper.txt"),
);

pub(super) struct Library {
    pub(super) facts: Facts,
    /// One for each of the paths in `facts`.
    pub(super) targets: Vec<Target>,
    /// What the paths in each scope begin with.
    modules: Vec<String>,
    /// The path of each item.
    paths: Vec<String>,
    by_path: FxHashMap<String, ItemId>,
    /// The methods that are reported, by name.
    reported: FxHashMap<SmolStr, Vec<Definition>>,
    method_names: FxHashSet<SmolStr>,
    pub(super) known: Known,
}

/// The items that inference itself has to name.
#[derive(Default)]
pub(super) struct Known {
    pub(super) future: Definition,
    pub(super) stream: Definition,
    pub(super) sink: Definition,
    pub(super) into_future: Definition,
    pub(super) readiness: Definition,
    pub(super) result: Definition,
    pub(super) option: Definition,
    pub(super) vec: Definition,
    pub(super) iterator: Definition,
    pub(super) into_iterator: Definition,
}

impl Known {
    pub(super) fn asynchronous(&self) -> [Definition; 3] {
        [self.future, self.stream, self.sink]
    }
}

/// Reads the signatures ahead of their first use.
pub(crate) fn prepare() {
    LazyLock::force(&LIBRARY);
}

/// Whether a call could be reported, to judge by its name and how many values it passes.
pub(crate) fn may_be_old_method(name: &str, values: usize) -> bool {
    LIBRARY.reported(name).iter().any(|it| LIBRARY.item(*it).takes(values))
        || bridges::is_bridge_name(name)
}

/// Whether an old crate is known to have an item at `path`.
pub(crate) fn declares(path: &str) -> bool {
    LIBRARY.by_path.contains_key(path)
}

fn definition(item: ItemId) -> Definition {
    Definition { file: FILE, item }
}

impl Library {
    fn new() -> Self {
        let facts = facts_of(TEXT);
        let mut library = Self {
            targets: Vec::new(),
            modules: vec![String::new(); facts.scopes.len()],
            paths: vec![String::new(); facts.items.len()],
            by_path: FxHashMap::default(),
            reported: FxHashMap::default(),
            method_names: FxHashSet::default(),
            known: Known::default(),
            facts,
        };
        library.name_items();
        library.targets = (0..library.facts.paths.len()).map(|it| library.resolve(it)).collect();
        library.name_members();
        let get = |path| library.get(path).expect("the signatures declare it");
        library.known = Known {
            future: get("futures01::Future"),
            stream: get("futures01::Stream"),
            sink: get("futures01::Sink"),
            into_future: get("futures01::IntoFuture"),
            readiness: get("futures01::Async"),
            result: get("std::Result"),
            option: get("std::Option"),
            vec: get("std::Vec"),
            iterator: get("std::Iterator"),
            into_iterator: get("std::IntoIterator"),
        };
        library
    }

    fn name_items(&mut self) {
        let mut imports = Vec::new();
        // A module comes before those in it.
        for (id, scope) in self.facts.scopes.iter().enumerate() {
            for (name, binding) in
                scope.names.iter().flat_map(|(name, all)| all.iter().map(move |it| (name, it)))
            {
                let path = format!("{}{name}", self.modules[id]);
                match binding {
                    Binding::Type(item) | Binding::Value(item) => {
                        if let ItemKind::Enum { variants } = &self.facts.items[*item as usize].kind
                        {
                            let named =
                                variants.iter().map(|(name, it)| (format!("{path}::{name}"), *it));
                            self.by_path.extend(named);
                        }
                        self.paths[*item as usize].clone_from(&path);
                        self.by_path.insert(path, *item);
                    }
                    Binding::InlineModule(inner) => self.modules[*inner] = path + "::",
                    Binding::Import(import) => imports.push((path, import.path)),
                    _ => {}
                }
            }
        }
        // An import names an item, or an import of one.
        for _ in 0..2 {
            imports.retain(|(path, import)| {
                let found = self.get(&self.facts.paths[*import].segments.join("::"));
                self.by_path.extend(found.map(|item| (path.clone(), item.item)));
                found.is_none()
            });
        }
    }

    fn name_members(&mut self) {
        for (id, item) in self.facts.items.iter().enumerate() {
            let (Some(owner), ItemKind::Function { receiver: Some(_), .. }) =
                (item.owner, &item.kind)
            else {
                continue;
            };
            let (named_by, is_reported) = match self.facts.items[owner as usize].kind {
                ItemKind::Impl { for_type, .. } => {
                    match self.facts.path_of(for_type).map(|it| self.targets[it]) {
                        Some(Target::Item(ty)) => (ty.item, item.is_pub),
                        _ => continue,
                    }
                }
                _ => (owner, self.is_old(definition(owner))),
            };
            self.paths[id] = format!("{}::{}", self.paths[named_by as usize], item.name);
            self.method_names.insert(item.name.clone());
            if is_reported {
                self.reported.entry(item.name.clone()).or_default().push(definition(id as ItemId));
            }
        }
    }

    /// Looks a path of the signatures up in its module and those around it, then in std and futures.
    fn resolve(&self, id: usize) -> Target {
        let path = &self.facts.paths[id];
        let written = path.segments.join("::");
        let scopes = std::iter::successors(Some(path.scope), |&it| self.facts.scopes[it].parent);
        let modules = scopes.map(|it| &*self.modules[it]);
        let found = modules
            .chain(["std::", "futures01::"])
            .find_map(|module| self.get(&[module, &written].concat()));
        found.map_or(Target::Plain, Target::Item)
    }

    pub(super) fn get(&self, path: &str) -> Option<Definition> {
        self.by_path.get(path).copied().map(definition)
    }

    /// The item at `path`, or the type or trait of which `path` names a member.
    fn item_or_member(&self, path: &str) -> Option<Target> {
        let owner = || self.get(path.rsplit_once("::")?.0);
        self.get(path).map(Target::Item).or_else(|| owner().map(Target::Member))
    }

    pub(super) fn of_old(&self, api: &str) -> Target {
        let (module, name) = api.rsplit_once("::").unwrap_or_default();
        let other = || {
            self.get(&format!("{module}::Other")).filter(|_| name.starts_with(char::is_uppercase))
        };
        let is_plain =
            ["tokio02", "hyper013", "http01", "bytes04"].iter().any(|it| api.starts_with(it));
        self.item_or_member(api).or_else(|| other().map(Target::Item)).unwrap_or(if is_plain {
            Target::Plain
        } else {
            Target::Unknown
        })
    }

    /// The signatures leave out std's modules, except where a name alone would be ambiguous.
    pub(super) fn of_std<'a>(
        &self,
        mut last_first: impl Iterator<Item = &'a str>,
    ) -> Option<Target> {
        let (name, parent) = (last_first.next()?, last_first.next());
        let qualified =
            parent.and_then(|parent| self.item_or_member(&format!("std::{parent}::{name}")));
        let is_member = parent.is_some_and(|it| it.starts_with(char::is_uppercase));
        qualified
            .or_else(|| self.get(&format!("std::{name}")).filter(|_| !is_member).map(Target::Item))
    }

    pub(super) fn item(&self, of: Definition) -> &Item {
        &self.facts.items[of.item as usize]
    }

    /// The path of an old crate's item, as the API map spells it.
    pub(super) fn api(&self, of: Definition) -> Option<&str> {
        let path = self.paths.get(of.item as usize).filter(|_| of.file == FILE)?;
        Some(&**path).filter(|path| !path.is_empty() && !path.starts_with("std::"))
    }

    pub(super) fn is_old(&self, item: Definition) -> bool {
        self.api(item).is_some()
    }

    pub(super) fn is_std(&self, item: Definition) -> bool {
        item.file == FILE && !self.is_old(item)
    }

    /// The old methods of that name whose calls are reported.
    pub(super) fn reported(&self, name: &str) -> &[Definition] {
        self.reported.get(name).map_or(&[], |all| all)
    }

    /// Whether std or an old crate has a method of that name.
    pub(super) fn has_method(&self, name: &str) -> bool {
        self.method_names.contains(name)
    }
}
