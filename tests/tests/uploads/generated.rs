//! Cases drawn from a fixed seed, and shrunk when they fail.

use crate::case::{Case, FITS_UNREAD, Framing, HUGE, Place, Protocol, Second, Stop};
use crate::compare::Bench;
use crate::separate_end;
use crate::table::{ANSWERS, STOPS};
use futures_migrate_tests::{DEADLINE, current_thread};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub(crate) fn cases(protocol: Protocol) -> impl Strategy<Value = Case> {
    let framing = prop_oneof![
        1 => Just(Framing::NoBody),
        5 => Just(Framing::Length),
        4 => Just(Framing::Streamed),
    ];
    let size = prop_oneof![
        24 => 1..20_usize,
        6 => 20..FITS_UNREAD,
        // Around the first read buffer, an HTTP/2 frame and the first window.
        4 => (select(&[8_192_usize, 16_384, 65_535][..]), 0..3_usize).prop_map(|(edge, by)| edge - 1 + by),
        1 => FITS_UNREAD..HUGE,
    ];
    let body = (framing, prop::collection::vec(size, 0..5), any::<bool>(), any::<bool>());
    let head = (select(&[None, Some("h2c"), Some("websocket")][..]), prop::bool::weighted(0.3));

    let handler =
        (select(ANSWERS), select(&[Place::Future, Place::Task][..]), prop::bool::weighted(0.3));
    let stop = prop_oneof![1 => Just(Stop::Complete), 3 => select(STOPS)];
    let second = select(&[Second::Never, Second::Afterwards, Second::Pipelined][..]);
    let client = (stop, 0..5_usize, any::<bool>(), second);
    (body, head, handler, client).prop_map(move |(body, head, handler, client)| {
        let (framing, pieces, end_apart, with_head) = body;
        let (upgrade, expect) = head;
        let (answer, place, late) = handler;
        let (stop, stop_after, listens, second) = client;
        Case {
            protocol,
            framing,
            pieces,
            end_apart,
            with_head,
            upgrade,
            expect,
            answer,
            place,
            late,
            stop,
            stop_after,
            listens,
            second,
        }
        .playable()
    })
}

pub(crate) fn check(protocol: Protocol, cases: impl Strategy<Value = Case>) {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = 64;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    // Each step of shrinking a hang takes a whole deadline.
    config.max_shrink_time = DEADLINE.as_millis().try_into().unwrap();
    let (runtime, bench) = (current_thread(), Bench::start(protocol));
    let result = TestRunner::new(config).run(&cases, |case| {
        let verdict = runtime.block_on(bench.compare(&case));
        prop_assert!(verdict.faults.is_empty(), "{verdict}\n");
        Ok(())
    });
    result.unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn hyper011() {
    check(Protocol::Hyper011, cases(Protocol::Hyper011));
}

#[test]
fn hyper012() {
    check(Protocol::Hyper012, cases(Protocol::Hyper012));
}

#[test]
fn http2() {
    let cases = cases(Protocol::Http2).prop_map(|case| {
        if separate_end::includes(&case) {
            Case { framing: Framing::Streamed, ..case }.playable()
        } else {
            case
        }
    });
    check(Protocol::Http2, cases);
}
