//! Asks the operating system what the other threads of this process are doing.
//!
//! Linux tells, in `/proc`. Anywhere else there seem to be no threads.

use crate::lock::lock;
#[cfg(target_os = "linux")]
use nix::{
    libc,
    sys::signal::{SigSet, Signal},
};
use std::fs;
use std::io::Read;
use std::sync::Mutex;
use std::time::Duration;
#[cfg(target_os = "linux")]
use std::{collections::VecDeque, sync::LazyLock};

/// A new thread comes to its first wait in less CPU time than this.
const TIME_TO_START: Duration = Duration::from_millis(2);

/// The threads that have run a check. None of them works for another's subject.
static CHECKING: Mutex<Vec<ThreadNumber>> = Mutex::new(Vec::new());

thread_local! {
    static LISTED: Option<Listed> = this_thread().map(Listed::new);
}

/// What a thread is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux tells"))]
pub(crate) enum Activity {
    /// It runs, waits for a core, or is in `thread::sleep`.
    Working,
    /// It waits for the world outside: a socket, a file or a process.
    Listening,
    /// It waits for another thread, with a time limit.
    Timing,
    /// Only another thread can wake it.
    Idle,
}

/// The system's number of a thread.
pub(crate) type ThreadNumber = u32;

struct Listed(ThreadNumber);

impl Listed {
    fn new(number: ThreadNumber) -> Self {
        lock(&CHECKING).push(number);
        Self(number)
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        lock(&CHECKING).retain(|number| *number != self.0);
    }
}

/// The number of this thread, which from now on counts as one that runs checks.
pub(crate) fn checking_thread() -> Option<ThreadNumber> {
    LISTED.try_with(|listed| Some(listed.as_ref()?.0)).ok()?
}

/// While this lives, the threads that this one starts can be told from all others, and so can
/// the threads that they start.
///
/// Linux does not say who started a thread, but a thread inherits its starter's blocked signals.
/// So the mark is a combination of signals that programs hardly use, and that other threads of
/// the process still receive.
pub(crate) struct Mark {
    /// Checks that run at the same time have different ones.
    pub(crate) number: u32,
    #[cfg(target_os = "linux")]
    signals: SigSet,
}

#[cfg(target_os = "linux")]
const MARKS: [Signal; 8] = [
    Signal::SIGURG,
    Signal::SIGWINCH,
    Signal::SIGIO,
    Signal::SIGPWR,
    Signal::SIGVTALRM,
    Signal::SIGTTIN,
    Signal::SIGTTOU,
    Signal::SIGXCPU,
];

/// Neither none of the signals nor all, which is what a thread has while it is being started.
#[cfg(target_os = "linux")]
static FREE_MARKS: LazyLock<Mutex<VecDeque<u32>>> =
    LazyLock::new(|| Mutex::new((1..(1 << MARKS.len()) - 1).collect()));

#[cfg(target_os = "linux")]
impl Mark {
    /// Gives `None` if the system does not tell about threads.
    pub(crate) fn set() -> Option<Self> {
        // Some sandboxes have the folder and not the files.
        activity_of(checking_thread()?)?;
        let bits = lock(&FREE_MARKS).pop_front()?;
        let chosen = MARKS.into_iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
        let signals = SigSet::from_iter(chosen.map(|(_, signal)| signal));
        let mark = Self { number: bits, signals };
        signals.thread_block().ok().map(|()| mark)
    }

    /// Gives `None` if it cannot be told yet.
    pub(crate) fn is_on(&self, thread: ThreadNumber) -> Option<bool> {
        // The blocked signals are the thirty-second field, and the name is the second.
        let line = read(thread, "stat")?;
        let blocked: u64 = line.rsplit_once(") ")?.1.split(' ').nth(29)?.parse().ok()?;
        let is_blocked = |signal: Signal| blocked >> (signal as i32 - 1) & 1 == 1;
        let is_same =
            MARKS.into_iter().all(|signal| is_blocked(signal) == self.signals.contains(signal));
        (!MARKS.into_iter().all(is_blocked)).then_some(is_same)
    }
}

#[cfg(target_os = "linux")]
impl Drop for Mark {
    fn drop(&mut self) {
        let _ = self.signals.thread_unblock();
        lock(&FREE_MARKS).push_back(self.number);
    }
}

#[cfg(not(target_os = "linux"))]
impl Mark {
    pub(crate) fn set() -> Option<Self> {
        None
    }

    pub(crate) fn is_on(&self, _: ThreadNumber) -> Option<bool> {
        None
    }
}

pub(crate) fn this_thread() -> Option<ThreadNumber> {
    fs::read_link("/proc/thread-self").ok()?.file_name()?.to_str()?.parse().ok()
}

/// What each wanted thread does, but for those that run checks.
pub(crate) fn activities(
    is_wanted: impl Fn(ThreadNumber) -> bool,
) -> impl Iterator<Item = (ThreadNumber, Activity)> {
    let entries = fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
    let numbers = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let others =
        numbers.filter(move |number| is_wanted(*number) && !lock(&CHECKING).contains(number));
    others.filter_map(|number| Some((number, activity_of(number)?)))
}

/// Whether a thread wants a core and has hardly had one, so that its job is yet to be seen.
pub(crate) fn is_starting(thread: ThreadNumber) -> bool {
    let time_run = || read(thread, "schedstat")?.split(' ').next()?.parse().ok();
    read(thread, "syscall").is_some_and(|line| line.starts_with("running"))
        && time_run().is_some_and(|time| Duration::from_nanos(time) < TIME_TO_START)
}

pub(crate) fn name_of(thread: ThreadNumber) -> Option<String> {
    Some(read(thread, "comm")?.trim_end().to_owned())
}

/// Gives `None` if the thread has ended.
#[cfg(target_os = "linux")]
pub(crate) fn activity_of(thread: ThreadNumber) -> Option<Activity> {
    // A thread that is on its way to an idle core still shows the call that it slept in.
    if read(thread, "stat")?.rsplit_once(") ")?.1.starts_with(['R', 'D']) {
        return Some(Activity::Working);
    }
    // The line is `running`, or the number of a system call (-1 for none) and its arguments.
    let line = read(thread, "syscall")?;
    let mut words = line.split(' ');
    Some(match words.next()?.parse() {
        Err(_) | Ok(-1 | libc::SYS_nanosleep | libc::SYS_clock_nanosleep) => Activity::Working,
        Ok(libc::SYS_futex) if words.nth(3) == Some("0x0") => Activity::Idle,
        Ok(libc::SYS_futex) => Activity::Timing,
        Ok(_) => Activity::Listening,
    })
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn activity_of(_: ThreadNumber) -> Option<Activity> {
    None
}

fn read(thread: ThreadNumber, file: &str) -> Option<String> {
    let mut line = [0; 1024];
    let mut file = fs::File::open(format!("/proc/self/task/{thread}/{file}")).ok()?;
    let length = file.read(&mut line).ok()?;
    Some(String::from_utf8_lossy(&line[..length]).into_owned())
}
