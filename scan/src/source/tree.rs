//! Builds ra_ap_syntax's tree from tokens that are already at hand.
//!
//! `SourceFile::parse` would lex again, and hands the finished tree to a
//! thread of its own to drop, whose stack a deep tree overflows.

use ra_ap_parser::{LexedStr, StrStep, TopEntryPoint};
use ra_ap_syntax::{Edition, SyntaxNode};
use rowan::{GreenNodeBuilder, NodeCache, SyntaxKind};

/// The tree, and each error with its offset.
pub(super) fn build(
    tokens: &LexedStr<'_>,
    edition: Edition,
    cache: &mut NodeCache,
) -> (SyntaxNode, Vec<(usize, String)>) {
    let steps = TopEntryPoint::SourceFile.parse(&tokens.to_input(edition));
    let mut builder = GreenNodeBuilder::with_cache(cache);
    let mut errors: Vec<_> = tokens
        .errors()
        .map(|(token, message)| (tokens.text_start(token), message.into()))
        .collect();
    tokens.intersperse_trivia(&steps, &mut |step| match step {
        StrStep::Token { kind, text } => builder.token(SyntaxKind(kind.into()), text),
        StrStep::Enter { kind } => builder.start_node(SyntaxKind(kind.into())),
        StrStep::Exit => builder.finish_node(),
        StrStep::Error { msg, pos } => errors.push((pos, msg.into())),
    });
    (SyntaxNode::new_root(builder.finish()), errors)
}

/// The text of a macro's tokens as code, at the same length: `$name` becomes a
/// name, and `$( … ),*` stands once.
pub(super) fn as_code(tree: &SyntaxNode, text: &str) -> String {
    let mut code = text.replace('$', "_").into_bytes();
    if text.contains('$') {
        let origin = usize::from(tree.text_range().start());
        for group in tree.descendants().skip(1) {
            let (start, end) = (
                usize::from(group.text_range().start()) - origin,
                usize::from(group.text_range().end()) - origin,
            );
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
