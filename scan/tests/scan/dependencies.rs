//! What manifests and lock files say is left.
//!
//! A crate whose source must not be on disk has a made-up name or version, as cargo's folder may have any real one.

mod allowed;
mod blockers;
mod config;
mod features;
mod leftovers;
mod locks;
mod sources;

use crate::{scan, tree};
use futures_migrate_scan::Report;

const REGISTRY: &str = "registry+https://example.test/index";

/// A manifest whose `rest` begins at line 5, under `[dependencies]`.
fn manifest(name: &str, rest: &str) -> String {
    format!("[package]\nname = {name:?}\nversion = \"1.0.0\"\n[dependencies]\n{rest}\n")
}

/// A lock file with a package for each line `name version: dependency, …`. Those at 1.0.0 are in folders.
fn lock(lines: &str) -> String {
    let package = |line: &str| {
        let (package, dependencies) = line.split_once(':').unwrap_or((line, ""));
        let (name, version) = package.trim().split_once(' ').unwrap();
        let source =
            if version == "1.0.0" { String::new() } else { format!("source = {REGISTRY:?}\n") };
        let dependencies =
            Vec::from_iter(dependencies.split(',').map(str::trim).filter(|it| !it.is_empty()));
        format!(
            "[[package]]\nname = {name:?}\nversion = {version:?}\n{source}dependencies = {dependencies:?}\n"
        )
    };
    lines.lines().map(package).collect()
}

/// Scans the package `app`, with the further `files`.
fn scan_app(dependencies: &str, files: &[(&str, &str)]) -> Report {
    let own = manifest("app", dependencies);
    scan(tree([("Cargo.toml", &*own), ("src/lib.rs", "")].iter().chain(files).copied()))
}

/// The findings in manifests, each as `package:line rule api`.
fn rows(report: &Report) -> Vec<String> {
    let in_manifests = report.findings.iter().filter(|it| it.file.ends_with("Cargo.toml"));
    let mut rows = Vec::from_iter(
        in_manifests.map(|it| format!("{}:{} {} {}", it.package, it.line, it.rule, it.api)),
    );
    rows.sort();
    rows
}

#[track_caller]
fn assert_clear(report: &Report) {
    assert!(report.findings.is_empty() && report.warnings.is_empty(), "{report:#?}");
}

#[track_caller]
fn assert_note(report: &Report, words: &[&str]) {
    let has_all = |note: &&String| words.iter().all(|word| note.contains(word));
    assert_eq!(report.notes.iter().filter(has_all).count(), 1, "{:#?}", report.notes);
}
