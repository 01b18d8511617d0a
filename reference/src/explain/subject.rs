//! Reads from rustc's words which name an error is about.

use super::Answer;
use super::lookup::{ending_in, nearest};
use super::split::Part;
use super::words::{COMMON, OLD_TRAITS, PATH, is_in, is_type, last_of, owner_of, regex};
use regex_lite::{Captures, Regex};
use std::sync::LazyLock;

/// Types of std, whose missing methods are none of ours.
const STD_TYPES: &str = "Vec VecDeque String str Option Result HashMap HashSet BTreeMap Duration bool \
    char integer float u8 u16 u32 u64 usize i8 i16 i32 i64 isize f32 f64";

const STD_MODULES: &str = "collections fs net path process sync thread";

/// Words in a type's name that tell which old trait its method came from.
const TRAITS_BY_WORD: [(&str, &str); 12] = [
    ("Future", "Future"),
    ("Ready", "Future"),
    ("async", "Future"),
    ("Sleep", "Future"),
    ("Stream", "Stream"),
    ("Receiver", "Stream"),
    ("Incoming", "Stream"),
    ("Interval", "Stream"),
    ("Iter", "Stream"),
    ("Body", "Stream"),
    ("Sender", "Sink"),
    ("Sink", "Sink"),
];

/// How rustc names a path that is missing.
static MISSING_PATHS: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r"(?:unresolved imports?|can't find crate for|(?:undeclared|unresolved) (?:type|crate|module)(?: or (?:type|module|unlinked crate))?) (?<paths>[\w:, ]+)",
    )
});

/// How rustc names an item that is missing, and the place where it looked.
static MISSING_ITEM: LazyLock<[Regex; 2]> = LazyLock::new(|| {
    [
        r"(?:cannot|could not) find (?<kind>[a-z, ]+? )?(?<name>\w+) in (?:this scope|the crate root|(?:module|crate|enum|trait)? ?(?<owner>(?:::)?\w+(?:::\w+)*))",
        r"(?:method|type) (?<name>\w+) is not a member of trait (?<owner>\w+(?:::\w+)*)",
    ]
    .map(regex)
});

/// How rustc names a method that cannot be called, and its receiver.
static MISSING_METHOD: LazyLock<[Regex; 3]> = LazyLock::new(|| {
    [
        r"no [a-z, ]+ named (?<name>\w+)(?: found for (?<receiver>.*))?",
        r"the (?:method|function or associated item) (?<name>\w+) exists for (?<receiver>.*)",
        r"the (?<name>\w+) method cannot be invoked on (?<receiver>.*)",
    ]
    .map(regex)
});

/// The entries of the import, item or method that `part` is about.
pub(super) fn of(part: &Part<'_>) -> Vec<Answer> {
    let headline = &unquoted(part);
    let first = |patterns: &[Regex]| patterns.iter().find_map(|it| it.captures(headline));
    if let Some(found) = MISSING_PATHS.captures(headline) {
        let paths =
            found["paths"].split(", ").filter_map(|path| PATH.find(path)).map(|it| it.as_str());
        let paths = paths.filter(|path| !is_in(COMMON, path));
        paths.flat_map(|path| [nearest(path), imported_from(path, part)]).flatten().collect()
    } else if let Some(found) = first(&*MISSING_ITEM) {
        item(&found)
    } else if let Some(found) = first(&*MISSING_METHOD) {
        method(&found["name"], found.name("receiver").map_or("", |it| it.as_str()))
    } else {
        let underlined = part.up_to_carets().and_then(|line| PATH.find_iter(line).last());
        underlined.map(|path| under_carets(path.as_str(), headline, part)).unwrap_or_default()
    }
}

/// Whether `part` is about a method that a type of std never had from the old crates.
pub(super) fn is_of_std(part: &Part<'_>) -> bool {
    let headline = unquoted(part);
    let Some(found) = MISSING_METHOD.iter().find_map(|it| it.captures(&headline)) else {
        return false;
    };
    let outer = outer_type(found.name("receiver").map_or("", |it| it.as_str()));
    let module = outer.strip_prefix("std::").and_then(|path| path.split("::").next());
    let is_std =
        is_in(STD_TYPES, last_of(outer)) || module.is_some_and(|it| is_in(STD_MODULES, it));
    is_std && !["into_future", "into_buf"].contains(&&found["name"])
}

fn unquoted(part: &Part<'_>) -> String {
    part.headline().replace(['`', '"', '‘', '’'], "").replace(" '", " ").replace("' ", " ")
}

/// rustc names only the module that is missing, and the quoted `use` has the items.
fn imported_from(module: &str, part: &Part<'_>) -> Vec<Answer> {
    let start = format!("{}::", last_of(module));
    let Some(rest) = part.own_lines().find_map(|line| Some(line.split_once(&start)?.1)) else {
        return Vec::new();
    };
    let items = rest.strip_prefix('{').and_then(|group| group.split('}').next());
    let items = items.or_else(|| rest.split(',').next()).unwrap_or(rest).split(',');
    let paths = items.filter_map(|item| Some(format!("{module}::{}", PATH.find(item)?.as_str())));
    paths.flat_map(|path| nearest(&path)).collect()
}

fn outer_type(receiver: &str) -> &str {
    let mut paths = PATH.find_iter(receiver).map(|path| path.as_str());
    paths.find(|path| is_type(last_of(path)) || is_in(STD_TYPES, path)).unwrap_or_default()
}

/// For the errors whose headline does not name their subject, or not in full.
fn under_carets(path: &str, headline: &str, part: &Part<'_>) -> Vec<Answer> {
    // rustc shows where the item is defined, and the user's own items are none of ours.
    let is_of_a_dependency = part.text.contains("registry");
    let has_changed = headline.contains("supplied") || headline.ends_with("is private");
    match headline.strip_suffix("is not an iterator") {
        Some(receiver) if likely_trait(receiver).is_some() => method(path, receiver),
        None if has_changed && is_of_a_dependency && !is_in(COMMON, path) => nearest(path),
        _ => Vec::new(),
    }
}

fn likely_trait(receiver: &str) -> Option<&'static str> {
    let by_word = TRAITS_BY_WORD.iter().filter(|(word, _)| receiver.contains(word));
    Some(by_word.min_by_key(|(word, _)| receiver.find(word))?.1)
}

fn item(found: &Captures<'_>) -> Vec<Answer> {
    let name = &found["name"];
    let kind = found.name("kind").map_or("", |kind| kind.as_str());
    match found.name("owner") {
        Some(owner) => nearest(&format!("{}::{name}", owner.as_str())),
        None if kind.ends_with("tuple variant ") && ["A", "B"].contains(&name) => {
            nearest(&format!("Either::{name}"))
        }
        None if kind == "value " || is_in(COMMON, name) => Vec::new(),
        None => {
            let mut all = nearest(name);
            all.retain(|answer| !owner_of(answer).is_some_and(is_type));
            all
        }
    }
}

fn method(name: &str, receiver: &str) -> Vec<Answer> {
    let receiver = receiver.split(" in the current scope").next().unwrap_or(receiver);
    let outer = last_of(outer_type(receiver));
    let owner = if is_in(STD_TYPES, outer) && name == "into_future" { "IntoFuture" } else { outer };
    let own = ending_in(&format!("{owner}::{name}"));
    if !own.is_empty() {
        return own;
    }
    let of_trait = likely_trait(receiver).map(|owner| ending_in(&format!("{owner}::{name}")));
    of_trait.filter(|found| !found.is_empty()).unwrap_or_else(|| method_of_any_type(name, outer))
}

fn method_of_any_type(name: &str, receiver: &str) -> Vec<Answer> {
    let all = ending_in(name);
    let of = |traits: &[&str]| {
        let is_theirs = |it: &&Answer| owner_of(it).is_some_and(|owner| traits.contains(&owner));
        Some(Vec::from_iter(all.iter().filter(is_theirs).cloned())).filter(|it| !it.is_empty())
    };
    let of_a_trait =
        of(&OLD_TRAITS).or_else(|| of(&["Buf", "BufMut", "StreamExt", "FutureExt", "Executor"]));
    // A plain word such as `new` is of the receiver's own type, if of any.
    of_a_trait.unwrap_or_else(|| {
        match (name.contains('_') && !all.is_empty(), is_in(COMMON, receiver)) {
            (true, _) => all,
            (false, true) => Vec::new(),
            (false, false) => ending_in(receiver),
        }
    })
}
