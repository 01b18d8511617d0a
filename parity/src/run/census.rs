//! Asks the operating system what the other threads of this process are doing.

/// What a thread is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux tells"))]
pub(super) enum Activity {
    /// It runs, waits for a core, or is in `thread::sleep`.
    Working,
    /// It waits for the world outside: a socket, a file or a process.
    Listening,
    /// It waits for another thread, with a time limit.
    Timing,
    /// Only another thread can wake it.
    Idle,
}

/// The system's number of a thread. A younger thread has a higher one, until the numbers wrap.
pub(super) type ThreadNumber = u32;

pub(super) use system::{activity_of, name_of, other_threads, this_thread};

#[cfg(target_os = "linux")]
mod system {
    use super::{Activity, ThreadNumber};
    use crate::lock::lock;
    use std::fs;
    use std::io::Read;
    use std::sync::Mutex;

    /// The threads that have run a check. None of them works for another's subject.
    static CHECKING: Mutex<Vec<ThreadNumber>> = Mutex::new(Vec::new());

    thread_local! {
        static THIS_THREAD: Option<Listed> = Listed::new();
    }

    struct Listed(ThreadNumber);

    impl Listed {
        fn new() -> Option<Self> {
            let path = fs::read_link("/proc/thread-self").ok()?;
            let number = path.file_name()?.to_str()?.parse().ok()?;
            // Some sandboxes have the folder and not the files.
            activity_of(number)?;
            lock(&CHECKING).push(number);
            Some(Self(number))
        }
    }

    impl Drop for Listed {
        fn drop(&mut self) {
            lock(&CHECKING).retain(|number| *number != self.0);
        }
    }

    /// Gives `None` if the system does not tell about threads.
    pub(in crate::run) fn this_thread() -> Option<ThreadNumber> {
        THIS_THREAD.try_with(|listed| Some(listed.as_ref()?.0)).ok().flatten()
    }

    /// The threads that do not run checks.
    pub(in crate::run) fn other_threads() -> Vec<ThreadNumber> {
        let entries = fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
        let mut all: Vec<ThreadNumber> =
            entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
        let checking = lock(&CHECKING);
        all.retain(|number| !checking.contains(number));
        all
    }

    /// A thread that was given no name has that of the thread that started it.
    pub(in crate::run) fn name_of(thread: ThreadNumber) -> Option<String> {
        Some(read(thread, "comm")?.trim_end().to_owned())
    }

    /// Gives `None` if the thread has ended.
    pub(in crate::run) fn activity_of(thread: ThreadNumber) -> Option<Activity> {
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

    fn read(thread: ThreadNumber, file: &str) -> Option<String> {
        let mut line = [0; 256];
        let mut file = fs::File::open(format!("/proc/self/task/{thread}/{file}")).ok()?;
        let length = file.read(&mut line).ok()?;
        Some(String::from_utf8_lossy(&line[..length]).into_owned())
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use super::{Activity, ThreadNumber};

    pub(in crate::run) fn this_thread() -> Option<ThreadNumber> {
        None
    }

    pub(in crate::run) fn other_threads() -> Vec<ThreadNumber> {
        Vec::new()
    }

    pub(in crate::run) fn name_of(_: ThreadNumber) -> Option<String> {
        None
    }

    pub(in crate::run) fn activity_of(_: ThreadNumber) -> Option<Activity> {
        None
    }
}
