//! Where the grammar puts the parts of names, paths, impls and attributes.

use super::syntax::Node;
use ra_ap_syntax::{AstNode, SyntaxKind as K, T, ast};

impl<'a> Node<'a> {
    /// The identifier that it declares or refers to.
    pub(crate) fn name(self) -> Option<&'a str> {
        let text = self.those(|kind| matches!(kind, K::NAME | K::NAME_REF)).next()?.text();
        Some(text.strip_prefix("r#").unwrap_or(text))
    }

    fn only_child(self) -> Option<Self> {
        let mut parts = self.parts();
        parts.next().filter(|_| parts.next().is_none())
    }

    /// For a path expression, the name, if that is all that it holds.
    pub(super) fn lone_name(self) -> Option<&'a str> {
        let segment = self.only_child().filter(|it| it.kind() == K::PATH)?.only_child()?;
        segment.only_child().and_then(|_| segment.name())
    }

    /// For a path, its segments from the first to the last. `a::b` holds the path `a`.
    pub(super) fn segments(self) -> impl Iterator<Item = Self> {
        let shortest = std::iter::successors(Some(self), |path| path.child(K::PATH)).last();
        std::iter::successors(shortest, move |path| path.parent().filter(|_| *path != self))
            .map_while(|path| path.child(K::PATH_SEGMENT))
    }

    /// For a type that is a path, the name of its last segment.
    pub(crate) fn type_name(self) -> Option<&'a str> {
        let path = self.child(K::PATH).filter(|_| self.kind() == K::PATH_TYPE)?;
        path.child(K::PATH_SEGMENT)?.name()
    }

    /// For an impl, its trait and the type that it is for.
    pub(crate) fn trait_and_type(self) -> (Option<Self>, Option<Self>) {
        let mut types = self.those(ast::Type::can_cast).peekable();
        let keyword = self.child(K::FOR_KW).map_or(0, |it| it.range().start);
        (types.next_if(|it| it.range().start < keyword), types.next())
    }

    /// For an attribute, its brackets and what is in them, without blanks.
    pub(crate) fn attribute_text(self) -> String {
        let tokens = self.subtree().filter(|it| it.is_token());
        tokens.filter(|it| !matches!(it.kind(), T![#] | T![!])).map(Self::text).collect()
    }
}
