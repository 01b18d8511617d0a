//! Runs many generated mixtures of old and ported code, and prints those that fail.

use clap::Parser;
use futures_migrate_tests::mixtures::{Host, Options, check};
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::time::Duration;

/// Runs generated mixtures of old and ported code, and compares each with its all-old program.
#[derive(Parser)]
struct Arguments {
    /// How many programs to run
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// The first seed
    #[arg(long, value_name = "SEED", default_value_t = 0)]
    from: u64,
    /// Run on this host only; may be repeated
    #[arg(long, value_name = "NAME")]
    host: Vec<Host>,
    /// How many programs run at once
    #[arg(long, default_value = "12")]
    jobs: NonZeroUsize,
    /// After this long a run has hung
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    deadline: u64,
    /// How many of the failing programs to shrink
    #[arg(long, value_name = "COUNT", default_value_t = 10)]
    shrink: usize,
}

fn main() -> ExitCode {
    let Arguments { count, from, host, jobs, deadline, shrink } = Arguments::parse();
    // A run that hangs keeps its descriptors.
    let _ = rlimit::increase_nofile_limit(u64::MAX);
    let options = Options {
        seeds: from..from.saturating_add(count),
        hosts: if host.is_empty() { Host::all().to_vec() } else { host },
        jobs: jobs.get(),
        deadline: Duration::from_secs(deadline),
        shrink,
        stop_early: false,
    };
    let totals = check(&options, |failure| println!("{failure}"));
    print!("{totals}");
    if totals.failed_seeds.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
