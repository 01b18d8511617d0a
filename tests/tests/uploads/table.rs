//! The corners, in a fixed table.

use crate::case::{Answer, Case, Framing, HUGE, Moment, Place, Protocol, Second, Stop};
use crate::compare::{Bench, Summary};
use crate::excuses::{DECLARED, RACES};
use crate::separate_end;
use std::collections::HashSet;

pub(crate) const ANSWERS: &[Answer] = &[
    Answer::Accept(Moment::AfterEnd),
    Answer::Accept(Moment::BeforeReading),
    Answer::Accept(Moment::AfterFirstChunk),
    Answer::Echo,
    Answer::HandBack,
    Answer::Fail(Moment::AfterEnd),
    Answer::Fail(Moment::BeforeReading),
    Answer::Fail(Moment::AfterFirstChunk),
];

pub(crate) const STOPS: &[Stop] = &[
    Stop::Complete,
    Stop::HalfClose,
    Stop::Close,
    Stop::Reset,
    Stop::Malformed,
    Stop::Cancel,
    Stop::CancelQuietly,
];

/// Every combination of the values given so far.
pub(crate) struct Product(Vec<Case>);

impl Product {
    /// Five bytes, a 202, and five more for a task to read.
    pub(crate) fn of(protocol: Protocol) -> Self {
        Self(vec![Case {
            protocol,
            framing: Framing::Length,
            pieces: vec![5, 5],
            end_apart: false,
            with_head: true,
            upgrade: None,
            expect: false,
            answer: Answer::Accept(Moment::BeforeReading),
            place: Place::Task,
            late: false,
            stop: Stop::Complete,
            stop_after: 1,
            listens: true,
            second: Second::Afterwards,
        }])
    }

    pub(crate) fn vary<T: Clone>(self, values: &[T], field: fn(&mut Case) -> &mut T) -> Self {
        let with = |mut case: Case, value: &T| {
            *field(&mut case) = value.clone();
            case
        };
        Self(
            self.0
                .iter()
                .flat_map(|case| values.iter().map(|value| with(case.clone(), value)))
                .collect(),
        )
    }

    /// The three ways in which a body reaches a 0.12 handler.
    fn kinds_of_body(self) -> Self {
        let mut all = self
            .vary(&[Framing::Length, Framing::Streamed], |case| &mut case.framing)
            .vary(&[None, Some("h2c")], |case| &mut case.upgrade);
        all.0.retain(|case| case.framing == Framing::Length || case.upgrade.is_none());
        all
    }

    pub(crate) fn cases(self) -> impl Iterator<Item = Case> {
        self.0.into_iter().map(Case::playable)
    }

    pub(crate) fn handlers(self) -> Self {
        self.vary(ANSWERS, |case| &mut case.answer)
            .vary(&[Place::Future, Place::Task], |case| &mut case.place)
    }
}

fn table(protocol: Protocol) -> Vec<Case> {
    const BOTH: &[bool] = &[false, true];
    let base = || Product::of(protocol).kinds_of_body();
    let reading_on = [Answer::Accept(Moment::BeforeReading), Answer::Accept(Moment::AfterEnd)];
    let products = [
        // Every handler against every stop in the middle of the body.
        base().handlers().vary(STOPS, |case| &mut case.stop),
        // Stops before, in and after the body, also with the handler or the client behind.
        base()
            .vary(&reading_on, |case| &mut case.answer)
            .vary(STOPS, |case| &mut case.stop)
            .vary(&[0, 1, 2], |case| &mut case.stop_after)
            .vary(BOTH, |case| &mut case.late),
        base()
            .vary(&[Answer::Accept(Moment::BeforeReading), Answer::Echo], |case| &mut case.answer)
            .vary(STOPS, |case| &mut case.stop)
            .vary(&[false], |case| &mut case.listens),
        base()
            .vary(&[Answer::Echo], |case| &mut case.answer)
            .vary(&[Place::Future], |case| &mut case.place)
            .vary(&[true], |case| &mut case.late)
            .vary(STOPS, |case| &mut case.stop),
        base().handlers().vary(&[true], |case| &mut case.late),
        base()
            .handlers()
            .vary(&[vec![5]], |case| &mut case.pieces)
            .vary(&[true], |case| &mut case.end_apart),
        base()
            .vary(&[Answer::Fail(Moment::AfterFirstChunk)], |case| &mut case.answer)
            .vary(&[true], |case| &mut case.late)
            .vary(STOPS, |case| &mut case.stop),
        // All of the bytes, and then the end or a stop in its place.
        base()
            .vary(&[true], |case| &mut case.end_apart)
            .vary(&[2], |case| &mut case.stop_after)
            .vary(STOPS, |case| &mut case.stop),
        base()
            .vary(&[vec![]], |case| &mut case.pieces)
            .vary(&[0], |case| &mut case.stop_after)
            .vary(STOPS, |case| &mut case.stop),
        base().handlers().vary(&[false], |case| &mut case.listens),
        base()
            .handlers()
            .vary(&[true], |case| &mut case.expect)
            .vary(BOTH, |case| &mut case.with_head),
        // No body, an empty one, and one that is all there with its head.
        base()
            .vary(&[Framing::NoBody, Framing::Length, Framing::Streamed], |case| &mut case.framing)
            .vary(&[vec![], vec![1]], |case| &mut case.pieces)
            .vary(&[reading_on[0], reading_on[1], Answer::HandBack], |case| &mut case.answer)
            .vary(BOTH, |case| &mut case.expect)
            .vary(&[Second::Pipelined], |case| &mut case.second),
        base()
            .vary(&[vec![5, HUGE, 5]], |case| &mut case.pieces)
            .vary(&[reading_on[0], Answer::HandBack], |case| &mut case.answer)
            .vary(&[true], |case| &mut case.late)
            .vary(&[2], |case| &mut case.stop_after)
            .vary(&[Stop::Complete, Stop::Reset], |case| &mut case.stop),
    ];
    let mut known = HashSet::new();
    let cases = products.into_iter().flat_map(Product::cases);
    cases.filter(|case| !separate_end::includes(case) && known.insert(case.clone())).collect()
}

fn check(protocol: Protocol) {
    let (cases, bench) = (table(protocol), Bench::start(protocol));
    let Summary { mut failures, declared } = bench.compare_all(&cases);
    println!("{} cases on {} shims", cases.len(), bench.shims.len());
    for excuse in DECLARED.iter().filter(|excuse| excuse.protocols.contains(&protocol)) {
        for shim in bench.shims.iter().filter(|shim| !declared.contains(&(excuse.why, shim.name))) {
            failures.push(format!("{} never showed this difference: {}", shim.name, excuse.why));
        }
    }
    // A race need not show, but it must have a case.
    for race in RACES.iter().filter(|race| race.protocols.contains(&protocol)) {
        if !cases.iter().any(race.when) {
            failures.push(format!("no case has this race: {}", race.why));
        }
    }
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn hyper011() {
    check(Protocol::Hyper011);
}

#[test]
fn hyper012() {
    check(Protocol::Hyper012);
}

#[test]
fn http2() {
    check(Protocol::Http2);
}
