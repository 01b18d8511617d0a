//! The tables that say which versions of other crates are old, or break on today's compiler.

use super::code_spans;
use std::sync::LazyLock;

/// Versions of a well-known crate that depend on the old stack.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Holder {
    /// The crate's name. A `*` at its end stands for any text.
    pub name: &'static str,
    /// A version requirement, as in a manifest.
    pub versions: &'static str,
    /// An old crate that they bring in, such as `futures 0.1`.
    pub brings: &'static str,
    /// The first release that does not, or what to use in its place, in Markdown.
    pub way_out: &'static str,
}

/// A series of a crate whose early versions break on today's compiler, or under tokio 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BrokenSeries {
    /// The crate's name.
    pub name: &'static str,
    /// The versions among which `cargo update` moves, such as `0.2` or `1`.
    pub series: &'static str,
    /// The first of them that works, if any does.
    pub lowest_safe: Option<&'static str>,
    /// What an earlier one does, in Markdown.
    pub symptom: &'static str,
}

/// The well-known crates that hold a package on the old stack.
///
/// ```
/// let mut holders = futures_migrate_reference::holders().iter();
/// assert!(holders.any(|it| it.name == "reqwest" && it.way_out.contains("0.11")));
/// ```
pub fn holders() -> &'static [Holder] {
    static ALL: LazyLock<Vec<Holder>> = LazyLock::new(|| {
        let holder = |[name, versions, brings, way_out]: [&'static str; 4]| Holder {
            name,
            versions: versions.trim_matches('`'),
            brings: brings.trim_matches('`'),
            way_out,
        };
        rows(include_str!("../holders.md")).map(holder).collect()
    });
    &ALL
}

/// The table of lowest safe versions.
///
/// ```
/// let net2 = futures_migrate_reference::broken_series().iter().find(|it| it.name == "net2");
/// assert_eq!(net2.map(|it| (it.series, it.lowest_safe)), Some(("0.2", Some("0.2.36"))));
/// ```
pub fn broken_series() -> &'static [BrokenSeries] {
    static ALL: LazyLock<Vec<BrokenSeries>> = LazyLock::new(|| {
        let series = |[name, series, lowest, symptom]: [&'static str; 4]| BrokenSeries {
            name,
            series,
            lowest_safe: Some(lowest).filter(|it| *it != "none"),
            symptom,
        };
        rows(super::COMPILER_PAGE).map(series).collect()
    });
    &ALL
}

/// The rows of four cells that begin with a name in backticks, which is given without them.
fn rows(page: &'static str) -> impl Iterator<Item = [&'static str; 4]> {
    page.lines().filter(|line| line.starts_with("| `")).filter_map(|line| {
        let cells = Vec::from_iter(line.strip_suffix(" |")?.split(" | "));
        let [name, b, c, d] = cells.try_into().ok()?;
        Some([code_spans(name).next()?, b, c, d])
    })
}
