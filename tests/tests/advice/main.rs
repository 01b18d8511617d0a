//! The API map's advice on futures, streams, sinks, channels and timers, run against the old code.

#![expect(deprecated, reason = "the map covers what futures 0.1 had deprecated")]
#![expect(clippy::unit_arg, reason = "an effect and its answer read best on one line")]

#[macro_use]
mod row;

mod channels;
mod constructors;
mod future_methods;
mod inputs;
mod locks;
mod operations;
mod sink_methods;
mod spawning;
mod stream_methods;
mod timers;

use futures_migrate_reference::{Mapping, mappings};

/// The parts of the map in which every row must be tried.
const HEADINGS: &[&str] = &[
    "futures01::Future",
    "futures01::Stream",
    "futures01::Sink",
    "futures01::future",
    "futures01::stream",
    "futures01::sync",
    "futures01::unsync",
    "tokio01::util",
    "tokio01::sync",
    "tokio01::timer",
];

/// One name from each row that only names a type, a trait or a module.
const WITHOUT_BEHAVIOUR: &[&str] = &[
    "futures01::Future::Item",
    "futures01::Stream::Item",
    "futures01::Sink::SinkItem",
    "futures01::Sink::SinkError",
    "futures01::future",
    "futures01::future::BoxFuture",
    "futures01::future::Executor",
    "futures01::future::FutureFrom",
    "futures01::future::FutureResult",
    "futures01::future::Shared",
    "futures01::stream",
    "futures01::stream::BoxStream",
    "futures01::sync",
    "futures01::sync::mpsc",
    "futures01::sync::oneshot",
    "futures01::unsync",
    "tokio01::sync",
    "tokio01::timer",
    "tokio01::timer::Error",
    "tokio01::util",
    "tokio01::util::StreamExt",
];

/// The rows whose old side aborts the process, as a test in `channels` shows.
const CANNOT_BE_RUN: &[&str] =
    &["tokio01::sync::oneshot", "tokio01::sync::oneshot::Sender::poll_close"];

#[test]
fn every_row_is_tried_or_has_no_behaviour() {
    let named = [
        channels::TRIED,
        constructors::TRIED,
        future_methods::TRIED,
        locks::TRIED,
        sink_methods::TRIED,
        spawning::TRIED,
        stream_methods::TRIED,
        timers::TRIED,
        WITHOUT_BEHAVIOUR,
        CANNOT_BE_RUN,
    ];
    let cells = Vec::from_iter(named.concat().into_iter().map(row::cell));
    // The names of one row share its cell, and two rows may have the same words.
    let is_named = |mapping: &Mapping| cells.iter().any(|cell| std::ptr::eq(*cell, mapping.new));
    let is_below = |mapping: &Mapping| {
        HEADINGS.iter().any(|heading| mapping.old.starts_with(&format!("{heading}::")))
    };
    let rows = Vec::from_iter(mappings().iter().filter(|mapping| is_below(mapping)));
    assert!(rows.len() > 150, "{rows:?}");
    let untried = Vec::from_iter(rows.iter().filter(|it| !is_named(it)).map(|it| &it.old));
    assert!(untried.is_empty(), "no check names these: {untried:?}");
}
