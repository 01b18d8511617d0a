//! A pass says what it covered, and a check that covered nothing is no pass.

use crate::assert_fails;
use futures::{TryFutureExt, TryStreamExt, future};
use futures_migrate_parity::DivergenceKind::NotRun;
use futures_migrate_parity::input::{Plain, Promise};
use futures_migrate_parity::{Check, Coverage, Divergence, Probe, Script, Step};
use futures_migrate_tests::{deadline, old_delay};
use futures01::{Future as _, Stream as _};
use std::sync::mpsc;

/// Runs a check that must pass.
pub(crate) fn covered<I: std::fmt::Debug + 'static>(
    check: Check<I>,
    run: impl FnOnce(Check<I>) -> Result<(), Divergence>,
) -> Coverage {
    let (report, reported) = mpsc::channel();
    run(check.on_pass(move |coverage| report.send(coverage.clone()).unwrap())).unwrap();
    reported.try_recv().unwrap()
}

fn set_up(probe: &Probe) -> u8 {
    probe.effect("connecting");
    panic!("DATABASE_URL is not set")
}

#[test]
fn a_panic_in_the_set_up_of_every_generated_input_is_no_pass() {
    let check = |check: Check<(Plain<u8>, Probe)>| {
        check.futures(
            |(_, probe)| Ok::<_, ()>(set_up(&probe)),
            |(_, probe)| future::ok(set_up(&probe)),
        )
    };
    assert_fails(
        NotRun,
        "DATABASE_URL is not set, at tests/tests/parity/coverage.rs",
        check(Check::new()),
    );
    assert_eq!(covered(Check::on([(Plain(1), Probe::default())]), check).panics, 1);
}

#[test]
fn nor_is_one_in_every_call_or_in_a_task() {
    let check = || Check::<(Script<u8, u8>, Probe)>::new().cases(32);
    let each_item = check().streams(
        |(items, probe)| items.map(move |_| set_up(&probe)),
        |(items, probe)| items.map_ok(move |_| set_up(&probe)),
    );
    assert_fails(NotRun, "DATABASE_URL is not set", each_item);
    let in_a_task = check().futures(
        |(_, probe)| {
            let (answer, answered) = futures01::oneshot();
            tokio01::spawn(futures01::lazy(move || answer.send(set_up(&probe)).map_err(drop)));
            answered.map_err(drop)
        },
        |(_, probe)| tokio::spawn(async move { set_up(&probe) }).map_err(drop),
    );
    assert_fails(NotRun, "DATABASE_URL is not set", in_a_task);
}

#[test]
fn nor_is_a_hang_on_every_one_or_a_trace_with_nothing_left_in_it() {
    let check = Check::<Plain<u8>>::new;
    let hangs = check().futures(|_| futures01::empty::<(), ()>(), |_| future::pending());
    assert_fails(NotRun, "256 in a hang", hangs);
    assert_fails(
        NotRun,
        "no input gave a result",
        check().normalize(|_| None).futures(Ok::<u8, ()>, |_| future::ok(0)),
    );
}

fn count_endings() -> Coverage {
    let steps = [Step::Item(1), Step::Item(2), Step::Item(0), Step::Error(1), Step::Never];
    let inputs = steps.map(|last| Promise::<u8, u8>::from([Step::Pend, last]));
    covered(Check::on(inputs).cancel_at_each_wait(), |check| {
        check.futures(|input| input.map(|n| 6 / n), |input| input.map_ok(|n| 6 / n))
    })
}

#[test]
fn a_pass_counts_how_its_inputs_ended() {
    let coverage = count_endings();
    let Coverage { inputs, values, errors, hangs, panics, cancellations, .. } = coverage;
    assert_eq!([inputs, values, errors, hangs, panics, cancellations], [5, 2, 1, 1, 1, 11]);
    assert!(coverage.first_panic.unwrap().starts_with("attempt to divide by zero"));
}

#[test]
fn the_environment_can_ask_every_check_for_its_counts() {
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.env("PARITY_COVERAGE", "1").arg("a_pass_counts_how_its_inputs_ended");
    let printed = String::from_utf8(deadline(move || child.output().unwrap()).stderr).unwrap();
    let counts =
        "inputs alike: 5, of which 2 ended in a value, 1 in an error, 1 in a hang and 1 in a panic";
    assert!(printed.contains(counts), "{printed}");
}

#[test]
fn a_pass_says_what_it_did_not_hold_against_the_port() {
    let coverage = covered(Check::<Script<(u8, u32), ()>>::new().constant(77), |check| {
        check.streams(|it| it.and_then(|item| old_delay(5).then(move |_| Ok(item))), |it| it)
    });
    let notes = coverage.notes.join(" ");
    assert!(notes.contains("The sides took different times"), "{coverage}");
    assert!(notes.contains("The constant 77 was a number of items only"), "{coverage}");
}
