//! Picks the old names out of a message.
//!
//! A name that rustc says is missing is the message's subject, and is always looked up. Any other
//! must be one that new code would not have, or every error in async code would get an answer.

use super::Answer;
use super::lookup::{ending_in, is_old_crate, is_type, nearest};
use super::split::{Kind, Part};
use regex_lite::{Captures, Regex};
use std::sync::LazyLock;

/// Names of the map that say nothing alone, since std or most programs have them too.
const COMMON: &str = "Error Result Item Builder Handle File Task Body Request Response Method Client \
    Server Service Sender Receiver Timeout Interval Uri Version Buf Bytes Get Post Put Delete Head A B \
    Run Break Continue new from and_then or_else map_err for_each filter_map take_while skip_while \
    by_ref into_inner get_ref get_mut is_empty read_to_end read_exact read_until read_dir write_all \
    catch_unwind into_future inspect_err poll_fn from_std TcpStream TcpListener UdpSocket OpenOptions";

/// Types of std, whose missing methods are none of ours.
const STD_TYPES: &str = "Vec VecDeque String str Option Result HashMap HashSet BTreeMap Duration bool \
    char integer float u8 u16 u32 u64 usize i8 i16 i32 i64 isize f32 f64";

const OLD_TRAITS: [&str; 3] = ["Future", "Stream", "Sink"];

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

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("a valid pattern")
}

static PATH: LazyLock<Regex> = LazyLock::new(|| regex(r"[A-Za-z_]\w*(?:::[A-Za-z_]\w*)*"));

/// How rustc names a path that is missing.
static MISSING_PATHS: LazyLock<Regex> = LazyLock::new(|| {
    regex(
        r"(?:unresolved imports?|can't find crate for|(?:undeclared|unresolved) (?:type|crate|module)(?: or (?:type|module|unlinked crate))?) (?<paths>[\w:, ]+)",
    )
});

/// How rustc names an item that is missing, and the place where it looked.
static MISSING_ITEM: LazyLock<[Regex; 2]> = LazyLock::new(|| {
    [
        r"(?:cannot|could not) find (?<kind>[a-z, ]+? )?(?<name>\w+) in (?:this scope|the crate root|(?:module|crate|enum|trait)? ?(?<owner>[\w:]+))",
        r"(?:method|type) (?<name>\w+) is not a member of trait (?<owner>[\w:]+)",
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

/// The entries of a name that was given alone, such as `.wait()` or `tokio-core`.
pub(super) fn alone(name: &str) -> Vec<Answer> {
    let name = name.split(['(', '<', '!']).next().unwrap_or(name);
    let mut found = nearest(&name.trim_start_matches('.').trim_end_matches(':').replace('-', "_"));
    // The entry of a type would hide a misspelling of one of its methods.
    found.retain(|answer| !is_misspelt(answer));
    found
}

/// The entries of the subject of `part`, and then of the other old names in it.
pub(super) fn in_part(part: &Part<'_>) -> Vec<Answer> {
    let headline =
        part.headline().replace(['`', '"', '‘', '’'], "").replace(" '", " ").replace("' ", " ");
    let mut found = subjects(&headline, part);
    let is_question = part.kind == Kind::Other && found.is_empty();
    let mut seen = std::collections::HashSet::new();
    for line in part.own_lines() {
        let line = if is_question { line.replace("tokio-", "tokio_") } else { line.into() };
        for path in PATH.find_iter(&line).filter(|path| seen.insert(path.as_str().to_owned())) {
            found.extend(mentioned(path.as_str(), is_question));
        }
    }
    found
}

fn subjects(headline: &str, part: &Part<'_>) -> Vec<Answer> {
    let first = |patterns: &[Regex]| patterns.iter().find_map(|it| it.captures(headline));
    if let Some(found) = MISSING_PATHS.captures(headline) {
        let paths = found["paths"].split(", ").filter_map(|path| path.split(' ').next());
        paths.filter(|path| !is_in(COMMON, path)).flat_map(nearest).collect()
    } else if let Some(found) = first(&*MISSING_ITEM) {
        item(&found)
    } else if let Some(found) = first(&*MISSING_METHOD) {
        method(&found["name"], found.name("receiver").map_or("", |it| it.as_str()))
    } else {
        let underlined = part.up_to_carets().and_then(|line| PATH.find_iter(line).last());
        underlined.map(|path| under_carets(path.as_str(), headline, part)).unwrap_or_default()
    }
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
    let paths = PATH.find_iter(receiver).filter_map(|path| path.as_str().rsplit("::").next());
    let types = Vec::from_iter(paths.filter(|name| is_type(name) || is_in(STD_TYPES, name)));
    let outer = types.first().copied().unwrap_or_default();
    if is_in(STD_TYPES, outer) {
        return ending_in(&format!("IntoFuture::{name}"));
    }
    let own = ending_in(&format!("{outer}::{name}"));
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

/// In a person's question every path counts. Elsewhere it must be gone from the new crates.
fn mentioned(path: &str, is_question: bool) -> Vec<Answer> {
    let (first, last) = (path.split("::").next().unwrap_or(path), last_of(path));
    let is_single = first == path;
    let has_two_words = last.contains('_') || last.matches(char::is_uppercase).count() > 1;
    if is_single && (!has_two_words || is_in(COMMON, last)) {
        return Vec::new();
    }
    let mut found = nearest(path);
    found.retain(|answer| {
        let is_ordinary = is_in(COMMON, last_of(answer.title())) && is_in(COMMON, first);
        // rustc calls std's trait `futures::Future`, and the old one by its full path.
        let is_old_trait = path.matches("::").count() > 1 && OLD_TRAITS.contains(&last);
        is_old_trait
            || is_old_crate(first)
            || !is_ordinary && !answer.is_vague() && (is_question || is_gone(answer))
    });
    found
}

/// Whether the entry gives another name than the old one.
fn is_gone(answer: &Answer) -> bool {
    let Answer::Api { mapping, .. } = answer else { return false };
    let name = last_of(&mapping.old);
    let pieces = Vec::from_iter(mapping.new.split('`'));
    let keeps_name = pieces.get(1..).unwrap_or_default().chunks(2).any(|span_and_rest| {
        let is_renamed = span_and_rest.get(1).is_some_and(|rest| rest.starts_with(" is "));
        !is_renamed
            && span_and_rest[0]
                .split(|c: char| c != '_' && !c.is_alphanumeric())
                .any(|it| it == name)
    });
    let is_about_it = mapping.old == answer.title() || is_type(name);
    let says = |start: &str| mapping.new.starts_with(start);
    is_about_it
        && (says("No equivalent") || !(keeps_name || says("The same") || says("The method")))
}

/// Whether the name is missing from a trait whose every method has an entry.
fn is_misspelt(answer: &Answer) -> bool {
    matches!(answer, Answer::Api { path, mapping }
        if *path != mapping.old && OLD_TRAITS.contains(&last_of(&mapping.old)))
}

fn owner_of(answer: &Answer) -> Option<&str> {
    answer.title().rsplit("::").nth(1)
}

fn last_of(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|word| word == name)
}
