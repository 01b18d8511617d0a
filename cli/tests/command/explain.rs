//! `explain`, on its arguments and on stdin.

use crate::{Run, command, finish, run};
use futures_migrate_reference::{errors, hazards};
use std::io::{Seek, Write};

const LOG: &str = "\
   Compiling tokio-core v0.1.18
warning: unused import: `tokio_timer::Delay`
error[E0432]: unresolved import `futures::sync`
 --> src/a.rs:1:14
error[E0382]: use of moved value: `*caf\u{e9}_<b>_`
error[E0432]: unresolved import `futures::sync`
 --> src/b.rs:1:14
error: could not compile `app` (lib) due to 3 previous errors
";

fn on_stdin(bytes: impl AsRef<[u8]>, columns: usize) -> Run {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes.as_ref()).and_then(|()| file.rewind()).unwrap();
    finish(command(&["explain", "-"]).stdin(file).env("COLUMNS", columns.to_string()))
}

fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn explain_takes_an_id_an_api_or_a_message() {
    let cases = [
        ("send-all-close", "only flushes it"),
        ("Stream::for_each", "stream-while-let-ok"),
        ("futures::Stream::for_each", "try_for_each"),
        ("tokio::run", "run-waits-for-spawned"),
        (".wait()", "futures01::Sink::wait"),
        ("Delay::new", "timer-outside-runtime"),
        ("tokio-core", "tokio 1"),
        (
            "called `Result::unwrap()` on an `Err` value: SpawnError { is_shutdown: true }",
            "found no old executor",
        ),
        ("error[E0277]: `{async block@src/main.rs:1:1}` cannot be\n unpinned", "not-unpin"),
        ("cannot start a runtime", "runtime-within-runtime"),
    ];
    for (what, expected) in cases {
        let run = run(&["explain", what]);
        assert!(
            run.status == Some(0)
                && on_one_line(&run.out).contains(expected)
                && !run.out.contains("example!"),
            "{what}: {}{}",
            run.out,
            run.err
        );
    }
    let index = run(&["explain"]).out;
    assert!(index.contains("hyper-half-close") && index.contains("futures-migrate explain -"));
}

#[test]
fn a_log_gets_each_answer_once_and_what_has_none_is_named() {
    let run = on_stdin(LOG, 100);
    assert_eq!((run.status, &*run.err), (Some(0), ""));
    assert_eq!(run.out.matches("  port: ").count(), 1, "{}", run.out);
    let answer =
        "futures01::sync\n  for: error[E0432]: unresolved import `futures::sync` (and 1 more)\n";
    let rest =
        "No answer for 1 of 3 messages\n  error[E0382]: use of moved value: `*caf\u{e9}_<b>_`\n";
    assert!(run.out.starts_with(answer) && run.out.ends_with(rest), "{}", run.out);
}

#[test]
fn a_log_means_the_same_however_it_was_saved() {
    let utf16 =
        |text: &str, unit: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(unit));
    let each_line =
        |edit: fn(&str) -> String| Vec::from_iter(LOG.lines().map(edit)).join("\n").into_bytes();
    let marked = format!("\u{feff}{LOG}");
    let forms = [
        LOG.replace('\n', "\r\n").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(LOG, u16::to_le_bytes),
        marked.clone().into_bytes(),
        LOG.replace("error", "\x1b[1m\x1b[91merror\x1b[0m").into_bytes(),
        each_line(|line| format!("app_1  | {line}")),
        each_line(|line| format!("2020-01-02T03:04:05.6Z {line}")),
        each_line(|line| {
            serde_json::json!({ "reason": "compiler-message", "message": { "rendered": line } })
                .to_string()
        }),
    ];
    let expected = on_stdin(LOG, 100).out;
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(on_stdin(form, 100).out, expected, "form {index}");
    }
}

#[test]
fn input_without_an_answer_gets_the_cause_and_status_2() {
    let cases: [(&[u8], _); 4] = [
        (b" \n", "2>&1"),
        (b"error[E0382]: use of \xff moved value", "no answer for this message"),
        (b"   Compiling tokio-core v0.1.18\n    Finished `dev` profile", "2 lines hold no error"),
        (b"frobnicate\xe2\x80\xae", "\"frobnicate\u{fffd}\""),
    ];
    for (input, cause) in cases {
        let run = on_stdin(input, 100);
        assert!(
            run.status == Some(2) && run.out.is_empty() && run.err.contains(cause),
            "{}",
            run.err
        );
    }
}

#[test]
fn a_hazard_shows_three_lines_with_their_results() {
    let text = on_one_line(&run(&["explain", "stream-map"]).out);
    for line in [
        "Old: `s.map(|_| 0)` gives `Ok(0)`, `Err(e)`",
        "Obvious port: `s.map(|_| Ok(0))` gives",
        "Faithful port: `s.map_ok(|_| 0)` gives",
    ] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn every_section_fits_the_terminal_and_has_no_helper_of_the_tests() {
    for section in hazards().iter().chain(errors()) {
        let text = on_stdin(section.id, 60).out;
        assert!(text.starts_with(section.id), "{text}");
        // Blocks of code are indented by four, and keep their lines.
        let is_code = |line: &str| section.explanation.contains(&format!("\n{}\n", &line[4..]));
        assert!(text.lines().all(|line| line.chars().count() <= 60 || is_code(line)), "{text}");
        let leftovers = ["drain01", "run01", "script(", "on_tokio", "example!", "**", "](", "```"];
        assert!(!leftovers.iter().any(|word| text.contains(word)), "{text}");
    }
}
