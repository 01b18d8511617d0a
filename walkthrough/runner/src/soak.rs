//! Loads one stage in a child process, and checks its journal and what it holds afterwards.

use crate::Error;
use crate::load::{self, CONNECTIONS, Tally};
use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

/// For each phase of load.
const TIME_LIMIT: Duration = Duration::from_secs(600);
/// tokio keeps an idle blocking thread for 10 seconds.
const SETTLE_LIMIT: Duration = Duration::from_secs(40);

#[derive(Clone, Copy, Debug)]
struct Level {
    threads: usize,
    descriptors: usize,
    kib: usize,
}

struct Service(Child);

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Service {
    fn level(&self) -> Result<Level, Error> {
        let count =
            |name| std::fs::read_dir(format!("/proc/{}/{name}", self.0.id())).map(Iterator::count);
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id()))?;
        let kib = status
            .split("VmRSS:")
            .nth(1)
            .and_then(|rest| rest.split_whitespace().next())
            .ok_or("the service has ended")?;
        Ok(Level { threads: count("task")?, descriptors: count("fd")?, kib: kib.parse()? })
    }

    /// The level once it has not changed for longer than any idle timeout.
    fn at_rest(&self) -> Result<Level, Error> {
        let (began, mut changed, mut last) = (Instant::now(), Instant::now(), self.level()?);
        while changed.elapsed() < Duration::from_secs(12) {
            if began.elapsed() > SETTLE_LIMIT {
                return Err(format!("the service does not come to rest: {last:?}").into());
            }
            std::thread::sleep(Duration::from_millis(200));
            let now = self.level()?;
            if (now.threads, now.descriptors) != (last.threads, last.descriptors) {
                changed = Instant::now();
            }
            last = now;
        }
        Ok(last)
    }
}

pub(crate) fn run(stage: u8, requests: u64) -> Result<(), Error> {
    if !cfg!(target_os = "linux") {
        return Err("the soak reads its figures from /proc, so it needs Linux".into());
    }
    let (upstream, journal) = (walkthrough::upstream()?, tempfile::NamedTempFile::new()?);
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args([
            "serve",
            &stage.to_string(),
            "--upstream",
            &format!("http://{}/", upstream.address()),
        ])
        .arg(journal.path());
    let mut service = Service(
        command
            .env("RUST_BACKTRACE", "0")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?,
    );
    let address = BufReader::new(service.0.stdout.take().ok_or("no output")?)
        .lines()
        .next()
        .ok_or("the service did not start")??
        .parse()?;
    let (runtime, tally) = (
        tokio::runtime::Builder::new_current_thread().enable_all().build()?,
        Arc::<Tally>::default(),
    );
    let load = |more: u64| {
        let load = load::run(address, Arc::clone(&tally), tally.begun.load(SeqCst) + more);
        async { tokio::time::timeout(TIME_LIMIT, load).await.map_err(|_| "the time limit passed")? }
    };

    runtime.block_on(load(requests / 10))?;
    let (before, began) = (service.at_rest()?, Instant::now());
    runtime.block_on(load(requests))?;
    let (seconds, after) = (began.elapsed().as_secs_f64(), service.at_rest()?);

    let (stop, signal_at) = (service.0.stdin.take(), tally.begun.load(SeqCst) + 10_000);
    let signal = async {
        while tally.begun.load(SeqCst) < signal_at {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
        tally.shutting_down.store(true, SeqCst);
        drop(stop);
        Ok(Instant::now())
    };
    let ((), signalled) = runtime.block_on(async { tokio::try_join!(load(1_000_000), signal) })?;
    while service.0.try_wait()?.is_none() && signalled.elapsed() < SETTLE_LIMIT {
        std::thread::sleep(Duration::from_millis(5));
    }
    let stopped_in = signalled.elapsed();
    if !service.0.try_wait()?.is_some_and(|status| status.success()) {
        return Err("the service did not shut down cleanly".into());
    }

    let acknowledged = tally.acknowledged.lock().unwrap_or_else(PoisonError::into_inner);
    let done = check_journal(&std::fs::read_to_string(journal.path())?, &acknowledged)?;
    println!(
        "stage {stage}: {requests} requests from {CONNECTIONS} connections in {seconds:.0} s, and none hung"
    );
    println!(
        "  in all: {} requests, {} with a fault",
        tally.begun.load(SeqCst),
        tally.faults.load(SeqCst)
    );
    println!("  jobs: {} acknowledged, {done} in the journal, none twice", acknowledged.len());
    println!(
        "  at rest before: {before:?}\n  at rest after:  {after:?}\n  shutdown under load: {stopped_in:.2?}"
    );
    // The allocator keeps some of what the worst moment needed.
    if after.threads > before.threads
        || after.descriptors > before.descriptors
        || after.kib > before.kib * 3 / 2
    {
        return Err("the service did not return to its level".into());
    }
    Ok(())
}

fn check_journal(journal: &str, acknowledged: &[u64]) -> Result<usize, Error> {
    let mut done = HashSet::new();
    for line in journal.lines() {
        let id =
            line.strip_prefix("job ").and_then(|rest| rest.strip_suffix('.')?.parse::<u64>().ok());
        if !done.insert(id.ok_or_else(|| format!("part of a job was done: {line:?}"))?) {
            return Err(format!("{line:?} was done twice").into());
        }
    }
    acknowledged
        .iter()
        .find(|id| !done.contains(id))
        .map_or(Ok(done.len()), |id| Err(format!("job {id} was acknowledged and lost").into()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_journal_check_catches_each_kind_of_loss() {
        let check =
            |journal| super::check_journal(journal, &[1]).map_err(|error| error.to_string());
        assert_eq!(check("job 1.\njob 2.\n"), Ok(2));
        assert_eq!(check("job 2.\n"), Err("job 1 was acknowledged and lost".into()));
        assert_eq!(check("job 1.\njob 1.\n"), Err("\"job 1.\" was done twice".into()));
        assert_eq!(check("job 1.\njob 2\n"), Err("part of a job was done: \"job 2\"".into()));
    }
}
