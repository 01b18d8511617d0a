//! Asks the operating system what the other threads of this process are doing.
//!
//! Linux tells, in `/proc`. Anywhere else there seem to be no threads.

use crate::lock::lock;
use std::fs;
use std::io::Read;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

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

/// While this lives, the system knows this thread by a name that no other has. A thread that it
/// starts inherits that name, unless it is given one. Rust's own name for the thread stays.
pub(crate) struct Renamed {
    pub(crate) name: String,
    before: String,
}

impl Renamed {
    /// Marks this thread as one that runs checks. Gives `None` if the system does not tell.
    pub(crate) fn for_check() -> Option<Self> {
        static CHECKS: AtomicUsize = AtomicUsize::new(0);
        let number = LISTED.try_with(|listed| Some(listed.as_ref()?.0)).ok()??;
        // Some sandboxes have the folder and not the files.
        activity_of(number)?;
        // Letters, so that the threads of two checks are not taken for one numbered family.
        let digits = CHECKS.fetch_add(1, Relaxed).to_string();
        let letters = digits.bytes().map(|digit| char::from(digit - b'0' + b'a'));
        let renamed =
            Self { name: "check-".chars().chain(letters).collect(), before: name_of(number)? };
        fs::write("/proc/thread-self/comm", &renamed.name).ok()?;
        Some(renamed)
    }
}

impl Drop for Renamed {
    fn drop(&mut self) {
        let _ = fs::write("/proc/thread-self/comm", &self.before);
    }
}

pub(crate) fn this_thread() -> Option<ThreadNumber> {
    fs::read_link("/proc/thread-self").ok()?.file_name()?.to_str()?.parse().ok()
}

/// What each thread does, but for those in `except` and those that run checks.
pub(crate) fn activities(
    except: &[ThreadNumber],
) -> impl Iterator<Item = (ThreadNumber, Activity)> {
    let entries = fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
    let numbers = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let others =
        numbers.filter(|number| !except.contains(number) && !lock(&CHECKING).contains(number));
    others.filter_map(|number| Some((number, activity_of(number)?)))
}

pub(crate) fn name_of(thread: ThreadNumber) -> Option<String> {
    Some(read(thread, "comm")?.trim_end().to_owned())
}

/// Gives `None` if the thread has ended.
#[cfg(target_os = "linux")]
fn activity_of(thread: ThreadNumber) -> Option<Activity> {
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
fn activity_of(_: ThreadNumber) -> Option<Activity> {
    None
}

fn read(thread: ThreadNumber, file: &str) -> Option<String> {
    let mut line = [0; 256];
    let mut file = fs::File::open(format!("/proc/self/task/{thread}/{file}")).ok()?;
    let length = file.read(&mut line).ok()?;
    Some(String::from_utf8_lossy(&line[..length]).into_owned())
}
