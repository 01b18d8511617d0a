//! Holds virtual time still while another thread may be working for the subject.
//!
//! Other tests share the process, so threads are of two kinds.
//!
//! - A thread is the subject's *own* if the check started it, which shows in the name that it has
//!   inherited, or if it has woken the subject before. While it works it is waited for. If it
//!   outlasts the check's patience, there is no verdict.
//! - Any other that has started or woken since the check began is a *stranger*. It may be the
//!   subject's too, so it is waited for, out of an allowance that only waits with no wake-up use
//!   up. That time does not count against the patience, so other tests can delay a verdict and
//!   cannot change it.

use super::Doubt;
use crate::census::{self, Activity, Renamed, ThreadNumber};
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

/// Stands in for a look at the threads where the system allows none.
const BLIND_WAIT: Duration = Duration::from_millis(100);
/// A short patience is meant for the subject, and must not turn a stranger into a verdict.
const LEAST_PATIENCE: Duration = Duration::from_secs(10);
/// The harness and the shim know what their own threads do.
const OUR_NAMES: [&str; 2] = ["parity-", "compat-reactor"];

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

/// Whom the harness must wait for before it looks again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Awaited {
    Nobody,
    OwnThread,
    Stranger,
}

/// What one side has learnt about the threads of the process.
pub(super) struct Threads {
    /// The name that the subject's threads inherit, if the system tells about threads.
    inherited_name: Option<String>,
    patience: Duration,
    /// What threads were doing before the check, for as long as they have not been seen idle.
    earlier: HashMap<ThreadNumber, Activity>,
    /// Those with one of our names, which need no second look.
    ours: Vec<ThreadNumber>,
    /// Those that have woken the subject.
    helpers: HashSet<ThreadNumber>,
    /// How long strangers were waited for in vain, by their name without its digits.
    spent: HashMap<String, Duration>,
    wait: Option<Wait>,
    pub(super) have_woken_subject: bool,
    /// A stranger that was at work when its allowance ended.
    pub(super) passed_over: Option<String>,
    pub(super) doubt: Option<Doubt>,
}

struct Wait {
    began: Instant,
    last_look: Instant,
    /// Those of the last look.
    suspects: Vec<Suspect>,
    spent: HashMap<String, Duration>,
    /// The threads that waited with a time limit, at a look when none of the subject's worked.
    timers: HashMap<ThreadNumber, String>,
}

struct Suspect {
    number: ThreadNumber,
    name: String,
    activity: Activity,
    is_own: bool,
    /// It was working at every look of this wait.
    never_rested: bool,
}

impl Threads {
    pub(super) fn new(checking: Option<&Renamed>, patience: Duration) -> Self {
        let mut threads = Self {
            inherited_name: checking.map(|thread| thread.name.clone()),
            patience: patience.max(LEAST_PATIENCE),
            earlier: HashMap::new(),
            ours: Vec::new(),
            helpers: HashSet::new(),
            spent: HashMap::new(),
            wait: None,
            have_woken_subject: false,
            passed_over: None,
            doubt: None,
        };
        threads.start_afresh();
        threads
    }

    /// Renews the allowances, and takes what strangers do now for none of the subject's doing.
    pub(super) fn start_afresh(&mut self) {
        self.spent.clear();
        self.earlier = census::activities(&[]).filter(|(_, it)| *it != Activity::Idle).collect();
    }

    /// Looks at the threads, and sleeps a little if it must be asked again.
    pub(super) fn hold_back(&mut self, next: Next) -> Awaited {
        let mut suspects = self.suspects(next);
        if suspects.is_empty() && self.wait.is_none() {
            return Awaited::Nobody;
        }
        let (now, is_first_look) = (Instant::now(), self.wait.is_none());
        let mut wait = self.wait.take().unwrap_or_else(|| Wait::new(now));
        let since_last_look = now - std::mem::replace(&mut wait.last_look, now);
        for suspect in &mut suspects {
            let went_on = |last: &Suspect| last.number == suspect.number && last.never_rested;
            suspect.never_rested &= is_first_look || wait.suspects.iter().any(went_on);
        }
        for family in HashSet::<String>::from_iter(suspects.iter().map(Suspect::family)) {
            *wait.spent.entry(family).or_default() += since_last_look;
        }
        suspects.retain(|suspect| self.is_worth_waiting_for(suspect, &wait, next));
        // Work may pass from one thread to another in the middle of a look, so it takes two.
        if suspects.is_empty() && wait.suspects.is_empty() {
            for (family, spent) in wait.spent {
                *self.spent.entry(family).or_default() += spent;
            }
            return Awaited::Nobody;
        }
        let is_own_work = suspects.iter().any(Suspect::is_own_work);
        if !is_own_work && (next == Next::Hang || !suspects.iter().any(|it| it.never_rested)) {
            let timing = suspects.iter().filter(|it| it.activity == Activity::Timing);
            wait.timers.extend(timing.map(|it| (it.number, it.name.clone())));
        }
        let pause = (now - wait.began) / 8;
        self.wait = Some(Wait { suspects, ..wait });
        std::thread::sleep(pause.clamp(Duration::from_micros(50), Duration::from_millis(2)));
        if is_own_work { Awaited::OwnThread } else { Awaited::Stranger }
    }

    fn is_worth_waiting_for(&mut self, suspect: &Suspect, wait: &Wait, next: Next) -> bool {
        let spent = [&self.spent, &wait.spent].map(|spent| spent.get(&suspect.family()).copied());
        let allowance = self.inherited_name.as_ref().map_or(BLIND_WAIT, |_| self.patience / 5);
        if suspect.is_own_work() || spent.into_iter().flatten().sum::<Duration>() < allowance {
            return true;
        } else if next == Next::Hang && suspect.never_rested {
            if wait.began.elapsed() < self.patience {
                return true;
            }
            self.doubt = Some(Doubt::BusyThread(suspect.name.clone()));
        } else if suspect.never_rested {
            self.passed_over = Some(suspect.name.clone());
        }
        false
    }

    /// Notes that the subject was woken, and by which thread if that was not the harness's.
    pub(super) fn note_wake_up(&mut self, by: Option<ThreadNumber>) {
        let wait = self.wait.take();
        self.have_woken_subject |= by.is_some() || wait.is_some();
        if let Some(timer) = wait.zip(by).and_then(|(mut wait, by)| wait.timers.remove(&by)) {
            self.doubt = Some(Doubt::TimerThread(timer));
        }
        self.helpers.extend(by);
    }

    /// Ends a wait that is still going on, with a doubt if one of the subject's threads works.
    pub(super) fn give_up(&mut self) {
        let suspects = self.wait.take().into_iter().flat_map(|wait| wait.suspects);
        if let Some(suspect) = suspects.into_iter().find(Suspect::is_own_work) {
            self.doubt = Some(Doubt::BusyThread(suspect.name));
        }
    }

    pub(super) fn end_run(&mut self) {
        (self.wait, self.doubt) = (None, None);
    }

    fn suspects(&mut self, next: Next) -> Vec<Suspect> {
        let Some(inherited_name) = &self.inherited_name else {
            let (name, activity) = (String::new(), Activity::Listening);
            return vec![Suspect { number: 0, name, activity, is_own: false, never_rested: false }];
        };
        let mut suspects = Vec::new();
        for (number, activity) in Vec::from_iter(census::activities(&self.ours)) {
            if activity == Activity::Idle {
                self.earlier.remove(&number);
                continue;
            }
            let Some(name) = census::name_of(number) else { continue };
            if OUR_NAMES.iter().any(|ours| name.starts_with(ours)) {
                self.ours.push(number);
                continue;
            }
            let is_own = name == *inherited_name || self.helpers.contains(&number);
            let is_suspect = match (activity, self.earlier.get(&number).filter(|_| !is_own)) {
                (_, Some(Activity::Working)) => false,
                (Activity::Working, _) => true,
                (_, Some(_)) => false,
                // A thread of the subject's that waits with a time limit is often an idle pool's.
                (Activity::Listening, None) => is_own || next != Next::Jump,
                (_, None) => next != Next::Jump,
            };
            let never_rested = activity == Activity::Working;
            suspects.extend(is_suspect.then_some(Suspect {
                number,
                name,
                activity,
                is_own,
                never_rested,
            }));
        }
        suspects
    }
}

impl Wait {
    fn new(now: Instant) -> Self {
        let (spent, timers) = (HashMap::new(), HashMap::new());
        Self { began: now, last_look: now, suspects: Vec::new(), spent, timers }
    }
}

impl Suspect {
    fn is_own_work(&self) -> bool {
        self.is_own && self.activity == Activity::Working
    }

    fn family(&self) -> String {
        self.name.replace(|c: char| c.is_ascii_digit(), "")
    }
}
