//! `use` and `extern crate`.

use super::facts::{Binding, Import, Role};
use super::items::has_attribute;
use super::syntax::Node;
use super::walker::Walker;
use ra_ap_syntax::{SmolStr, SyntaxKind as K};

impl Walker<'_> {
    pub(super) fn use_tree(
        &mut self,
        tree: Node<'_>,
        prefix: &[SmolStr],
        mut absolute: bool,
        is_pub: bool,
    ) {
        let mut segments = prefix.to_vec();
        absolute |= prefix.is_empty() && tree.text().starts_with("::");
        let own = tree.child(K::PATH).into_iter().flat_map(Node::segments);
        segments.extend(own.filter_map(Node::name).map(SmolStr::new));
        if let Some(list) = tree.child(K::USE_TREE_LIST) {
            return list
                .those(|kind| kind == K::USE_TREE)
                .for_each(|tree| self.use_tree(tree, &segments, absolute, is_pub));
        }
        if segments.len() > 1 {
            segments.pop_if(|last| last == "self");
        }
        let name = match tree.child(K::RENAME) {
            Some(rename) => rename.name().unwrap_or("_").into(),
            None => segments.last().cloned().unwrap_or_default(),
        };
        let import =
            Import { path: self.record(segments, absolute, Role::Import, tree.range()), is_pub };
        if tree.has(K::STAR) {
            self.facts.scopes[self.scope].globs.push(import)
        } else {
            self.bind(name, Binding::Import(import))
        }
    }

    pub(super) fn extern_crate(&mut self, item: Node<'_>) {
        let (Some(written), Some(name)) = (item.child(K::NAME_REF), item.name()) else { return };
        let path = self.record(vec![name.into()], false, Role::ExternCrate, written.range());
        let alias = item.child(K::RENAME).and_then(Node::name).unwrap_or(name);
        self.bind(alias.into(), Binding::Import(Import { path, is_pub: item.has(K::VISIBILITY) }));
        if has_attribute(item, "macro_use") {
            self.facts.scopes[self.scope].macro_uses.push(path);
        }
    }
}
