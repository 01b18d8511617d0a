//! tokio 0.1's timers, under the harness's control.
//!
//! A real wheel tells nobody what it holds. So each timer gets a real wheel to itself: as soon
//! as one has registered, an empty wheel becomes the thread's default. That shows two things.
//!
//! - The virtual clock is weeks ahead of the real one, so a deadline that lies weeks back was
//!   computed from `Instant::now()`.
//! - Timers that tie can be fired together, as tokio 1 does, or one by one in either order.

use crate::lock::lock;
use futures::task::AtomicWaker;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::convert::Infallible;
use std::io;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use tokio_executor::park::{Park, Unpark};
use tokio_timer::clock::{Clock, Now};
use tokio_timer::timer::{self, Timer};

thread_local! {
    /// The timers of the run that this thread is in.
    static RUNNING: RefCell<Option<Wheels>> = const { RefCell::new(None) };
    /// Dropping a guard is the one way to clear the default timer, whoever has set it.
    static GUARD: RefCell<Option<ManuallyDrop<timer::DefaultGuard>>> = const { RefCell::new(None) };
}

/// How timers that are due at one instant are fired.
#[derive(Clone, Copy, Default)]
pub(crate) enum TieOrder {
    #[default]
    Together,
    /// One by one. Each bit, from the lowest, decides a tie: 0 for the older timer first.
    OneByOne(u64),
}

/// What was seen of a run's old timers.
#[derive(Clone, Copy, Default)]
pub(super) struct Findings {
    pub(super) real_deadline: bool,
    /// How many timers fired at an instant at which another one had.
    pub(super) ties: u32,
}

/// Old timers on this thread are the harness's for as long as this lives.
pub(super) struct OldTimers {
    shared: Arc<Shared>,
}

struct Shared {
    /// The time that the wheels see.
    now: Mutex<Instant>,
    /// The wheels whose timer was added, moved or dropped since their last turn.
    changed: Mutex<Vec<usize>>,
    harness: AtomicWaker,
}

struct Wheels {
    shared: Arc<Shared>,
    /// Not after any reading of the real clock in this run, and whole milliseconds before
    /// each virtual instant.
    origin: Instant,
    /// A deadline before this one is from the real clock.
    earliest_virtual: Instant,
    /// The last one is empty, and has never been turned.
    all: Vec<Wheel>,
    next_turns: BTreeSet<(Instant, usize)>,
    order: TieOrder,
    last_fired: Option<Instant>,
    findings: Findings,
}

struct Wheel {
    timer: Timer<Recorder, Clock>,
    next_turn: Option<Instant>,
}

impl OldTimers {
    /// Call it inside the runtime, whose clock has been moved from `origin` by at least `lead`.
    pub(super) fn take_over(origin: Instant, lead: Duration, order: TieOrder) -> io::Result<Self> {
        let shared = Arc::new(Shared {
            now: Mutex::new(origin),
            changed: Mutex::default(),
            harness: AtomicWaker::new(),
        });
        let mut wheels = Wheels {
            shared: Arc::clone(&shared),
            origin,
            earliest_virtual: origin + lead / 2,
            all: Vec::new(),
            next_turns: BTreeSet::new(),
            order,
            last_fired: None,
            findings: Findings::default(),
        };
        wheels.add_empty();
        if GUARD.with_borrow(Option::is_none) {
            // Only a thread with no default timer can make one.
            let handle = wheels.all[0].timer.handle();
            let thread = std::thread::Builder::new().spawn(move || timer::set_default(&handle))?;
            GUARD.set(thread.join().ok().map(ManuallyDrop::new));
        }
        wheels.offer_empty();
        RUNNING.set(Some(wheels));
        Ok(Self { shared })
    }

    /// Takes the default timer back, which a `wait` or an `unscoped` leaves with the shim.
    pub(super) fn reclaim(&self) {
        with_wheels(|wheels| wheels.offer_empty());
    }

    /// The waker is woken when another thread changes a timer.
    pub(super) fn harness(&self) -> &AtomicWaker {
        &self.shared.harness
    }

    /// Fires what is due, and returns whether there was anything.
    pub(super) fn fire_due(&self) -> bool {
        with_wheels(Wheels::fire_due).unwrap_or(false)
    }

    pub(super) fn next_turn(&self) -> Option<Instant> {
        let next = |wheels: &mut Wheels| {
            wheels.follow_changes();
            Some(wheels.next_turns.first()?.0)
        };
        with_wheels(next).flatten()
    }

    pub(super) fn findings(&self) -> Findings {
        with_wheels(|wheels| wheels.findings).unwrap_or_default()
    }
}

impl Drop for OldTimers {
    fn drop(&mut self) {
        drop(RUNNING.take());
    }
}

/// Gives `None` in the middle of a turn, where a wake-up may have dropped a timer.
fn with_wheels<R>(f: impl FnOnce(&mut Wheels) -> R) -> Option<R> {
    RUNNING.try_with(|wheels| wheels.try_borrow_mut().ok()?.as_mut().map(f)).ok().flatten()
}

fn virtual_now() -> Instant {
    tokio::time::Instant::now().into_std()
}

impl Wheels {
    fn add_empty(&mut self) {
        let bell = Bell { shared: Arc::clone(&self.shared), wheel: self.all.len() };
        *lock(&self.shared.now) = self.origin;
        let clock = Clock::new_with_now(bell.clone());
        let timer = Timer::new_with_now(Recorder { bell, asked_for: None }, clock);
        self.all.push(Wheel { timer, next_turn: None });
    }

    fn offer_empty(&self) {
        if let Some((empty, guard)) = self.all.last().zip(GUARD.take()) {
            drop(ManuallyDrop::into_inner(guard));
            GUARD.set(Some(ManuallyDrop::new(timer::set_default(&empty.timer.handle()))));
        }
    }

    fn follow_changes(&mut self) {
        while let Some(index) = { lock(&self.shared.changed).pop() } {
            if index + 1 == self.all.len() {
                let (origin, earliest_virtual) = (self.origin, self.earliest_virtual);
                self.findings.real_deadline |=
                    self.turn(index, origin) && !self.turn(index, earliest_virtual);
                self.add_empty();
                self.offer_empty();
            }
            self.turn(index, virtual_now());
        }
    }

    fn fire_due(&mut self) -> bool {
        self.follow_changes();
        let now = virtual_now();
        let mut due: Vec<usize> =
            self.next_turns.range(..=(now, usize::MAX)).map(|(_, index)| *index).collect();
        if matches!(self.order, TieOrder::OneByOne(bits) if bits & 1 == 1) {
            due.reverse();
        }
        for &index in &due {
            // A wheel also needs turns to move a timer down its levels.
            if self.turn(index, now) {
                continue;
            }
            self.findings.ties += u32::from(self.last_fired.replace(now) == Some(now));
            if let TieOrder::OneByOne(bits) = &mut self.order {
                *bits = bits.rotate_right(u32::from(due.len() > 1));
                break;
            }
        }
        !due.is_empty()
    }

    /// Turns a wheel to `now`, and returns whether it still holds a timer.
    fn turn(&mut self, index: usize, now: Instant) -> bool {
        *lock(&self.shared.now) = now;
        let wheel = &mut self.all[index];
        let wait = loop {
            let Ok(_) = wheel.timer.turn(None);
            if wheel.timer.get_park().asked_for != Some(Duration::ZERO) {
                break wheel.timer.get_park().asked_for;
            }
        };
        if let Some(before) = std::mem::replace(&mut wheel.next_turn, wait.map(|wait| now + wait)) {
            self.next_turns.remove(&(before, index));
        }
        self.next_turns.extend(wheel.next_turn.map(|next| (next, index)));
        wait.is_some()
    }
}

/// Rung by a timer, on its own thread, when it is added, moved or dropped.
#[derive(Clone)]
struct Bell {
    shared: Arc<Shared>,
    wheel: usize,
}

impl Unpark for Bell {
    fn unpark(&self) {
        lock(&self.shared.changed).push(self.wheel);
        let is_ours = |wheels: &mut Wheels| {
            Arc::ptr_eq(&wheels.shared, &self.shared).then(|| wheels.follow_changes())
        };
        if with_wheels(is_ours).flatten().is_none() {
            self.shared.harness.wake();
        }
    }
}

impl Now for Bell {
    fn now(&self) -> Instant {
        *lock(&self.shared.now)
    }
}

/// A `Park` that does not sleep, and only notes for how long it was asked to.
struct Recorder {
    bell: Bell,
    asked_for: Option<Duration>,
}

impl Park for Recorder {
    type Unpark = Bell;
    type Error = Infallible;

    fn unpark(&self) -> Bell {
        self.bell.clone()
    }

    fn park(&mut self) -> Result<(), Infallible> {
        self.asked_for = None;
        Ok(())
    }

    fn park_timeout(&mut self, duration: Duration) -> Result<(), Infallible> {
        self.asked_for = Some(duration);
        Ok(())
    }
}
