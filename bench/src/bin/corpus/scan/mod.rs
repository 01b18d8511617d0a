//! Measures the quick scan against the compiler, and the exact scan against `cargo check`.

mod score;
mod time;
mod truth;

pub(crate) use time::run as time;

use crate::error::{Error, at};
use crate::files::{Files, write_if_changed};
use crate::progress;
use crate::scratch::Scratch;
use crate::sources::{FOR_HAZARDS, GROUPS, Source};
use futures_migrate_scan::{Kind, Report, exact};
use score::{Score, Scores};
use std::path::Path;
use truth::Truth;

const SAMPLE_SIZE: usize = 60;

/// Returns the report, and whether each group reaches the targets. No names stand for all.
pub(crate) fn accuracy(names: &[String], scratch: &Scratch) -> Result<(String, bool), Error> {
    let mut report = format!("{:34}{:40}all uses\n", "", "calls on futures, streams and sinks");
    report += &format!("{:34}{1}    {1}\n", "crate", Score::HEADER);
    let row = |name: &str, it: Scores| format!("{name:34}{}    {}\n", it.calls, it.uses);
    let mut is_good = true;
    for (group, sources) in GROUPS {
        let is_chosen = |it: &&Source| names.is_empty() || names.iter().any(|name| name == it.name);
        let mut total = None;
        for source in sources.iter().filter(is_chosen) {
            let scores = measure(source, scratch)?;
            report += &row(&format!("{} {}", source.name, source.version), scores);
            *total.get_or_insert_with(Scores::default) += scores;
        }
        if let Some(total) = total {
            report += &row(&format!("total, {group}"), total);
            is_good &= total.calls.reaches_the_targets();
        }
    }
    Ok((report, is_good))
}

fn measure(source: &Source, scratch: &Scratch) -> Result<Scores, Error> {
    progress(&format!("{}: compiling", source.name));
    let root = source.lay_out(scratch)?;
    // The exact scan has a build folder for each path. So all crates take turns at one path, and
    // the old stack is built once.
    let (files, turn) = (Files::read(&root)?, scratch.scan().join("turn"));
    files.write(&turn)?;
    let turn = turn.canonicalize().map_err(at(&turn))?;
    let options = built_in(&scratch.scan().join("builds"));
    let compiled = compile_in_full(&turn, &options)?;
    let truth = Truth::new(&turn, &files, &compiled, &exact::scan(&turn, &options, &|_| {})?);
    let verdicts = truth.judge(truth::uses(&quick(&root)?));
    let log = String::from_iter(verdicts.iter().map(|verdict| format!("{verdict}\n")));
    write_if_changed(&scratch.scan().join(format!("{}.tsv", source.name)), log.as_bytes())?;
    Ok(Scores::of(&verdicts))
}

/// Draws hazard findings of the crates that are kept for it at random, and lists them to be labelled.
pub(crate) fn hazard_sample(seed: u64) -> Result<String, Error> {
    let mut all = Vec::new();
    for (name, version) in FOR_HAZARDS {
        let findings = quick(&crate::cargo::download(name, version)?)?.findings.into_iter();
        let hazards = findings.filter(|it| it.kind == Kind::Hazard);
        all.extend(
            hazards.map(|it| (format!("{name}-{version}"), it.file, it.line, it.column, it.rule)),
        );
    }
    progress(&format!("{} hazards, in cargo's registry folder", all.len()));
    fastrand::Rng::with_seed(seed).shuffle(&mut all);
    all.truncate(SAMPLE_SIZE);
    all.sort();
    let rows = all.iter().map(|(name, file, line, column, rule)| {
        format!("{name}\t{file}\t{line}\t{column}\t{rule}\n")
    });
    Ok(format!("crate\tfile\tline\tcolumn\trule\n{}", String::from_iter(rows)))
}

fn quick(root: &Path) -> Result<Report, Error> {
    Ok(futures_migrate_scan::scan(root, &|_, _| {})?)
}

fn compile_in_full(root: &Path, options: &exact::Options) -> Result<exact::Compiled, Error> {
    let compiled = exact::compile(root, options, &|_| {})?;
    match compiled.failures.first() {
        Some(failure) => Err(Error::Compile(failure.to_string())),
        None => Ok(compiled),
    }
}

pub(crate) fn built_in(folder: &Path) -> exact::Options {
    let mut options = exact::Options::default();
    options.build_folder = Some(folder.into());
    options
}
