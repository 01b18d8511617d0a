//! What Linux knows about a process.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::time::{Duration, Instant};

/// User and system time of this process, with the threads that have ended.
pub(crate) fn own_cpu() -> Duration {
    cfg_select! {
        unix => rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().unwrap(),
        _ => panic!("this benchmark needs Linux"),
    }
}

pub(crate) fn peak_kib() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

/// Waits until no thread of a process can run. A wake-up may slip past one look, so it takes two.
pub(crate) fn wait_until_asleep(process: u32) {
    let is_asleep = || {
        std::fs::read_dir(format!("/proc/{process}/task")).unwrap().all(|thread| {
            let stat = std::fs::read_to_string(thread.unwrap().path().join("stat"));
            stat.is_ok_and(|stat| stat.contains(") S "))
        })
    };
    let began = Instant::now();
    while !(is_asleep() && is_asleep()) {
        assert!(began.elapsed() < Duration::from_secs(60), "the process never went to sleep");
        std::thread::yield_now();
    }
}

pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
