//! What a baseline takes for new, and its file.

use crate::{MANIFEST, scan, tree};
use futures_migrate_scan::{Baseline, BaselineError, Report};
use std::fs;

const BEFORE: &str = "use futures::future;
fn load() {
    future::ok(1);
    future::ok(1);
}
fn save() { future::err(2); }
";

fn package(manifest: &str, files: &[(&str, &str)]) -> Report {
    let manifest = format!("{MANIFEST}{manifest}");
    scan(tree(files.iter().copied().chain([("Cargo.toml", &*manifest)])))
}

fn baseline() -> Baseline {
    Baseline::of(&package("", &[("src/lib.rs", BEFORE)])).unwrap()
}

/// The file, line and API of each new finding, and how many are gone.
fn since(baseline: &Baseline, mut report: Report) -> (Vec<String>, usize) {
    baseline.keep_new(&mut report).unwrap();
    let new = report.findings.iter().map(|it| format!("{}:{} {}", it.file, it.line, it.api));
    (new.collect(), report.baseline.unwrap().gone)
}

#[test]
fn moved_reformatted_and_renamed_code_is_not_new() {
    let unchanged = [
        format!("\n// A comment.\n\n{BEFORE}").replace('\n', "\r\n"),
        format!("mod inner {{\n{}}}", BEFORE.replace("    ", "\t\t")),
        BEFORE.replace("load", "fetch").replace("save", "store"),
        BEFORE.replace("ok(1);", "ok(\n7\n);").replace("{ future", "{\n future"),
        "fn save() { future::err(2); }\nuse futures::future;\nfn load() { future::ok(1); future::ok(1); }".into(),
    ];
    for source in unchanged {
        assert_eq!(
            since(&baseline(), package("", &[("src/lib.rs", &source)])),
            (vec![], 0),
            "{source}"
        );
    }
    let moved = package(
        "",
        &[("src/lib.rs", "mod store;"), ("src/store.rs", &BEFORE.replace("(1)", "(\n1)"))],
    );
    assert_eq!(since(&baseline(), moved), (vec![], 0));
}

#[test]
fn the_added_line_is_the_one_that_is_new() {
    let source = BEFORE.replace("fn load() {\n", "fn load() {\n    future::ok(5);\n");
    let expected = vec!["src/lib.rs:3 futures01::future::ok".into()];
    assert_eq!(since(&baseline(), package("", &[("src/lib.rs", &source)])), (expected, 0));
    let twice = format!("{BEFORE}fn again() {{\n    future::ok(1);\n}}");
    let expected = vec!["src/lib.rs:8 futures01::future::ok".into()];
    assert_eq!(since(&baseline(), package("", &[("src/lib.rs", &twice)])), (expected, 0));
}

#[test]
fn a_port_in_one_place_does_not_pay_for_old_code_in_another() {
    let source = BEFORE.replace("future::err(2);", "") + "fn other() { future::err(3); }";
    let expected = vec!["src/lib.rs:7 futures01::future::err".into()];
    assert_eq!(since(&baseline(), package("", &[("src/lib.rs", &source)])), (expected, 1));
}

#[test]
fn progress_is_not_new_but_another_old_dependency_is() {
    let bridged = "use futures_migrate_compat::scope;";
    let shim = "futures-migrate-compat = '0.1'\ntokio-compat = '0.1'";
    assert_eq!(since(&baseline(), package(shim, &[("src/lib.rs", bridged)])), (vec![], 4));
    let (new, _) = since(
        &baseline(),
        package(
            "reqwest = '0.9'\nbytes = '0.4'\nf = { package = 'futures', version = '0.2' }",
            &[("src/lib.rs", BEFORE)],
        ),
    );
    assert_eq!(
        new,
        ["Cargo.toml:6 reqwest 0.9", "Cargo.toml:7 bytes 0.4", "Cargo.toml:8 futures 0.2"]
    );
}

#[test]
fn porting_all_of_a_member_that_needs_an_old_sibling_is_not_new() {
    let workspace = |app: &str, rest: &str| {
        let manifest = format!(
            "[package]\nname = 'app'\nedition = '2018'\n[dependencies]\nold.path = '../old'\n{rest}"
        );
        scan(tree([
            ("Cargo.toml", "[workspace]\nmembers = ['app', 'old']"),
            ("old/Cargo.toml", MANIFEST),
            ("old/src/lib.rs", BEFORE),
            ("app/Cargo.toml", &manifest),
            ("app/src/lib.rs", app),
        ]))
    };
    let baseline = Baseline::of(&workspace(BEFORE, "futures = '0.1'")).unwrap();
    assert_eq!(since(&baseline, workspace("", "")), (vec![], 5));
}

#[test]
fn a_baseline_of_the_workspace_serves_a_member_and_a_file() {
    let root = tree([
        ("Cargo.toml", "[workspace]\nmembers = ['old']"),
        ("old/Cargo.toml", MANIFEST),
        ("old/src/lib.rs", BEFORE),
        ("old/tests/a.rs", BEFORE),
    ]);
    let baseline = Baseline::of(&scan(&root)).unwrap();
    for part in ["old", "old/src/lib.rs"] {
        assert_eq!(since(&baseline, scan(root.path().join(part))), (vec![], 0), "{part}");
    }
    let of_a_file = Baseline::of(&scan(root.path().join("old/src/lib.rs")));
    assert!(matches!(of_a_file, Err(BaselineError::PartOfPackage)));
    let incomplete = package("", &[("src/lib.rs", &"(".repeat(300))]);
    assert!(matches!(Baseline::of(&incomplete), Err(BaselineError::Incomplete)));
}

/// Users have files like this one, so it must never change.
const VERSION_1: &str = include_str!("../fixtures/baseline-1.json");

#[test]
fn version_1_is_written_and_read() {
    let folder = tree([("stored.json", format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n")))]);
    let (stored, written) = (folder.path().join("stored.json"), folder.path().join("written.json"));
    baseline().write(&written).unwrap();
    assert_eq!(fs::read_to_string(written).unwrap(), VERSION_1);
    assert_eq!(Baseline::read(&stored).unwrap(), baseline());
}

#[test]
fn a_file_that_is_no_baseline_is_named_and_not_replaced() {
    let later = VERSION_1.replace("\"version\": 1", "\"version\": 2");
    let conflict = VERSION_1.replacen("\n    {", "\n<<<<<<< ours\n    {", 1);
    let cases = [
        (MANIFEST, "is not a baseline", false),
        (r#"{"format": "other", "version": 1}"#, "its format is \"other\"", false),
        (&later, "version 2", false),
        (&VERSION_1[..200], "EOF", true),
        (&conflict, "merge conflict", true),
    ];
    for (text, cause, is_replaced) in cases {
        let folder = tree([("file", text)]);
        let path = folder.path().join("file");
        let error = Baseline::read(&path).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(baseline().write(&path).is_ok(), is_replaced, "{cause}");
        assert_eq!(fs::read_to_string(&path).unwrap(), if is_replaced { VERSION_1 } else { text });
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

#[test]
fn an_exact_baseline_does_not_serve_a_quick_scan() {
    let folder = tree([("file", VERSION_1.replace("false", "true"))]);
    let exact = Baseline::read(&folder.path().join("file")).unwrap();
    let error = exact.keep_new(&mut package("", &[("src/lib.rs", BEFORE)])).unwrap_err();
    assert!(error.to_string().contains("made with --exact"), "{error}");
}
