//! Counts of the whole process, so this binary has a single test.
#![cfg(target_os = "linux")]

use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{
    current_thread, deadline, eventually, multi_thread, old_delay, process_status,
};
use futures01::{Future, Stream};
use std::time::Duration;

fn descriptors() -> usize {
    std::fs::read_dir("/proc/self/fd").unwrap().count()
}

fn context_switches() -> usize {
    let others = std::fs::read_dir("/proc/self/task")
        .unwrap()
        .filter_map(|task| std::fs::read_to_string(task.unwrap().path().join("status")).ok());
    let of_runtimes = others
        .filter(|status| status.contains("Name:\tcompat-") || status.contains("Name:\ttokio-"));
    let switches = |status: String| {
        status
            .split("\nvoluntary_ctxt_switches:")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse::<usize>()
            .unwrap()
    };
    of_runtimes.map(switches).sum()
}

async fn use_and_abandon_every_driver() {
    let listener = tokio01::net::TcpListener::bind(&([127, 0, 0, 1], 0).into()).unwrap();
    let connect = tokio01::net::TcpStream::connect(&listener.local_addr().unwrap());
    tokio01::spawn(listener.incoming().collect().then(|_| Ok(())));
    tokio01::spawn(old_delay(3_600_000).map_err(drop));
    connect.into_modern().await.unwrap();
    old_delay(1).into_modern().await.unwrap();
}

#[test]
fn runtimes_idle_in_silence_and_leave_nothing_behind() {
    deadline(|| {
        let cycle = |count| {
            for runtime in [multi_thread, current_thread].repeat(count) {
                runtime().block_on(compat::scope(use_and_abandon_every_driver()));
            }
        };
        // The first use starts what lives as long as the process.
        cycle(10);
        let before = (descriptors(), process_status("Threads"), process_status("VmRSS"));
        cycle(200);
        eventually("threads and descriptors are back", || {
            descriptors() <= before.0 && process_status("Threads") <= before.1
        });
        assert!(process_status("VmRSS") < before.2 + 4096, "400 runtimes kept more than 4 MiB");

        let runtime = multi_thread();
        runtime.block_on(compat::scope(use_and_abandon_every_driver()));
        eventually("no thread wakes for 300 ms", || {
            let before = context_switches();
            std::thread::sleep(Duration::from_millis(300));
            before > 0 && context_switches() == before
        });
    });
}
