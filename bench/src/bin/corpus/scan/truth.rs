//! Judges the quick scan's uses by what the compiler saw.
//!
//! A use is right if rustc reports an old item at its place, under whatever name. It is false if
//! the exact scan drops it. The rest is not judged: the exact scan keeps it without rustc's word,
//! since it was not compiled, or is an import or a macro of which rustc says nothing.

use crate::files::Files;
use futures_migrate_scan::exact::{Compiled, Syntax};
use futures_migrate_scan::{Kind, Report};
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

/// The traits whose method calls the targets are about.
const TRAITS: [&str; 4] = ["Future", "IntoFuture", "Sink", "Stream"];

/// Where a path or a method's name begins, counted as in a finding.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    file: PathBuf,
    line: usize,
    column: usize,
}

/// The old item at each place.
pub(super) type Uses = BTreeMap<Place, String>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    Found,
    Missed,
    False,
}

/// What the quick scan did at one place.
pub(super) struct Verdict {
    pub(super) outcome: Outcome,
    /// Whether it is a method call of one of [`TRAITS`], or was taken for one.
    pub(super) is_call: bool,
    place: Place,
    api: String,
}

pub(super) struct Truth {
    methods: Uses,
    paths: Uses,
    /// What the exact scan reports, with or without rustc's word.
    kept: Uses,
}

/// The uses in a report, with those that a hand-written impl covers.
pub(super) fn uses(report: &Report) -> Uses {
    // A call that crashes on today's compiler is reported as a fault alone.
    let is_use = |kind| matches!(kind, Kind::Fault | Kind::Impl | Kind::Hazard | Kind::Use);
    let mut uses = Uses::new();
    for finding in report.findings.iter().filter(|it| is_use(it.kind)) {
        let covered = finding.covers.iter().map(|it| (it.line, it.column, &it.api));
        for (line, column, api) in covered.chain([(finding.line, finding.column, &finding.api)]) {
            uses.insert(Place { file: finding.file.clone().into(), line, column }, api.clone());
        }
    }
    uses
}

impl Truth {
    /// `files` are those in `root`, of which `exact` is the report.
    pub(super) fn new(root: &Path, files: &Files, compiled: &Compiled, exact: &Report) -> Self {
        let (mut methods, mut paths, kept) = (Uses::new(), Uses::new(), uses(exact));
        for (file, bytes) in &files.0 {
            let Ok(text) = str::from_utf8(bytes) else { continue };
            for it in compiled.uses_in(&root.join(file)).iter().filter(|it| !it.is_bridge) {
                let place = Place::new(file, &text[..it.range.start]);
                if it.syntax == Syntax::Method {
                    methods.insert(place, it.api.clone());
                    continue;
                }
                // rustc reports a path's segments, and the scan its beginning.
                let mut earlier = kept.range(Place { column: 0, ..place.clone() }..=place);
                if let Some((start, api)) = earlier.rfind(|(at, _)| !methods.contains_key(at)) {
                    paths.insert(start.clone(), api.clone());
                }
            }
        }
        Self { methods, paths, kept }
    }

    /// A verdict for each true use and each false one, by place.
    pub(super) fn judge(self, mut quick: Uses) -> Vec<Verdict> {
        let methods =
            self.methods.into_iter().map(|(place, api)| (is_of_a_trait(&api), place, api));
        let paths = self.paths.into_iter().map(|(place, api)| (false, place, api));
        let mut verdicts = Vec::from_iter(methods.chain(paths).map(|(is_call, place, api)| {
            let outcome = quick.remove(&place).map_or(Outcome::Missed, |_| Outcome::Found);
            Verdict { outcome, is_call, place, api }
        }));
        for (place, api) in quick.into_iter().filter(|(place, _)| !self.kept.contains_key(place)) {
            let is_call = is_of_a_trait(&api);
            verdicts.push(Verdict { outcome: Outcome::False, is_call, place, api });
        }
        verdicts.sort_by(|a, b| a.place.cmp(&b.place));
        verdicts
    }
}

fn is_of_a_trait(api: &str) -> bool {
    api.starts_with("futures01::") && api.rsplit("::").nth(1).is_some_and(|it| TRAITS.contains(&it))
}

impl Place {
    /// The place that follows `before`, which is the start of the file's text.
    fn new(file: &Path, before: &str) -> Self {
        let last = before.rsplit('\n').next().unwrap_or_default();
        let (line, column) = (before.matches('\n').count() + 1, last.chars().count() + 1);
        Self { file: file.into(), line, column }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { outcome, is_call, place: Place { file, line, column }, api } = self;
        let group = if *is_call { "call" } else { "other" };
        write!(formatter, "{outcome:?}\t{group}\t{}\t{line}\t{column}\t{api}", file.display())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MAP: &str = "futures01::Future::map";
    const FREEZE: &str = "bytes04::BytesMut::freeze";

    fn on_lines(uses: &[(usize, &str)]) -> Uses {
        let place = |line| Place { file: "a.rs".into(), line, column: 1 };
        uses.iter().map(|&(line, api)| (place(line), api.into())).collect()
    }

    #[test]
    fn judges_only_what_the_compiler_saw() {
        let truth = Truth {
            methods: on_lines(&[(1, MAP), (2, MAP), (3, FREEZE)]),
            paths: on_lines(&[(4, MAP)]),
            kept: on_lines(&[(1, MAP), (2, MAP), (3, FREEZE), (4, MAP), (6, MAP)]),
        };
        let quick = on_lines(&[(1, "futures01::Stream::map"), (4, MAP), (5, MAP), (6, MAP)]);
        let verdicts = truth.judge(quick).into_iter();
        assert_eq!(
            Vec::from_iter(verdicts.map(|it| (it.place.line, it.outcome, it.is_call))),
            [
                (1, Outcome::Found, true),
                (2, Outcome::Missed, true),
                (3, Outcome::Missed, false),
                (4, Outcome::Found, false),
                (5, Outcome::False, true),
            ]
        );
    }

    #[test]
    fn counts_columns_in_characters() {
        let place = Place::new("a.rs".as_ref(), "//\r\né(");
        assert_eq!((place.line, place.column), (2, 3));
    }
}
