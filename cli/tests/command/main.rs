//! The command as a user runs it.

mod exact;
mod explain;
mod fix;
#[cfg(target_os = "linux")]
mod limits;
mod scan;

use serde_json::Value;
use std::process::{Command, Stdio};
use std::time::Duration;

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
    finish_within(Duration::from_secs(120), command)
}

fn finish_within(deadline: Duration, command: &mut Command) -> Run {
    let (child, (done, result)) = (command.spawn().unwrap(), std::sync::mpsc::channel());
    std::thread::spawn(move || done.send(child.wait_with_output()));
    let output = result.recv_timeout(deadline).expect("the command ends").unwrap();
    Run {
        status: output.status.code(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

fn run(arguments: &[&str]) -> Run {
    finish(&mut command(arguments))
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

#[test]
fn there_is_no_colour_in_a_pipe_and_no_noise_on_a_closed_one() {
    assert!(!run(&["verify", "join"]).out.contains('\x1b'));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = finish(command(&["explain"]).stdout(writer));
    assert_eq!((closed.status, &*closed.err), (Some(0), ""));
}
