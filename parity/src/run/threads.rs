//! Holds virtual time still while another thread may be working for the subject.
//!
//! Nothing says which threads do, and other tests share the process. So a thread that has started
//! or woken since the check began is waited for, in one of two ways.
//!
//! - One that is *probably* the subject's is waited for until it rests. If it outlasts the check's
//!   patience, there is no verdict. Load can therefore delay a verdict, and cannot change it.
//! - One that is *possibly* the subject's is waited for out of an allowance, which only waits
//!   that end in no wake-up use up. After that it is taken for another test's.

use super::census::{self, Activity, ThreadNumber};
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

/// Stands in for a look at the threads where the system allows none.
const BLIND_WAIT: Duration = Duration::from_millis(100);
/// The harness and the shim know what their own threads do.
const OWN_NAMES: [&str; 2] = ["parity-", "compat-reactor"];

/// What follows if no thread is at work.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    /// The clock moves to the next timer.
    Jump,
    /// The same, on an input that is about to be reported.
    CarefulJump,
    /// The subject is said to hang.
    Hang,
}

/// What one side has learnt about the threads of the process.
pub(super) struct Threads {
    /// The number and the name of the thread that runs the check, if the system tells.
    own: Option<(ThreadNumber, String)>,
    /// What threads were doing before the check, for as long as they have not been seen idle.
    earlier: HashMap<ThreadNumber, Activity>,
    /// The names of the threads that were being waited for when the subject was woken.
    helpers: HashSet<String>,
    /// Threads with one of the harness's own names, which need no second look.
    ours: Vec<ThreadNumber>,
    allowance: Duration,
    wait: Option<Wait>,
    /// A thread that was at work when the allowance ended.
    pub(super) passed_over: Option<String>,
}

struct Wait {
    began: Instant,
    /// Those of the last look that found any.
    suspects: Vec<Suspect>,
    was_quiet: bool,
}

struct Suspect {
    name: String,
    activity: Activity,
    is_probable: bool,
}

impl Threads {
    pub(super) fn new(patience: Duration) -> Self {
        let own = census::this_thread().and_then(|own| Some((own, census::name_of(own)?)));
        let mut threads = Self {
            own,
            earlier: HashMap::new(),
            helpers: HashSet::new(),
            ours: Vec::new(),
            allowance: Duration::ZERO,
            wait: None,
            passed_over: None,
        };
        threads.start_afresh(patience);
        threads
    }

    /// Renews the allowance, and takes what threads do now for none of the subject's doing.
    pub(super) fn start_afresh(&mut self, patience: Duration) {
        self.allowance = if self.own.is_some() { patience / 5 } else { BLIND_WAIT };
        self.earlier = activities(census::other_threads())
            .filter(|(_, activity)| *activity != Activity::Idle)
            .collect();
    }

    pub(super) fn helpers_found(&self) -> usize {
        self.helpers.len()
    }

    /// Looks at the threads. If it must be asked again, it sleeps a little and returns true.
    pub(super) fn hold_back(&mut self, next: Next) -> bool {
        let waited = self.wait.as_ref().map_or(Duration::ZERO, |wait| wait.began.elapsed());
        let mut suspects = self.suspects(next);
        if waited >= self.allowance {
            let is_passed_over =
                |it: &&Suspect| !it.is_probable && it.activity == Activity::Working;
            if let Some(suspect) = suspects.iter().find(is_passed_over) {
                self.passed_over = Some(suspect.name.clone());
            }
            suspects.retain(|suspect| suspect.is_probable);
        }
        match (&mut self.wait, suspects.is_empty()) {
            (None, true) => return false,
            (Some(wait), true) if wait.was_quiet => {
                if !wait.suspects.iter().any(|suspect| suspect.is_probable) {
                    self.allowance = self.allowance.saturating_sub(waited);
                }
                self.wait = None;
                return false;
            }
            // Work may have passed from one thread to another in the middle of the look.
            (Some(wait), true) => wait.was_quiet = true,
            (Some(wait), false) => (wait.suspects, wait.was_quiet) = (suspects, false),
            (None, false) => {
                self.wait = Some(Wait { began: Instant::now(), suspects, was_quiet: false });
            }
        }
        std::thread::sleep((waited / 8).clamp(Duration::from_micros(50), Duration::from_millis(2)));
        true
    }

    /// Notes a wake-up. Returns the name of its thread if all that it waited for was real time.
    pub(super) fn note_wake_up(&mut self) -> Option<String> {
        let Wait { suspects, .. } = self.wait.take()?;
        let is_timer = suspects.iter().all(|suspect| suspect.activity == Activity::Timing);
        let timer = suspects.first().filter(|_| is_timer).map(|suspect| suspect.name.clone());
        let is_at_work = |suspect: &Suspect| suspect.activity != Activity::Timing;
        self.helpers.extend(suspects.into_iter().filter(is_at_work).map(|suspect| suspect.name));
        timer
    }

    /// Ends a wait that is still going on, and names a thread that it was for.
    pub(super) fn give_up(&mut self) -> Option<String> {
        let suspects = self.wait.take()?.suspects;
        suspects.into_iter().max_by_key(|suspect| suspect.is_probable).map(|suspect| suspect.name)
    }

    fn suspects(&mut self, next: Next) -> Vec<Suspect> {
        let Some((own_number, own_name)) = &self.own else {
            let (name, activity) = ("unknown".to_owned(), Activity::Listening);
            return vec![Suspect { name, activity, is_probable: false }];
        };
        let mut suspects = Vec::new();
        let mut all = census::other_threads();
        self.ours.retain(|number| all.contains(number));
        all.retain(|number| !self.ours.contains(number));
        for (number, activity) in activities(all) {
            if activity == Activity::Idle {
                self.earlier.remove(&number);
                continue;
            }
            let earlier = self.earlier.get(&number).copied();
            let Some(name) = census::name_of(number) else { continue };
            if OWN_NAMES.iter().any(|own| name.starts_with(own)) {
                self.ours.push(number);
                continue;
            } else if earlier.is_some() && activity != Activity::Working {
                continue;
            }
            let is_descendant = name == *own_name && number > *own_number;
            let is_related = is_descendant || self.helpers.contains(&name);
            let (is_possible, is_probable) = match activity {
                // A pool that the test has just made may not have come to rest yet.
                _ if earlier == Some(Activity::Working) => (is_related, false),
                Activity::Working => (true, is_related || next == Next::Hang),
                Activity::Listening => (is_related || next != Next::Jump, false),
                Activity::Timing | Activity::Idle => (next != Next::Jump, false),
            };
            suspects.extend(is_possible.then_some(Suspect { name, activity, is_probable }));
        }
        suspects
    }
}

fn activities(all: Vec<ThreadNumber>) -> impl Iterator<Item = (ThreadNumber, Activity)> {
    all.into_iter().filter_map(|number| Some((number, census::activity_of(number)?)))
}
