//! Wrong ports, and a test that `verify` reports each at the step that it breaks.

/// Lists changes to a recipe's shipped port, each with a part of the event that it must spoil.
macro_rules! wrong_ports {
    ($recipe:ident: $($flaw:literal breaks $step:literal { $($change:tt)* })*) => {
        #[allow(clippy::needless_update, reason = "some ports have one function")]
        pub(super) const PORTS: &[super::WrongPort] = {
            use $crate::$recipe::{Port, SHIPPED};
            &[$(super::WrongPort {
                flaw: $flaw,
                step: $step,
                recipe: $crate::Recipe {
                    new: recipe!($recipe, Port { $($change)*, ..SHIPPED }).new,
                    ..recipe!($recipe)
                },
            }),*]
        };
    };
}

mod server;

mod actor;
mod async_trait;
mod backpressure;
mod blocking_work;
mod broadcast_chat;
mod channel_buffer;
mod channel_error;
mod channel_threads;
mod channel_threads_blocking;
mod channel_unbounded;
mod codec;
mod combinator_chain;
mod core_handle;
mod custom_future;
mod custom_sink;
mod hello_service_fn;
mod hello_service_struct;
mod http_client;
mod iterate_streams;
mod join;
mod link_checker;
mod pinned_combinator;
mod quick_stream;
mod read_wrapper;
mod select;
mod shared_state;
mod spawn;
mod state_machine;
mod stream_timing;
mod tcp_greeter;
mod timeout;

use crate::{RECIPES, Recipe, Report, run};
use std::collections::BTreeSet;
use std::process::{Command, Output};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

const PORTS: [&[WrongPort]; RECIPES.len()] = [
    actor::PORTS,
    async_trait::PORTS,
    backpressure::PORTS,
    blocking_work::PORTS,
    broadcast_chat::PORTS,
    channel_buffer::PORTS,
    channel_error::PORTS,
    channel_threads::PORTS,
    channel_threads_blocking::PORTS,
    channel_unbounded::PORTS,
    codec::PORTS,
    combinator_chain::PORTS,
    core_handle::PORTS,
    custom_future::PORTS,
    custom_sink::PORTS,
    hello_service_fn::PORTS,
    hello_service_struct::PORTS,
    http_client::PORTS,
    iterate_streams::PORTS,
    join::PORTS,
    link_checker::PORTS,
    pinned_combinator::PORTS,
    quick_stream::PORTS,
    read_wrapper::PORTS,
    select::PORTS,
    shared_state::PORTS,
    spawn::PORTS,
    state_machine::PORTS,
    stream_timing::PORTS,
    tcp_greeter::PORTS,
    timeout::PORTS,
];

/// A port that hangs takes seconds and no CPU, so several are run at once.
const AT_ONCE: usize = 10;
/// The variable that tells a child process which port to run.
const CHOSEN: &str = "WRONG_PORT";

struct WrongPort {
    flaw: &'static str,
    step: &'static str,
    recipe: Recipe,
}

fn all_ports() -> impl Iterator<Item = &'static WrongPort> {
    PORTS.into_iter().flatten()
}

/// Checks one port, and prints each lesson of its recipe and whether the port breaks it.
#[test]
#[ignore = "the next test runs it, once for each port"]
fn one_wrong_port() {
    let chosen = std::env::var(CHOSEN).map_or(0, |number| number.parse().unwrap());
    let WrongPort { flaw, step, recipe } = all_ports().nth(chosen).unwrap();
    let Report { name, agree, ways: [old, new, ..] } = run(recipe, Duration::from_secs(60));
    // A lesson is named also if an example has shown the fault before it.
    let broken = new.events.last().and_then(|it| it.strip_prefix("broken ")?.split(" | ").next());
    let first = new.first_difference.as_ref().and_then(|it| it.old.as_deref());
    let blamed = Vec::from_iter(first.into_iter().chain(broken));
    assert!(
        !agree && blamed.iter().any(|event| event.contains(step)),
        "{name}: a port that {flaw} should break {step:?}: {:?}",
        new.first_difference
    );
    for lesson in old.events.iter().filter(|event| event.starts_with("lesson: ")) {
        println!(
            "\n{} {lesson}",
            if blamed.contains(&lesson.as_str()) { "broken" } else { "kept" }
        );
    }
}

/// In a process each, since the harness waits for every busy thread in its own.
#[test]
fn each_wrong_port_is_reported_and_each_lesson_has_one() {
    let (next, outputs) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let check = |chosen: usize| {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["--ignored", "--show-output", "one_wrong_port"])
            .envs([(CHOSEN, chosen.to_string()), ("RUST_BACKTRACE", "0".into())])
            .output();
        output.unwrap()
    };
    let failed = Mutex::new(Vec::new());
    let work = || {
        while let chosen = next.fetch_add(1, SeqCst)
            && chosen < all_ports().count()
        {
            match check(chosen) {
                output if output.status.success() => outputs.lock().unwrap().push(output),
                _ => failed.lock().unwrap().push(chosen),
            }
        }
    };
    std::thread::scope(|threads| (0..AT_ONCE).for_each(|_| drop(threads.spawn(work))));
    // Among so many, the old side can be slow enough to be taken for hung. Alone, its verdict counts.
    outputs.lock().unwrap().extend(failed.into_inner().unwrap().into_iter().map(check));
    let outputs = outputs.into_inner().unwrap();
    let text = |output: &Output| String::from_utf8_lossy(&output.stdout).into_owned();
    let missed = String::from_iter(outputs.iter().filter(|it| !it.status.success()).map(text));
    assert!(missed.is_empty(), "{missed}");

    let all = String::from_iter(outputs.iter().map(text));
    let lessons = |mark| BTreeSet::from_iter(all.lines().filter_map(|it| it.strip_prefix(mark)));
    let (kept, broken) = (lessons("kept lesson: "), lessons("broken lesson: "));
    assert!(!broken.is_empty() && kept.is_subset(&broken), "no port breaks {:?}", &kept - &broken);
}
