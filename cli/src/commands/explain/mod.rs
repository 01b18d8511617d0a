//! The `explain` command: takes the question, and prints each distinct answer once.

mod index;
mod input;

use super::page::Page;
use crate::{Error, Outcome, style};
use futures_migrate_reference::{
    Answer, Explained, Section, errors, explain, hazards, mappings, rules,
};
use std::collections::HashSet;

/// So many of the messages that have no answer are listed.
const MOST_UNANSWERED: usize = 10;
/// A message is quoted up to this many characters.
const LONGEST_QUOTE: usize = 160;

/// Words that the pages take for known: the text that shows their use, and what they mean.
const TERMS: [(&[&str], &str); 4] = [
    (
        &["compat::", "into_modern", "into_legacy", "the shim"],
        "`compat` is the shim, the crate futures-migrate-compat, in which old and new code run \
         together. Its prelude has `into_modern` and `into_legacy`, which convert a value.",
    ),
    (
        &["futures01", "tokio01", "tokio02", "hyper01", "http01", "bytes04"],
        "Digits after a crate's name give its old version: 01 is 0.1, and 012 is 0.12.",
    ),
    (&[" recipe"], "`futures-migrate show NAME` prints a recipe, in its old and its new form."),
    (
        &["hazard: ", "the hazard", "Obvious port: "],
        "A hazard is a port that compiles and behaves differently. It is one cause of a message, \
         and there may be others. `futures-migrate explain ID` prints one.",
    ),
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A hazard's or rule's id, an old API such as Stream::for_each, or an error message.
    /// With `-`, a message or a whole build log is read from stdin [default: list them]
    #[arg(value_name = "WHAT", allow_hyphen_values = true)]
    words: Vec<String>,
}

pub(crate) fn run(arguments: &Arguments, out: &mut String) -> Result<Outcome, Error> {
    let mut page = Page::new();
    let text = match arguments.words.join(" ").trim() {
        "" => {
            index::print(&mut page);
            *out += &page.text;
            return Ok(Outcome::Clean);
        }
        "-" => input::plain(&input::read_stdin()?),
        words => input::plain(words),
    };
    let explained = explain(&text);
    if explained.iter().all(|message| message.answers.is_empty()) {
        return Err(unknown(&text, &explained));
    }
    print_answers(&explained, &mut page);
    print_terms(&mut page);
    print_unanswered(&explained, &mut page);
    *out += page.text.trim_end();
    *out += "\n";
    Ok(Outcome::Clean)
}

fn print_answers(explained: &[Explained], page: &mut Page) {
    let mut printed = HashSet::new();
    for answer in explained.iter().flat_map(|message| &message.answers) {
        if !printed.insert(answer.title()) {
            continue;
        }
        page.heading(answer.title());
        if explained.len() > 1 {
            page.verbatim("  for: ", &asked_by(answer, explained));
        }
        match answer {
            Answer::Section(section) => print_section(section, page),
            Answer::Api { path, mapping } => {
                page.line("  port: ", mapping.new);
                hazards_of(path).for_each(|hazard| page.line("  hazard: ", hazard.id));
                page.blank();
            }
            _ => {}
        }
    }
    // One name leaves room for its hazards.
    if let [Explained { answers, .. }] = explained
        && let [Answer::Api { path, .. }] = &answers[..]
    {
        for hazard in hazards_of(path) {
            page.heading(hazard.id);
            print_section(hazard, page);
        }
    }
}

fn print_section(section: &Section, page: &mut Page) {
    section
        .risk
        .iter()
        .for_each(|risk| page.line("  risk of the obvious port: ", &risk.to_string()));
    page.blank();
    page.markdown(&section.explanation);
    if let Some(condition) = &section.condition {
        page.line("Where `scan` reports it: ", condition);
    }
}

fn hazards_of(path: &str) -> impl Iterator<Item = &'static Section> {
    hazards().iter().filter(move |hazard| hazard.apis().any(|api| api == path))
}

/// The first message that has this answer, and the number of the others.
fn asked_by(answer: &Answer, explained: &[Explained]) -> String {
    let has_it = |it: &&Explained| it.answers.iter().any(|own| own.title() == answer.title());
    let mut messages = explained.iter().filter(has_it);
    let first = messages.next().map(|message| quote(&message.headline)).unwrap_or_default();
    match messages.count() {
        0 => first,
        others => format!("{first} (and {others} more)"),
    }
}

fn print_terms(page: &mut Page) {
    let text = Vec::from_iter(page.text.split_whitespace()).join(" ");
    for (_, meaning) in TERMS.iter().filter(|(uses, _)| uses.iter().any(|it| text.contains(it))) {
        page.line("note: ", meaning);
    }
    page.blank();
}

fn print_unanswered(explained: &[Explained], page: &mut Page) {
    let unanswered = explained.iter().filter(|message| message.answers.is_empty());
    let (count, mut seen) = (unanswered.clone().count(), HashSet::new());
    let distinct = Vec::from_iter(unanswered.map(|it| &it.headline).filter(|it| seen.insert(*it)));
    if count > 0 {
        page.heading(&format!("No answer for {count} of {} messages", explained.len()));
        distinct.iter().take(MOST_UNANSWERED).for_each(|it| page.verbatim("  ", &quote(it)));
    }
    if distinct.len() > MOST_UNANSWERED {
        page.verbatim("  ", &format!("and {} others", distinct.len() - MOST_UNANSWERED));
    }
}

fn quote(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => style::printable(&text[..end]) + "...",
        None => style::printable(text),
    }
}

fn unknown(text: &str, explained: &[Explained]) -> Error {
    let what = text.trim().trim_matches('`');
    if let [first, ..] = explained {
        return Error::NoAnswer { count: explained.len(), first: quote(&first.headline) };
    } else if what.contains('\n') {
        return Error::NoMessage { lines: what.lines().count() };
    }
    let ids = hazards().iter().chain(errors()).chain(rules()).map(|section| section.id);
    let ends = mappings().iter().flat_map(|mapping| {
        std::iter::successors(Some(&*mapping.old), |path| Some(path.split_once("::")?.1))
    });
    Error::unknown("hazard, API or error like", &quote(what), ids.chain(ends), "explain")
}
