//! The command as a user runs it.

mod explain;

use serde_json::Value;
use std::process::{Command, Stdio};
use tempfile::TempDir;

struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_futures-migrate"));
    command
        .args(arguments)
        .env_remove("COLUMNS")
        .env_remove("CLICOLOR_FORCE")
        .env_remove("NO_COLOR");
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command) -> Run {
    let (child, (done, result)) = (command.spawn().unwrap(), std::sync::mpsc::channel());
    std::thread::spawn(move || done.send(child.wait_with_output()));
    let output = result
        .recv_timeout(std::time::Duration::from_secs(120))
        .expect("the command ends")
        .unwrap();
    Run {
        status: output.status.code(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

fn run(arguments: &[&str]) -> Run {
    finish(&mut command(arguments))
}

fn package(source: &str) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    std::fs::write(
        root.path().join("Cargo.toml"),
        "[package]\nname = 'old'\nedition = '2018'\n[dependencies]\nfutures = '0.1'",
    )
    .unwrap();
    std::fs::write(root.path().join("a file.rs"), source).unwrap();
    root
}

fn scan(source: &str, flags: &[&str]) -> Run {
    let root = package(source);
    finish(command(&["scan"]).args(flags).current_dir(&root))
}

#[test]
fn verify_prints_a_table_events_and_json() {
    let all = run(&["verify"]);
    assert_eq!((all.status, &*all.err), (Some(0), ""), "{}", all.out);
    assert!(all.out.ends_with("31 of 31 recipes agree in all four ways\n"));
    assert!(run(&["verify", "quick_stream", "--verbose"]).out.contains("old | poll Some(9)"));
    let json: Value =
        serde_json::from_str(&run(&["verify", "join", "--format", "json"]).out).unwrap();
    assert_eq!(
        (&json["recipes"][0]["name"], &json["recipes"][0]["agree"]),
        (&"join".into(), &true.into())
    );
}

#[test]
fn a_near_miss_gets_a_suggestion_and_status_2() {
    let cases: [(&[&str], _); 5] = [
        (&["verify", "quik_stream"], "`quick_stream`"),
        (&["show", "link-checker"], "`link_checker`"),
        (&["explain", "stream-skp"], "`stream-skip`"),
        (&["explain", "Stream::for_eech"], "`Stream::for_each`"),
        (&["scan", "--rule", "old_api"], "`old-api`"),
    ];
    for (arguments, suggestion) in cases {
        let run = run(arguments);
        assert!(
            run.status == Some(2)
                && run.out.is_empty()
                && run.err.contains(&format!("did you mean {suggestion}")),
            "{}",
            run.err
        );
    }
}

#[test]
fn show_lists_and_fits_the_width() {
    assert_eq!(run(&["show"]).out.lines().count(), 31);
    let is_side_by_side = |width| {
        run(&["show", "join", "--width", width])
            .out
            .lines()
            .next()
            .unwrap()
            .contains("modern/src/join.rs")
    };
    assert!(is_side_by_side("160") && !is_side_by_side("80"));
    for width in ["80", "160"] {
        let text = run(&["show", "join", "--width", width]).out;
        assert!(text.contains("a.join(b)") && text.contains("future::try_join(a, b).await"));
        assert!(text.lines().all(|line| line.len() <= width.parse().unwrap()));
    }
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
    assert_eq!(scan("fn f() {}", &[]).status, Some(0));
    assert_eq!(scan(TRAP, &["--rule", "bridge"]).status, Some(0));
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
    assert_eq!([count(&[]), count(&["--all"])], [20, 501]);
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

#[test]
fn there_is_no_colour_in_a_pipe_and_no_noise_on_a_closed_one() {
    assert!(!run(&["verify", "join"]).out.contains('\x1b'));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = finish(command(&["explain"]).stdout(writer));
    assert_eq!((closed.status, &*closed.err), (Some(0), ""));
}
