//! Holds virtual time still while another thread may be working for the subject.
//!
//! The work of the subject's own thread is waited for until it ends, and if it outlasts the patience there
//! is no verdict. Every other wait comes out of an allowance, which only waits that end in no
//! wake-up use up. The check's patience is not charged for those, so other tests can delay a
//! verdict and cannot change it.

use super::Doubt;
use super::suspects::{Family, Kind, Next, SHORTEST_PAUSE, Suspect, Suspects};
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

/// Whom the harness must wait for before it looks again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Awaited {
    Nobody,
    OwnThread,
    Stranger,
}

/// What one side has learnt about the threads of the process.
pub(super) struct Threads<'m> {
    pub(super) suspects: Suspects<'m>,
    patience: Duration,
    /// How long threads were waited for in vain.
    spent: HashMap<Family, Duration>,
    wait: Option<Wait>,
    pub(super) have_woken_subject: bool,
    /// The threads that outlasted their allowance in this run, and for how long each had been steady.
    passed_over: Vec<(Suspect, Duration)>,
    doubt: Option<Doubt>,
}

struct Wait {
    began: Instant,
    last_look: Instant,
    /// Those of the last look.
    suspects: Vec<Suspect>,
    spent: HashMap<Family, Duration>,
    /// The threads that waited with a time limit while no work was going on.
    timers: HashMap<ThreadNumber, String>,
}

impl<'m> Threads<'m> {
    pub(super) fn new(mark: Option<&'m Mark>, patience: Duration) -> Self {
        let mut threads = Self {
            suspects: Suspects::new(mark),
            patience: patience.max(LEAST_PATIENCE),
            spent: HashMap::new(),
            wait: None,
            have_woken_subject: false,
            passed_over: Vec::new(),
            doubt: None,
        };
        threads.start_afresh();
        threads
    }

    /// Renews the allowances, and forgets what was going on.
    pub(super) fn start_afresh(&mut self) {
        self.spent.clear();
        self.suspects.start_afresh();
    }

    /// Looks at the threads, and sleeps a little if it must be asked again.
    pub(super) fn hold_back(&mut self, next: Next) -> Awaited {
        let now = Instant::now();
        let mut suspects = self.suspects.look(next, now);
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
        for family in HashSet::<Family>::from_iter(suspects.iter().map(Suspect::family)) {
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
        if !is_own_work && !suspects.iter().any(|it| wait.is_for_job_of(it)) {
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
        let is_pools_job = suspect.kind == Kind::Woken && wait.is_for_job_of(suspect);
        let allowance = if is_pools_job { self.patience } else { self.allowance() };
        if suspect.is_own_work() || spent.into_iter().flatten().sum::<Duration>() < allowance {
            return true;
        } else if is_pools_job {
            self.suspects.set_kind(suspect.number, Kind::Earlier(Activity::Working));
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
        self.suspects
            .mark
            .map_or(BLIND_WAIT, |mark| self.patience / 5 + STAGGER * (mark.number % 16))
    }

    /// Notes that the subject was woken, and by which thread if that was not the harness's.
    pub(super) fn note_wake_up(&mut self, by: Option<ThreadNumber>) {
        let wait = self.wait.take();
        self.have_woken_subject |= by.is_some() || wait.is_some();
        if let Some(timer) = wait.zip(by).and_then(|(mut wait, by)| wait.timers.remove(&by)) {
            self.doubt = Some(Doubt::TimerThread(timer));
        }
        if let Some(by) = by {
            self.suspects.set_kind(by, Kind::Own);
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
}

impl Wait {
    fn new(now: Instant) -> Self {
        let (spent, timers) = (HashMap::new(), HashMap::new());
        Self { began: now, last_look: now, suspects: Vec::new(), spent, timers }
    }

    /// Whether a thread that the subject may have woken has worked at every look.
    fn is_for_job_of(&self, suspect: &Suspect) -> bool {
        suspect.activity == Activity::Working
            && suspect.since == self.began
            && suspect.kind != Kind::New
    }
}
