//! Reads a return type that is an old future, and writes it as a std one.

use crate::to_async::STILL_SEND;
use crate::to_async::reading::{Unit, bytes};
use ra_ap_syntax::ast::{self, HasGenericArgs};
use ra_ap_syntax::{AstNode, SyntaxNode};
use std::ops::Range;

#[derive(Clone)]
pub(super) struct Returns {
    pub(super) written: ast::Type,
    pub(super) shape: Shape,
}

#[derive(Clone)]
pub(super) enum Shape {
    Impl(Bound),
    Boxed(Bound),
    /// The index of an alias, and whether that is for a box.
    Alias(usize, bool),
}

/// `Future<Item = T, Error = E>`.
#[derive(Clone)]
pub(super) struct Bound {
    range: Range<usize>,
    /// `Result<T, E>`.
    pub(super) output: String,
    /// Whether each other bound is one that an `async fn` has by itself, if at all.
    pub(super) is_plain: bool,
    has_dyn: bool,
}

impl Returns {
    /// `owner` is the function or the alias.
    pub(super) fn of(unit: &Unit, owner: &SyntaxNode, written: ast::Type) -> Option<Self> {
        let shape = match &written {
            ast::Type::ImplTraitType(it) => Shape::Impl(Bound::of(unit, owner, it.syntax(), true)?),
            ast::Type::PathType(it) => {
                let last = it
                    .path()?
                    .segment()
                    .filter(|it| it.name_ref().is_some_and(|it| it.text() == "Box"))?;
                let inner =
                    last.generic_arg_list()?.generic_args().next()?.syntax().first_child()?;
                Shape::Boxed(Bound::of(unit, owner, &inner, inner.to_string().starts_with("dyn"))?)
            }
            _ => return None,
        };
        Some(Self { written, shape })
    }

    /// The bytes of the old future among `bounds`, if that is a list of them, and the std one.
    pub(super) fn std_bound(
        unit: &Unit,
        owner: &SyntaxNode,
        bounds: &SyntaxNode,
    ) -> Option<(Range<usize>, String)> {
        let list = ast::TypeBoundList::cast(bounds.clone())?;
        let Bound { range, output, .. } = Bound::of(unit, owner, &list.syntax().parent()?, true)?;
        Some((range, format!("std::future::Future<Output = {output}>")))
    }

    pub(super) fn is_boxed(&self) -> bool {
        matches!(self.shape, Shape::Boxed(_) | Shape::Alias(_, true))
    }

    /// `None` for an alias.
    pub(super) fn bound(&self) -> Option<&Bound> {
        match &self.shape {
            Shape::Impl(bound) | Shape::Boxed(bound) => Some(bound),
            Shape::Alias(..) => None,
        }
    }

    pub(super) fn as_std(&self, unit: &Unit) -> Option<String> {
        let (Bound { range, output, has_dyn, .. }, all) = (self.bound()?, bytes(&self.written));
        let (before, after) = (&unit.text[all.start..range.start], &unit.text[range.end..all.end]);
        let text = format!(
            "{before}{}std::future::Future<Output = {output}>{after}",
            if *has_dyn { "" } else { "dyn " }
        );
        Some(if self.is_boxed() { format!("std::pin::Pin<{text}>") } else { text })
    }
}

impl Bound {
    /// `node` is a type that is, or lists, the bound.
    fn of(unit: &Unit, owner: &SyntaxNode, node: &SyntaxNode, has_dyn: bool) -> Option<Self> {
        let listed = node
            .children()
            .find_map(ast::TypeBoundList::cast)
            .map(|it| Vec::from_iter(it.bounds().map(|it| it.syntax().clone())));
        let bounds = listed.unwrap_or_else(|| vec![node.clone()]);
        let is_future = |it: &ast::Path| unit.api_of_path(Some(it.clone())) == "futures01::Future";
        let path = bounds
            .iter()
            .filter_map(|it| it.descendants().find_map(ast::Path::cast))
            .find(is_future)?;
        let given = Vec::from_iter(
            path.segment()?
                .generic_arg_list()?
                .syntax()
                .children()
                .filter_map(ast::AssocTypeArg::cast),
        );
        let type_of = |name: &str| {
            given.iter().find(|it| it.name_ref().is_some_and(|it| it.text() == name))?.ty()
        };
        let module = if unit.around(owner).has_std_result { "" } else { "std::result::" };
        let is_implied = |it: &SyntaxNode| {
            ["Send", "'static", "use<>", STILL_SEND]
                .iter()
                .any(|known| known.ends_with(&it.to_string()))
        };
        let output = format!("{module}Result<{}, {}>", type_of("Item")?, type_of("Error")?);
        let is_plain = bounds.iter().filter(|it| !is_implied(it)).count() == 1;
        (!path.to_string().contains("//")).then_some(Self {
            range: bytes(&path),
            output,
            is_plain,
            has_dyn,
        })
    }
}
