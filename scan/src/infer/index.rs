//! The impls and the members of every type and trait, across files and packages.

use super::library;
use super::program::{Program, Target, Targets};
use crate::resolve::{Definition, Resolver, Tree};
use crate::source::{ItemId, ItemKind, Type};
use ra_ap_syntax::SmolStr;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// A list is searched at each call, so this keeps generated code linear.
const MOST_PER_KEY: usize = 48;

/// An impl of a trait that was read or is in the library.
#[derive(Clone, Copy)]
pub(super) struct Implementation {
    pub(super) block: Definition,
    pub(super) of: Definition,
}

pub(crate) struct Index {
    pub(super) targets: Targets,
    /// What a trait declares, and what the impls for a type define.
    members: Lists<(Definition, SmolStr), Definition>,
    impls: Lists<Definition, Implementation>,
    /// Each impl for a type parameter or a plain type, by its trait.
    blankets: Lists<Definition, Implementation>,
    /// The members of traits, by name alone.
    of_traits: Lists<SmolStr, Definition>,
    /// The methods of the files that were read, by name alone.
    methods: Lists<SmolStr, Definition>,
}

struct Lists<K, V>(FxHashMap<K, Vec<V>>);

impl<K: Hash + Eq, V> Lists<K, V> {
    fn new() -> Self {
        Self(FxHashMap::default())
    }

    fn add(&mut self, key: K, value: V) {
        let list = self.0.entry(key).or_insert_with(|| Vec::with_capacity(1));
        list.extend((list.len() < MOST_PER_KEY).then_some(value));
    }

    fn get(&self, key: &K) -> &[V] {
        self.0.get(key).map_or(&[], |list| list)
    }
}

/// An impl, with the type that it is for and its trait.
type Header = (ItemId, Target, Option<Definition>);

impl Index {
    pub(crate) fn new(tree: &Tree<'_>) -> Self {
        let targets = Targets::new(tree);
        let files = Vec::from_iter([library::FILE].into_iter().chain(0..tree.sources.len() as u32));
        let of_file = |&file: &u32| {
            let resolver = &mut Resolver::new(tree);
            let mut program = Program { tree, resolver, targets: &targets, resolved: None };
            let facts = program.facts(file);
            let headers = (0..).zip(&facts.items).filter_map(|(item, it)| {
                let ItemKind::Impl { for_type, .. } = it.kind else { return None };
                let is_blanket = matches!(facts.ty(for_type), Type::Parameter(_));
                let head = if is_blanket { Target::Plain } else { program.head(file, for_type) };
                Some((item, head, program.trait_of(Definition { file, item })))
            });
            (file, facts, headers.collect::<Vec<Header>>())
        };
        let headers: Vec<_> = files.par_iter().map(of_file).collect();
        let mut index = Self {
            targets,
            members: Lists::new(),
            impls: Lists::new(),
            blankets: Lists::new(),
            of_traits: Lists::new(),
            methods: Lists::new(),
        };
        for (file, facts, headers) in headers {
            for &(item, head, of) in &headers {
                let Some(of) = of else { continue };
                let implementation = Implementation { block: Definition { file, item }, of };
                match head {
                    Target::Item(head) => index.impls.add(head, implementation),
                    Target::Plain => index.blankets.add(of, implementation),
                    _ => {}
                }
            }
            for (item, declared) in (0..).zip(&facts.items) {
                let (member, name) = (Definition { file, item }, &declared.name);
                let Some(owner) = declared.owner else { continue };
                let header = headers.binary_search_by_key(&owner, |it| it.0).map(|at| headers[at]);
                match (header, &facts.items[owner as usize].kind) {
                    (Ok((_, Target::Item(head), _)), _) => {
                        index.members.add((head, name.clone()), member)
                    }
                    (Ok(_), _) | (_, ItemKind::Trait { .. }) => {
                        index.members.add((Definition { file, item: owner }, name.clone()), member);
                        if header.is_err() {
                            index.of_traits.add(name.clone(), member);
                        }
                    }
                    _ => {}
                }
                // A known trait speaks for its impls.
                if file != library::FILE
                    && !matches!(header, Ok((_, _, Some(_))))
                    && matches!(declared.kind, ItemKind::Function { receiver: Some(_), .. })
                {
                    index.methods.add(name.clone(), member);
                }
            }
        }
        index
    }

    /// The members of that name of a type, a trait, or an impl that is for no one type.
    pub(super) fn members(&self, of: Definition, name: &str) -> &[Definition] {
        self.members.get(&(of, name.into()))
    }

    pub(super) fn impls(&self, for_type: Definition) -> &[Implementation] {
        self.impls.get(&for_type)
    }

    pub(super) fn blankets(&self, of: Definition) -> &[Implementation] {
        self.blankets.get(&of)
    }

    pub(super) fn of_traits(&self, name: &str) -> &[Definition] {
        self.of_traits.get(&name.into())
    }

    pub(super) fn methods(&self, name: &str) -> &[Definition] {
        self.methods.get(&name.into())
    }
}
