//! Runs each test in a process of its own, so that a hang or a crash costs one test.

use crate::cargo::Program;
use crate::error::{Error, at};
use crate::scratch::Workspace;
use crate::{probe, sandbox};
use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File};
use std::path::PathBuf;

/// Each test's run, by `PROGRAM::TEST`.
pub(crate) type Results = BTreeMap<String, Run>;

/// What one test did.
pub(crate) struct Run {
    /// How it ended.
    pub(crate) outcome: Outcome,
    /// Whether it started a tokio 1 runtime.
    pub(crate) on_tokio1: bool,
    /// The file that holds its output.
    pub(crate) log: PathBuf,
}

/// How a test ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Passed,
    Ignored,
    Failed,
    TimedOut,
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Passed => formatter.write_str("passed"),
            Self::Ignored => formatter.write_str("was ignored"),
            Self::Failed => formatter.write_str("failed"),
            Self::TimedOut => write!(formatter, "did not end in {:?}", sandbox::DEADLINE),
        }
    }
}

/// Runs every test of every program, one at a time.
pub(crate) fn run(programs: &[Program], workspace: &Workspace) -> Result<Results, Error> {
    let logs = &workspace.logs;
    if logs.exists() {
        fs::remove_dir_all(logs).map_err(at(logs))?;
    }
    fs::create_dir_all(logs).map_err(at(logs))?;
    let mut results = Results::new();
    for program in programs {
        for test in list(program)? {
            results
                .insert(format!("{}::{test}", program.name), run_one(program, &test, workspace)?);
        }
    }
    Ok(results)
}

fn list(program: &Program) -> Result<Vec<String>, Error> {
    let mut command = sandbox::command(&program.path, &[]);
    let output = command.args(["--list", "--format=terse"]).output().map_err(at(&program.path))?;
    crate::cargo::check(&command, &output)?;
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(text.lines().filter_map(|line| line.strip_suffix(": test")).map(str::to_owned).collect())
}

fn run_one(program: &Program, test: &str, workspace: &Workspace) -> Result<Run, Error> {
    let log = workspace.logs.join(format!("{}.{}.log", program.name, test.replace("::", ".")));
    let bindings = workspace.logs.join("bindings");
    // A file, because a pipe would stay open for as long as any process that the test left behind.
    let output = File::create(&log).map_err(at(&log))?;
    let status = sandbox::command(&program.path, &probe::environment(&bindings)?)
        .args(["--exact", test, "--nocapture", "--color=never"])
        .current_dir(&workspace.package)
        .stderr(output.try_clone().map_err(at(&log))?)
        .stdout(output)
        .status()
        .map_err(at(&program.path))?;
    let text = fs::read(&log).map_err(at(&log))?;
    // The status alone would pass a test that never ran, or that called `exit(0)`.
    let reports =
        |summary: &str| status.success() && String::from_utf8_lossy(&text).contains(summary);
    let outcome = if sandbox::timed_out(status) {
        Outcome::TimedOut
    } else if reports(" 1 passed; 0 failed; 0 ignored;") {
        Outcome::Passed
    } else if reports(" 0 passed; 0 failed; 1 ignored;") {
        Outcome::Ignored
    } else {
        Outcome::Failed
    };
    Ok(Run { outcome, on_tokio1: probe::started_tokio1(&bindings)?, log })
}
