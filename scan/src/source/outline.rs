//! Which item holds each position of a file, and whether that is built only for tests.

use super::syntax::Node;

use ra_ap_syntax::{AstNode, SmolStr, SyntaxKind as K, ast};
use std::ops::Range;

/// The items outside function bodies, each after the one that holds it.
#[derive(Default)]
pub(crate) struct Outline(Vec<Item>);

struct Item {
    range: Range<usize>,
    parent: Option<usize>,
    name: SmolStr,
    is_module: bool,
    is_test_only: bool,
}

/// What holds a position, from the outside in.
#[derive(Default)]
pub(crate) struct Holders<'a> {
    pub(crate) modules: Vec<&'a str>,
    pub(crate) items: Vec<&'a str>,
    pub(crate) is_test_only: bool,
}

impl Outline {
    pub(super) fn of(root: Node<'_>) -> Self {
        let mut outline = Self::default();
        let parent = is_test_only(root).then(|| outline.push(root, None));
        outline.add_children(root, parent);
        outline.0.shrink_to_fit();
        outline
    }

    fn add_children(&mut self, list: Node<'_>, parent: Option<usize>) {
        for node in list.those(ast::Item::can_cast) {
            let index = self.push(node, parent);
            if matches!(node.kind(), K::MODULE | K::IMPL | K::TRAIT) {
                node.children().last().inspect(|list| self.add_children(*list, Some(index)));
            }
        }
    }

    fn push(&mut self, node: Node<'_>, parent: Option<usize>) -> usize {
        let name = match node.kind() {
            K::IMPL => node.trait_and_type().1.and_then(Node::type_name),
            _ => node.child(K::NAME).and(node.name()),
        };
        self.0.push(Item {
            range: node.range(),
            parent,
            name: name.unwrap_or_default().into(),
            is_module: node.kind() == K::MODULE,
            is_test_only: is_test_only(node),
        });
        self.0.len() - 1
    }

    pub(crate) fn at(&self, offset: usize) -> Holders<'_> {
        let last_begun = self.0.partition_point(|item| item.range.start <= offset).checked_sub(1);
        let outwards = std::iter::successors(last_begun, |&index| self.0[index].parent);
        let mut holders = Holders::default();
        for item in outwards.map(|index| &self.0[index]).filter(|it| it.range.contains(&offset)) {
            holders.is_test_only |= item.is_test_only;
            if !item.name.is_empty() {
                let names = if item.is_module { &mut holders.modules } else { &mut holders.items };
                names.insert(0, &item.name);
            }
        }
        holders
    }
}

/// Whether `node` has `#[test]`, `#[bench]`, a test attribute of a crate, or a `cfg` that needs `test`.
pub(crate) fn is_test_only(node: Node<'_>) -> bool {
    let inner = (node.kind() == K::MODULE).then(|| node.child(K::ITEM_LIST)).flatten();
    let mut attributes =
        [node].into_iter().chain(inner).flat_map(|it| it.those(|kind| kind == K::ATTR));
    attributes.any(|attribute| {
        let text = attribute.attribute_text();
        let text = text.trim_matches(['[', ']']);
        match text.strip_prefix("cfg(").and_then(|rest| rest.strip_suffix(')')) {
            Some(condition) => needs_test(condition),
            None => {
                let path = text.split('(').next().unwrap_or_default();
                matches!(path.rsplit("::").next(), Some("test" | "bench"))
            }
        }
    })
}

pub(super) fn needs_test(condition: &str) -> bool {
    let mut depth = 0;
    let is_outer_comma = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    let parts = condition.strip_prefix("all(").and_then(|rest| rest.strip_suffix(')'));
    parts.unwrap_or(condition).split(is_outer_comma).any(|part| part == "test")
}
