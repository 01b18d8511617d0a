//! SARIF 2.1.0.

use futures_migrate_reference::{hazards, rules};
use futures_migrate_scan::{Finding, Report};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'_').remove(b'-');

pub(super) fn log(report: &Report) -> Value {
    let used = rules()
        .iter()
        .chain(hazards())
        .filter(|rule| report.findings.iter().any(|finding| finding.rule == rule.id));
    let rules = used.map(|rule| json!({ "id": rule.id, "shortDescription": { "text": rule.summary }, "help": { "text": rule.summary, "markdown": rule.text } }));
    let notifications = report.warnings.iter().map(|warning| {
        json!({
            "level": if warning.skipped { "error" } else { "warning" },
            "message": { "text": warning.message },
            "locations": [{ "physicalLocation": { "artifactLocation": artifact(&warning.file) } }],
        })
    });
    json!({
        "version": "2.1.0",
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "runs": [{
            "tool": { "driver": { "name": "futures-migrate", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Vec<_>>() } },
            "invocations": [{ "executionSuccessful": report.complete, "toolExecutionNotifications": notifications.collect::<Vec<_>>() }],
            "columnKind": "unicodeCodePoints",
            "results": report.findings.iter().map(result).collect::<Vec<_>>(),
        }],
    })
}

fn artifact(file: &str) -> Value {
    json!({ "uri": utf8_percent_encode(file, ESCAPED_IN_PATHS).to_string() })
}

fn result(finding: &Finding) -> Value {
    json!({
        "ruleId": finding.rule,
        "level": if finding.risk.is_some() { "warning" } else { "note" },
        "message": { "text": format!("{}. Port: {}.", super::human::title(finding), finding.replacement) },
        "locations": [{ "physicalLocation": {
            "artifactLocation": artifact(&finding.file),
            "region": { "startLine": finding.line, "startColumn": finding.column, "endColumn": finding.end_column },
        } }],
        "properties": { "confidence": finding.confidence, "package": finding.package },
    })
}
