//! Finds old names anywhere in a text.
//!
//! In a message, a name must be one that new code would not have, or every error in async code
//! would get an answer.

use super::Answer;
use super::lookup::{is_old_crate, nearest};
use super::split::Part;
use super::words::{COMMON, OLD_TRAITS, PATH, is_in, is_type, last_of};
use std::collections::HashSet;

/// A longer text is a program's output, and no question or message.
const MOST_LINES: usize = 500;

/// The entries of a name that was given alone, such as `.wait()` or `tokio-core`.
pub(super) fn alone(name: &str) -> Vec<Answer> {
    let name = name.split(['(', '<', '!']).next().unwrap_or(name);
    let mut found = nearest(&name.trim_start_matches('.').trim_end_matches(':').replace('-', "_"));
    // The entry of a type would hide a misspelling of one of its methods.
    found.retain(|answer| !is_misspelt(answer));
    found
}

/// The entries of the old names in `part`.
pub(super) fn in_part(part: &Part<'_>, is_question: bool) -> Vec<Answer> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for line in part.own_lines().take(MOST_LINES) {
        let line = if is_question { line.replace("tokio-", "tokio_") } else { line.into() };
        for path in PATH.find_iter(&line).filter(|path| seen.insert(path.as_str().to_owned())) {
            found.extend(mentioned(path.as_str(), is_question));
        }
    }
    found
}

/// In a person's question every path counts. Elsewhere it must be gone from the new crates.
fn mentioned(path: &str, is_question: bool) -> Vec<Answer> {
    let (first, last) = (path.split("::").next().unwrap_or(path), last_of(path));
    let is_single = first == path;
    let has_two_words = last.contains('_') || last.matches(char::is_uppercase).count() > 1;
    if is_single && (!has_two_words || is_in(COMMON, last)) {
        return Vec::new();
    }
    let mut found = alone(path);
    found.retain(|answer| {
        let is_ordinary = is_in(COMMON, first) && (is_in(COMMON, last) || !answer.is_exact());
        // rustc calls std's trait `futures::Future`, and the old one by its full path.
        let is_old_trait = path.matches("::").count() > 1 && OLD_TRAITS.contains(&last);
        is_old_trait
            || is_old_crate(first)
            || !is_ordinary && !answer.is_vague() && (is_question || is_gone(answer))
    });
    found
}

/// Whether the entry gives another name than the old one.
fn is_gone(answer: &Answer) -> bool {
    let Answer::Api { mapping, .. } = answer else { return false };
    let name = last_of(&mapping.old);
    let pieces = Vec::from_iter(mapping.new.split('`'));
    let keeps_name = pieces.get(1..).unwrap_or_default().chunks(2).any(|span_and_rest| {
        let is_renamed = span_and_rest.get(1).is_some_and(|rest| rest.starts_with(" is "));
        !is_renamed
            && span_and_rest[0]
                .split(|c: char| c != '_' && !c.is_alphanumeric())
                .any(|it| it == name)
    });
    let is_about_it = answer.is_exact() || is_type(name);
    let says = |start: &str| mapping.new.starts_with(start);
    is_about_it
        && (says("No equivalent") || !(keeps_name || says("The same") || says("The method")))
}

/// Whether the name is missing from a trait whose every method has an entry.
fn is_misspelt(answer: &Answer) -> bool {
    let is_of_a_trait = |old| OLD_TRAITS.contains(&last_of(old));
    !answer.is_exact()
        && matches!(answer, Answer::Api { mapping, .. } if is_of_a_trait(&mapping.old))
}
