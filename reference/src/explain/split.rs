//! Cuts a log into its messages.

use super::words::regex;
use regex_lite::Regex;
use std::sync::LazyLock;

/// A headline is cut to this many characters, since types can make it endless.
const LONGEST_HEADLINE: usize = 2000;

/// How the lines start that say nothing of a failure.
const PROGRESS: &str = "Compiling, Checking, Downloading, Downloaded, Updating, Locking, Adding, \
    Finished, Running, Doc-tests, Blocking waiting, Fresh, For more information, Some errors, \
    stack backtrace";

/// What starts a message. A file's name or a logger's label may stand before it.
static START: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r#"(?x) ^ (?: [^\s|]+ \s+ ){0,3}? (?:
            (?<summary> error: \s (?: could\ not\ compile | aborting\ due | test\ failed | doctest\ failed
                    | \d+\ targets?\ failed ) )
            | (?<error> error (?: \[E\d+\] :? | : ) )
            | (?<warning> warning: )
            | (?<panic> thread \s .* \s panicked \s at ) )"#,
    )
});

/// What a part of a log is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Error,
    Warning,
    Panic,
    /// cargo's word that something failed, for which it has given the cause already.
    Summary,
    /// A program's own output, a message without its label, or a person's question.
    Other,
}

impl Kind {
    pub(super) fn is_failure(self) -> bool {
        matches!(self, Self::Error | Self::Panic)
    }
}

/// One message, with all that follows it until the next.
pub(super) struct Part<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
}

impl Part<'_> {
    /// The lines before the first that quotes source or adds a note. A terminal may have wrapped it.
    pub(super) fn headline(&self) -> String {
        let goes_on = |line: &&str| {
            let is_detail = |word| ["-->", "|", "=", "note:", "help:"].contains(&word);
            !line.trim().is_empty() && !line.split_whitespace().take(2).any(is_detail)
        };
        // Since Rust 1.73, a panic's message begins on the line after its place.
        let is_place = |line: &&str| self.kind == Kind::Panic && line.ends_with(':');
        let mut lines = self.text.trim().lines().peekable();
        lines.next_if(is_place);
        let words = lines.next().into_iter().chain(lines.take_while(goes_on));
        let words = words.flat_map(str::split_whitespace);
        let spaced = words.flat_map(|word| std::iter::once(' ').chain(word.chars()));
        spaced.skip(1).take(LONGEST_HEADLINE).collect()
    }

    /// The first line of source that has carets under it, up to the last of those.
    pub(super) fn up_to_carets(&self) -> Option<&str> {
        let (source, marks) = self
            .text
            .lines()
            .zip(self.text.lines().skip(1))
            .find(|(_, marks)| marks.trim_start().starts_with('|') && marks.contains('^'))?;
        let after_carets = source.char_indices().nth(marks.rfind('^')? + 1);
        Some(after_carets.map_or(source, |(end, _)| &source[..end]))
    }

    /// The lines about the user's code. Those after them quote the new crates, or list their types.
    pub(super) fn own_lines(&self) -> impl Iterator<Item = &str> {
        let is_advice = |line: &str| {
            ["note:", "help:", "= help:", ":::"].iter().any(|it| line.trim_start().starts_with(it))
        };
        let lines =
            self.text.lines().take_while(move |it| self.kind == Kind::Other || !is_advice(it));
        lines.filter(|line| !line.contains("--> "))
    }
}

/// Leaves out the lines in which cargo reports its progress.
pub(super) fn parts(log: &str) -> Vec<Part<'_>> {
    let (mut parts, mut kind, mut from, mut at) = (Vec::new(), Kind::Other, 0, 0);
    for line in log.split_inclusive('\n') {
        let (begins, ends) = (at, at + line.len());
        at = ends;
        let start = line.trim_start();
        let next = if is_progress(start) {
            Some((Kind::Other, ends))
        } else {
            start_of_message(start).map(|(kind, offset)| (kind, ends - start.len() + offset))
        };
        if let Some(next) = next {
            parts.push(Part { kind, text: &log[from..begins] });
            (kind, from) = next;
        }
    }
    parts.push(Part { kind, text: &log[from..] });
    parts.retain(|part| !part.text.trim().is_empty());
    parts
}

fn is_progress(line: &str) -> bool {
    PROGRESS
        .split(", ")
        .any(|start| line.strip_prefix(start).is_some_and(|it| it.starts_with([' ', ':'])))
}

/// The kind of the message that `line` begins, and the place in the line where it does.
fn start_of_message(line: &str) -> Option<(Kind, usize)> {
    // The pattern is slow, and most lines of a long log have none of its words.
    ["error", "warning:", "panicked"].iter().find(|word| line.contains(**word))?;
    let found = START.captures(&line[..line.floor_char_boundary(400)])?;
    let kinds = [
        ("error", Kind::Error),
        ("warning", Kind::Warning),
        ("panic", Kind::Panic),
        ("summary", Kind::Summary),
    ];
    kinds.into_iter().find_map(|(name, kind)| Some((kind, found.name(name)?.start())))
}
