//! Macro calls, whose tokens are read as the code that they look like.

use super::facts::Role;
use super::steps::{PLAIN, Slot, Step, UNKNOWN};
use super::syntax::Node;
use super::tokens::Tokens;
use super::walker::{MOST_MACRO_DEPTH, Walker};
use ra_ap_syntax::SyntaxKind as K;

/// Crates have many macros of their own that take the value out of a `Result`, as `try!` does.
fn is_like_try(name: &str) -> bool {
    matches!(name, "t" | "unwrap" | "assert_ok" | "ftry" | "tryf")
        || name.split('_').any(|word| word == "try") && name != "try_join"
}

impl Walker<'_> {
    pub(super) fn macro_call(&mut self, call: Node<'_>, is_expression: bool) -> Slot {
        let name = call
            .child(K::PATH)
            .map(|path| self.path(path, Role::Macro).id)
            .and_then(|id| self.facts.paths[id].segments.last().cloned());
        if name.as_deref() == Some("include") {
            self.include(call);
        }
        let first =
            call.child(K::TOKEN_TREE).map_or(UNKNOWN, |tree| self.macro_body(tree, is_expression));
        match name.as_deref() {
            Some("try_ready") => {
                let polled = self.step_on(first, Step::Try);
                self.step_on(polled, Step::Ready)
            }
            Some(name) if is_like_try(name) => self.step_on(first, Step::Try),
            Some("dbg") => first,
            Some("vec") => self.step(Step::List(first)),
            Some("format") => PLAIN,
            _ => UNKNOWN,
        }
    }

    /// Parses the tokens as the code that they look like, and returns what the first argument is.
    pub(super) fn macro_body(&mut self, tree: Node<'_>, is_expression: bool) -> Slot {
        let range = self.range(tree.range());
        // Most calls hold only literals and local names, and cannot mention an old item.
        let could_matter = tree.parts().any(|part| {
            !part.is_token() || part.text() == ":" || part.text().starts_with(char::is_uppercase)
        });
        if !could_matter {
            return UNKNOWN;
        } else if self.macro_depth == MOST_MACRO_DEPTH {
            self.macros_too_deep = true;
            return UNKNOWN;
        }
        let is_list =
            is_expression && !self.text[range.clone()].starts_with('{') && !tree.has(K::SEMICOLON);
        let (before, after) = if is_list { ("fn f(){[", "]}") } else { ("fn f(){", "}") };
        let code = super::tree::as_code(tree);
        let wrapped = format!(
            "{before}{}\n{after}",
            code.get(1..code.len().saturating_sub(1)).unwrap_or_default()
        );
        let (syntax, _) = super::tree::build(&Tokens::new(&wrapped, self.edition));
        let parsed = syntax.root();
        let outer = std::mem::replace(
            &mut self.shift,
            (range.start + 1).cast_signed() - before.len().cast_signed(),
        );
        self.macro_depth += 1;
        let wrapper = if is_list { K::ARRAY_EXPR } else { K::STMT_LIST };
        let parts = parsed
            .descendants()
            .find(|node| node.kind() == wrapper)
            .into_iter()
            .flat_map(|body| body.children());
        let first = parts.map(|part| self.visit(part)).reduce(|first, _| first);
        // After an error, the rest is outside the wrapper.
        parsed.children().skip(1).for_each(|rest| _ = self.visit(rest));
        (self.shift, self.macro_depth) = (outer, self.macro_depth - 1);
        first.unwrap_or(UNKNOWN)
    }
}
