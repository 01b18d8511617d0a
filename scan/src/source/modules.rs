//! Gives each `mod` and `include!` its scope.

use super::facts::{Binding, Facts, Import, PathUse, Role, ScopeId};
use super::links::{Link, Linked};
use super::outline::Outline;
use super::syntax::Node;
use super::walker::Walker;
use ra_ap_syntax::{SmolStr, SyntaxKind as K};
use rustc_hash::FxHashMap;

/// A `mod name;`.
pub(crate) struct ModuleFile {
    /// That of its keyword.
    offset: Option<usize>,
}

/// An `include!`.
pub(crate) struct Include {
    /// That of the macro's name.
    offset: Option<usize>,
    scope: ScopeId,
}

impl Walker<'_> {
    pub(super) fn module(&mut self, module: Node<'_>, name: SmolStr) {
        let Some(items) = module.child(K::ITEM_LIST) else {
            let offset = self.offset(module.child(K::MOD_KW));
            return self.bind(name, Binding::FileModule(ModuleFile { offset }));
        };
        self.bind(name, Binding::InlineModule(self.facts.scopes.len()));
        self.public = false;
        self.in_scope(items, |walker| walker.children(items));
    }

    pub(super) fn include(&mut self, call: Node<'_>) {
        let offset = self.offset(call.child(K::PATH).and_then(|path| path.subtree().next_back()));
        self.facts.includes.push(Include { offset, scope: self.scope });
    }

    fn offset(&self, token: Option<Node<'_>>) -> Option<usize> {
        token.map(|token| self.range(token.range()).start)
    }
}

impl Facts {
    /// A `mod` in a macro belongs to the module around the macro, and is bound there.
    pub(super) fn place_links(&mut self, links: &mut [Link], outline: &Outline) {
        let mut walked: FxHashMap<_, _> =
            self.includes.iter().map(|it| (it.offset, it.scope)).collect();
        for (id, scope) in self.scopes.iter().enumerate() {
            for binding in scope.names.values().flatten() {
                if let Binding::FileModule(module) = binding {
                    walked.insert(module.offset, id);
                }
            }
        }
        for link in links {
            let found = walked.get(&Some(link.offset)).copied();
            link.scope = found.unwrap_or_else(|| self.inline_module(&link.modules));
            link.is_test_only |= outline.at(link.offset).is_test_only;
            if let Linked::Module(module) = &link.to {
                link.scope = self.module_around(link.scope);
                if found != Some(link.scope) {
                    self.bind_file(link.scope, module.name.clone());
                }
            }
        }
    }

    /// The innermost scope that holds `offset`.
    pub(crate) fn scope_at(&self, offset: usize) -> ScopeId {
        self.scopes.iter().rposition(|scope| scope.range.contains(&offset)).unwrap_or(0)
    }

    /// The module that `scope` is or is in, else the file.
    pub(crate) fn module_around(&self, scope: ScopeId) -> ScopeId {
        let mut outwards = std::iter::successors(Some(scope), |&it| self.scopes[it].parent);
        outwards.find(|&it| self.scopes[it].is_module).unwrap_or(0)
    }

    fn inline_module(&self, names: &[SmolStr]) -> ScopeId {
        names.iter().fold(0, |scope, name| {
            match self.scopes[scope].names.get(name).map(|it| &it[0]) {
                Some(Binding::InlineModule(inner)) => *inner,
                _ => scope,
            }
        })
    }

    fn bind_file(&mut self, scope: ScopeId, name: SmolStr) {
        let binding = Binding::FileModule(ModuleFile { offset: None });
        self.scopes[scope].names.entry(name).or_default().push(binding);
    }

    /// Makes the items of an included file visible in `scope`, as `mod name; pub use name::*;`
    /// would. Returns the name, which no source can spell.
    pub(crate) fn import_included(&mut self, scope: ScopeId) -> SmolStr {
        let path = self.paths.len();
        let name = SmolStr::from(format!("include!{path}"));
        self.bind_file(scope, name.clone());
        self.paths.push(PathUse {
            segments: vec![name.clone()],
            absolute: false,
            role: Role::Type,
            scope,
            range: 0..0,
            public: false,
        });
        self.scopes[scope].globs.push(Import { path, is_pub: true });
        name
    }
}
