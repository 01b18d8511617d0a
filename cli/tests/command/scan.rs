//! What `scan` prints, and its exit status.

use crate::{Run, command, finish};
use serde_json::Value;
use std::fs;
use std::path::Path;
use tempfile::TempDir;

const MANIFEST: &str =
    "[package]\nname = 'old'\nedition = '2018'\n[dependencies]\nfutures = '0.1'\n";

fn write(root: &Path, file: &str, text: &str) {
    let path = root.join(file);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

pub(crate) fn package(source: &str) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    write(root.path(), "Cargo.toml", MANIFEST);
    write(root.path(), "src/lib.rs", "#[path = \"../a file.rs\"] mod file;");
    write(root.path(), "a file.rs", source);
    root
}

fn scan_in(folder: impl AsRef<Path>, flags: &[&str]) -> Run {
    finish(command(&["scan"]).args(flags).current_dir(folder))
}

fn scan(source: &str, flags: &[&str]) -> Run {
    let root = package(source);
    scan_in(&root, flags)
}

#[track_caller]
fn assert_in_order(text: &str, pieces: &[&str]) {
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    pieces.iter().fold(&*words, |rest, piece| {
        rest.split_once(piece).unwrap_or_else(|| panic!("no {piece:?} in its place in:\n{text}")).1
    });
}

const TRAP: &str = "fn f() {\n\tfutures::future::join_all(v);\n}";

#[test]
fn scan_prints_a_diagnostic_and_sets_the_status() {
    let found = scan(TRAP, &[]);
    assert_eq!(found.status, Some(1));
    for expected in [
        "warning[join-all-short-circuit]",
        "--> a file.rs:2:2",
        "futures-migrate explain join-all-short-circuit",
    ] {
        assert!(found.out.contains(expected), "{}", found.out);
    }
    let ported = package("fn f() {}");
    assert_eq!(scan_in(&ported, &[]).status, Some(1), "the manifest still names futures 0.1");
    write(ported.path(), "Cargo.toml", &MANIFEST.replace("0.1", "0.3"));
    assert_eq!(scan_in(&ported, &[]).status, Some(0));
    let of_one_rule = scan(TRAP, &["--rule", "bridge"]);
    assert!(of_one_rule.status == Some(0) && of_one_rule.out.contains("Of other rules: 1"));
    assert_eq!(
        [scan(TRAP, &["-p", "old"]).status, scan(TRAP, &["-p", "odd"]).status],
        [Some(1), Some(2)]
    );
    let incomplete = scan(&"(".repeat(300), &[]);
    assert!(
        incomplete.status == Some(2)
            && incomplete.out.contains("incomplete")
            && incomplete.err.contains("a file.rs")
    );
}

#[test]
fn a_large_tree_gets_its_worst_findings_unless_all_are_asked_for() {
    let source = "use futures::Future;\n".repeat(500) + TRAP;
    let count = |flags| scan(&source, flags).out.matches("-->").count();
    assert_eq!([count(&[]), count(&["--all"])], [4, 501]);
    assert!(scan(&source, &[]).out.contains("join-all-short-circuit"));
}

#[test]
fn scan_writes_json_and_sarif() {
    let parse =
        |format| serde_json::from_str::<Value>(&scan(TRAP, &["--format", format]).out).unwrap();
    let finding = &parse("json")["findings"][0];
    assert_eq!(
        serde_json::json!([finding["rule"], finding["file"], finding["line"], finding["column"]]),
        serde_json::json!(["join-all-short-circuit", "a file.rs", 2, 2])
    );
    let run = &parse("sarif")["runs"][0];
    assert_eq!(run["results"][0]["ruleId"], run["tool"]["driver"]["rules"][0]["id"]);
    assert_eq!(
        run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "a%20file.rs"
    );
}

#[test]
fn control_characters_do_not_reach_the_terminal_and_long_lines_keep_their_column() {
    let source = format!(
        "/* {} \x1b[2J\x07\u{9b}\u{202e} */ use futures::Future; // futures-migrate: allow(\x1b[2J)",
        "x".repeat(500)
    );
    let root = package(&source);
    let run = finish(command(&["scan"]).current_dir(&root).env("CLICOLOR_FORCE", "1"));
    assert!(run.out.contains("\x1b["), "colour was asked for");
    let all = run.out + &run.err;
    assert!(
        !all.contains("\x1b[2J")
            && !all.contains(['\x07', '\u{9b}', '\u{202e}'])
            && all.contains("a file.rs:1:520"),
        "{all}"
    );
}

/// Thirty packages in a row, each with thirty modules and a test.
fn large_workspace() -> TempDir {
    let root = tempfile::tempdir().unwrap();
    write(root.path(), "Cargo.toml", "[workspace]\nmembers = ['p*']");
    for number in 10..40 {
        let before =
            if number > 10 { format!("p{0}.path = '../p{0}'", number - 1) } else { String::new() };
        let manifest = MANIFEST.replace("old", &format!("p{number}"))
            + "reqwest = '0.9'\nbytes = '0.4'\n"
            + &before;
        let write = |file: &str, text: &str| write(root.path(), &format!("p{number}/{file}"), text);
        write("Cargo.toml", &manifest);
        write("src/lib.rs", &String::from_iter((10..40).map(|it| format!("mod m{it};"))));
        (10..40).for_each(|it| write(&format!("src/m{it}.rs"), TRAP));
        write("src/m39.rs", "impl futures::Future for Own {}");
        write("tests/a.rs", "use futures::Sink;");
    }
    root
}

#[test]
fn the_plan_of_a_large_workspace_fits_two_screens_and_leads_to_one_file() {
    let root = large_workspace();
    let plan = scan_in(&root, &[]).out;
    assert!(plan.lines().count() <= 100 && plan.lines().all(|line| line.len() <= 110), "{plan}");
    assert_in_order(
        &plan,
        &[
            "990 findings in 30 packages",
            "Blockers",
            "reqwest 0.11 is the first release on tokio 1",
            "1 p10 1 29 0 0 1.1 src/m10.rs 0 1 0 0",
            "src/m39.rs 1 0 0 0 26 other modules 0 26 0 0 2 p11",
            "In all, in code that ships 30 870 0 0",
            "In all, in tests and examples 0 0 30 0",
            "Left in a manifest bytes 0.4 (in p10, p11, p12, p13, and 26 others)",
            "The worst places note[hand-written-impl]",
            "Next: begin with the package p10 futures-migrate scan . --package p10",
        ],
    );
    let next = [
        "Tests, examples and benchmarks: 1 p10 0 0 1 0",
        "futures-migrate scan p10/src/m10.rs --all",
    ];
    assert_in_order(&scan_in(&root, &[".", "--package", "p10"]).out, &next);
}

#[test]
fn the_next_command_is_quoted_for_a_shell() {
    assert!(scan(TRAP, &[]).out.ends_with("futures-migrate scan 'a file.rs' --all\n"));
}

#[test]
fn a_baseline_fails_only_on_new_old_code() {
    let root = package(TRAP);
    let compare = || scan_in(&root, &["--baseline", "known.json"]);
    let missing = compare();
    assert!(missing.status == Some(2) && missing.err.contains("known.json"), "{}", missing.err);
    assert_eq!(scan_in(&root, &["--write-baseline", "known.json"]).status, Some(0));

    write(root.path(), "a file.rs", &format!("\n\n{TRAP}"));
    assert_eq!(compare().status, Some(0));
    assert_in_order(&compare().out, &["No new findings", "Still to do: 1"]);
    write(root.path(), "a file.rs", &format!("use futures::Sink;\n{TRAP}"));
    let new = compare();
    assert_eq!((new.status, new.out.matches("-->").count()), (Some(1), 1));
    assert_in_order(&new.out, &["1 new finding", "a file.rs:1:5"]);
}

#[test]
fn sarif_paths_begin_at_the_checkout_whichever_folder_is_scanned() {
    let root = tempfile::tempdir().unwrap();
    write(root.path(), "rust/api/Cargo.toml", MANIFEST);
    write(root.path(), "rust/api/src/lib.rs", TRAP);
    let location = |from: &str, path: &str| {
        let log = scan_in(root.path().join(from), &[path, "--format", "sarif"]).out;
        let run = &serde_json::from_str::<Value>(&log).unwrap()["runs"][0];
        let artifact = &run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"];
        let base = &run["originalUriBaseIds"][artifact["uriBaseId"].as_str().unwrap()]["uri"];
        let whole = format!("{}{}", base.as_str().unwrap(), artifact["uri"].as_str().unwrap());
        assert!(
            whole.starts_with("file:///") && whole.ends_with("/rust/api/src/lib.rs"),
            "{whole}"
        );
        artifact["uri"].clone()
    };
    assert_eq!(location(".", "rust/api/src"), "rust/api/src/lib.rs");
    assert_eq!(location("rust/api/src", "."), "src/lib.rs");
    write(root.path(), ".git/HEAD", "");
    assert_eq!(location("rust/api/src", "."), "rust/api/src/lib.rs");
}
