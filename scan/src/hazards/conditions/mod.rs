//! The condition of each hazard, in one file for each page of the reference.
//!
//! The hazard's "Where" sentence says the same in words, so change the two together.

mod bytes;
mod channels;
mod futures;
mod hyper;
mod io;
mod runtime;
mod streams;
mod timers;

use super::site::Site;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// Whether a hazard can bite at a place where it is looked for.
type Condition = fn(&Site<'_>) -> bool;
/// Conditions by the id of their hazard.
type Table = &'static [(&'static str, Condition)];

/// For a hazard that the call alone is enough for.
const ALWAYS: Condition = |_| true;

const TABLES: [Table; 8] = [
    futures::TABLE,
    streams::TABLE,
    channels::TABLE,
    runtime::TABLE,
    timers::TABLE,
    io::TABLE,
    bytes::TABLE,
    hyper::TABLE,
];

pub(super) fn of(id: &str) -> Option<Condition> {
    static BY_ID: LazyLock<FxHashMap<&str, Condition>> =
        LazyLock::new(|| TABLES.concat().into_iter().collect());
    BY_ID.get(id).copied()
}

#[cfg(test)]
mod tests {
    use crate::reference::{Section, hazards};

    #[test]
    fn the_tables_and_the_pages_name_the_same_hazards() {
        let ids = |has: fn(&&Section) -> bool| {
            Vec::from_iter(hazards().iter().filter(has).map(|hazard| hazard.id))
        };
        let in_tables = Vec::from_iter(super::TABLES.concat().into_iter().map(|(id, _)| id));
        assert_eq!(in_tables, ids(|hazard| !hazard.look_for.is_empty()));
        assert_eq!(in_tables, ids(|hazard| hazard.condition.is_some()));
    }
}
