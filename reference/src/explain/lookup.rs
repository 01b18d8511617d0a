//! From a path, as source or rustc spells it, to its entries in the API map.

use super::Answer;
use super::words::is_type;
use crate::{hazards, mapping_for, mappings, path_in_map};
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// No real path is longer, and the search takes cubic time.
const MOST_SEGMENTS: usize = 16;

/// The paths of the map in its order, and then those that only a hazard names.
static PATHS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let of_hazards = hazards().iter().flat_map(|hazard| hazard.apis());
    let mut seen = BTreeSet::new();
    let all = mappings().iter().map(|mapping| &*mapping.old).chain(of_hazards);
    all.filter(|path| seen.insert(*path)).collect()
});

/// The map's crates, of which one name may stand for several.
static CRATES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    PATHS.iter().copied().filter(|path| !path.contains("::") && !is_type(path)).collect()
});

/// The entries of `path`, or of the nearest type or module that holds it.
pub(super) fn nearest(path: &str) -> Vec<Answer> {
    let segments =
        Vec::from_iter(path.split("::").filter(|it| !["", "self", "crate"].contains(it)));
    if segments.len() > MOST_SEGMENTS {
        return Vec::new();
    }
    // What stands before the crate is a module that re-exports it.
    let mut modules = segments.iter().take_while(|segment| !is_type(segment));
    match modules.position(|segment| crates_named(segment).next().is_some()) {
        Some(at) => in_crate(segments[at], &segments[at + 1..]),
        None if segments.first().is_some_and(|it| ["std", "core", "alloc"].contains(it)) => {
            Vec::new()
        }
        None => without_crate(&segments),
    }
}

fn without_crate(segments: &[&str]) -> Vec<Answer> {
    let exact = ending_in(&segments.join("::"));
    let ([], [parents @ .., owner, name]) = (&exact[..], segments) else { return exact };
    let owners = ending_in(&[parents, &[owner]].concat().join("::"));
    let below = owners.iter().map(|owner| path_in_map(owner.title(), name));
    // Any program may have a module `io` or `server`, with items of its own.
    let is_surely_old = is_type(owner) || ["future", "stream", "sink"].contains(owner);
    let found = below.filter_map(|path| answer(&path));
    found.filter(|answer| is_surely_old || distance(answer) == (false, 0)).collect()
}

/// The entries whose path ends in `end`.
pub(super) fn ending_in(end: &str) -> Vec<Answer> {
    let ends_so = |path: &&str| {
        path.strip_suffix(end).is_some_and(|start| start.is_empty() || start.ends_with("::"))
    };
    PATHS.iter().copied().filter(ends_so).filter_map(answer).collect()
}

/// Whether `name` is that of an old crate and of no new one.
pub(super) fn is_old_crate(name: &str) -> bool {
    CRATES.contains(&name)
}

fn crates_named(name: &str) -> impl Iterator<Item = &'static str> {
    let is_named = move |it: &&str| *it == name || it.trim_end_matches(char::is_numeric) == name;
    CRATES.iter().copied().filter(is_named)
}

fn in_crate(name: &str, segments: &[&str]) -> Vec<Answer> {
    // rustc may print a type with its private module, as in `tokio_timer::delay::Delay`.
    let first_type = segments.iter().position(|segment| is_type(segment)).unwrap_or(0);
    let (modules, item) = segments.split_at(first_type);
    let best_in = |krate: &str| {
        let spellings = (0..=modules.len()).map(|kept| {
            let segments = modules[..kept].iter().chain(item);
            segments.fold(krate.to_owned(), |parent, name| path_in_map(&parent, name))
        });
        spellings.rev().filter_map(|path| answer(&path)).min_by_key(distance)
    };
    let mut found = Vec::from_iter(crates_named(name).filter_map(best_in));
    let least = found.iter().map(distance).min();
    found.retain(|answer| Some(distance(answer)) == least);
    if found.iter().all(Answer::is_vague) {
        found.truncate(1);
    }
    found
}

/// How far an answer's entry is from the name that was asked for.
fn distance(answer: &Answer) -> (bool, usize) {
    let below = match answer {
        Answer::Api { path, mapping } => path[mapping.old.len()..].matches("::").count(),
        Answer::Section(_) => 0,
    };
    (answer.is_vague(), below)
}

fn answer(path: &str) -> Option<Answer> {
    Some(Answer::Api { mapping: mapping_for(path)?, path: path.into() })
}
