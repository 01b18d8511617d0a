//! CPU for each request, under wrk with 64 connections on loopback. Linux only.
//!
//! Each server is a child process. Rounds are interleaved, and a ratio is the
//! median of the ratios within each round. `ROUNDS` sets their number.

mod process;
mod server;

use server::Running;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

const PAIRS: [(&str, &str); 11] = [
    ("0.12 hosted", "0.12"),
    ("0.12 hosted", "0.12 on tokio-compat"),
    ("0.12 into_modern", "1"),
    ("0.12 serve", "1"),
    ("0.12 into_modern", "0.12"),
    ("0.12 serve", "0.12"),
    ("0.12 drop-in", "0.12"),
    ("0.11 serve", "1 on one thread"),
    ("0.11 serve", "0.11"),
    ("0.11 drop-in", "0.11"),
    ("1", "0.12"),
];

/// The cores of the server, and those of wrk, as `taskset` takes them.
const PLACES: [(&str, &str); 2] = [("0", "1"), ("0,1", "0,1")];

fn microseconds_per_request(name: &str, script: &Path, cores: (&str, &str)) -> f64 {
    let mut server = Running::start(&["taskset", "-c", cores.0], name);
    let wrk = Command::new("taskset")
        .args(["-c", cores.1, "wrk", "-t1", "-c64", "-d2s", "-s"])
        .arg(script)
        .arg(format!("http://{}/", server.address))
        .output()
        .unwrap();
    let seconds = server.seconds();
    server.stop();
    assert!(wrk.status.success(), "wrk must be installed, and have two cores: {wrk:?}");
    let report = String::from_utf8(wrk.stdout).unwrap();
    assert!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
    let before_count = report.split(" requests in").next().unwrap();
    let requests: f64 = before_count.split_whitespace().last().unwrap().parse().unwrap();
    seconds * 1e6 / requests
}

fn compare(script: &Path, cores: (&str, &str), rounds: usize) {
    let names = PAIRS.iter().flat_map(|(ours, peer)| [*ours, *peer]);
    let mut costs = BTreeMap::from_iter(names.map(|name| (name, Vec::new())));
    for _ in 0..rounds {
        for (name, costs) in &mut costs {
            costs.push(microseconds_per_request(name, script, cores));
        }
    }
    for (name, costs) in &costs {
        println!("  hyper {name:24}{:6.2} us", process::median(costs.iter().copied()));
    }
    for (ours, peer) in PAIRS {
        let ratios = || costs[ours].iter().zip(&costs[peer]).map(|(ours, peer)| ours / peer);
        let (least, most) = (ratios().fold(f64::MAX, f64::min), ratios().fold(0.0, f64::max));
        let median = process::median(ratios());
        println!("  {ours:18} / {peer:22}{median:5.2}  ({least:.2} to {most:.2})");
    }
}

fn main() {
    server::serve_if_child();
    let rounds = std::env::var("ROUNDS").map_or(7, |rounds| rounds.parse().unwrap());
    let large = r#"wrk.method = "POST"; wrk.body = string.rep("x", 65536); for n = 1, 18 do wrk.headers["x-header-" .. n] = "a value of ordinary length" end"#;
    for (load, lua) in [("hello", ""), ("20 headers and a 64 KiB body", large)] {
        let script = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&script, lua).unwrap();
        for cores in PLACES {
            println!("{load}, with the server on core {} and wrk on {}", cores.0, cores.1);
            compare(script.path(), cores, rounds);
        }
    }
}
