//! The report of a failed check.

use crate::event::printable;
use crate::trace::{Difference, Mismatch, Trace};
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
    /// The check showed nothing: it had no inputs, a server was out of reach, a constant was
    /// never used, or no generated input got either side as far as a result.
    NotRun,
    /// The harness cannot tell whether the port is faithful, as when a side reads the real
    /// clock. The report gives the cause and the cure.
    CannotJudge,
}

/// A failed check. `Debug` prints the same report as `Display`, so `unwrap` shows it well.
///
/// ```
/// use futures_migrate_parity::{Check, DivergenceKind, Script};
///
/// let divergence = Check::<Script<u8, u8>>::new()
///     .streams(|old| futures01::Stream::skip(old, 2), |new| futures::StreamExt::skip(new, 2))
///     .unwrap_err();
/// assert_eq!(divergence.kind(), DivergenceKind::Differs);
///
/// let (old, new) = divergence.traces().unwrap();
/// assert_eq!(old.lines(), ["Err(0)", "end"]);
/// assert_eq!(new.lines(), ["end"]);
/// ```
#[derive(Clone)]
pub struct Divergence(Box<Report>);

#[derive(Clone)]
struct Report {
    kind: DivergenceKind,
    headline: String,
    input: String,
    traces: Option<(Trace, Trace)>,
    mismatch: Mismatch,
    footer: String,
}

impl Divergence {
    pub(crate) fn new(kind: DivergenceKind, headline: String) -> Self {
        Self(Box::new(Report {
            kind,
            headline,
            input: String::new(),
            traces: None,
            mismatch: Mismatch::default(),
            footer: String::new(),
        }))
    }

    pub(crate) fn not_run(cause: impl fmt::Display) -> Self {
        Self::new(DivergenceKind::NotRun, format!("the check could not run: {cause}"))
    }

    pub(crate) fn cannot_judge(cause: String, input: String, cure: &str) -> Self {
        let mut report =
            Self::new(DivergenceKind::CannotJudge, format!("cannot judge the port: {cause}"));
        (report.0.input, report.0.footer) = (input, cure.to_owned());
        report
    }

    pub(crate) fn with(
        self,
        input: String,
        traces: (Trace, Trace),
        mismatch: Mismatch,
        footer: String,
    ) -> Self {
        Self(Box::new(Report { input, traces: Some(traces), mismatch, footer, ..*self.0 }))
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

    /// Where the traces first differ, apart from the differences that were declared as known.
    pub fn difference(&self) -> Option<Difference> {
        self.traces().and_then(|(left, right)| left.difference_at(right, self.0.mismatch.at))
    }
}

impl fmt::Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.0.headline))?;
        let Some((left, right)) = self.traces() else {
            if !self.input().is_empty() {
                write!(f, "\n\ninput: {}\n\n{}", printable(self.input()), self.0.footer)?;
            }
            return Ok(());
        };
        writeln!(f, "\n\nsmallest input: {}\n", printable(self.input()))?;
        // Rows start after the last known difference, which may have put the sides out of step.
        let Mismatch { at, resumed } = self.0.mismatch;
        let (left, right) = (left.lines().split_off(resumed.0), right.lines().split_off(resumed.1));
        let (length, first) = (left.len().max(right.len()), at.0 - resumed.0);
        let shown = first.saturating_sub(CONTEXT)..length.min(first + CONTEXT);
        let cell = |lines: &[String], index: usize| {
            lines.get(index).map_or("-".into(), |line| clip(line, 0))
        };
        let width =
            shown.clone().map(|index| cell(&left, index).chars().count()).max().unwrap_or(0).max(3);
        let other = if self.kind() == DivergenceKind::OldUnstable { "old, again" } else { "new" };
        writeln!(f, "        {:width$}   {other}", "old")?;
        if resumed != (0, 0) {
            writeln!(f, "        (after a known difference)")?;
        }
        if shown.start > 0 {
            writeln!(f, "        ({} earlier events alike)", shown.start)?;
        }
        for index in shown.clone() {
            let (mark, note) =
                if index == first { ('>', "   <- first difference") } else { (' ', "") };
            writeln!(
                f,
                "{mark} {:>4}  {:width$}   {}{note}",
                resumed.0 + index + 1,
                cell(&left, index),
                cell(&right, index)
            )?;
        }
        if shown.end < length {
            writeln!(f, "        ({} more)", length - shown.end)?;
        }
        if let (Some(left), Some(right)) = (left.get(first), right.get(first)) {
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
        write!(f, "\n{}", self.0.footer)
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
