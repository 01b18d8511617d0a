//! The events of one run, and the first place where two runs differ.

use crate::event::{Event, printable};
use std::sync::Arc;
use std::time::Duration;

/// Everything that one side did, in order.
///
/// A failed check has [one for each side](crate::Divergence::traces). [`Trace::record`] makes one
/// of a whole program, for code that brings its own runtime. Here the port loses a spawned task,
/// which `tokio::run` waited for:
///
/// ```
/// use futures_migrate_parity::Trace;
/// use std::time::Duration;
///
/// let old = Trace::record(Duration::from_secs(60), |probe| {
///     let probe = probe.clone();
///     let save = futures01::lazy(move || Ok(probe.effect("saved")));
///     tokio01::run(futures01::lazy(|| tokio01::spawn(save)));
/// });
/// let new = Trace::record(Duration::from_secs(60), |probe| {
///     let probe = probe.clone();
///     let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
///     runtime.block_on(async { drop(tokio::spawn(async move { probe.effect("saved") })) });
/// });
/// assert_eq!(old.lines(), ["saved"]);
/// assert_eq!(old.first_difference(&new).unwrap().new, None);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub(crate) entries: Vec<Entry>,
    /// By how much times may differ, if they are compared.
    pub(crate) tolerance: Option<Duration>,
    /// The destinations and dependencies of the input, each with its name if it has one.
    pub(crate) places: Vec<Option<Arc<str>>>,
}

/// An event, with where and when it happened.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) event: Event,
    /// An index into the trace's places.
    pub(crate) place: Option<usize>,
    /// Neighbours of one instant that have a rank stand in its order.
    pub(crate) rank: Option<usize>,
    pub(crate) time: Option<Duration>,
    /// Present if polls are compared.
    pub(crate) polls: Option<usize>,
}

impl Trace {
    /// The events.
    pub fn events(&self) -> impl Iterator<Item = &Event> {
        self.entries.iter().map(|entry| &entry.event)
    }

    /// The events as they are shown in a report.
    pub fn lines(&self) -> Vec<String> {
        let line = |entry: &Entry| {
            let mut line = self.place_of(entry).map_or_else(String::new, |name| name + ": ");
            line += &entry.event.to_string();
            line.extend(self.tolerance.and(entry.time).map(|time| format!(" at {time:?}")));
            line.extend(entry.polls.map(|polls| format!(" in poll {polls}")));
            line
        };
        self.entries.iter().map(line).collect()
    }

    /// Compares this trace, as the old one, with `new`.
    pub fn first_difference(&self, new: &Self) -> Option<Difference> {
        self.difference_at(new, self.skip_alike(new, (0, 0)))
    }

    /// Goes on from a position in each trace for as long as their events are alike.
    pub(crate) fn skip_alike(&self, new: &Self, from: Position) -> Position {
        let on_time = |a: &Entry, b: &Entry| match (self.tolerance, a.time, b.time) {
            (Some(tolerance), Some(a), Some(b)) => a.abs_diff(b) <= tolerance,
            _ => true,
        };
        let alike = |(a, b): &(&Entry, &Entry)| {
            a.event.looks_like(&b.event)
                && (a.place, a.polls) == (b.place, b.polls)
                && on_time(a, b)
        };
        let pairs = self.entries.iter().skip(from.0).zip(new.entries.iter().skip(from.1));
        let count = pairs.take_while(alike).count();
        (from.0 + count, from.1 + count)
    }

    /// The events at a position in each trace, unless both have ended.
    pub(crate) fn difference_at(&self, new: &Self, at: Position) -> Option<Difference> {
        let entries = (self.entries.get(at.0), new.entries.get(at.1));
        entries.0.or(entries.1)?;
        Some(Difference {
            index: at.0.max(at.1),
            old: entries.0.map(|entry| entry.event.clone()),
            new: entries.1.map(|entry| entry.event.clone()),
            old_place: entries.0.and_then(|entry| self.place_of(entry)),
            new_place: entries.1.and_then(|entry| new.place_of(entry)),
        })
    }

    fn place_of(&self, entry: &Entry) -> Option<String> {
        let place = entry.place?;
        let number = || (self.places.len() > 1).then(|| format!("#{}", place + 1));
        self.places.get(place)?.as_deref().map(printable).or_else(number)
    }

    pub(crate) fn push(&mut self, entry: Entry) {
        let last = self.entries.last_mut().filter(|last| last.place == entry.place);
        match (last.map(|last| &mut last.event), entry.event) {
            (Some(Event::Read(all)), Event::Read(more))
            | (Some(Event::Wrote(all)), Event::Wrote(more)) => all.extend(more),
            (_, event) => {
                let entry = Entry { event, ..entry };
                let outranks = |earlier: &&Entry| {
                    entry.rank.is_some()
                        && earlier.rank > entry.rank
                        && self.are_together(earlier, &entry)
                };
                let later = self.entries.iter().rev().take_while(outranks).count();
                self.entries.insert(self.entries.len() - later, entry);
            }
        }
    }

    fn are_together(&self, a: &Entry, b: &Entry) -> bool {
        a.time.zip(b.time).is_some_and(|(a, b)| a.abs_diff(b) <= self.tolerance.unwrap_or_default())
    }

    /// Whether each side has the other's event a moment later, and not at the start of the run.
    pub(crate) fn are_swapped(&self, new: &Self, at: Position) -> bool {
        let follows = |entry: &Entry, others: &[Entry]| {
            let soon = others.iter().take_while(|other| self.are_together(entry, other));
            soon.skip(1).any(|other| other.event.looks_like(&entry.event))
        };
        let (old, new) = (self.entries.split_at(at.0).1, new.entries.split_at(at.1).1);
        old.first().zip(new.first()).is_some_and(|(a, b)| {
            a.time >= Some(Duration::from_millis(1)) && follows(a, new) && follows(b, old)
        })
    }

    /// The time of the last event that has one.
    pub(crate) fn length(&self) -> Duration {
        self.entries.iter().rev().find_map(|entry| entry.time).unwrap_or_default()
    }
}

/// A place where two traces differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// How many events came before it, on the side that has more.
    pub index: usize,
    /// The old side's event, unless its trace had ended.
    pub old: Option<Event>,
    /// The new side's event, unless its trace had ended.
    pub new: Option<Event>,
    /// The destination or dependency at which the old side's event happened: its name, or
    /// `#1`, `#2` and so on in the order of the input. A single one with no name gives `None`.
    pub old_place: Option<String>,
    /// The same for the new side's event.
    pub new_place: Option<String>,
}

/// A position in the old trace, and one in the new.
pub(crate) type Position = (usize, usize);

/// The first difference that is not known.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mismatch {
    pub(crate) at: Position,
    /// Where the traces went on after the last known difference.
    pub(crate) resumed: Position,
}
