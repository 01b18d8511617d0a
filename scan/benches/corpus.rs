//! Scans published crates from before and after their migration, which cargo
//! downloads, and times the scan against parsing alone. Linux only.

use futures_migrate_scan::{Confidence, Report};
use ra_ap_syntax::{Edition, SourceFile};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

const RUNS: usize = 5;
const BEFORE: &[&str] = &[
    "actix-http@0.2.11",
    "actix-web@1.0.9",
    "gotham@0.4.0",
    "h2@0.1.26",
    "hyper@0.11.27",
    "hyper@0.12.36",
    "redis@0.13.0",
    "reqwest@0.9.24",
    "tokio-core@0.1.18",
    "tokio-postgres@0.3.0",
    "tokio-proto@0.1.1",
    "tokio-tungstenite@0.9.0",
    "trust-dns-proto@0.8.0",
    "warp@0.1.23",
];
const AFTER: &[&str] = &[
    "actix-web@4.9.0",
    "gotham@0.7.4",
    "h2@0.4.21",
    "hyper@1.13.1",
    "reqwest@0.12.12",
    "tokio-postgres@0.7.12",
    "tokio-tungstenite@0.30.0",
    "warp@0.3.7",
];

fn download(krate: &str) -> PathBuf {
    let home = std::env::var_os("CARGO_HOME")
        .map_or_else(|| std::env::home_dir().unwrap().join(".cargo"), PathBuf::from);
    let find = || {
        std::fs::read_dir(home.join("registry/src"))
            .unwrap()
            .map(|index| index.unwrap().path().join(krate.replace('@', "-")))
            .find(|path| path.exists())
    };
    find().unwrap_or_else(|| {
        let output = Command::new(env!("CARGO"))
            .args(["info", krate])
            .current_dir(std::env::temp_dir())
            .output()
            .unwrap();
        find().unwrap_or_else(|| panic!("cargo could not fetch {krate}: {output:?}"))
    })
}

fn sources(root: &Path) -> Vec<PathBuf> {
    let paths = ignore::WalkBuilder::new(root)
        .parents(false)
        .require_git(false)
        .build()
        .map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

fn scan(path: &Path) -> Report {
    futures_migrate_scan::scan(path, &|_, _| {}).unwrap()
}

/// Lines that a plain text search takes for an impl of the four traits, and that the scan did not report.
fn unreported_impls(root: &Path, report: &Report) -> Vec<String> {
    let mut missed = Vec::new();
    for path in sources(root) {
        let (text, file) = (
            std::fs::read_to_string(&path).unwrap(),
            path.strip_prefix(root).unwrap().to_string_lossy(),
        );
        let lines: Vec<_> = text.lines().collect();
        for (index, line) in
            lines.iter().enumerate().filter(|(_, line)| line.trim_start().starts_with("impl"))
        {
            let header = if line.contains(" for ") || line.contains('{') {
                line.to_string()
            } else {
                lines[index..].iter().take(3).copied().collect()
            };
            let named = |name| {
                [' ', ':'].iter().any(|before| header.contains(&format!("{before}{name} for ")))
            };
            let is_found = || {
                report.findings.iter().any(|it| {
                    it.rule == "hand-written-impl" && it.file == file && it.line == index + 1
                })
            };
            if ["Future", "Stream", "Sink", "Service"].into_iter().any(named) && !is_found() {
                missed.push(format!("{file}:{}: {}", index + 1, line.trim()));
            }
        }
    }
    missed
}

fn accuracy() {
    for krate in BEFORE.iter().chain(AFTER) {
        let root = download(krate);
        let report = scan(&root);
        let count = |keep: fn(&futures_migrate_scan::Finding) -> bool| {
            report.findings.iter().filter(|it| keep(it)).count()
        };
        let (impls, likely) = (
            count(|it| it.rule == "hand-written-impl"),
            count(|it| it.confidence == Confidence::Likely),
        );
        println!(
            "{krate:26}{:5} findings, {impls:3} impls, {likely:4} likely, {} warnings",
            report.findings.len(),
            report.warnings.len()
        );
        if BEFORE.contains(krate) {
            unreported_impls(&root, &report)
                .iter()
                .for_each(|line| println!("    not reported: {line}"));
        } else {
            for it in &report.findings {
                println!("    reported: {}:{}: {} {}", it.file, it.line, it.rule, it.api);
            }
        }
    }
}

fn own_cpu() -> Duration {
    cfg_select! {
        unix => rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().unwrap(),
        _ => panic!("this benchmark needs Linux"),
    }
}

fn median_seconds(now: impl Fn() -> Duration, mut run: impl FnMut()) -> f64 {
    let mut times = [(); RUNS].map(|()| {
        let began = now();
        run();
        now() - began
    });
    times.sort();
    times[RUNS / 2].as_secs_f64()
}

/// Runs in a process of its own, so that the peak is that of these scans alone.
fn time_scan(tree: &Path, parse: f64) {
    let began = Instant::now();
    let wall = median_seconds(|| began.elapsed(), || drop(scan(tree)));
    let cpu = own_cpu().as_secs_f64() / RUNS as f64;
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
    let peak = peak.parse::<usize>().unwrap() / 1024;
    println!("scan {wall:.2} s, CPU {cpu:.2} s, ratio {:.2}, peak {peak} MiB", cpu / parse);
}

fn speed() {
    let (tree, empty) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    for copy in 1..=10 {
        for krate in BEFORE {
            let root = download(krate);
            for path in sources(&root).into_iter().chain([root.join("Cargo.toml")]) {
                let target = tree
                    .path()
                    .join(format!("{copy}-{krate}"))
                    .join(path.strip_prefix(&root).unwrap());
                std::fs::create_dir_all(target.parent().unwrap()).unwrap();
                std::fs::copy(path, target).unwrap();
            }
        }
        if copy == 1 || copy == 10 {
            let texts = || {
                sources(tree.path()).into_iter().map(|path| std::fs::read_to_string(path).unwrap())
            };
            let lines: usize = texts().map(|text| text.lines().count()).sum();
            // CPU time, because the parser drops its trees on a second thread.
            let parse = median_seconds(own_cpu, || {
                texts().for_each(|text| {
                    drop(SourceFile::parse(&text, Edition::Edition2018).syntax_node())
                })
            });
            println!("{lines} lines: parsing {parse:.2} s of CPU");
            for (label, home) in [("without", Some(empty.path())), ("with", None)] {
                let mut child = Command::new(std::env::current_exe().unwrap());
                child.arg("--time").arg(tree.path()).arg(parse.to_string());
                let output = child.envs(home.map(|home| ("CARGO_HOME", home))).output().unwrap();
                assert!(output.status.success(), "{output:?}");
                print!(
                    "    {label} dependencies' sources: {}",
                    String::from_utf8_lossy(&output.stdout)
                );
            }
        }
    }
}

fn main() {
    match &Vec::from_iter(std::env::args())[..] {
        [_, flag, tree, parse] if flag == "--time" => {
            time_scan(tree.as_ref(), parse.parse().unwrap())
        }
        _ => {
            accuracy();
            speed();
        }
    }
}
