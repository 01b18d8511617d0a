//! Cuts a log into its messages.

use regex_lite::Regex;
use std::sync::LazyLock;

/// A headline is cut to this many characters, since types can make it endless.
const LONGEST_HEADLINE: usize = 2000;

/// What starts a part. A time, a file's name or a CI runner's label may stand before it.
static START: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r#"(?x) ^ (?: [^\s|]+ \s+ ){0,3}? (?:
            (?<progress> (?: Compiling | Checking | Downloading | Downloaded | Updating | Locking
                | Adding | Finished | Running | Doc-tests | Blocking | Fresh ) \s+ \S
                | For\ more\ information | Some\ errors\ have | stack\ backtrace: )
            | (?<summary> error: \s (?: could\ not\ compile | aborting\ due | test\ failed | doctest\ failed
                    | \d+\ targets?\ failed ) )
            | (?<error> error (?: \[E\d+\] :? | : ) )
            | (?<warning> warning: )
            | (?<panic> thread \s .* \s panicked \s at ) )"#,
    )
    .expect("a valid pattern")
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
            !line.trim().is_empty() && !line.split_whitespace().take(3).any(is_detail)
        };
        let mut lines = self.text.trim().lines();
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
        Some(
            &source[..source
                .char_indices()
                .nth(marks.rfind('^')? + 1)
                .map_or(source.len(), |it| it.0)],
        )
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
        let Some(found) = START.captures(&start[..start.floor_char_boundary(400)]) else {
            continue;
        };
        parts.push(Part { kind, text: &log[from..begins] });
        let kinds = [
            ("error", Kind::Error),
            ("warning", Kind::Warning),
            ("panic", Kind::Panic),
            ("summary", Kind::Summary),
        ];
        (kind, from) = kinds
            .into_iter()
            .find_map(|(name, kind)| Some((kind, ends - start.len() + found.name(name)?.start())))
            .unwrap_or((Kind::Other, ends));
    }
    parts.push(Part { kind, text: &log[from..] });
    parts.retain(|part| !part.text.trim().is_empty());
    parts
}
