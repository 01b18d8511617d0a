//! The events of one run, and the first place where two runs differ.

use crate::run::panics;
use crate::{Event, Probe};
use std::fmt;
use std::sync::mpsc;
use std::time::Duration;

/// Everything that one side did, in order.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub(crate) entries: Vec<Entry>,
}

/// An event, with the details that the check was asked to compare.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) event: Event,
    pub(crate) time: Option<Duration>,
    pub(crate) polls: Option<usize>,
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.event)?;
        self.time.map_or(Ok(()), |time| write!(f, " at {time:?}"))?;
        self.polls.map_or(Ok(()), |polls| write!(f, " in poll {polls}"))
    }
}

impl Trace {
    /// Runs a whole program on a thread of its own, in real time, and returns
    /// what it told the probe. Use it for code that brings its own runtime.
    ///
    /// A panic ends the trace with [`Event::Panic`]. After `deadline` it ends
    /// with [`Event::Hang`], and the thread is left behind.
    pub fn record(deadline: Duration, program: impl FnOnce(&Probe) + Send + 'static) -> Self {
        let probe = Probe::default();
        let (done, is_done) = mpsc::channel();
        let inner = probe.clone();
        std::thread::spawn(move || done.send(panics::catch(|| program(&inner))));
        match is_done.recv_timeout(deadline) {
            Ok(Ok(())) => {}
            Ok(Err(panic)) => probe.record(panic),
            Err(_) => probe.record(Event::Hang),
        }
        probe.take_trace()
    }

    /// The events.
    pub fn events(&self) -> impl Iterator<Item = &Event> {
        self.entries.iter().map(|entry| &entry.event)
    }

    /// The events as they are shown in a report.
    pub fn lines(&self) -> Vec<String> {
        self.entries.iter().map(Entry::to_string).collect()
    }

    /// Compares this trace, as the old one, with `new`.
    pub fn first_difference(&self, new: &Self) -> Option<Difference> {
        let alike = |(a, b): &(&Entry, &Entry)| {
            a.event.looks_like(&b.event) && (a.time, a.polls) == (b.time, b.polls)
        };
        let index = self.entries.iter().zip(&new.entries).take_while(alike).count();
        let at = |trace: &Self| trace.entries.get(index).map(|entry| entry.event.clone());
        (index < self.entries.len().max(new.entries.len())).then(|| Difference {
            index,
            old: at(self),
            new: at(new),
        })
    }

    pub(crate) fn push(&mut self, entry: Entry) {
        match (self.entries.last_mut().map(|last| &mut last.event), entry.event) {
            (Some(Event::Read(all)), Event::Read(more))
            | (Some(Event::Wrote(all)), Event::Wrote(more)) => all.extend(more),
            (_, event) => self.entries.push(Entry { event, ..entry }),
        }
    }
}

/// The first place where two traces differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// How many events were alike before it.
    pub index: usize,
    /// The old side's event, unless its trace had ended.
    pub old: Option<Event>,
    /// The new side's event, unless its trace had ended.
    pub new: Option<Event>,
}
