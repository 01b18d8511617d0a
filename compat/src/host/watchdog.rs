//! Keeps tokio 1's timers and sockets going while old code blocks a worker unseen.
//!
//! One idle worker sleeps on them, and the others only until there is work. If that one wakes
//! and then blocks, nobody takes its place. An empty task from outside wakes another worker,
//! which finds the place free. One is sent soon after any old code has begun to run, so the
//! thread sleeps for as long as none does.

use crate::support::{lock, unpark_and_join};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use tokio::runtime::Handle;

/// The longest that timers and sockets stand still.
const PERIOD: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(super) struct Watchdog {
    flags: Arc<Flags>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Default)]
struct Flags {
    old_code_ran: AtomicBool,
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

fn watch(flags: &Flags, runtime: &Handle) {
    let mut due = None;
    while !flags.stopping.load(SeqCst) {
        let now = Instant::now();
        match due {
            Some(time) if now < time => thread::park_timeout(time - now),
            Some(_) => {
                // Old code that begins from here on gets an empty task of its own.
                flags.old_code_ran.store(false, SeqCst);
                runtime.spawn(async {});
                due = None;
            }
            None if flags.old_code_ran.load(SeqCst) => due = Some(now + PERIOD),
            None => thread::park(),
        }
    }
}
