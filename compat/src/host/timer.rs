//! Turns tokio 0.1's timer wheel.
//!
//! A task can do it by tokio 1's clock, so that `tokio::time::pause` governs old timers. Or a
//! thread does it, which no busy worker can hold up, and which needs no time driver.

use crate::support::unpark_and_join;
use atomic_waker::AtomicWaker;
use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::{Poll, Wake, Waker};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use tokio::runtime::Handle;
use tokio_executor::park::{Park, Unpark};
use tokio_timer::clock::{Clock, Now};
use tokio_timer::timer::{self, Timer};

/// The wheel's resolution. Changes within one tick share a turn of the thread.
const TICK: Duration = Duration::from_millis(1);

pub(super) struct Driver {
    pub(super) handle: timer::Handle,
    /// Set if old code must read another clock than the system's.
    pub(super) clock: Option<Clock>,
    alarm: Alarm,
    thread: Option<JoinHandle<()>>,
}

impl Driver {
    /// Starts a task on `in_task_of`, which must be current, or else a thread.
    pub(super) fn start(in_task_of: Option<&Handle>, clock: Option<Clock>) -> io::Result<Self> {
        let clock = clock.or_else(|| in_task_of.map(|_| Clock::new_with_now(TokioClock)));
        let alarm = Alarm::default();
        let recorder = Recorder { alarm: alarm.clone(), asked_for: None };
        let wheel = Timer::new_with_now(recorder, clock.clone().unwrap_or_else(Clock::system));
        let handle = wheel.handle();
        let thread = if let Some(runtime) = in_task_of {
            runtime.spawn(run_task(wheel));
            None
        } else {
            Some(thread::Builder::new().name("compat-timer".into()).spawn(|| run_thread(wheel))?)
        };
        Ok(Self { handle, clock, alarm, thread })
    }
}

/// Dropping the wheel fails every timer in it. The runtime drops a task's.
impl Drop for Driver {
    fn drop(&mut self) {
        self.alarm.0.stopping.store(true, SeqCst);
        self.thread.take().into_iter().for_each(unpark_and_join);
    }
}

type Wheel = Timer<Recorder, Clock>;

/// Fires what is due, and returns the time until the wheel next needs a turn.
fn turn(wheel: &mut Wheel) -> Option<Duration> {
    loop {
        let Ok(_) = wheel.turn(None);
        if wheel.get_park().asked_for != Some(Duration::ZERO) {
            return wheel.get_park().asked_for;
        }
    }
}

fn run_thread(mut wheel: Wheel) {
    let Alarm(alarm) = wheel.get_park().alarm.clone();
    let waker = Waker::from(Arc::new(Unparker(thread::current())));
    while !alarm.stopping.load(SeqCst) {
        let changed = alarm.changed.swap(false, SeqCst);
        let next = turn(&mut wheel);
        if changed {
            // More changes tend to follow. With no waker registered they cost no system call.
            thread::park_timeout(next.map_or(TICK, |next| next.min(TICK)));
            continue;
        }
        alarm.waker.register(&waker);
        if !alarm.changed.load(SeqCst) {
            next.map_or_else(thread::park, thread::park_timeout);
        }
    }
}

struct Unparker(thread::Thread);

impl Wake for Unparker {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

async fn run_task(mut wheel: Wheel) {
    let Alarm(alarm) = wheel.get_park().alarm.clone();
    loop {
        let next = turn(&mut wheel);
        let changed = std::future::poll_fn(|cx| {
            alarm.waker.register(cx.waker());
            if alarm.changed.swap(false, SeqCst) { Poll::Ready(()) } else { Poll::Pending }
        });
        match next {
            Some(next) => drop(tokio::time::timeout(next, changed).await),
            None => changed.await,
        }
    }
}

/// Rung when a timer is added, moved or dropped.
#[derive(Clone, Default)]
struct Alarm(Arc<AlarmState>);

#[derive(Default)]
struct AlarmState {
    changed: AtomicBool,
    stopping: AtomicBool,
    waker: AtomicWaker,
}

impl Unpark for Alarm {
    fn unpark(&self) {
        if !self.0.changed.swap(true, SeqCst) {
            self.0.waker.wake();
        }
    }
}

/// A `Park` that does not sleep, and only notes for how long it was asked to.
struct Recorder {
    alarm: Alarm,
    asked_for: Option<Duration>,
}

impl Park for Recorder {
    type Unpark = Alarm;
    type Error = Infallible;

    fn unpark(&self) -> Alarm {
        self.alarm.clone()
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

struct TokioClock;

impl Now for TokioClock {
    fn now(&self) -> Instant {
        tokio::time::Instant::now().into_std()
    }
}
