use super::{REGISTRY, assert_clear, assert_note, lock, manifest, rows, scan_app};
use crate::{scan, tree};

fn package(name: &str, version: &str, source: &str, rest: &str) -> String {
    format!("[[package]]\nname = {name:?}\nversion = {version:?}\nsource = {source:?}\n{rest}\n")
}

#[test]
fn the_first_format_is_read_with_its_root_and_its_replacements() {
    let git = "git+https://example.test/fork";
    let lock = [
        format!(
            "[root]\nname = 'app'\nversion = '1.0.0'\ndependencies = ['client 2.0.0 ({REGISTRY})']\n"
        ),
        package("client", "2.0.0", REGISTRY, &format!("replace = 'client 2.0.0 ({git})'")),
        package(
            "client",
            "2.0.0",
            &format!("{git}#abc"),
            &format!("dependencies = ['futures 0.1.14 ({REGISTRY})']"),
        ),
        package("futures", "0.1.14", REGISTRY, "[metadata]\n'checksum futures 0.1.14' = '0'"),
    ];
    let report = scan_app("client = '2'", &[("Cargo.lock", &lock.concat())]);
    assert_eq!(rows(&report), ["app:5 old-dependency client 2.0.0"]);
}

#[test]
fn versions_and_sources_of_one_name_are_told_apart() {
    let git = "git+https://example.test/client?branch=old";
    let lock = [
        lock(&format!("app 1.0.0: client 2.0.0 ({REGISTRY}), client 2.0.0 ({git}), client 3.0.0")),
        lock("client 2.0.0\nclient 3.0.0: futures\nfutures 0.1.31"),
        package("client", "2.0.0", &format!("{git}#abc"), "dependencies = ['futures']"),
    ];
    let dependencies = "client = '2'
        forked = { package = 'client', git = 'https://example.test/client', branch = 'old' }
        later = { package = 'client', version = '3' }";
    let report = scan_app(dependencies, &[("Cargo.lock", &lock.concat())]);
    assert_eq!(
        rows(&report),
        ["app:6 old-dependency client 2.0.0", "app:7 old-dependency client 3.0.0"]
    );
}

#[test]
fn a_patch_counts_in_place_of_the_release() {
    let lock = lock("app 1.0.0: client\nfutures 0.1.31")
        + &package(
            "client",
            "2.0.0",
            "git+https://example.test/fork#abc",
            "dependencies = ['futures']",
        );
    let patched = "client = '2'\n[patch.crates-io]\nclient.git = 'https://example.test/fork'";
    assert_eq!(
        rows(&scan_app(patched, &[("Cargo.lock", &lock)])),
        ["app:5 old-dependency client 2.0.0"]
    );

    let ported = manifest("warp", "").replace("1.0.0", "0.1.999");
    let patched = "warp = '0.1'\n[patch.crates-io]\nwarp.path = 'warp'";
    assert_clear(&scan_app(patched, &[("warp/Cargo.toml", &ported), ("warp/src/lib.rs", "")]));
}

#[test]
fn a_lock_file_that_is_out_of_date_gives_no_silence() {
    let lock = lock("app 1.0.0: warp, merged\nwarp 0.3.99\nmerged 2.0.0: futures 0.1.31");
    let report =
        scan_app("warp = '0.1.999'\nmerged = '2'\nmade-up = '3'", &[("Cargo.lock", &lock)]);
    assert_eq!(
        rows(&report),
        ["app:5 old-dependency warp 0.1.999", "app:6 old-dependency merged 2.0.0"]
    );
    assert_note(&report, &["out of date", "made-up"]);
}

#[test]
fn what_the_manifest_has_dropped_is_not_reported_from_the_lock_file() {
    let lock = lock("app 1.0.0: client, tokio\nclient 2.0.0: tokio\ntokio 0.1.22");
    assert_clear(&scan_app("tokio = '1'", &[("Cargo.lock", &lock)]));
}

#[test]
fn a_broken_lock_file_makes_the_result_incomplete() {
    for (lock, cause) in [
        ("version = 3\n<<<<<<< HEAD\n", "line 2"),
        ("[[package]]\nname = 'a'\nversion = 'one'", "line 3: \"one\" is not a version"),
        ("[[package]]\nname = 'a'", "version"),
    ] {
        let report = scan_app("warp = '0.1.999'", &[("Cargo.lock", lock)]);
        let [warning] = &report.warnings[..] else { panic!("{report:#?}") };
        assert!(warning.file == "Cargo.lock" && warning.message.contains(cause), "{warning:?}");
        assert_eq!((report.complete, report.findings.len()), (false, 1));
    }
}

#[test]
fn a_lock_file_above_the_workspace_is_not_its_own() {
    let root = tree([
        ("Cargo.lock", lock("app 1.0.0: made-up\nmade-up 2.0.0: futures\nfutures 0.1.31")),
        ("app/Cargo.toml", manifest("app", "made-up = '2'")),
        ("app/src/lib.rs", String::new()),
    ]);
    let report = scan(root.path().join("app"));
    assert_clear(&report);
    assert_note(&report, &["no Cargo.lock", "made-up"]);
}
