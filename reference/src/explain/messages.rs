//! Matches text against the messages that the sections list.

use super::Answer;
use crate::{Section, errors, hazards};
use std::sync::LazyLock;

/// In a listed message, this stands for any text.
const GAP: &str = "...";
/// Less of a message than this says too little.
const SHORTEST_PIECE: usize = 10;

static MESSAGES: LazyLock<Vec<(&Section, String)>> = LazyLock::new(|| {
    let of =
        |section: &'static Section| section.messages.iter().map(move |it| (section, plain(it)));
    errors().iter().chain(hazards()).flat_map(of).collect()
});

/// The sections with a message that occurs in `text`. A message gives way to a longer one that
/// holds it, which is how tokio 0.2's "no reactor running" is told from tokio 1's.
pub(super) fn sections_in(text: &str) -> Vec<Answer> {
    let text = plain(text);
    let found = Vec::from_iter(MESSAGES.iter().filter(|(_, message)| occurs(message, &text)));
    let gives_way =
        |short: &str| found.iter().any(|(_, long)| long != short && long.contains(short));
    answers(found.iter().copied().filter(|(_, message)| !gives_way(message)))
}

/// The sections with a message of which `piece` is a part.
pub(super) fn sections_with(piece: &str) -> Vec<Answer> {
    let piece = plain(piece);
    let has_piece = |message: &str| !message.contains(GAP) && message.contains(&piece);
    answers(MESSAGES.iter().filter(|(_, it)| piece.len() >= SHORTEST_PIECE && has_piece(it)))
}

fn answers<'a>(found: impl Iterator<Item = &'a (&'static Section, String)>) -> Vec<Answer> {
    let mut sections = Vec::from_iter(found.map(|(section, _)| *section));
    sections.dedup_by_key(|section| section.id);
    sections.into_iter().map(Answer::Section).collect()
}

fn occurs(message: &str, text: &str) -> bool {
    // `contains` is many times quicker than a search that gives the place.
    message.split(GAP).all(|piece| text.contains(piece))
        && message
            .split(GAP)
            .try_fold(text, |rest, piece| Some(rest.split_once(piece)?.1))
            .is_some()
}

/// Case, quotes and line breaks change when a message is passed on.
fn plain(text: &str) -> String {
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    words.replace(['`', '\'', '"', '‘', '’', '“', '”'], "").to_lowercase()
}
