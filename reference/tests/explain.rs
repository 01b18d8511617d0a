//! What `explain` finds for names, messages and logs.

use futures_migrate_reference::{Answer, errors, explain, hazards, mappings};

fn titles(text: &str) -> Vec<String> {
    let answers = explain(text).into_iter().flat_map(|message| message.answers);
    answers.map(|answer| answer.title().to_owned()).collect()
}

fn sample() -> impl Iterator<Item = (&'static str, &'static str)> {
    let cases = include_str!("messages.txt").split("\n> ").skip(1);
    cases.map(|case| case.split_once('\n').unwrap())
}

#[test]
fn each_message_of_the_sample_gets_its_answer_first() {
    let first = |message| titles(message).into_iter().next().unwrap_or("-".into());
    let found = sample().map(|(expected, message)| (expected, first(message), message));
    let wrong = Vec::from_iter(found.filter(|(expected, found, _)| expected != found));
    assert!(sample().count() > 60 && wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_message_in_a_log_gets_the_answers_that_it_gets_alone() {
    let errors = Vec::from_iter(sample().map(|case| case.1).filter(|it| it.starts_with("error")));
    let log = format!(
        "   Compiling tokio-core v0.1.18\n{}error: could not compile `app`",
        errors.concat()
    );
    assert_eq!(explain(&log).len(), errors.len());
    assert_eq!(titles(&log), Vec::from_iter(errors.into_iter().flat_map(titles)));
}

#[test]
fn an_old_name_is_found_in_each_spelling_alone_and_in_a_message() {
    for (spelling, path) in [
        ("Async::NotReady", "futures01::Async::NotReady"),
        ("futures::Async::NotReady", "futures01::Async::NotReady"),
        ("tokio::prelude::Async::NotReady", "futures01::Async::NotReady"),
        ("tokio_timer::Delay", "tokio01::timer::Delay"),
        ("tokio_timer::delay::Delay", "tokio01::timer::Delay"),
        ("tokio::timer::Delay", "tokio01::timer::Delay"),
        ("jsonrpc_core::futures::IntoFuture", "futures01::IntoFuture"),
        ("futures::future::Future", "futures01::Future"),
        ("Core::run", "tokio_core::reactor::Core::run"),
        ("core_threads", "tokio01::runtime::Builder::core_threads"),
        ("CpuPool", "futures_cpupool::CpuPool"),
    ] {
        let in_source =
            format!("error[E0308]: mismatched types\n  |\n7 |     let x = {spelling};\n");
        for text in [spelling.into(), format!("what now for `{spelling}`?"), in_source] {
            assert!(titles(&text).iter().any(|it| it == path), "{text}: {:?}", titles(&text));
        }
    }
}

#[test]
fn a_missing_module_brings_the_items_that_were_imported_from_it() {
    let error = "error[E0432]: unresolved import `tokio::timer`\n  |\n1 | use tokio::timer::{Delay, Interval};";
    assert_eq!(
        titles(error),
        ["tokio01::timer", "tokio01::timer::Delay", "tokio01::timer::Interval"]
    );
}

#[test]
fn every_entry_is_found_by_its_path() {
    for entry in mappings() {
        let is_it =
            |it: &Answer| matches!(it, Answer::Api { mapping, .. } if mapping.new == entry.new);
        assert!(
            explain(&entry.old)[0].answers.iter().any(is_it),
            "{}: {:?}",
            entry.old,
            titles(&entry.old)
        );
    }
}

#[test]
fn every_listed_message_leads_to_its_section_from_a_panic() {
    for section in hazards().iter().chain(errors()) {
        for message in &section.messages {
            let panic = format!(
                "thread 'main' (7) panicked at src/main.rs:1:1:\n{message}\nnote: run with"
            );
            assert!(titles(&panic).iter().any(|it| it == section.id), "{message}");
        }
    }
}

#[test]
fn the_two_tokios_are_told_apart_by_their_lack_of_a_reactor() {
    let start = "thread 'main' panicked at src/main.rs:1:1:\nthere is no reactor running";
    let of = |runtime| titles(&format!("{start}, must be called from the context of {runtime}"));
    assert_eq!(of("a Tokio 0.2.x runtime"), ["no-tokio02-running"]);
    assert_eq!(of("Tokio runtime"), ["no-tokio02-running"]);
    let new = of("a Tokio 1.x runtime");
    assert_eq!(
        new,
        [
            "no-reactor-running",
            "timer-outside-runtime",
            "timer-without-runtime",
            "socket-outside-runtime"
        ]
    );
    let cut_short = titles("it says: there is no reactor running");
    assert_eq!(cut_short, ["no-reactor-running", "no-tokio02-running"]);
}

#[test]
fn an_endless_path_is_not_searched() {
    let path = |modules| format!("tokio_timer::{}Delay", "private::".repeat(modules));
    assert_eq!(titles(&path(2)), ["tokio01::timer::Delay"]);
    assert!(titles(&path(100)).is_empty());
}

#[test]
fn no_piece_of_a_message_makes_it_panic() {
    let odd = "error: `é` is private\n1 | é::é\n  | ^^^^^^^^^^^^é^\n";
    for message in sample().map(|case| case.1).take(6).chain([odd]) {
        for (cut, _) in message.char_indices().step_by(3) {
            let count = explain(&message[..cut]).len() + explain(&message[cut..]).len();
            assert!(count <= 2, "{message} at {cut}");
        }
    }
}
