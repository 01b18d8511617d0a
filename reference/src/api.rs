//! The API map: tables of old names, under headings that give their common path.

use super::{API_PAGES, PLAIN_API_PAGES, code_spans};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// One entry of the API map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    /// The full old path, such as `futures01::Stream::for_each`.
    pub old: String,
    /// What to use in its place, in Markdown.
    pub new: &'static str,
    /// Whether it stands for all that its module or crate has beside the other entries.
    pub is_for_the_rest: bool,
}

/// Every entry, in the order of the pages.
pub fn mappings() -> &'static [Mapping] {
    static ALL: LazyLock<Vec<Mapping>> = LazyLock::new(|| parse(API_PAGES));
    &ALL
}

fn parse(pages: &[&'static str]) -> Vec<Mapping> {
    let (mut all, mut prefix) = (Vec::new(), None);
    for line in pages.iter().flat_map(|page| page.lines()) {
        if line.starts_with("## ") {
            prefix = code_spans(line).next();
        } else if let Some((old, new)) =
            line.strip_prefix("| ").and_then(|row| row.strip_suffix(" |")?.split_once(" | "))
        {
            let full = |name| {
                prefix.map_or_else(|| String::from(name), |prefix| format!("{prefix}::{name}"))
            };
            let rest = prefix.filter(|_| old == "anything else").map(String::from);
            let is_for_the_rest = rest.is_some();
            let paths = code_spans(old).map(full).chain(rest);
            all.extend(paths.map(|old| Mapping { old, new, is_for_the_rest }));
        }
    }
    all
}

static BY_PATH: LazyLock<FxHashMap<&str, &Mapping>> =
    LazyLock::new(|| mappings().iter().map(|mapping| (&*mapping.old, mapping)).collect());

/// The entry for `path`, or else for the nearest type or module that holds it.
pub fn mapping_for(path: &str) -> Option<&'static Mapping> {
    std::iter::successors(Some(path), |path| Some(path.rsplit_once("::")?.0))
        .find_map(|path| BY_PATH.get(path).copied())
}

/// The entry for the method `path` on a stream or future whose port gives plain values, as a
/// channel's receiver does. It is `None` if the entry of [`mapping_for`] holds there too.
pub fn plain_mapping_for(path: &str) -> Option<&'static Mapping> {
    static ALL: LazyLock<Vec<Mapping>> = LazyLock::new(|| parse(PLAIN_API_PAGES));
    ALL.iter().find(|mapping| mapping.old == path)
}
