use super::{assert_clear, assert_note, lock, manifest, rows, scan_app};
use crate::{scan, tree};

#[test]
fn a_crate_is_left_over_unless_a_finding_can_stem_from_it() {
    let dependencies = "tokio-timer = '0.2'\ntokio-io = '0.1'\ntokio-fs = '0.1'\nhyper = '0.11'\ntokio-compat = '0.1'";
    let source = "type A = (tokio_timer::Delay, tokio_io::codec::Framed);";
    assert_eq!(
        rows(&scan_app(dependencies, &[("src/lib.rs", source)])),
        ["app:7 leftover tokio-fs 0.1", "app:8 leftover hyper 0.11", "app:9 leftover tokio-compat"]
    );
    let through_prelude =
        scan_app("tokio = '0.1'", &[("src/lib.rs", "use tokio::prelude::Future;")]);
    assert_eq!((through_prelude.findings.len(), rows(&through_prelude).len()), (1, 0));
}

#[test]
fn silencing_every_use_leaves_the_crate() {
    let source = "use futures::Future; // futures-migrate: allow(old-api)";
    assert_eq!(
        rows(&scan_app("futures = '0.1'", &[("src/lib.rs", source)])),
        ["app:5 leftover futures 0.1"]
    );
}

#[test]
fn compat_is_seen_however_it_is_turned_on() {
    let used = [("src/lib.rs", "use f::compat::Compat;")];
    for (line, dependencies) in [
        (5, "f = { package = 'futures', version = '0.3', features = ['io-compat'] }"),
        (7, "f = { package = 'futures-util', version = '0.3' }\n[features]\na = ['f/compat']"),
        (
            7,
            "f = { package = 'futures', version = '0.3', optional = true }\n[features]\na = ['f?/compat']",
        ),
        (
            5,
            "f.workspace = true\n[workspace.dependencies]\nf = { package = 'futures', version = '0.3', features = ['compat'] }",
        ),
    ] {
        assert_eq!(
            rows(&scan_app(dependencies, &[])),
            [format!("app:{line} leftover futures::compat")]
        );
        let report = scan_app(dependencies, &used);
        assert_eq!(Vec::from_iter(report.findings.iter().map(|it| it.rule)), ["bridge"]);
    }
    assert_clear(&scan_app(
        "futures = '0.3'\ntokio-util = '0.7'\n[features]\na = ['tokio-util/compat']",
        &[],
    ));
}

#[test]
fn a_version_that_is_not_covered_says_so() {
    for (dependency, api) in [
        ("futures = '0.2'", "futures 0.2"),
        ("futures-core = '0.2.1'", "futures-core 0.2"),
        ("futures-preview = '0.3.0-alpha.19'", "futures-preview 0.3"),
        ("tokio = '=0.2.0-alpha.6'", "tokio 0.2.0-alpha"),
        ("tokio = '0.3'", "tokio 0.3"),
        ("tokio = '0.0.1'", "tokio 0.0"),
        ("tokio-timer = '=0.3.0-alpha.6'", "tokio-timer 0.3"),
        ("tokio-util = '>=0.3, <0.6'", "tokio-util 0.5"),
        ("hyper = '=0.13.0-alpha.4'", "hyper 0.13.0-alpha"),
    ] {
        let report = scan_app(dependency, &[]);
        assert_eq!(rows(&report), [format!("app:5 old-dependency {api}")]);
        assert!(report.findings[0].detail.contains("uses are not reported"));
    }
}

#[test]
fn a_requirement_means_what_cargo_would_choose() {
    for (dependency, api) in [
        ("tokio = '0.2.0-alpha.6'", "tokio 0.2"),
        ("hyper = '>=0.11, <0.13'", "hyper 0.12"),
        ("tokio-io = '*'", "tokio-io 0.1"),
    ] {
        assert_eq!(rows(&scan_app(dependency, &[])), [format!("app:5 leftover {api}")]);
    }
    let lock = lock("app 1.0.0: tokio\ntokio 0.2.0-alpha.6");
    let locked = scan_app("tokio = '0.2.0-alpha.6'", &[("Cargo.lock", &lock)]);
    assert_eq!(rows(&locked), ["app:5 old-dependency tokio 0.2.0-alpha"]);
    for open in ["hyper = '>=0.10'", "tokio = '0'", "bytes = '>=0.4, <2'", "futures = 'one'"] {
        assert!(!scan_app(open, &[]).complete, "{open}");
    }
}

#[test]
fn what_is_on_neither_old_futures_nor_old_tokio_is_no_finding() {
    assert_clear(&scan_app(
        "hyper = '0.14'\nhttp = '0.2'\ntokio-util = '*'\nfutures-core = '0.3'",
        &[],
    ));
    let report = scan_app("hyper = '0.10'\nbytes = '0.5'", &[]);
    assert_clear(&report);
    assert_note(&report, &["hyper 0.10", "blocks"]);
    assert_note(&report, &["bytes 0.5"]);
}

#[test]
fn an_old_crate_itself_is_not_clear_but_a_namesake_is() {
    let package = |name, version| {
        scan(tree([
            ("Cargo.toml", &*manifest(name, "").replace("1.0.0", version)),
            ("src/lib.rs", ""),
        ]))
    };
    assert_eq!(rows(&package("bytes", "0.4.12")), ["bytes:2 old-dependency bytes 0.4"]);
    assert_clear(&package("http", "0.1.0"));
}

#[test]
fn a_file_that_two_packages_compile_accounts_for_both() {
    let source = "#[path = \"../../a/src/shared.rs\"] mod shared;";
    let report = scan(tree([
        ("Cargo.toml", "workspace.members = ['a', 'b']"),
        ("a/Cargo.toml", &manifest("a", "futures = '0.1'")),
        ("a/src/lib.rs", source),
        ("a/src/shared.rs", "use futures::Future;"),
        ("b/Cargo.toml", &manifest("b", "futures = '0.1'")),
        ("b/src/lib.rs", source),
    ]));
    assert_eq!((report.findings.len(), rows(&report).len()), (1, 0));
}
