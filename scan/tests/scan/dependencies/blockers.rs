use super::{assert_clear, assert_note, lock, manifest, rows, scan_app};
use crate::{scan, tree};
use futures_migrate_scan::{Confidence, Kind, Part};
use tempfile::TempDir;

#[test]
fn a_blocker_has_its_shortest_path_and_its_way_out() {
    let lock = lock(
        "app 1.0.0: reqwest, calm
         reqwest 0.9.99: detour, hyper, calm
         detour 2.0.0: hyper
         hyper 0.12.36: futures
         futures 0.1.31
         calm 2.0.0: tokio
         tokio 1.99.0",
    );
    let report = scan_app("calm = '2'\n  reqwest = '0.9'", &[("Cargo.lock", &lock)]);
    let [it] = &report.findings[..] else { panic!("{report:#?}") };
    assert_eq!((it.kind, it.line, it.column, it.end_column), (Kind::Blocker, 6, 3, 10));
    assert_eq!(it.detail, "reqwest 0.9.99 → hyper 0.12.36; also futures 0.1");
    assert!(it.api == "reqwest 0.9.99" && it.replacement.contains("0.11"), "{it:?}");
}

#[test]
fn every_kind_of_dependency_is_followed() {
    let dependencies = "other = { package = 'a', version = '2', optional = true }
        b.workspace = true
        [dev-dependencies.c]
        version = '2'
        [target.'cfg(windows)'.build-dependencies]
        d = '2'
        [workspace.dependencies]
        b = '2'
        unused = { package = 'futures', version = '0.1' }";
    let lock = lock(
        "app 1.0.0: a, b, c, d\na 2.0.0: b\nb 2.0.0: c\nc 2.0.0: d\nd 2.0.0: a, bytes\nbytes 0.4.12",
    );
    let report = scan_app(dependencies, &[("Cargo.lock", &lock)]);
    let found = Vec::from_iter(report.findings.iter().map(|it| (it.line, &*it.api, it.part)));
    for expected in [
        (5, "a 2.0.0", Part::Library),
        (6, "b 2.0.0", Part::Library),
        (7, "c 2.0.0", Part::Test),
        (10, "d 2.0.0", Part::BuildScript),
    ] {
        assert!(found.len() == 4 && found.contains(&expected), "{found:?}");
    }
}

#[test]
fn without_a_lock_file_the_list_tells_and_one_note_names_the_rest() {
    let report = scan_app("warp = '0.1.999'\nreqwest = '*'\nmade-up = '3'\ntokio = '1'", &[]);
    assert_eq!(rows(&report), ["app:5 old-dependency warp 0.1.999"]);
    assert_note(&report, &["no Cargo.lock", "made-up", "cargo generate-lockfile"]);
    assert!(report.complete && !report.notes.concat().contains("tokio"), "{report:#?}");
    assert!(scan_app("tokio = '1'\nfutures = '0.3'", &[]).notes.is_empty());
}

fn workspace(members: &[(&str, &str)], lock: Option<String>) -> TempDir {
    let files = members.iter().flat_map(|(name, rest)| {
        [
            (format!("{name}/Cargo.toml"), manifest(name, rest)),
            (format!("{name}/src/lib.rs"), String::new()),
        ]
    });
    let names = Vec::from_iter(members.iter().map(|it| it.0));
    let root = ("Cargo.toml".into(), format!("[workspace]\nmembers = {names:?}"));
    tree(files.chain([root]).chain(lock.map(|it| ("Cargo.lock".into(), it))))
}

#[test]
fn a_member_is_not_clear_while_a_sibling_builds_an_old_crate_into_it() {
    let root = workspace(
        &[
            (
                "base",
                "futures = { version = '0.1', optional = true }\n[features]\nold = ['dep:futures']\n[dev-dependencies]\ntokio = '0.1'",
            ),
            ("calm", "base.path = '../base'"),
            ("held", "base = { path = '../base', features = ['old'] }"),
            ("busy", "held.path = '../held'\nhyper = '0.12'"),
        ],
        Some(lock(
            "base 1.0.0: futures, tokio\ncalm 1.0.0: base\nheld 1.0.0: base\nbusy 1.0.0: held, hyper\n\
             futures 0.1.31\ntokio 0.1.22\nhyper 0.12.36",
        )),
    );
    let held = "held:5 old-dependency base 1.0.0";
    assert_eq!(rows(&scan(&root))[2..], ["busy:6 leftover hyper 0.12", held]);
    assert_eq!(rows(&scan(root.path().join("held"))), [held]);
    assert_clear(&scan(root.path().join("calm")));
}

#[test]
fn a_path_outside_the_workspace_is_a_blocker_even_if_the_lock_file_is_behind_it() {
    let root = tree([
        ("app/Cargo.toml", manifest("app", "far.path = '../far'\nbytes = '0.4'")),
        ("app/Cargo.lock", lock("app 1.0.0: far\nfar 1.0.0")),
        ("app/src/lib.rs", String::new()),
        ("far/Cargo.toml", manifest("far", "tokio = '0.2'")),
        ("far/src/lib.rs", String::new()),
    ]);
    let report = scan(root.path().join("app"));
    assert_eq!(rows(&report), ["app:5 old-dependency far 1.0.0", "app:6 leftover bytes 0.4"]);
}

const WITH_COMPAT: &str =
    "futures-util 0.3.99: futures\nfutures 0.1.31\nclient 2.0.0: futures-util";

#[test]
fn compat_is_reported_at_the_member_that_turns_it_on() {
    let root = workspace(
        &[
            ("calm", "client = '2'"),
            ("keen", "futures-util = { version = '0.3', features = ['compat'] }"),
        ],
        Some(lock(&format!("calm 1.0.0: client\nkeen 1.0.0: futures-util\n{WITH_COMPAT}"))),
    );
    assert_eq!(rows(&scan(&root)), ["keen:5 leftover futures::compat"]);
    let alone = scan(root.path().join("calm"));
    assert_clear(&alone);
    assert_note(&alone, &["`compat`", "calm"]);
}

#[test]
fn compat_that_a_dependency_turns_on_is_a_bridge() {
    let lock = lock(&format!("app 1.0.0: client\n{WITH_COMPAT}"));
    let found = |files: &[(&str, &str)]| {
        let report = scan_app("client = '2'", &[&[("Cargo.lock", &*lock)], files].concat());
        Vec::from_iter(report.findings.iter().map(|it| (it.kind, it.confidence)))
    };
    let with_source = |features: &str| {
        let client = manifest(
            "client",
            &format!("futures-util = {{ version = '0.3', features = [{features}] }}"),
        );
        found(&[super::sources::VENDOR, (".vendor/client-2.0.0/Cargo.toml", &client)])
    };
    assert_eq!(found(&[]), [(Kind::Bridge, Confidence::Likely)]);
    assert_eq!(with_source("'compat'"), [(Kind::Bridge, Confidence::Certain)]);
    assert_eq!(with_source("'io'"), []);
}

#[test]
fn a_long_chain_is_followed_to_its_end_and_shown_in_short() {
    let chain = String::from_iter((0..2000).map(|at| format!("c{at} 2.0.0: c{}\n", at + 1)));
    let lock = lock(&format!("app 1.0.0: c0\n{chain}c2000 2.0.0: http\nhttp 0.1.21"));
    let report = scan_app("c0 = '2'", &[("Cargo.lock", &lock)]);
    assert!(report.findings[0].detail.ends_with("c11 2.0.0 → … → http 0.1.21"), "{report:#?}");
}

#[test]
fn a_weak_feature_is_followed_through_siblings() {
    let middle =
        "base = { path = '../base', optional = true }\n[features]\nold = ['base?/futures']";
    let root = workspace(
        &[
            ("base", "futures = { version = '0.1', optional = true }"),
            ("middle", middle),
            ("calm", "middle = { path = '../middle', features = ['base'] }"),
            ("held", "middle = { path = '../middle', features = ['base', 'old'] }"),
        ],
        None,
    );
    assert_eq!(rows(&scan(root.path().join("held"))), ["held:5 old-dependency middle 1.0.0"]);
    assert_clear(&scan(root.path().join("calm")));
}
