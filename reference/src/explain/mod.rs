//! Finds the entries of the reference that answer a name, a message or a whole log.

mod lookup;
mod mentions;
mod messages;
mod split;
mod subject;
mod words;

use crate::{Mapping, Section, errors, hazards, rules};
use split::{Kind, Part};

/// An entry of the reference, as the answer to something.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// A hazard, an error or a scan rule.
    Section(&'static Section),
    /// An old name.
    Api {
        /// Its full path, as the API map spells it.
        path: String,
        /// Its own entry, or that of the nearest type or module that holds it.
        mapping: &'static Mapping,
    },
}

impl Answer {
    /// A section's id or an old name's path. No two answers have the same.
    pub fn title(&self) -> &str {
        match self {
            Self::Section(section) => section.id,
            Self::Api { path, .. } => path,
        }
    }

    /// Whether it only says where the rest of a module or crate went, and gives no port.
    pub fn is_vague(&self) -> bool {
        matches!(self, Self::Api { mapping, .. } if mapping.is_for_the_rest) && !self.is_exact()
    }

    /// Whether it is of the very name, and not of a type or module that holds it.
    fn is_exact(&self) -> bool {
        !matches!(self, Self::Api { path, mapping } if mapping.old != *path)
    }
}

/// One message of a text, and its answers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explained {
    /// The message without its source lines and notes, on one line.
    pub headline: String,
    /// Empty if the reference knows nothing of it.
    pub answers: Vec<Answer>,
}

/// Answers a section's id, an old name, a message, or the log of a build or a run.
///
/// The result has each error and each panic of `text`, answered or not, and whatever else in it
/// has an answer.
///
/// ```
/// use futures_migrate_reference::explain;
///
/// let log = "error[E0432]: unresolved import `futures::sync`\nerror[E0382]: use of moved value";
/// let [import, moved] = &explain(log)[..] else { panic!("two errors") };
/// assert_eq!(import.answers[0].title(), "futures01::sync");
/// assert!(moved.answers.is_empty());
/// ```
pub fn explain(text: &str) -> Vec<Explained> {
    let whole = text.trim().trim_matches('`');
    let answers = by_name(whole);
    if !answers.is_empty() {
        return vec![Explained { headline: whole.into(), answers }];
    }
    let parts = split::parts(text);
    // Beside a failure, the names in warnings and in a program's own output are no question.
    let has_failure = parts.iter().any(|part| part.kind.is_failure());
    let explain_part = |part: &Part<'_>| {
        let answers = match part.kind {
            Kind::Warning if has_failure => Vec::new(),
            Kind::Other if has_failure => messages::sections_in(part.text),
            Kind::Summary => messages::sections_in(part.text),
            _ => answer(part),
        };
        (part.kind.is_failure() || !answers.is_empty())
            .then(|| Explained { headline: part.headline(), answers })
    };
    parts.iter().filter_map(explain_part).collect()
}

fn by_name(name: &str) -> Vec<Answer> {
    let id = name.split_whitespace().take(12).collect::<Vec<_>>().join("-").to_lowercase();
    let mut sections = hazards().iter().chain(errors()).chain(rules());
    match sections.find(|section| section.id == id) {
        Some(section) => vec![Answer::Section(section)],
        None if name.contains(char::is_whitespace) => messages::sections_with(name),
        None => mentions::alone(name),
    }
}

fn answer(part: &Part<'_>) -> Vec<Answer> {
    if subject::is_of_std(part) {
        return Vec::new();
    }
    let mut answers = messages::sections_in(part.text);
    let has_section = !answers.is_empty();
    // A known panic may hold names of the new crates, such as `executor` or `enable_time`.
    if !has_section || matches!(part.kind, Kind::Error | Kind::Warning) {
        let subjects = subject::of(part);
        let others = mentions::in_part(part, part.kind == Kind::Other && subjects.is_empty());
        answers
            .extend(subjects.into_iter().chain(others).filter(|it| !has_section || it.is_exact()));
    }
    let mut seen = std::collections::HashSet::new();
    answers.retain(|answer| seen.insert(gist(answer)));
    if !answers.iter().all(Answer::is_vague) {
        answers.retain(|answer| !answer.is_vague());
    }
    answers
}

/// Two versions of a crate often have one name with one port.
fn gist(answer: &Answer) -> (Option<&'static str>, &'static str) {
    match answer {
        Answer::Section(section) => (None, section.id),
        Answer::Api { mapping, .. } => (mapping.old.rsplit("::").next(), mapping.new),
    }
}
