//! SARIF 2.1.0.

use super::diagnostic::{remedy, title};
use futures_migrate_reference::all_rules;
use futures_migrate_scan::{Finding, Kind, Report};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::path::{Component, Path};

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'_').remove(b'-');
const SOURCE_ROOT: &str = "%SRCROOT%";

pub(super) fn log(report: &Report) -> Value {
    let paths = Paths::new(report);
    let used = all_rules().filter(|rule| report.findings.iter().any(|it| it.rule == rule.id));
    let rules = used.map(|rule| {
        json!({
            "id": rule.id,
            "shortDescription": { "text": rule.summary },
            "help": { "text": rule.summary, "markdown": rule.text },
        })
    });
    let warnings = report.warnings.iter().map(|warning| {
        json!({
            "level": if warning.skipped { "error" } else { "warning" },
            "message": { "text": warning.message },
            "locations": [{ "physicalLocation": { "artifactLocation": paths.artifact(&warning.file) } }],
        })
    });
    let notes =
        report.notes.iter().map(|note| json!({ "level": "note", "message": { "text": note } }));
    let notifications = Vec::from_iter(warnings.chain(notes));
    json!({
        "version": "2.1.0",
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "runs": [{
            "tool": { "driver": { "name": "futures-migrate", "version": env!("CARGO_PKG_VERSION"), "rules": Vec::from_iter(rules) } },
            "invocations": [{ "executionSuccessful": report.complete, "toolExecutionNotifications": notifications }],
            "originalUriBaseIds": { SOURCE_ROOT: { "uri": paths.root_uri() } },
            "columnKind": "unicodeCodePoints",
            "results": Vec::from_iter(report.findings.iter().map(|finding| result(finding, &paths))),
        }],
    })
}

/// A viewer looks for files from the root of the checkout, whichever folder was scanned.
struct Paths<'a> {
    root: &'a Path,
    scanned: &'a Path,
}

impl<'a> Paths<'a> {
    fn new(report: &'a Report) -> Self {
        let is_checkout =
            |folder: &&Path| [".git", ".hg", ".jj"].iter().any(|it| folder.join(it).exists());
        let current = std::env::current_dir().and_then(|it| it.canonicalize()).ok();
        let above = || report.folder.ancestors();
        let is_likely_root =
            |folder: &&Path| *folder == report.root || Some(*folder) == current.as_deref();
        let root = above().find(is_checkout).or(above().filter(is_likely_root).last());
        Self { root: root.unwrap_or(&report.folder), scanned: &report.folder }
    }

    fn root_uri(&self) -> String {
        let parts = self.root.components().filter_map(|part| match part {
            Component::Prefix(drive) => Some(format!(
                "{}/",
                drive.as_os_str().to_string_lossy().trim_start_matches(['\\', '?'])
            )),
            Component::Normal(name) => Some(format!("{}/", escaped(&name.to_string_lossy()))),
            _ => None,
        });
        format!("file:///{}", String::from_iter(parts))
    }

    /// `file` is relative to the scanned folder.
    fn artifact(&self, file: &str) -> Value {
        let down = self.scanned.strip_prefix(self.root).unwrap_or(Path::new(""));
        let mut parts = Vec::from_iter(down.iter().map(|part| part.to_string_lossy()));
        for part in file.split('/').filter(|part| *part != ".") {
            if parts.pop_if(|last| part == ".." && last != "..").is_none() {
                parts.push(part.into());
            }
        }
        json!({ "uri": escaped(&parts.join("/")), "uriBaseId": SOURCE_ROOT })
    }
}

fn escaped(path: &str) -> String {
    utf8_percent_encode(path, ESCAPED_IN_PATHS).to_string()
}

fn result(finding: &Finding, paths: &Paths<'_>) -> Value {
    let level = match finding.kind {
        Kind::Fault => "error",
        Kind::Blocker | Kind::Hazard => "warning",
        _ => "note",
    };
    let detail =
        if finding.detail.is_empty() { String::new() } else { format!(" {}.", finding.detail) };
    let remedy = if remedy(finding) == "port" { "Port: " } else { "" };
    json!({
        "ruleId": finding.rule,
        "level": level,
        "message": { "text": format!("{}.{detail} {remedy}{}.", title(finding), finding.replacement) },
        "locations": [{ "physicalLocation": {
            "artifactLocation": paths.artifact(&finding.file),
            "region": { "startLine": finding.line, "startColumn": finding.column, "endColumn": finding.end_column },
        } }],
        "properties": {
            "confidence": finding.confidence,
            "package": finding.package,
            "part": finding.part,
            "also": finding.also,
        },
    })
}
