use super::{assert_clear, lock, manifest, rows};
use crate::{scan, tree};
use futures_migrate_scan::Report;

const CONFIG: &str = "app/.cargo/config.toml";
const PATCH: &str = "patch.crates-io.client.path = '../forks/client'";
const OVERRIDE: &str = "paths = ['../forks']";
const DIRECT: &str = "app 1.0.0: client\nclient 2.0.0";

/// Scans `app`, beside which lie a fork of `client` that is old and one that is not.
fn scan_app(dependencies: &str, files: &[(&str, &str)]) -> Report {
    let fork = |rest| manifest("client", rest).replace("1.0.0", "2.1.0");
    let (app, old, new) = (manifest("app", dependencies), fork("futures = '0.1'"), fork(""));
    let own = [
        ("app/Cargo.toml", &*app),
        ("app/src/lib.rs", ""),
        ("forks/client/Cargo.toml", &old),
        ("forks/client/src/lib.rs", ""),
        ("ported/Cargo.toml", &new),
        ("ported/src/lib.rs", ""),
    ];
    let root = tree(own.iter().chain(files).copied());
    scan(root.path().join("app"))
}

#[test]
fn patches_and_overrides_of_the_configuration_are_followed() {
    let locked = lock(DIRECT);
    for files in [
        &[(CONFIG, PATCH)][..],
        &[(CONFIG, OVERRIDE), ("app/Cargo.lock", &locked)],
        &[(".cargo/config", "paths = ['forks/client']")],
        &[(CONFIG, "include = ['config.toml', 'more.toml']"), ("app/.cargo/more.toml", PATCH)],
    ] {
        let report = scan_app("client = '2'", files);
        assert_eq!(rows(&report), ["app:5 old-dependency client 2.1.0"], "{files:?}");
        assert!(report.warnings.is_empty(), "{report:#?}");
    }
}

#[test]
fn only_an_override_stands_in_for_any_version() {
    assert_eq!(scan_app("client = '3'", &[(CONFIG, OVERRIDE)]).findings.len(), 1);
    assert_clear(&scan_app("client = '3'", &[(CONFIG, PATCH)]));
}

#[test]
fn the_nearest_patch_of_a_name_counts() {
    let ported = (CONFIG, "patch.crates-io.client.path = '../ported'");
    let above = (".cargo/config.toml", "patch.crates-io.client.path = 'forks/client'");
    let in_manifest = "client = '2'\n[patch.crates-io]\nclient.path = '../forks/client'";
    assert_clear(&scan_app(in_manifest, &[ported, above]));
}

#[test]
fn what_stands_in_for_an_indirect_dependency_is_followed() {
    let locked = lock("app 1.0.0: outer\nouter 5.0.0: client\nclient 2.0.0");
    for config in [PATCH, OVERRIDE] {
        let report = scan_app("outer = '5'", &[(CONFIG, config), ("app/Cargo.lock", &locked)]);
        assert_eq!(
            report.findings[0].detail,
            "outer 5.0.0 → client 2.0.0 → client 2.1.0 → futures 0.1"
        );
    }
    let unused = locked + "[[patch.unused]]\nname = 'client'\nversion = '2.1.0'";
    assert_clear(&scan_app("outer = '5'", &[(CONFIG, PATCH), ("app/Cargo.lock", &unused)]));
}

#[test]
fn what_cannot_be_followed_is_named() {
    let locked = lock(DIRECT);
    let scan = |config| scan_app("client = '2'", &[(CONFIG, config), ("app/Cargo.lock", &locked)]);
    for (config, words) in [
        ("paths = ['../gone']", "\"../gone\""),
        ("patch.crates-io.client.path = 'gone'", "\"client\" has no Cargo.toml"),
        ("patch.crates-io.client.git = 'https://example.test/fork'", "\"client\" is not followed"),
        ("\npaths = [", "line 2"),
    ] {
        let report = scan(config);
        let [warning] = &report.warnings[..] else { panic!("{report:#?}") };
        assert!(
            warning.file == ".cargo/config.toml" && warning.message.contains(words),
            "{warning:?}"
        );
        assert!(!report.complete);
    }
    assert_clear(&scan("patch.crates-io.other.git = 'https://example.test/fork'"));
    assert_clear(&scan("include = [{ path = 'gone.toml', optional = true }]"));
}

#[test]
fn the_configuration_of_a_member_is_named() {
    let files = [("Cargo.toml", "workspace.members = ['app']"), (CONFIG, OVERRIDE)];
    let report = scan_app("client = '2'", &files);
    let [warning] = &report.warnings[..] else { panic!("{report:#?}") };
    assert!(warning.message.contains("\"client\" is not followed"), "{warning:?}");
}

#[test]
fn a_path_dependency_outside_the_scan_is_to_be_ported() {
    let report = scan_app("client.path = '../forks/client'", &[]);
    let [finding] = &report.findings[..] else { panic!("{report:#?}") };
    assert_eq!(finding.detail, "client 2.1.0 → futures 0.1; its folder is ../forks/client");
    assert_eq!(finding.replacement, "Port that package first");
}
