//! What a reader is told about a hazard stands alone, and is what its tested example does.

use crate::pages::files_below;
use futures_migrate_reference::{Risk, Section, hazards};
use std::collections::BTreeSet;
use std::path::Path;

const EXAMPLE: &str = "```rust\n# futures_migrate_tests::example!();\n";
const LABELS: [&str; 3] = ["- **Old:** ", "- **Obvious port:** ", "- **Faithful port:** "];

/// The helpers that make a call on an example's behalf, each with those calls.
const STAND_INS: [(&str, &[&str]); 5] = [
    ("effect", &["println"]),
    ("on_tokio1", &["block_on"]),
    ("hyper011_server", &["new", "serve_connection"]),
    ("hyper012_server", &["from_tcp", "serve"]),
    ("hyper1_server", &["new", "serve_connection"]),
];

/// A hazard as its page has it.
struct Hazard {
    section: &'static Section,
    /// All that comes before the tested example.
    told: String,
    example: String,
}

impl Hazard {
    /// The items of the list, each with its further lines.
    fn items(&self) -> Vec<&str> {
        let list = self.told.split("\n\n").find(|part| part.starts_with("- ")).unwrap_or_default();
        let starts = list.match_indices("\n- ").map(|(at, _)| at + 1);
        let bounds = Vec::from_iter([0].into_iter().chain(starts).chain([list.len()]));
        bounds.windows(2).map(|pair| list[pair[0]..pair[1]].trim_end()).collect()
    }

    /// The blocks to paste.
    fn blocks(&self) -> impl Iterator<Item = &str> {
        self.told.split("```").skip(1).step_by(2).map(|block| block.trim_start_matches("rust\n"))
    }

    /// The lines outside blocks, but for the "Look for" list, whose paths carry versions.
    fn prose(&self) -> impl Iterator<Item = &str> {
        let lines = self.told.split("```").step_by(2).flat_map(str::lines);
        lines.map(|line| line.split("**Look for:**").next().unwrap())
    }
}

fn texts(folder: &str, extension: &str) -> Vec<String> {
    let files = files_below(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), extension);
    files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

/// Fails with every fault that `faults` finds in any hazard.
#[track_caller]
fn check_each(faults: impl Fn(&Hazard) -> Vec<String>) {
    let pages = texts("../reference/hazards", "md");
    let mut all = Vec::new();
    for section in hazards() {
        let heading = format!("{}\n", section.id);
        let mut texts = pages.iter().flat_map(|page| page.split("\n## "));
        let text = texts.find_map(|text| text.strip_prefix(&heading)).unwrap();
        let parts = text.split_once(EXAMPLE).and_then(|(told, rest)| {
            Some((told.into(), rest.trim_end().strip_suffix("```")?.into()))
        });
        let (told, example) =
            parts.unwrap_or_else(|| panic!("{} does not end with its example", section.id));
        let found = faults(&Hazard { section, told, example });
        all.extend(found.iter().map(|fault| format!("{}: {fault}", section.id)));
    }
    assert!(all.is_empty(), "\n{}", all.join("\n"));
}

fn spans(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// A name in code, with the text on either side.
struct Name<'a> {
    before: &'a str,
    text: &'a str,
    after: &'a str,
}

impl Name<'_> {
    /// A function, a method or a macro. A variant or a tuple struct is none of these.
    fn is_called(&self) -> bool {
        self.text.starts_with(char::is_lowercase)
            && !self.before.ends_with("fn ")
            && !["let", "async", "move", "mut"].contains(&self.text)
            && ["(", "::<", "!(", "! {"].iter().any(|start| self.after.starts_with(start))
    }

    fn without_version(&self) -> &str {
        let mut suffixes = ["011", "012", "01", "04"].iter();
        let name = suffixes.find_map(|suffix| self.text.strip_suffix(suffix));
        name.filter(|name| name.ends_with(char::is_alphabetic)).unwrap_or(self.text)
    }
}

fn names(code: &str) -> impl Iterator<Item = Name<'_>> {
    let is_part = |c: char| c.is_alphanumeric() || c == '_';
    let starts = code
        .char_indices()
        .filter(move |&(at, c)| is_part(c) && !code[..at].ends_with(is_part))
        .map(|(at, _)| code.split_at(at));
    starts.map(move |(before, rest)| {
        let (text, after) = rest.split_at(rest.find(|c| !is_part(c)).unwrap_or(rest.len()));
        Name { before, text, after }
    })
}

#[test]
fn every_hazard_compares_the_old_code_and_two_ports() {
    check_each(|hazard| {
        let (items, mut faults) = (hazard.items(), Vec::new());
        if items.len() != LABELS.len() {
            faults.push("its list does not have three items".into());
        }
        for (item, label) in items.iter().zip(LABELS) {
            match item.strip_prefix(label) {
                None => faults.push(format!("{item:?} should begin with {label:?}")),
                Some(rest) if label == LABELS[2] && rest.starts_with("None") => {
                    faults.extend((!rest.contains("because")).then(|| "None, but why?".into()));
                }
                Some(rest) if spans(rest).next().is_none() => {
                    faults.push(format!("{label:?} has no code"));
                }
                Some(_) => {}
            }
            if !item.lines().skip(1).all(|line| line.starts_with("  ")) {
                faults.push(format!("{label:?} goes on without an indent"));
            }
        }
        if hazard.section.summary.contains("**")
            || hazard.told.find(LABELS[2]) > hazard.told.find("**Risk:**")
        {
            faults.push("the list should stand between the prose and the risk".into());
        }
        let broken = hazard.prose().filter(|line| line.matches('`').count() % 2 == 1);
        faults.extend(broken.map(|line| format!("a code span runs over the end of {line:?}")));
        faults
    });
}

#[test]
fn no_helper_occurs_outside_a_tested_example() {
    let sources = texts("src/example", "rs");
    let declared = sources.iter().flat_map(|source| source.lines()).filter_map(|line| {
        let mut starts = ["pub fn ", "pub type ", "pub struct "].iter();
        Some(names(starts.find_map(|start| line.strip_prefix(start))?).next()?.text)
    });
    // `E` is also anyone's name for a type parameter.
    let helpers: BTreeSet<_> = declared.filter(|name| *name != "E").collect();
    assert!(helpers.contains("drain01") && helpers.contains("Old"));
    let is_ours = |name: &Name<'_>| {
        let is_bare = !name.before.ends_with('.') && !name.before.ends_with("::");
        // Some helpers have names, such as `sink`, that suit a variable too.
        let is_variable = !name.is_called()
            && name.text.chars().all(|c| c.is_ascii_lowercase())
            && name.text != "script";
        name.without_version() != name.text
            || helpers.contains(name.text) && is_bare && !is_variable
    };
    let notation =
        ["HANG", "PANIC", "LOST WAKE-UP", " > Ok(", " > Err(", "recipes::", "log.", "example!"];
    check_each(|hazard| {
        let code = hazard.prose().flat_map(spans).chain(hazard.blocks());
        let used = code.flat_map(names).filter(is_ours).map(|name| name.text);
        let shown = notation.into_iter().filter(|mark| hazard.told.contains(mark));
        used.chain(shown).map(|name| format!("a reader does not know {name:?}")).collect()
    });
}

#[test]
fn the_example_makes_every_call_that_an_item_makes() {
    check_each(|hazard| {
        let lines = hazard.example.lines().map(|line| line.split("// ").next().unwrap());
        let tested = Vec::from_iter(lines.flat_map(names));
        let is_tested = |call: &str| {
            tested.iter().any(|name| {
                name.without_version() == call
                    || STAND_INS.iter().any(|it| it.0 == name.text && it.1.contains(&call))
            })
        };
        let calls = hazard.items().into_iter().flat_map(spans).flat_map(names);
        let untested = calls.filter(|name| name.is_called() && !is_tested(name.text));
        untested.map(|name| format!("its example never calls `{}`", name.text)).collect()
    });
}

#[test]
fn the_example_has_each_block_to_paste_and_uses_it() {
    check_each(|hazard| {
        let fault = |block: &str| {
            let Some((before, after)) = hazard.example.split_once(block) else {
                return Some("its example lacks the block to paste, or has another text".into());
            };
            let mut declared = block.lines().filter_map(|line| {
                let mut starts = ["fn ", "async fn ", "struct "].iter();
                Some(names(starts.find_map(|start| line.strip_prefix(start))?).next()?.text)
            });
            let is_used = |it| names(before).chain(names(after)).any(|name| name.text == it);
            declared.find(|it| !is_used(*it)).map(|it| format!("its example never uses `{it}`"))
        };
        hazard.blocks().filter_map(fault).collect()
    });
}

#[test]
fn every_panic_has_a_message_and_every_message_is_asserted() {
    let plain = |text: &str| text.replace('`', "").to_lowercase();
    check_each(|hazard| {
        let Section { risk, messages, .. } = hazard.section;
        let assertions = hazard.example.split("assert").skip(1);
        let assertions =
            Vec::from_iter(assertions.map(|it| plain(it.split(";\n").next().unwrap())));
        let is_asserted = |message: &str| {
            let wanted = format!(".contains(\"{}\")", plain(message));
            assertions.iter().any(|it| it.contains(&wanted) && !it.starts_with("!(!"))
        };
        let unproven = messages.iter().filter(|message| !is_asserted(message));
        let mut faults = Vec::from_iter(unproven.map(|it| format!("{it:?} is not asserted")));
        if *risk == Some(Risk::Panic) && messages.is_empty() {
            faults.push("it panics, and has no message".into());
        }
        faults
    });
}
