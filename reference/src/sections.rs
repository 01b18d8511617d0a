//! Pages whose sections each have an id as their heading.

use super::{ERROR_PAGES, HAZARD_PAGES, RULE_PAGES, code_spans};
use serde::Serialize;
use std::fmt;
use std::sync::LazyLock;

/// What the obvious port risks, the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Risk {
    /// It may never finish.
    Hang,
    /// It may lose messages, bytes or work.
    LostData,
    /// It may swallow an error, or invent one.
    HiddenError,
    /// It may panic.
    Panic,
    /// It differs in another way.
    Behaviour,
}

const RISKS: [(Risk, &str); 5] = [
    (Risk::Hang, "hang"),
    (Risk::LostData, "lost data"),
    (Risk::HiddenError, "hidden error"),
    (Risk::Panic, "panic"),
    (Risk::Behaviour, "behaviour"),
];

impl fmt::Display for Risk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(RISKS[*self as usize].1)
    }
}

/// A hazard, an error or a scan rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// Its heading.
    pub id: &'static str,
    /// Its first paragraph of prose, on one line.
    pub summary: String,
    /// All of its Markdown, without the lines that its examples hide.
    pub text: String,
    /// For a hazard, what it risks.
    pub risk: Option<Risk>,
    /// For a hazard, the old APIs at which it is reported. `()` ends a method, and `(0)` a call with a literal 0.
    pub look_for: Vec<&'static str>,
    /// For an error, the pieces of text by which it is known.
    pub messages: Vec<&'static str>,
}

/// Every hazard.
pub fn hazards() -> &'static [Section] {
    static ALL: LazyLock<Vec<Section>> = LazyLock::new(|| parse(HAZARD_PAGES));
    &ALL
}

/// Every compiler error and run-time message that is explained.
pub fn errors() -> &'static [Section] {
    static ALL: LazyLock<Vec<Section>> = LazyLock::new(|| parse(ERROR_PAGES));
    &ALL
}

/// The scan's rules that are not hazards.
pub fn rules() -> &'static [Section] {
    static ALL: LazyLock<Vec<Section>> = LazyLock::new(|| parse(RULE_PAGES));
    &ALL
}

fn parse(pages: &[&'static str]) -> Vec<Section> {
    pages.iter().flat_map(|page| page.split("\n## ").skip(1)).map(section).collect()
}

fn section(text: &'static str) -> Section {
    let after =
        |label| text.lines().find_map(|line| Some(line.split_once(label)?.1)).unwrap_or_default();
    let body = || text.lines().skip(1).filter(|line| !line.starts_with("# "));
    let prose = body()
        .skip_while(|line| line.is_empty() || line.starts_with("**"))
        .take_while(|line| !line.is_empty());
    Section {
        id: text.lines().next().unwrap_or_default(),
        summary: prose.collect::<Vec<_>>().join(" "),
        text: body().collect::<Vec<_>>().join("\n").trim().into(),
        risk: RISKS
            .iter()
            .find(|(_, name)| after("**Risk:** ").starts_with(name))
            .map(|(risk, _)| *risk),
        look_for: code_spans(after("**Look for:**")).collect(),
        messages: code_spans(after("**Message:**")).collect(),
    }
}
