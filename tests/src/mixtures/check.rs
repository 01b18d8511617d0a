//! Runs a range of seeds on the hosts, and compares each run with its control.

use super::env::{Outcome, Tally};
use super::generate::generate;
use super::hosts::Host;
use super::limits::known_limit;
use super::program::Program;
use super::shrink::shrink;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;
use std::sync::Mutex;
use std::time::Duration;

/// Shrinking meets many hangs, and a wrong verdict there only makes the report less helpful.
const SHRINK_DEADLINE: Duration = Duration::from_millis(700);
const SHRINK_TIME: Duration = Duration::from_secs(30);

/// What to run.
#[derive(Clone, Debug)]
pub struct Options {
    /// One program for each.
    pub seeds: Range<u64>,
    /// Where the mixtures run.
    pub hosts: Vec<Host>,
    /// How many programs run at once.
    pub jobs: usize,
    /// After this long a run has hung.
    pub deadline: Duration,
    /// How many of the failing programs are shrunk.
    pub shrink: usize,
    /// Whether to start no more programs once one has failed.
    pub stop_early: bool,
}

/// A run that did not give what it should.
#[derive(Debug)]
pub struct Failure {
    seed: u64,
    host: Host,
    program: Program,
    /// `None` if the all-old program failed on real tokio 0.1.
    expected: Option<String>,
    actual: Outcome,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, host, program, expected, actual } = self;
        write!(
            f,
            "seed {seed} on {}, workers needed: {}\n{program}",
            host.name(),
            program.workers()
        )?;
        match expected {
            Some(expected) => writeln!(f, "expected: Ok({expected:?})\nactual:   {actual:?}"),
            None => writeln!(f, "the control failed, a fault of the generator: {actual:?}"),
        }
    }
}

/// What ran.
#[derive(Debug, Default)]
pub struct Totals {
    /// How many programs were generated.
    pub programs: u64,
    /// The seeds that failed somewhere.
    pub failed_seeds: BTreeSet<u64>,
    /// How many controls failed.
    pub failed_controls: u64,
    /// For each host, its runs of mixtures, and how many of them failed.
    pub runs: BTreeMap<Host, [u64; 2]>,
    /// For each piece, how often it ran old and how often ported, in the mixtures.
    pub pieces: BTreeMap<String, [u64; 2]>,
    /// For each known limit of the shim, the runs that were left out for it.
    pub left_out: BTreeMap<&'static str, u64>,
}

impl Totals {
    fn add_run(&mut self, host: Host, failed: bool, tally: Tally) {
        let [runs, failures] = self.runs.entry(host).or_default();
        *runs += 1;
        *failures += u64::from(failed);
        for (piece, [old, ported]) in tally {
            let counts = self.pieces.entry(piece).or_default();
            *counts = [counts[0] + old, counts[1] + ported];
        }
    }

    /// Says how many other seeds had failed before, unless this one had.
    fn add_failure(&mut self, seed: u64) -> Option<usize> {
        self.failed_seeds.insert(seed).then(|| self.failed_seeds.len() - 1)
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:<28}{:>9}{:>9}", "piece", "old", "ported")?;
        for (piece, [old, ported]) in &self.pieces {
            writeln!(f, "{piece:<28}{old:>9}{ported:>9}")?;
        }
        writeln!(f, "\n{:<28}{:>9}{:>9}", "host", "runs", "failed")?;
        for (host, [runs, failed]) in &self.runs {
            writeln!(f, "{:<28}{runs:>9}{failed:>9}", host.name())?;
        }
        writeln!(f)?;
        for (limit, runs) in &self.left_out {
            writeln!(f, "{runs} runs left out for a known limit: {limit}")?;
        }
        let (programs, failed) = (self.programs, self.failed_seeds.len());
        writeln!(f, "{programs} programs, {failed} failed, {} in the control", self.failed_controls)
    }
}

/// Runs every seed, and calls `report` for each failure as it is found.
pub fn check(options: &Options, report: impl Fn(Failure) + Sync) -> Totals {
    let (seeds, totals) = (Mutex::new(options.seeds.clone()), Mutex::<Totals>::default());
    let stops = || options.stop_early && !totals.lock().unwrap().failed_seeds.is_empty();
    let next_seed = || if stops() { None } else { seeds.lock().unwrap().next() };
    std::thread::scope(|threads| {
        for _ in 0..options.jobs {
            threads.spawn(|| {
                while let Some(seed) = next_seed() {
                    check_seed(seed, options, &totals, &report);
                }
            });
        }
    });
    totals.into_inner().unwrap()
}

fn check_seed(seed: u64, options: &Options, totals: &Mutex<Totals>, report: &dyn Fn(Failure)) {
    let totals = || totals.lock().unwrap();
    let program = generate(seed);
    totals().programs += 1;
    let expected = match control(&program, options.deadline) {
        Ok(expected) => expected,
        actual => {
            totals().failed_controls += 1;
            totals().add_failure(seed);
            let program = program.all_old();
            return report(Failure { seed, host: Host::Tokio01, program, expected: None, actual });
        }
    };
    for &host in options.hosts.iter().filter(|host| host.fits(&program)) {
        if let Some(limit) = known_limit(host, &program) {
            *totals().left_out.entry(limit).or_default() += 1;
            continue;
        }
        let (actual, tally) = host.run(&program, options.deadline);
        let failed = actual.as_ref() != Ok(&expected);
        totals().add_run(host, failed, tally);
        if failed {
            let (program, expected) = (program.clone(), Some(expected.clone()));
            let failure = Failure { seed, host, program, expected, actual };
            let is_early = totals().add_failure(seed).is_some_and(|before| before < options.shrink);
            report(if is_early { shrunk(failure) } else { failure });
        }
    }
}

fn control(program: &Program, deadline: Duration) -> Outcome {
    Host::Tokio01.run(&program.all_old(), deadline).0
}

fn shrunk(failure: Failure) -> Failure {
    let (seed, host, program) = (failure.seed, failure.host, failure.program.clone());
    let mut smallest = failure;
    shrink(program, SHRINK_TIME, |program| {
        let Ok(expected) = control(program, SHRINK_DEADLINE) else { return false };
        let (actual, _) = host.run(program, SHRINK_DEADLINE);
        let fails = actual.as_ref() != Ok(&expected);
        if fails {
            let (program, expected) = (program.clone(), Some(expected));
            smallest = Failure { seed, host, program, expected, actual };
        }
        fails
    });
    smallest
}
