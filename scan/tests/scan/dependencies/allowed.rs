use super::{assert_clear, lock, manifest, rows, scan_app};
use crate::{scan, tree};
use futures_migrate_scan::Report;

const LOCK: &str = "codec 2.0.0: bytes\nclient 2.0.0: bytes, futures\nbytes 0.4.12\nfutures 0.1.31";

fn scan_allowing(table: &str, source: &str) -> Report {
    let dependencies = format!(
        "codec = '2'\nclient = '2'\nbytes = '0.4'\n[package.metadata]\nfutures-migrate = {table}"
    );
    let lock = lock(&format!("app 1.0.0: codec, client, bytes\n{LOCK}"));
    scan_app(&dependencies, &[("Cargo.lock", &lock), ("src/lib.rs", source)])
}

#[test]
fn a_blocker_goes_if_it_is_named_or_all_that_it_brings_is() {
    let report = scan_allowing("{ allow = ['bytes'] }", "");
    assert_eq!(rows(&report), ["app:6 old-dependency client 2.0.0"]);
    assert_eq!(report.findings[0].detail, "client 2.0.0 → futures 0.1.31");
    assert_eq!(report.allowed, ["bytes 0.4", "codec 2.0.0"]);
    assert_clear(&scan_allowing("{ allow = ['bytes', 'client'] }", ""));
    assert_clear(&scan_allowing("{ allow = ['bytes', 'futures'] }", ""));
}

#[test]
fn uses_in_source_stay() {
    let report = scan_allowing("{ allow = ['bytes', 'client'] }", "use bytes::IntoBuf;");
    assert_eq!((report.findings.len(), rows(&report).len(), report.warnings.len()), (1, 0, 0));
}

#[test]
fn a_mistake_is_pointed_out_and_allows_nothing() {
    for (table, cause) in [
        ("{ allow = ['bytez'] }", "\"bytez\""),
        ("{ allow = 'bytes' }", "a list of names"),
        ("{ allow = [4] }", "a list of names"),
        ("{ alow = ['bytes'] }", "\"alow\""),
        ("['bytes']", "must be a table"),
    ] {
        let report = scan_allowing(table, "");
        let [warning] = &report.warnings[..] else { panic!("{report:#?}") };
        assert!(warning.message.contains(cause), "{warning:?}");
        assert_eq!((report.complete, report.findings.len()), (true, 3));
    }
}

#[test]
fn what_a_workspace_or_a_sibling_allows_holds_for_the_siblings_users() {
    let root = "[workspace]\nmembers = ['app', 'base', 'calm']\nmetadata.futures-migrate.allow = ['client']";
    let base = "client = '2'\ncodec = '2'\n[package.metadata.futures-migrate]\nallow = ['bytes']";
    let root = tree(
        [
            ("Cargo.toml", root.into()),
            (
                "Cargo.lock",
                lock(&format!("app 1.0.0: base\nbase 1.0.0: client, codec\ncalm 1.0.0\n{LOCK}")),
            ),
            ("app/Cargo.toml", manifest("app", "base.path = '../base'")),
            ("base/Cargo.toml", manifest("base", base)),
            ("calm/Cargo.toml", manifest("calm", "")),
        ]
        .into_iter()
        .chain(
            ["app/src/lib.rs", "base/src/lib.rs", "calm/src/lib.rs"].map(|it| (it, String::new())),
        ),
    );
    for (part, allowed) in [("", 3), ("app", 1), ("calm", 0)] {
        let report = scan(root.path().join(part));
        assert_clear(&report);
        assert_eq!(report.allowed.len(), allowed, "{part}: {:?}", report.allowed);
    }
}
