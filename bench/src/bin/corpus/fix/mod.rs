//! Takes published crates through the steps of `fix`, and judges each step without its help.

mod health;
mod ports;
mod time;
mod trees;

pub(crate) use time::run as time;
pub(crate) use trees::STAGE_0;

use crate::error::Error;
use crate::files::write_if_changed;
use crate::scratch::{Scratch, Workspace, project};
use crate::{progress, sandbox, scan};
use futures_migrate_fix::{Options, Report, Shim, Step};
use futures_migrate_scan::{Finding, Kind, exact};
use health::Health;
use ports::{Census, Ported};
use std::path::Path;

const STEPS: [Step; 4] = [Step::Rename, Step::Runtime, Step::Http, Step::Async];

/// How the name of a call ends that starts a runtime or an event loop.
const STARTS: &[&str] = &[
    "tokio01::run",
    "rt::run",
    "runtime::run",
    "current_thread::run",
    "block_on_all",
    "Runtime::new",
    "runtime::Builder::new",
    "current_thread::Builder::new",
    "Core::new",
    "Core::run",
    "ThreadPool::new",
];

/// Returns the report, and whether every step held. No names stand for the usual ones.
pub(crate) fn compare(names: &[String], scratch: &Scratch) -> Result<(String, bool), Error> {
    sandbox::check()?;
    let row = |cells: [&dyn std::fmt::Display; 8]| {
        let [name, step, lines, left, checks, warnings, passed, on_tokio1] = cells;
        format!(
            "{name:26}{step:8}{lines:>6}{left:>6}{checks:>8}{warnings:>10}{passed:>8}{on_tokio1:>12}\n"
        )
    };
    let mut table = row([
        &"crate",
        &"step",
        &"lines",
        &"left",
        &"checks",
        &"warnings",
        &"passed",
        &"on tokio 1",
    ]);
    let ports_row = |name: &str, [bodies, signatures, calls]: [String; 3]| {
        format!("{name:26}{bodies:>14}{signatures:>16}{calls:>14}\n")
    };
    let mut ports = format!("\n{}", ports_row("crate", Ported::HEADER.map(String::from)));
    let (mut differences, mut total) = (String::new(), Ported::default());
    let options = options(&scratch.fix().join("builds"));
    for name in trees::chosen(names) {
        progress(&format!("{name}: the control"));
        let (root, package) = trees::lay_out(name, scratch)?;
        let kept = scratch.fix().join(name);
        let health = |after: &str| {
            let (target, logs) = (scratch.target(), kept.join(after));
            Health::of(&Workspace { package: package.clone(), target, logs })
        };
        let control = health("control")?;
        let [warnings, passed, on_tokio1] = control.counts();
        table += &row([&name, &"control", &"", &"", &"", &warnings, &passed, &on_tokio1]);
        for step in STEPS {
            progress(&format!("{name}: fix {step}"));
            let before =
                (step == Step::Async).then(|| Census::of(&root, &options.build)).transpose()?;
            let report = futures_migrate_fix::fix(step, &root, &options, &|_| {})?;
            if let Some(before) = before {
                let ported = before.ported(&Census::of(&root, &options.build)?, &report);
                ports += &ports_row(name, ported.cells());
                total.add(ported);
            }
            write_if_changed(&kept.join(format!("{step}.diff")), report.diff.as_bytes())?;
            write_if_changed(&kept.join(format!("{step}.left")), left(&report).as_bytes())?;
            let mut found = Vec::new();
            if step == Step::Runtime {
                found.extend(unnamed_runtimes(&root, &options.build, &report)?);
            }
            if !report.files.is_empty() {
                let again = futures_migrate_fix::fix(step, &root, &options, &|_| {})?;
                found.extend(again.files.iter().map(|file| format!("a second run changes {file}")));
                match health(&step.to_string()) {
                    Ok(now) => {
                        found.extend(now.losses_since(&control));
                        let [warnings, passed, on_tokio1] = now.counts();
                        let (step, lines) = (step.to_string(), added_lines(&report));
                        let (left, checks) = (report.left.len(), report.checks);
                        table += &row([
                            &"", &step, &lines, &left, &checks, &warnings, &passed, &on_tokio1,
                        ]);
                    }
                    Err(Error::Compile(errors)) => {
                        found.push(format!("it does not compile:\n{errors}"))
                    }
                    Err(other) => return Err(other),
                }
            }
            differences
                .extend(found.iter().map(|it| format!("{name}, after `fix {step}`: {it}\n")));
        }
    }
    Ok((table + &ports + &ports_row("total", total.cells()) + &differences, differences.is_empty()))
}

fn options(build_folder: &Path) -> Options {
    let mut options = Options::default();
    options.build = scan::built_in(build_folder);
    options.shim = Some(Shim::Folder(project().into()));
    options.allow_no_vcs = true;
    options.public = true;
    options
}

fn left(report: &Report) -> String {
    report
        .left
        .iter()
        .map(|it| format!("{}:{}: {}: {}\n", it.file, it.line, it.what, it.why))
        .collect()
}

/// Those that the step wrote, but for the lock file's.
fn added_lines(report: &Report) -> usize {
    let files = report.diff.split("\n+++ ").skip(1);
    let own =
        files.filter(|it| !it.lines().next().is_some_and(|name| name.ends_with("Cargo.lock")));
    own.map(|it| it.matches("\n+").count()).sum()
}

/// Where an old runtime is still started, and `report` does not say so.
fn unnamed_runtimes(
    root: &Path,
    options: &exact::Options,
    report: &Report,
) -> Result<Vec<String>, Error> {
    let starts =
        |it: &&Finding| it.kind != Kind::Bridge && STARTS.iter().any(|end| it.api.ends_with(end));
    let is_named = |it: &Finding| {
        report.left.iter().any(|note| (&note.file, note.line) == (&it.file, it.line))
    };
    let findings = exact::scan(root, options, &|_| {})?.findings;
    let unnamed = findings.iter().filter(starts).filter(|it| !is_named(it));
    Ok(unnamed
        .map(|it| format!("{}:{} still has {}, and is not named", it.file, it.line, it.api))
        .collect())
}
