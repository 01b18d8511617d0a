//! The report of a failed check.

use crate::event::printable;
use crate::{Difference, Trace};
use std::fmt;

/// Events shown on either side of the first difference.
const CONTEXT: usize = 12;
const COLUMN_WIDTH: usize = 44;

/// Why a check failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DivergenceKind {
    /// The port behaves differently.
    Differs,
    /// The old side gave two different traces for one input, so nothing is known about the port.
    OldUnstable,
    /// A difference that was declared as known did not occur.
    KnownDifferenceGone,
    /// The check could not run: it had no inputs, or a server was out of reach.
    NotRun,
}

/// A failed check. `Debug` prints the same report as `Display`, so `unwrap` shows it well.
#[derive(Clone)]
pub struct Divergence(Box<Report>);

#[derive(Clone)]
struct Report {
    kind: DivergenceKind,
    headline: String,
    input: String,
    traces: Option<(Trace, Trace)>,
    replay: String,
}

impl Divergence {
    pub(crate) fn without_traces(kind: DivergenceKind, headline: String) -> Self {
        Self(Box::new(Report {
            kind,
            headline,
            input: String::new(),
            traces: None,
            replay: String::new(),
        }))
    }

    pub(crate) fn new(
        kind: DivergenceKind,
        input: String,
        traces: (Trace, Trace),
        replay: String,
    ) -> Self {
        let headline = match kind {
            DivergenceKind::OldUnstable => {
                "the old side disagrees with itself, so the port cannot be judged"
            }
            _ => "the port differs from the old code",
        };
        Self(Box::new(Report {
            kind,
            headline: headline.into(),
            input,
            traces: Some(traces),
            replay,
        }))
    }

    /// Why the check failed.
    pub fn kind(&self) -> DivergenceKind {
        self.0.kind
    }

    /// The smallest failing input that was found, as `Debug` text. Empty if there is none.
    pub fn input(&self) -> &str {
        &self.0.input
    }

    /// The old and the new trace, or two old ones for [`DivergenceKind::OldUnstable`].
    pub fn traces(&self) -> Option<(&Trace, &Trace)> {
        self.0.traces.as_ref().map(|(left, right)| (left, right))
    }

    /// Where the traces first differ.
    pub fn difference(&self) -> Option<Difference> {
        self.traces().and_then(|(left, right)| left.first_difference(right))
    }
}

impl fmt::Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.0.headline))?;
        let (Some((left, right)), Some(difference)) = (self.traces(), self.difference()) else {
            return Ok(());
        };
        writeln!(f, "\n\nsmallest input: {}\n", printable(self.input()))?;
        let (left, right) = (left.lines(), right.lines());
        let length = left.len().max(right.len());
        let shown =
            difference.index.saturating_sub(CONTEXT)..length.min(difference.index + CONTEXT);
        let cell = |lines: &[String], index: usize| {
            lines.get(index).map_or("-".into(), |line| clip(line, 0))
        };
        let width =
            shown.clone().map(|index| cell(&left, index).chars().count()).max().unwrap_or(0).max(3);
        let other = if self.kind() == DivergenceKind::OldUnstable { "old, again" } else { "new" };
        writeln!(f, "        {:width$}   {other}", "old")?;
        if shown.start > 0 {
            writeln!(f, "        ({} earlier events alike)", shown.start)?;
        }
        for index in shown.clone() {
            let (mark, note) =
                if index == difference.index { ('>', "   <- first difference") } else { (' ', "") };
            writeln!(
                f,
                "{mark} {:>4}  {:width$}   {}{note}",
                index + 1,
                cell(&left, index),
                cell(&right, index)
            )?;
        }
        if shown.end < length {
            writeln!(f, "        ({} more)", length - shown.end)?;
        }
        if let (Some(left), Some(right)) = (left.get(difference.index), right.get(difference.index))
        {
            let alike = left.chars().zip(right.chars()).take_while(|(a, b)| a == b).count();
            if alike >= COLUMN_WIDTH - 1 {
                let from = alike - COLUMN_WIDTH / 2;
                writeln!(
                    f,
                    "\nfrom character {from} on:\n  old: {}\n  {other}: {}",
                    clip(left, from),
                    clip(right, from)
                )?;
            }
        }
        write!(f, "\n{}", self.0.replay)
    }
}

fn clip(line: &str, from: usize) -> String {
    let mut rest = line.chars().skip(from);
    let clipped: String = rest.by_ref().take(COLUMN_WIDTH).collect();
    if rest.next().is_some() { clipped + "..." } else { clipped }
}

impl fmt::Debug for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Divergence {}
