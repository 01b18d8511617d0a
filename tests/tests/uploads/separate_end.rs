//! HTTP/2 bodies with a `content-length` whose END_STREAM comes in a frame of its own.
//!
//! An old `Body` made outside hyper ends at its length, and only here can a stream go on from
//! there. These cases stand apart from the others so that they cannot hide them.

use crate::case::{Case, Framing, Protocol};
use crate::compare::Bench;
use crate::generated;
use crate::table::{Product, STOPS};
use proptest::strategy::Strategy;

pub(crate) fn includes(case: &Case) -> bool {
    (case.protocol, case.framing) == (Protocol::Http2, Framing::Length) && case.end_apart
}

/// All of the bytes, and then the end or a stop in its place.
fn stops_after(pieces: &[usize]) -> Product {
    Product::of(Protocol::Http2)
        .vary(&[pieces.to_vec()], |case| &mut case.pieces)
        .vary(&[true], |case| &mut case.end_apart)
        .vary(&[pieces.len()], |case| &mut case.stop_after)
        .vary(STOPS, |case| &mut case.stop)
}

fn check(product: Product) {
    let cases: Vec<Case> = product.cases().collect();
    let failures = Bench::start(Protocol::Http2).compare_all(&cases).failures;
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_length_of_zero_is_not_yet_the_end() {
    check(stops_after(&[]));
    check(stops_after(&[]).handlers());
}

#[test]
fn the_last_bytes_do_not_wait_for_the_end() {
    // A late reader comes first, since with it bytes that are held back show without a hang.
    check(stops_after(&[5]).vary(&[true], |case| &mut case.late));
    check(stops_after(&[5, 5]).handlers());
    let cases = generated::cases(Protocol::Http2)
        .prop_map(|case| Case { framing: Framing::Length, end_apart: true, ..case }.playable());
    generated::check(Protocol::Http2, cases);
}
