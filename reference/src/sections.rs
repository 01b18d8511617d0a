//! Pages whose sections each have an id as their heading.

use super::{ERROR_PAGES, HAZARD_PAGES, RULE_PAGES, code_spans};
use serde::Serialize;
use std::fmt;
use std::sync::LazyLock;

/// The first line of an example that needs the tests' helpers.
const USES_HELPERS: &str = "# futures_migrate_tests::example!();";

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
    /// For a hazard, the old APIs at which it is looked for. `()` ends a method, and `(0)` a call with a literal 0.
    pub look_for: Vec<&'static str>,
    /// For a hazard that is looked for, the sentence that says what must surround such a call for
    /// it to be reported. It is Markdown, on one line.
    pub condition: Option<String>,
    /// The pieces of text by which it is known. In one, `...` stands for any text.
    pub messages: Vec<&'static str>,
    /// Its Markdown for a reader who has no other page: without the examples that use the tests'
    /// helpers, and without the lists that are there for the tools.
    pub explanation: String,
}

impl Section {
    /// The paths of [`look_for`](Self::look_for), without their brackets.
    pub fn apis(&self) -> impl Iterator<Item = &'static str> {
        self.look_for.iter().filter_map(|key| key.split('(').next())
    }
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
    let body = || text.lines().skip(1).filter(|line| !is_hidden(line));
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
        condition: text.split_once("\n**Where:** ").map(|(_, rest)| {
            Vec::from_iter(rest.lines().take_while(|line| !line.is_empty())).join(" ")
        }),
        messages: text
            .lines()
            .filter_map(|line| line.strip_prefix("**Message:**"))
            .flat_map(code_spans)
            .collect(),
        explanation: explanation(text),
    }
}

fn explanation(text: &str) -> String {
    let (mut kept, mut lines) = (Vec::new(), text.lines().skip(1));
    while let Some(line) = lines.next() {
        if line.starts_with("```") {
            let code = Vec::from_iter(lines.by_ref().take_while(|line| *line != "```"));
            if !code.contains(&USES_HELPERS) {
                kept.push(line);
                kept.extend(
                    code.into_iter().filter(|it| !(line.starts_with("```rust") && is_hidden(it))),
                );
                kept.push("```");
            }
        } else if line.starts_with("**Where:**") {
            lines.find(|line| line.is_empty());
        } else if !line.starts_with("**Message:**") && !line.starts_with("**Risk:**") {
            kept.push(line);
        }
    }
    kept.dedup_by(|a, b| a.is_empty() && b.is_empty());
    kept.join("\n").trim().into()
}

fn is_hidden(line: &str) -> bool {
    line.starts_with("# ")
}
