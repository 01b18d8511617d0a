//! Reads the parts of the page that the tests build and run.

const PAGE: &str = include_str!("../../../reference/compiler.md");

/// The text below one heading.
#[derive(Clone, Copy)]
pub(crate) struct Section(&'static str);

impl Section {
    pub(crate) fn named(id: &str) -> Self {
        let mut sections = PAGE.split("\n## ").skip(1);
        let text = sections.find(|text| text.lines().next() == Some(id));
        Self(text.unwrap_or_else(|| panic!("the page has no section {id}")))
    }

    /// Every fenced block in `language`. The count is fixed, so that a new one cannot go untested.
    pub(crate) fn blocks<const N: usize>(self, language: &str) -> [&'static str; N] {
        let fenced = self.0.split("```").skip(1).step_by(2);
        exactly(fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')))
    }

    /// The pieces of text by which `explain` finds the section.
    pub(crate) fn messages<const N: usize>(self) -> [&'static str; N] {
        let line = self.0.lines().find_map(|line| line.strip_prefix("**Message:**"));
        exactly(code_spans(line.unwrap_or_default()))
    }

    /// The cells of each row of the section's table, without its head.
    pub(crate) fn rows<const N: usize>(self) -> impl Iterator<Item = [&'static str; N]> {
        let lines = self.0.lines().filter(|line| line.starts_with('|')).skip(2);
        lines.map(|line| exactly(line.trim_matches('|').split('|').map(str::trim)))
    }
}

pub(crate) fn code_spans(text: &'static str) -> impl Iterator<Item = &'static str> {
    text.split('`').skip(1).step_by(2)
}

/// Makes a program of a Rust block. One that shows a fault ends in a function that the page's
/// doctest must not call, and any other is a list of statements.
pub(crate) fn program(block: &str) -> String {
    let function = block.lines().find_map(|line| line.strip_prefix("fn ")?.strip_suffix("() {"));
    match function {
        Some(name) => format!("{block}\nfn main() {{ {name}() }}\n"),
        None => format!("fn main() {{\n{block}}}\n"),
    }
}

fn exactly<const N: usize>(parts: impl Iterator<Item = &'static str>) -> [&'static str; N] {
    let parts = Vec::from_iter(parts);
    parts.try_into().unwrap_or_else(|parts| panic!("expected {N} in the page, found {parts:#?}"))
}
