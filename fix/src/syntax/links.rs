//! Finds the paths in doc comments that rustdoc resolves as links.

use super::paths::segments;
use super::{Path, Setting, Tokens};
use futures_migrate_scan::names::Position;

/// Those of `[a::b]`, `[text](a::b)` and `[text]: a::b`, with or without backticks.
pub(crate) fn doc_links(tokens: &Tokens<'_>) -> Vec<Path> {
    let is_doc = |text: &str| ["///", "//!", "/**", "/*!"].iter().any(|it| text.starts_with(it));
    let comments = tokens.comments.iter().filter(|it| is_doc(&tokens.code[(*it).clone()]));
    let mut links = Vec::new();
    for comment in comments {
        let text = &tokens.code[comment.clone()];
        for (close, _) in text.match_indices(']') {
            let Some(open) = text[..close].rfind('[') else { continue };
            let (label, after) = (&text[open..=close], &text[close + 1..]);
            let (start, target) = match after.as_bytes() {
                [b'(', ..] => (close + 2, after[1..].split(')').next()),
                [b':', ..] => (close + 2, after[1..].lines().next()),
                [b'[', ..] => continue,
                _ if tokens.code.contains(&format!("{label}:")) => continue,
                _ => (open + 1, Some(&text[open + 1..close])),
            };
            links.extend(target.and_then(|it| path(it, comment.start + start)));
        }
    }
    links
}

/// `target` begins at `offset`. A name alone is more often a word in brackets than a link.
fn path(target: &str, offset: usize) -> Option<Path> {
    let bare = target.trim_start_matches([' ', '`']);
    let bare = bare.split_once('@').map_or(bare, |it| it.1);
    let (offset, tokens) = (offset + target.len() - bare.len(), Tokens::new(bare));
    let (colons, mut segments, end) = segments(&tokens, 0);
    segments.iter_mut().for_each(|it| it.range = it.range.start + offset..it.range.end + offset);
    let colons = colons.map(|at| at + offset);
    let is_whole =
        bare[tokens.range(end).start..].trim_matches([' ', '`', '(', ')', '!']).is_empty();
    let path =
        Path { segments, colons, position: Position::Other, setting: Setting::Own, leaf: None };
    (is_whole && path.segments.len() > 1).then_some(path)
}
