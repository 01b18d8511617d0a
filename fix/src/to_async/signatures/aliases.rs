//! The workspace's own short names for an old future: a `type` for a box, or a trait with a blanket impl.

use super::returns::Returns;
use crate::edits::{Edits, line_at};
use crate::to_async::reading::{Unit, bytes, name_of};
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::{AstNode, SyntaxNode, ast};
use std::ops::Range;

pub(super) struct Alias {
    pub(super) unit: usize,
    pub(super) item: SyntaxNode,
    pub(super) name: String,
    /// From after its attributes to its end, or to that of its blanket impl.
    pub(super) definition: Range<usize>,
    /// What makes it stand for a std future.
    changes: Vec<(Range<usize>, String)>,
    /// By unit, its name in each import.
    pub(super) imports: Vec<(usize, ast::UseTree)>,
    /// How often it is named elsewhere. `None` if that is not known, or other crates may name it.
    pub(super) uses: Option<usize>,
}

impl Alias {
    pub(super) fn of(index: usize, unit: &Unit, item: SyntaxNode) -> Option<Self> {
        let (name, last, changes) = match ast::Item::cast(item.clone())? {
            ast::Item::TypeAlias(it) if item.parent()?.kind() != K::ASSOC_ITEM_LIST => {
                let returns = Returns::of(unit, &item, it.ty()?)?;
                (name_of(&it), item.clone(), vec![(bytes(&returns.written), returns.as_std(unit)?)])
            }
            ast::Item::Trait(it) if it.assoc_item_list()?.assoc_items().next().is_none() => {
                let blanket = ast::Impl::cast(item.next_sibling()?)?;
                blanket.trait_()?.to_string().starts_with(&name_of(&it)).then_some(())?;
                let bounds = [&item, blanket.syntax()].map(|it| {
                    it.descendants().find_map(|list| Returns::std_bound(unit, &item, &list))
                });
                (name_of(&it), blanket.syntax().clone(), bounds.into_iter().collect::<Option<_>>()?)
            }
            _ => return None,
        };
        let first = item
            .children_with_tokens()
            .find(|it| !matches!(it.kind(), K::ATTR | K::COMMENT | K::WHITESPACE))?;
        let definition = first.text_range().start().into()..last.text_range().end().into();
        unit.around(&item).is_compiled.then_some(Self {
            unit: index,
            item,
            name,
            definition,
            changes,
            imports: Vec::new(),
            uses: None,
        })
    }

    pub(super) fn is_boxed(&self) -> bool {
        self.item.kind() == K::TYPE_ALIAS
    }

    /// For a second alias, where the old one is still needed.
    pub(super) fn new_name(&self, units: &[Unit]) -> String {
        let prefixes =
            ["Std".into(), "Modern".into()].into_iter().chain((2..).map(|it| format!("Std{it}")));
        let mut names = prefixes.map(|it: String| it + &self.name);
        names.find(|name| units.iter().all(|it| !it.text.contains(name))).unwrap_or_default()
    }

    /// By unit, the edits that change it, or that add a second one and import that beside it.
    pub(super) fn edits(
        &self,
        units: &[Unit],
        is_in_place: bool,
    ) -> Vec<(usize, Range<usize>, String)> {
        if is_in_place {
            return self
                .changes
                .iter()
                .map(|(range, text)| (self.unit, range.clone(), text.clone()))
                .collect();
        }
        let (unit, new, Range { start, end }) =
            (&units[self.unit], self.new_name(units), self.definition.clone());
        let tokens = unit.tree.descendants_with_tokens().filter_map(|it| it.into_token());
        let names = tokens.filter(|it| {
            it.text() == self.name && self.definition.contains(&it.text_range().start().into())
        });
        let mut copy = Edits::default();
        for (range, text) in self
            .changes
            .iter()
            .cloned()
            .chain(names.map(|it| (it.text_range().into(), new.clone())))
        {
            copy.replace(range.start - start..range.end - start, text);
        }
        let second = format!(
            "\n\n/// As `{}`, for a std future.\n{}",
            self.name,
            copy.apply(&unit.text[start..end])
        );
        let import = |(unit, tree): &(usize, ast::UseTree)| {
            let last = tree.path()?.segment().filter(|_| tree.rename().is_none())?;
            let is_listed = tree.syntax().parent()?.kind() == K::USE_TREE_LIST
                && tree.path()?.qualifier().is_none();
            Some((
                *unit,
                bytes(&last),
                if is_listed { format!("{last}, {new}") } else { format!("{{{last}, {new}}}") },
            ))
        };
        let line_end = line_at(&unit.text, end).end;
        self.imports
            .iter()
            .filter_map(import)
            .chain([(self.unit, line_end..line_end, second)])
            .collect()
    }
}
