//! What a passed check has covered.

use crate::event::printable;
use crate::{Event, Trace};
use std::fmt;
use std::time::Duration;

/// What a passed check has covered, for [`Check::on_pass`](crate::Check::on_pass).
///
/// Each input counts once among `values`, `errors`, `hangs`, `panics` and `unfinished`, by the way
/// in which the old side ended. A stream ends in a value or an error as its last result does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// How many inputs were compared.
    pub inputs: usize,
    /// How many ended in a value, or in an end with no result before it.
    pub values: usize,
    /// How many ended in an error.
    pub errors: usize,
    /// How many ended in a hang or a lost wake-up.
    pub hangs: usize,
    /// How many ended in a panic.
    pub panics: usize,
    /// How many the harness stopped: an endless stream, or a timer that ticked through a long delay.
    pub unfinished: usize,
    /// How many had a difference that was declared as known.
    pub known: usize,
    /// How many more runs were compared, each cancelled at a wait.
    pub cancellations: usize,
    /// The time of the latest event in any run.
    pub longest_run: Duration,
    /// The message and the place of the first panic, also if a task or the subject caught it.
    pub first_panic: Option<String>,
    /// Whatever else limits the verdict, in sentences.
    pub notes: Vec<String>,
}

impl Coverage {
    pub(crate) fn count(&mut self, old: &Trace, was_cut_short: bool) {
        let ending = old.events().filter(|event| event.is_result() || event.is_stop()).last();
        *match ending {
            _ if was_cut_short => &mut self.unfinished,
            Some(Event::Error(_)) => &mut self.errors,
            Some(Event::Hang | Event::LostWakeUp) => &mut self.hangs,
            Some(Event::Panic(_)) => &mut self.panics,
            Some(Event::Limit) => &mut self.unfinished,
            _ => &mut self.values,
        } += 1;
        self.inputs += 1;
        self.longest_run = self.longest_run.max(old.length());
    }

    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}

/// A line of counts, and a line for the first panic and for each note.
impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { inputs, values, errors, hangs, panics, .. } = self;
        write!(
            f,
            "inputs alike: {inputs}, of which {values} ended in a value, {errors} in an error, \
             {hangs} in a hang and {panics} in a panic"
        )?;
        let extras = [
            ("stopped unfinished", self.unfinished),
            ("with a known difference", self.known),
            ("further runs, cancelled", self.cancellations),
        ];
        for (what, count) in extras.into_iter().filter(|(_, count)| *count > 0) {
            write!(f, "; {what}: {count}")?;
        }
        if !self.longest_run.is_zero() {
            write!(f, "; longest run: {:?}", self.longest_run)?;
        }
        let first_panic = self.first_panic.iter().map(|panic| format!("first panic: {panic}"));
        first_panic
            .chain(self.notes.clone())
            .try_for_each(|line| write!(f, "\n{}", printable(&line)))
    }
}
