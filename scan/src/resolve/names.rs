//! Looks names up. One resolver serves one file, and remembers its answers.

use super::{Definition, Meaning, Place, Tree, old_paths};
use crate::project::Target;
use crate::source::{Binding, Import, PathId, PathUse, Role};
use futures_migrate_reference::path_in_map;
use ra_ap_syntax::{Edition, SmolStr};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Re-exports in real code are a few deep.
const MOST_IMPORT_HOPS: usize = 64;

/// Where a name was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Route {
    Dependency,
    /// By the file and the path of the import.
    Import(usize, PathId),
    Member,
}

pub(crate) struct Resolver<'a> {
    tree: &'a Tree<'a>,
    /// An import that is being resolved is `Unknown` here, which ends a cycle.
    imports: FxHashMap<(usize, PathId), Meaning>,
    hops: usize,
    /// That of the name which was looked up last.
    route: Route,
    unqualified: FxHashMap<(Place, SmolStr, bool), Meaning>,
    imported: FxHashMap<Place, Rc<Vec<Meaning>>>,
}

impl<'a> Resolver<'a> {
    pub(crate) fn new(tree: &'a Tree<'a>) -> Self {
        Self {
            tree,
            imports: FxHashMap::default(),
            hops: 0,
            route: Route::Member,
            unqualified: FxHashMap::default(),
            imported: FxHashMap::default(),
        }
    }

    pub(crate) fn resolve(&mut self, file: usize, id: PathId) -> Meaning {
        if !matches!(self.tree.sources[file].facts.paths[id].role, Role::Import | Role::ExternCrate)
        {
            return self.path(file, id);
        } else if let Some(known) = self.imports.get(&(file, id)) {
            return known.clone();
        } else if self.hops == MOST_IMPORT_HOPS {
            return Meaning::Unknown;
        }
        self.imports.insert((file, id), Meaning::Unknown);
        self.hops += 1;
        let meaning = self.path(file, id);
        self.hops -= 1;
        self.imports.insert((file, id), meaning.clone());
        meaning
    }

    fn path(&mut self, file: usize, id: PathId) -> Meaning {
        let path = &self.tree.sources[file].facts.paths[id];
        let first = self.first_segment(file, path);
        (1..path.segments.len()).fold(first, |parent, at| self.segment(file, path, parent, at))
    }

    /// The meaning and the route of each segment of a path that need not be in the file.
    /// If it is that of the import `own`, it is not resolved through that import.
    pub(crate) fn trace(
        &mut self,
        file: usize,
        path: &PathUse,
        own: Option<PathId>,
    ) -> Vec<(Meaning, Route)> {
        // A remembered meaning has no route.
        self.unqualified.clear();
        self.hops = own.is_some().into();
        self.imports.extend(own.map(|own| ((file, own), Meaning::Unknown)));
        let mut steps: Vec<(Meaning, Route)> = Vec::new();
        for at in 0..path.segments.len() {
            self.route = Route::Member;
            let meaning = match steps.last() {
                Some((parent, _)) => self.segment(file, path, parent.clone(), at),
                None => self.first_segment(file, path),
            };
            steps.push((meaning, self.route));
        }
        own.map(|own| self.imports.remove(&(file, own)));
        steps
    }

    fn first_segment(&mut self, file: usize, path: &PathUse) -> Meaning {
        let tree = self.tree;
        let place = Place { file, scope: path.scope };
        let Some((first, rest)) = path.segments.split_first() else { return Meaning::Unknown };
        let wants_value = rest.is_empty() && path.role != Role::Type;
        let is_2015 = tree.package(file).edition == Edition::Edition2015;
        match (&**first, path.role) {
            ("self", Role::ExternCrate) | ("crate" | "_crate", _) => {
                Meaning::Module(tree.root(place))
            }
            (_, Role::ExternCrate) => self.dependency(file, first),
            ("self", _) => {
                tree.modules_up_from(place).next().map_or(Meaning::Unknown, Meaning::Module)
            }
            ("super", _) => {
                tree.modules_up_from(place).nth(1).map_or(Meaning::Unknown, Meaning::Module)
            }
            _ if is_2015 && (path.absolute || path.role == Role::Import) => self
                .member(tree.root(place), first, wants_value, place)
                .unwrap_or_else(|| self.dependency(file, first)),
            _ if path.absolute => self.external(place, first),
            // Not remembered: while imports are resolved, some of them look unknown.
            (_, Role::Import) => self.look_up(place, first, wants_value),
            (_, Role::Macro) if rest.is_empty() => self.macro_named(place, first),
            _ => {
                let key = (place, first.clone(), wants_value);
                let meaning = self
                    .unqualified
                    .get(&key)
                    .cloned()
                    .unwrap_or_else(|| self.look_up(place, first, key.2));
                self.unqualified.entry(key).or_insert(meaning).clone()
            }
        }
    }

    /// The segment `at` of `path`, after one that means `parent`.
    fn segment(&mut self, file: usize, path: &PathUse, parent: Meaning, at: usize) -> Meaning {
        let name = &path.segments[at];
        match parent {
            Meaning::Module(module) if name == "super" => {
                self.tree.modules_up_from(module).nth(1).map_or(Meaning::Unknown, Meaning::Module)
            }
            Meaning::Module(module) => {
                let wants_value = at + 1 == path.segments.len() && path.role != Role::Type;
                let viewer = Place { file, scope: path.scope };
                self.member(module, name, wants_value, viewer).unwrap_or(Meaning::Unknown)
            }
            Meaning::Old(path) => Meaning::Old(path_in_map(&path, name)),
            Meaning::Holder(krate, old) => {
                old.named(name).map_or(Meaning::Foreign(krate), Meaning::from)
            }
            Meaning::Futures03(path) if name == "compat" => {
                Meaning::Bridge(format!("{path}::{name}"))
            }
            Meaning::Futures03(path) => Meaning::Futures03(format!("{path}::{name}")),
            Meaning::Bridge(path) => Meaning::Bridge(format!("{path}::{name}")),
            Meaning::Std(path) => Meaning::Std(format!("{path}::{name}")),
            Meaning::Own(Some(owner)) => {
                self.variant(owner, name).unwrap_or(Meaning::Member(owner))
            }
            other => other,
        }
    }

    fn variant(&self, owner: Definition, name: &str) -> Option<Meaning> {
        let declared = &self.tree.sources[owner.file as usize].facts.items[owner.item as usize];
        Some(Meaning::Own(Some(Definition { item: declared.variant(name)?, ..owner })))
    }

    fn look_up(&mut self, place: Place, name: &SmolStr, wants_value: bool) -> Meaning {
        let tree = self.tree;
        tree.visible_from(place)
            .find_map(|scope| self.member(scope, name, wants_value, place))
            .unwrap_or_else(|| match wants_value && name.starts_with(char::is_lowercase) {
                // A bare lower-case value is a variable or a function, unless an import names a crate.
                true if self.hops == 0 => Meaning::Unknown,
                _ => self.external(place, name),
            })
    }

    fn macro_named(&mut self, place: Place, name: &SmolStr) -> Meaning {
        let (tree, root) = (self.tree, self.tree.root(place));
        let imported = Some(self.look_up(place, name, true))
            .filter(|meaning| !matches!(meaning, Meaning::Unknown));
        let by_macro_use = || {
            tree.scope(root).macro_uses.iter().find_map(|&path| {
                match self.resolve(root.file, path) {
                    Meaning::Old(krate) => {
                        old_paths::exported_macro(&krate, name).map(Meaning::Old)
                    }
                    _ => None,
                }
            })
        };
        imported.or_else(by_macro_use).unwrap_or(Meaning::Unknown)
    }

    /// A crate by the name that every module may use, which an `extern crate … as` in the root can add to.
    fn external(&mut self, place: Place, name: &SmolStr) -> Meaning {
        let (tree, root) = (self.tree, self.tree.root(place));
        let alias =
            tree.scope(root).names.get(name).into_iter().flatten().find_map(
                |binding| match binding {
                    Binding::Import(import)
                        if tree.sources[root.file].facts.paths[import.path].role
                            == Role::ExternCrate =>
                    {
                        Some(import.path)
                    }
                    _ => None,
                },
            );
        match alias {
            Some(path) => {
                let meaning = self.resolve(root.file, path);
                self.route = Route::Import(root.file, path);
                meaning
            }
            None => self.dependency(place.file, name),
        }
    }

    fn dependency(&mut self, file: usize, name: &str) -> Meaning {
        self.route = Route::Dependency;
        let (tree, package) = (self.tree, self.tree.package(file));
        let library = |package: usize| {
            tree.libraries[package]
                .map_or(Meaning::Own(None), |file| Meaning::Module(Place { file, scope: 0 }))
        };
        let in_build_script = tree.project.files[tree.roots[file]].path == package.build_script;
        let named = || package.dependencies.iter().filter(|dependency| dependency.name == name);
        match named()
            .find(|dependency| dependency.for_build_script == in_build_script)
            .or(named().next())
            .map(|dependency| dependency.target)
        {
            Some(Target::Known(known)) => known.into(),
            Some(Target::Member(member)) => library(member),
            Some(Target::Holder(exports)) => Meaning::Holder(name.into(), exports),
            Some(Target::Other) => Meaning::Foreign(name.into()),
            None if name == package.library_name => library(tree.project.files[file].package),
            None if matches!(name, "std" | "core" | "alloc") => Meaning::Std("std".into()),
            None => Meaning::Unknown,
        }
    }

    /// `name` as `viewer` finds it in `scope`: declared, imported, or brought by a glob.
    fn member(
        &mut self,
        scope: Place,
        name: &SmolStr,
        wants_value: bool,
        viewer: Place,
    ) -> Option<Meaning> {
        self.through_globs(scope, viewer, &mut |resolver, source| match source {
            Meaning::Module(module) => resolver.declared(*module, name, wants_value, viewer),
            Meaning::Own(Some(owner)) => resolver.variant(*owner, name).filter(|_| wants_value),
            Meaning::Old(path) => old_paths::from_glob(path, name).map(Meaning::Old),
            Meaning::Bridge(path) if path.ends_with("compat") && name.contains("Compat") => {
                Some(Meaning::Bridge(format!("{path}::{name}")))
            }
            _ => None,
        })
    }

    fn declared(
        &mut self,
        scope: Place,
        name: &SmolStr,
        wants_value: bool,
        viewer: Place,
    ) -> Option<Meaning> {
        let tree = self.tree;
        let own = |item| Meaning::Own(Some(Definition { file: scope.file as u32, item }));
        let meanings = tree.scope(scope).names.get(name)?.iter().filter_map(|binding| {
            let meaning = match binding {
                Binding::Import(import) if !self.can_see(viewer, scope, import) => return None,
                Binding::Import(import) => {
                    let meaning = self.resolve(scope.file, import.path);
                    let route = Route::Import(scope.file, import.path);
                    return (meaning != Meaning::Unknown).then_some((meaning, route));
                }
                Binding::InlineModule(inner) => Meaning::Module(Place { scope: *inner, ..scope }),
                Binding::FileModule(_) => {
                    tree.child(scope, name).map_or(Meaning::Own(None), Meaning::Module)
                }
                Binding::Type(item) => own(*item),
                Binding::Value(item) => wants_value.then_some(own(*item))?,
            };
            Some((meaning, Route::Member))
        });
        // A function may share its name with a module.
        let (meaning, route) =
            meanings.min_by_key(|(it, _)| matches!(it, Meaning::Own(_)) != wants_value)?;
        self.route = route;
        Some(meaning)
    }

    fn can_see(&self, viewer: Place, scope: Place, import: &Import) -> bool {
        import.is_pub || self.tree.outwards(viewer).any(|place| place == self.tree.host(scope))
    }

    /// Offers `scope` to `find`, then everything that it imports with a glob, nearest first.
    fn through_globs<T>(
        &mut self,
        scope: Place,
        viewer: Place,
        find: &mut dyn FnMut(&mut Self, &Meaning) -> Option<T>,
    ) -> Option<T> {
        let tree = self.tree;
        let own = find(self, &Meaning::Module(scope));
        if own.is_some() || tree.scope(scope).globs.is_empty() {
            return own;
        }
        let (mut queue, mut seen) =
            (std::collections::VecDeque::from([scope]), FxHashSet::from_iter([scope]));
        while let Some(module) = queue.pop_front() {
            for glob in &tree.scope(module).globs {
                let source = if self.can_see(viewer, module, glob) {
                    self.resolve(module.file, glob.path)
                } else {
                    continue;
                };
                if let Meaning::Module(next) = source {
                    if !seen.insert(next) {
                        continue;
                    }
                    queue.push_back(next);
                }
                self.route = Route::Import(module.file, glob.path);
                if let Some(found) = find(self, &source) {
                    return Some(found);
                }
            }
        }
        None
    }

    /// Everything that is imported where `place` is, which decides whose methods can be called.
    pub(crate) fn imported(&mut self, place: Place) -> Rc<Vec<Meaning>> {
        if let Some(known) = self.imported.get(&place) {
            return Rc::clone(known);
        }
        let (tree, mut all) = (self.tree, Vec::new());
        for scope in tree.visible_from(place) {
            self.through_globs::<()>(scope, place, &mut |resolver, source| {
                match source {
                    Meaning::Module(module) => {
                        for binding in tree.scope(*module).names.values().flatten() {
                            if let Binding::Import(import) = binding
                                && resolver.can_see(place, *module, import)
                            {
                                all.push(resolver.resolve(module.file, import.path));
                            }
                        }
                    }
                    Meaning::Old(path) => all.extend(
                        old_paths::TRAITS
                            .iter()
                            .filter_map(|name| old_paths::from_glob(path, name))
                            .map(Meaning::Old),
                    ),
                    other => all.push(other.clone()),
                }
                None
            });
        }
        all.retain(|meaning| {
            matches!(
                meaning,
                Meaning::Old(_) | Meaning::Bridge(_) | Meaning::Futures03(_) | Meaning::Foreign(_)
            )
        });
        Rc::clone(self.imported.entry(place).or_insert(Rc::new(all)))
    }
}
