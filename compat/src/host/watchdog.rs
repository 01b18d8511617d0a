//! Keeps tokio 1's timers and sockets going while old code blocks a worker unseen.
//!
//! One idle worker sleeps on them, and the others only until there is work. If that one wakes
//! and then blocks, nobody takes its place. An empty task from outside wakes another worker,
//! which finds the place free. One is sent soon after any old code has begun to run, so the
//! thread sleeps for as long as none does. If no worker takes it, they may all be in waits
//! that were not seen, and the adapters under those are woken to give their workers away.

use crate::blocking;
use crate::support::{lock, unpark_and_join};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use tokio::runtime::Handle;

/// The longest that timers and sockets stand still.
const PERIOD: Duration = Duration::from_millis(10);
/// Alarms ring when an empty task has waited this long, then twice as long, and so on.
const FIRST_ALARM: Duration = Duration::from_millis(50);
const LONGEST_BETWEEN_ALARMS: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Watchdog {
    flags: Arc<Flags>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Default)]
struct Flags {
    old_code_ran: AtomicBool,
    empty_task_waits: AtomicBool,
    stopping: AtomicBool,
}

impl Watchdog {
    #[inline]
    pub(super) fn note_old_code(&self, runtime: &Handle) {
        if !self.flags.old_code_ran.load(SeqCst) && !self.flags.old_code_ran.swap(true, SeqCst) {
            self.rouse(runtime);
        }
    }

    fn rouse(&self, runtime: &Handle) {
        let mut thread = lock(&self.thread);
        match &*thread {
            Some(thread) => thread.thread().unpark(),
            None if self.flags.stopping.load(SeqCst) => {}
            None => {
                let (flags, runtime) = (Arc::clone(&self.flags), runtime.clone());
                let builder = thread::Builder::new().name("compat-watchdog".into());
                *thread = builder.spawn(move || watch(&flags, &runtime)).ok();
                if thread.is_none() {
                    // The OS refused, so the next old code asks again.
                    self.flags.old_code_ran.store(false, SeqCst);
                }
            }
        }
    }

    pub(super) fn stop(&self) {
        self.flags.stopping.store(true, SeqCst);
        let thread = lock(&self.thread).take();
        thread.into_iter().for_each(unpark_and_join);
    }
}

fn watch(flags: &Arc<Flags>, runtime: &Handle) {
    while !flags.stopping.load(SeqCst) {
        if !flags.old_code_ran.load(SeqCst) {
            thread::park();
            continue;
        }
        flags.sleep(PERIOD);
        // Old code that begins from here on gets an empty task of its own.
        while flags.old_code_ran.swap(false, SeqCst) && !flags.stopping.load(SeqCst) {
            flags.empty_task_waits.store(true, SeqCst);
            let for_task = Arc::clone(flags);
            runtime.spawn(async move { for_task.empty_task_waits.store(false, SeqCst) });
            flags.sleep(PERIOD);
            ring_until_it_has_run(flags);
        }
    }
}

fn ring_until_it_has_run(flags: &Flags) {
    let (mut between, mut next) = (FIRST_ALARM, Instant::now() + FIRST_ALARM);
    while flags.empty_task_waits.load(SeqCst) && !flags.stopping.load(SeqCst) {
        if Instant::now() >= next {
            blocking::ring_alarms();
            between = LONGEST_BETWEEN_ALARMS.min(between * 2);
            next = Instant::now() + between;
        }
        flags.sleep(PERIOD);
    }
}

impl Flags {
    fn sleep(&self, duration: Duration) {
        let end = Instant::now() + duration;
        while let Some(left) = end.checked_duration_since(Instant::now())
            && !self.stopping.load(SeqCst)
        {
            thread::park_timeout(left);
        }
    }
}
