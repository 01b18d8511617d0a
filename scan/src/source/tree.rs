//! Runs rust-analyzer's parser on tokens that are already at hand.

use super::syntax::{Node, Syntax};
use super::tokens::Tokens;
use ra_ap_parser::{Edition, TopEntryPoint};

/// A tree, and each error with its offset.
type Parsed = (Syntax, Vec<(usize, String)>);

/// A file holds items or, if it is meant for `include!`, one expression.
/// The errors are those that the compiler would give too.
pub(super) fn build_file(tokens: &Tokens<'_>) -> Parsed {
    let parse = |entry| {
        let (syntax, mut errors) = build_from(entry, tokens);
        errors.retain(|(_, error)| !is_accepted(error, tokens.edition));
        (syntax, errors)
    };
    let items = parse(TopEntryPoint::SourceFile);
    let expression = (!items.1.is_empty()).then(|| parse(TopEntryPoint::Expr));
    expression.filter(|(_, errors)| errors.is_empty()).unwrap_or(items)
}

/// Whether the parser objects, and recovers, where `edition` has no objection.
fn is_accepted(error: &str, edition: Edition) -> bool {
    let is_prefix =
        error.starts_with("unknown literal prefix") || error == "Unknown lifetime prefix";
    // `name#other` was reserved in 2021, and a trait's methods needed no parameter names in 2015.
    is_prefix && !edition.at_least_2021()
        || error == "missing type for function parameter" && !edition.at_least_2018()
}

pub(crate) fn build(tokens: &Tokens<'_>) -> Parsed {
    build_from(TopEntryPoint::SourceFile, tokens)
}

fn build_from(entry: TopEntryPoint, tokens: &Tokens<'_>) -> Parsed {
    let Tokens { edition, all, solid } = tokens;
    let (syntax, errors) = Syntax::new(all.as_str(), solid, &entry.parse(&all.to_input(*edition)));
    let of_tokens = all.errors().map(|(token, message)| (all.text_start(token), message.into()));
    (syntax, of_tokens.chain(errors).collect())
}

/// The text of a macro's tokens as code, at the same length: `$name` becomes a
/// name, and `$( … ),*` stands once.
pub(super) fn as_code(tree: Node<'_>) -> String {
    let text = tree.text();
    let mut code = text.replace('$', "_").into_bytes();
    if text.contains('$') {
        let origin = tree.range().start;
        for group in tree.descendants().skip(1) {
            let (start, end) = (group.range().start - origin, group.range().end - origin);
            let after = text.get(end..).unwrap_or_default().bytes().take(3);
            let suffix = after
                .take_while(|byte| byte.is_ascii_punctuation() || *byte == b' ')
                .position(|byte| b"*+?".contains(&byte));
            if let Some(suffix) = suffix
                .filter(|_| text.get(start - 1..=start) == Some("$(") && text[..end].ends_with(')'))
            {
                code[start - 1..=start].fill(b' ');
                code[end - 1..=end + suffix].fill(b' ');
            }
        }
    }
    String::from_utf8(code).unwrap_or_default()
}
