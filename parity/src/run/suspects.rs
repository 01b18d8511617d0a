//! Picks out the threads that may be working for the subject.
//!
//! Other tests share the process, so each thread is first put into one of the [`Kind`]s.

use crate::census::{self, Activity, Mark, ThreadNumber};
use std::collections::HashMap;
use std::time::{Duration, Instant};

/// The harness and the shim know what these threads of theirs do.
const OUR_NAMES: [&str; 2] = ["parity-watchdog", "compat-reactor"];
/// The name of the runtime's threads for `spawn_blocking`.
pub(super) const BLOCKING: &str = "parity-blocking";
pub(super) const SHORTEST_PAUSE: Duration = Duration::from_micros(50);
const LONGEST_START: Duration = Duration::from_secs(2);

/// What follows if no thread is at work.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    /// The clock moves to the next timer.
    Jump,
    /// The subject is said to hang, or the clock moves on an input that is about to be reported.
    Verdict,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The check's thread started it, or it has woken the subject.
    Own,
    /// It has been seen idle, so it may be a pool that the subject has given a job since.
    Woken,
    /// It was doing this when the check began. It counts only if it waited then and works now.
    Earlier(Activity),
    /// Another thread has started it since the check began.
    New,
    Ignored,
}

#[derive(Clone)]
pub(super) struct Suspect {
    pub(super) number: ThreadNumber,
    pub(super) name: String,
    pub(super) activity: Activity,
    pub(super) kind: Kind,
    /// The first look since which it has done the same.
    pub(super) since: Instant,
}

/// What the threads of one pool have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Family {
    /// Their name without its digits.
    stem: String,
    /// A thread without a name has its starter's, which another test's threads may have too.
    is_own: bool,
}

impl Suspect {
    pub(super) fn is_own_work(&self) -> bool {
        self.kind == Kind::Own && self.activity == Activity::Working
    }

    pub(super) fn family(&self) -> Family {
        Family {
            stem: self.name.replace(|c: char| c.is_ascii_digit(), ""),
            is_own: self.kind == Kind::Own,
        }
    }
}

pub(super) struct Suspects<'m> {
    /// Absent if the system does not tell about threads.
    pub(super) mark: Option<&'m Mark>,
    kinds: HashMap<ThreadNumber, Kind>,
    /// At the last look a `spawn_blocking` task was waiting, so tokio will not move the clock.
    pub(super) hold_the_clock: bool,
}

impl<'m> Suspects<'m> {
    pub(super) fn new(mark: Option<&'m Mark>) -> Self {
        // The first thread runs the tests, and wakes for each.
        let kinds = HashMap::from([(std::process::id(), Kind::Ignored)]);
        Self { mark, kinds, hold_the_clock: false }
    }

    /// Takes what others' threads do now for none of the subject's doing.
    pub(super) fn start_afresh(&mut self) {
        // A pool that the test has just made must be seen idle, or it would pass for a busy one.
        let began = Instant::now();
        for (number, _) in census::activities(|number| !self.kinds.contains_key(&number)) {
            while pause_for_start(number, began) {}
        }
        self.kinds.retain(|_, kind| matches!(kind, Kind::Own | Kind::Woken | Kind::Ignored));
        for (number, activity) in census::activities(|_| true) {
            let kind =
                if activity == Activity::Idle { Kind::Woken } else { Kind::Earlier(activity) };
            self.kinds.entry(number).or_insert(kind);
        }
    }

    pub(super) fn set_kind(&mut self, number: ThreadNumber, kind: Kind) {
        if self.kinds.get(&number) != Some(&Kind::Ignored) {
            self.kinds.insert(number, kind);
        }
    }

    pub(super) fn look(&mut self, next: Next, since: Instant) -> Vec<Suspect> {
        let suspect =
            |number, name, activity, kind| Suspect { number, name, activity, kind, since };
        let Some(mark) = self.mark else {
            return vec![suspect(0, String::new(), Activity::Listening, Kind::New)];
        };
        let mut suspects = Vec::new();
        self.hold_the_clock = false;
        let is_wanted = |number| self.kinds.get(&number) != Some(&Kind::Ignored);
        for (number, activity) in Vec::from_iter(census::activities(is_wanted)) {
            let kind = self.kinds.entry(number).or_insert(Kind::New);
            if *kind == Kind::New && has_mark(number, mark) {
                *kind = Kind::Own;
            } else if *kind != Kind::Own && activity == Activity::Idle {
                *kind = Kind::Woken;
            }
            let is_suspect = match (*kind, activity) {
                (Kind::Earlier(Activity::Working), _) | (_, Activity::Idle) => false,
                (_, Activity::Working) | (Kind::Own | Kind::Woken, _) => true,
                (kind, _) => kind == Kind::New && next == Next::Verdict,
            };
            let name = (is_suspect || *kind == Kind::Own).then(|| census::name_of(number));
            match name.flatten() {
                Some(name) if OUR_NAMES.contains(&name.as_str()) => *kind = Kind::Ignored,
                // Between two tasks, such a thread waits with a time limit.
                Some(name) if name == BLOCKING && activity != Activity::Working => {
                    self.hold_the_clock |= *kind == Kind::Own && activity != Activity::Timing;
                }
                Some(name) if is_suspect => suspects.push(suspect(number, name, activity, *kind)),
                _ => {}
            }
        }
        suspects
    }
}

/// A thread shows its mark only once it has run, so this waits for that.
fn has_mark(thread: ThreadNumber, mark: &Mark) -> bool {
    let began = Instant::now();
    loop {
        match mark.is_on(thread) {
            Some(is_on) => return is_on,
            None if pause_for_start(thread, began) => {}
            // It may have run since the last look at its mark.
            None => return mark.is_on(thread) == Some(true),
        }
    }
}

/// Sleeps a little if the thread is still starting, and returns whether it did.
fn pause_for_start(thread: ThreadNumber, began: Instant) -> bool {
    let is_starting = census::is_starting(thread) && began.elapsed() < LONGEST_START;
    if is_starting {
        std::thread::sleep(SHORTEST_PAUSE);
    }
    is_starting
}
