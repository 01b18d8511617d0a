//! Holds virtual time still while another thread may be working for the subject.
//!
//! Other tests share the process, so threads are of three kinds.
//!
//! - The subject's *own* were started during the check by its thread, or have woken the subject.
//! - One that was idle and has *woken* since may be a pool that the subject gave a job.
//! - Any other is a *stranger*. Only one that is new and at work is waited for at all.
//!
//! The work of an own thread is waited for until it ends, and if it outlasts the patience there
//! is no verdict. Every other wait comes out of an allowance, which only waits that end in no
//! wake-up use up. The check's patience is not charged for those, so other tests can delay a
//! verdict and cannot change it.

use super::Doubt;
use crate::census::{self, Activity, Mark, ThreadNumber};
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

/// Stands in for a look at the threads where the system allows none.
const BLIND_WAIT: Duration = Duration::from_millis(100);
/// A short patience is meant for the subject, and must not turn another test into a verdict.
const LEAST_PATIENCE: Duration = Duration::from_secs(10);
const STAGGER: Duration = Duration::from_millis(30);
/// The threads of tokio-timer 0.1 and futures-timer.
const TIMER_NAMES: [&str; 2] = ["tokio-timer", "futures-timer"];
const SHORTEST_PAUSE: Duration = Duration::from_micros(50);
/// The harness and the shim know what these threads of theirs do.
const OUR_NAMES: [&str; 2] = ["parity-watchdog", "compat-reactor"];
/// The name of the runtime's threads for `spawn_blocking`.
pub(super) const BLOCKING: &str = "parity-blocking";

/// What follows if no thread is at work.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    /// The clock moves to the next timer.
    Jump,
    /// The subject is said to hang, or the clock moves on an input that is about to be reported.
    Verdict,
}

/// Whom the harness must wait for before it looks again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Awaited {
    Nobody,
    OwnThread,
    Stranger,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Own,
    /// It has been seen idle.
    Woken,
    /// It was doing this when the check began.
    Earlier(Activity),
    New,
    Ignored,
}

/// What one side has learnt about the threads of the process.
pub(super) struct Threads<'m> {
    /// Absent if the system does not tell about threads.
    mark: Option<&'m Mark>,
    patience: Duration,
    kinds: HashMap<ThreadNumber, Kind>,
    /// How long threads were waited for in vain, by their name without its digits.
    spent: HashMap<String, Duration>,
    wait: Option<Wait>,
    pub(super) have_woken_subject: bool,
    /// At the last look a `spawn_blocking` task was waiting, so tokio will not move the clock.
    pub(super) hold_the_clock: bool,
    /// The threads that outlasted their allowance in this run, and for how long each had been steady.
    passed_over: Vec<(Suspect, Duration)>,
    doubt: Option<Doubt>,
}

struct Wait {
    began: Instant,
    last_look: Instant,
    /// Those of the last look.
    suspects: Vec<Suspect>,
    spent: HashMap<String, Duration>,
    /// The threads that waited with a time limit while no work was going on.
    timers: HashMap<ThreadNumber, String>,
}

#[derive(Clone)]
struct Suspect {
    number: ThreadNumber,
    name: String,
    activity: Activity,
    kind: Kind,
    /// The first look of this wait since which it has done the same.
    since: Instant,
}

impl<'m> Threads<'m> {
    pub(super) fn new(mark: Option<&'m Mark>, patience: Duration) -> Self {
        let mut threads = Self {
            mark,
            patience: patience.max(LEAST_PATIENCE),
            // The first thread runs the tests, and wakes for each.
            kinds: HashMap::from([(std::process::id(), Kind::Ignored)]),
            spent: HashMap::new(),
            wait: None,
            have_woken_subject: false,
            hold_the_clock: false,
            passed_over: Vec::new(),
            doubt: None,
        };
        threads.start_afresh();
        threads
    }

    /// Renews the allowances, and takes what others' threads do now for none of the subject's doing.
    pub(super) fn start_afresh(&mut self) {
        self.spent.clear();
        // A pool that the test has just made must be seen idle, or it would pass for a busy stranger.
        let began = Instant::now();
        for (number, _) in census::activities(|number| !self.kinds.contains_key(&number)) {
            while census::is_starting(number) && began.elapsed() < self.allowance() {
                std::thread::sleep(SHORTEST_PAUSE);
            }
        }
        self.kinds.retain(|_, kind| matches!(kind, Kind::Own | Kind::Woken | Kind::Ignored));
        for (number, activity) in census::activities(|_| true) {
            let kind =
                if activity == Activity::Idle { Kind::Woken } else { Kind::Earlier(activity) };
            self.kinds.entry(number).or_insert(kind);
        }
    }

    /// Looks at the threads, and sleeps a little if it must be asked again.
    pub(super) fn hold_back(&mut self, next: Next) -> Awaited {
        let now = Instant::now();
        let mut suspects = self.suspects(next, now);
        if suspects.is_empty() && self.wait.is_none() {
            return Awaited::Nobody;
        }
        let mut wait = self.wait.take().unwrap_or_else(|| Wait::new(now));
        let since_last_look = now - std::mem::replace(&mut wait.last_look, now);
        for suspect in &mut suspects {
            let is_same = |last: &&Suspect| {
                (last.number, last.activity) == (suspect.number, suspect.activity)
            };
            suspect.since = wait.suspects.iter().find(is_same).map_or(now, |last| last.since);
        }
        for family in HashSet::<String>::from_iter(suspects.iter().map(Suspect::family)) {
            *wait.spent.entry(family).or_default() += since_last_look;
        }
        suspects.retain(|suspect| self.is_worth_waiting_for(suspect, &wait));
        // Work may pass from one thread to another in the middle of a look, so it takes two.
        if suspects.is_empty() && wait.suspects.is_empty() {
            for (family, spent) in wait.spent {
                *self.spent.entry(family).or_default() += spent;
            }
            return Awaited::Nobody;
        }
        let is_own_work = suspects.iter().any(Suspect::is_own_work);
        if !is_own_work && !suspects.iter().any(|it| it.is_on_a_job(&wait)) {
            let timing = suspects.iter().filter(|it| it.activity == Activity::Timing);
            wait.timers.extend(timing.map(|it| (it.number, it.name.clone())));
        }
        let pause = (now - wait.began) / 8;
        self.wait = Some(Wait { suspects, ..wait });
        std::thread::sleep(pause.clamp(SHORTEST_PAUSE, Duration::from_millis(2)));
        if is_own_work { Awaited::OwnThread } else { Awaited::Stranger }
    }

    fn is_worth_waiting_for(&mut self, suspect: &Suspect, wait: &Wait) -> bool {
        let spent = [&self.spent, &wait.spent].map(|spent| spent.get(&suspect.family()).copied());
        let is_pools_job = suspect.kind == Kind::Woken && suspect.is_on_a_job(wait);
        let allowance = if is_pools_job { self.patience } else { self.allowance() };
        if suspect.is_own_work() || spent.into_iter().flatten().sum::<Duration>() < allowance {
            return true;
        } else if is_pools_job {
            self.kinds.insert(suspect.number, Kind::Earlier(Activity::Working));
        }
        if suspect.kind != Kind::New
            && !self.passed_over.iter().any(|it| it.0.number == suspect.number)
        {
            self.passed_over.push((suspect.clone(), suspect.since.elapsed()));
        }
        false
    }

    fn allowance(&self) -> Duration {
        // Two checks that wait for one thread must not stop together, or each would take what
        // the other's stop does to it for its own doing.
        self.mark.map_or(BLIND_WAIT, |mark| self.patience / 5 + STAGGER * (mark.number % 16))
    }

    /// Notes that the subject was woken, and by which thread if that was not the harness's.
    pub(super) fn note_wake_up(&mut self, by: Option<ThreadNumber>) {
        let wait = self.wait.take();
        self.have_woken_subject |= by.is_some() || wait.is_some();
        if let Some(timer) = wait.zip(by).and_then(|(mut wait, by)| wait.timers.remove(&by)) {
            self.doubt = Some(Doubt::TimerThread(timer));
        }
        if let Some(by) = by.filter(|by| self.kinds.get(by) != Some(&Kind::Ignored)) {
            self.kinds.insert(by, Kind::Own);
        }
    }

    /// Ends a wait that is still going on, with a doubt if one of the subject's threads works.
    pub(super) fn give_up(&mut self) {
        let suspects = self.wait.take().into_iter().flat_map(|wait| wait.suspects);
        if let Some(suspect) = suspects.into_iter().find(Suspect::is_own_work) {
            self.doubt = Some(Doubt::BusyThread(suspect.name));
        }
    }

    /// Call it once the subject and its tasks are dropped. Returns the run's doubt, and the name
    /// of a thread that it did not wait for to the end.
    pub(super) fn end_run(&mut self, has_hung: bool) -> (Option<Doubt>, Option<String>) {
        self.wait = None;
        let passed_over = std::mem::take(&mut self.passed_over);
        let mut steady = passed_over.iter().filter(|(_, time)| *time > self.allowance() / 2);
        let doubt = steady.find_map(|(suspect, _)| match suspect.activity {
            Activity::Timing if self.was_subjects_timer(suspect) => {
                Some(Doubt::TimerThread(suspect.name.clone()))
            }
            Activity::Working if has_hung && suspect.kind == Kind::Woken => {
                Some(Doubt::BusyThread(suspect.name.clone()))
            }
            _ => None,
        });
        (self.doubt.take().or(doubt), passed_over.into_iter().next().map(|it| it.0.name))
    }

    /// A time limit that ends with the subject was a timer of the subject's.
    fn was_subjects_timer(&self, suspect: &Suspect) -> bool {
        let (began, now) = (Instant::now(), || census::activity_of(suspect.number));
        while now() == Some(Activity::Working) && began.elapsed() < self.allowance() {
            std::thread::sleep(SHORTEST_PAUSE);
        }
        matches!(now(), None | Some(Activity::Idle))
            || (suspect.kind == Kind::Own && TIMER_NAMES.contains(&suspect.name.as_str()))
    }

    fn suspects(&mut self, next: Next, now: Instant) -> Vec<Suspect> {
        let suspect =
            |number, name, activity, kind| Suspect { number, name, activity, kind, since: now };
        let Some(mark) = self.mark else {
            return vec![suspect(0, String::new(), Activity::Listening, Kind::New)];
        };
        let mut suspects = Vec::new();
        self.hold_the_clock = false;
        let is_wanted = |number| self.kinds.get(&number) != Some(&Kind::Ignored);
        for (number, activity) in Vec::from_iter(census::activities(is_wanted)) {
            let kind = self.kinds.entry(number).or_insert(Kind::New);
            if *kind == Kind::New && mark.is_on(number) == Some(true) {
                *kind = Kind::Own;
            } else if *kind != Kind::Own && activity == Activity::Idle {
                *kind = Kind::Woken;
            }
            let matters = activity != Activity::Idle || *kind == Kind::Own;
            let Some(name) = matters.then(|| census::name_of(number)).flatten() else { continue };
            // Between two tasks, such a thread waits with a time limit.
            self.hold_the_clock |= name == BLOCKING
                && *kind == Kind::Own
                && matches!(activity, Activity::Idle | Activity::Listening);
            if OUR_NAMES.contains(&name.as_str()) {
                *kind = Kind::Ignored;
            }
            let is_suspect = match (*kind, activity) {
                (Kind::Ignored | Kind::Earlier(Activity::Working), _) | (_, Activity::Idle) => {
                    false
                }
                (_, Activity::Working) => true,
                _ if name == BLOCKING => false,
                (Kind::Own | Kind::Woken, _) => true,
                (kind, _) => kind == Kind::New && next == Next::Verdict,
            };
            suspects.extend(is_suspect.then(|| suspect(number, name, activity, *kind)));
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
        self.kind == Kind::Own && self.activity == Activity::Working
    }

    fn is_on_a_job(&self, wait: &Wait) -> bool {
        self.activity == Activity::Working && self.since == wait.began && self.kind != Kind::New
    }

    fn family(&self) -> String {
        self.name.replace(|c: char| c.is_ascii_digit(), "")
    }
}
