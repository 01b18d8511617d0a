//! Turns the facts of one file into findings.

mod kinds;
mod methods;
mod place;

pub(crate) use kinds::Index;

use crate::reference::{self, Section};
use crate::resolve::{Meaning, Resolver, Tree};
use crate::source::{PathUse, Role};
use crate::{Confidence, Finding};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::LazyLock;

pub(crate) const OLD_API: &str = "old-api";
pub(crate) const HAND_WRITTEN: &str = "hand-written-impl";
pub(crate) const BRIDGE: &str = "bridge";

const HAND_WRITTEN_TRAITS: &[&str] = &[
    "futures01::Future",
    "futures01::Stream",
    "futures01::Sink",
    "hyper011::server::Service",
    "hyper012::service::Service",
    "hyper013::service::Service",
];

/// A `Service` of a crate outside the old stack, as the API map names it.
const OTHER_SERVICE: &str = "Service";

/// The hazards by the API at which they are reported.
static TRIGGERS: LazyLock<FxHashMap<&str, Vec<&Section>>> = LazyLock::new(|| {
    let mut triggers = FxHashMap::<_, Vec<_>>::default();
    for hazard in reference::hazards() {
        hazard
            .look_for
            .iter()
            .for_each(|api| triggers.entry(api.trim_end_matches("()")).or_default().push(hazard));
    }
    triggers
});

fn hazards_at(api: &str) -> impl Iterator<Item = &'static Section> + use<> {
    TRIGGERS.get(api).into_iter().flatten().copied()
}

/// A finding before it is placed.
struct Match {
    rule: &'static str,
    hazard: Option<&'static Section>,
    api: String,
    range: Range<usize>,
    confidence: Confidence,
    public: bool,
}

impl Match {
    fn new(rule: &'static str, api: &str, range: &Range<usize>, confidence: Confidence) -> Self {
        Self {
            rule,
            hazard: None,
            api: api.into(),
            range: range.clone(),
            confidence,
            public: false,
        }
    }

    /// One match for each hazard, or this one if there is none.
    fn or_hazards(self, hazards: impl Iterator<Item = &'static Section>) -> Vec<Self> {
        let each = |hazard: &'static Section| Self {
            rule: hazard.id,
            hazard: Some(hazard),
            api: self.api.clone(),
            range: self.range.clone(),
            ..self
        };
        let matches: Vec<_> = hazards.map(each).collect();
        if matches.is_empty() { vec![self] } else { matches }
    }
}

/// The findings of `file`, each with the index of its package.
pub(crate) fn findings(tree: &Tree<'_>, index: &Index, file: usize) -> Vec<(usize, Finding)> {
    let facts = &tree.sources[file].facts;
    let mut resolver = Resolver::new(tree);
    let meanings: Vec<_> = (0..facts.paths.len()).map(|id| resolver.resolve(file, id)).collect();
    let mut matches: Vec<_> = facts
        .paths
        .iter()
        .zip(&meanings)
        .flat_map(|(path, meaning)| path_matches(path, meaning))
        .collect();
    matches.extend(methods::matches(tree, index, &mut resolver, file, &meanings));
    matches.sort_by_key(|it| it.range.start);

    let mut counted = vec![false; matches.len()];
    let mut whole_impls = Vec::new();
    for it in &facts.impls {
        let inside = matches.partition_point(|other| other.range.start < it.header.start)
            ..matches.partition_point(|other| other.range.start < it.end);
        let (inside, counted) = (&matches[inside.clone()], &mut counted[inside]);
        let api = match &meanings[it.of] {
            Meaning::Old(api) if HAND_WRITTEN_TRAITS.contains(&&**api) => api,
            // tower and actix each had one. Its `poll_ready` shows the generation.
            _ if facts.paths[it.of].segments.last().is_some_and(|name| name == OTHER_SERVICE)
                && inside.iter().any(|other| other.api == "futures01::Poll") =>
            {
                OTHER_SERVICE
            }
            _ => continue,
        };
        for (other, counted) in inside.iter().zip(counted) {
            *counted |= other.range.start < it.header.end
                || other.rule == OLD_API && other.api.starts_with("futures01::");
        }
        let public = facts.public_types.contains(&it.for_type);
        whole_impls.push(Match {
            public,
            ..Match::new(HAND_WRITTEN, api, &it.header, Confidence::Certain)
        });
    }
    let mut matches: Vec<_> = matches
        .into_iter()
        .zip(counted)
        .filter(|(_, counted)| !counted)
        .map(|(it, _)| it)
        .chain(whole_impls)
        .collect();
    matches.sort_by_key(|it| it.range.start);
    place::findings(tree, file, matches)
}

fn path_matches(path: &PathUse, meaning: &Meaning) -> Vec<Match> {
    let found = |rule, api| Match::new(rule, api, &path.range, Confidence::Certain);
    let api = match meaning {
        Meaning::Old(api) => api,
        Meaning::Bridge(api) => return vec![found(BRIDGE, api)],
        _ => return Vec::new(),
    };
    let triggers = match path.role {
        // An extension trait shows only in its import.
        Role::Import if api.ends_with("Ext") => vec![api.clone()],
        Role::Import | Role::ExternCrate | Role::Type => Vec::new(),
        Role::Call { .. } | Role::Value | Role::Macro => {
            let owner = api.rsplit_once("::").map(|(owner, _)| owner.to_owned());
            let module =
                owner.as_ref().and_then(|owner| Some(owner.rsplit_once("::")?.0.to_owned()));
            let with_zero =
                (path.role == Role::Call { with_zero: true }).then(|| format!("{api}(0)"));
            [with_zero, Some(api.clone()), owner, module].into_iter().flatten().collect()
        }
    };
    Match { public: path.public, ..found(OLD_API, api) }
        .or_hazards(triggers.iter().flat_map(|api| hazards_at(api)))
}
