//! Reads one file into the facts that the rules need. The syntax tree is not kept.

mod expressions;
mod facts;
mod items;
mod limits;
mod text;
mod tree;
mod walker;

pub(crate) use facts::*;
pub(crate) use text::read_text;

use ra_ap_syntax::Edition;
use std::path::Path;

pub(crate) struct Problem {
    pub(crate) message: String,
    pub(crate) skipped: bool,
}

pub(crate) struct Source {
    pub(crate) text: String,
    pub(crate) facts: Facts,
    /// Each silenced rule, with the line at which it is silenced.
    pub(crate) allowed: Vec<(usize, String)>,
    pub(crate) problems: Vec<Problem>,
}

pub(crate) fn read(path: &Path, edition: Edition) -> Source {
    // The parser asserts that it makes progress, and one file must not end the scan.
    let parsed = std::panic::catch_unwind(|| {
        let source = parse(read_text(path)?, edition)?;
        // A file that no `mod` names may have been left behind in the first edition.
        let may_be_older = edition != Edition::Edition2015 && !source.problems.is_empty();
        let older = may_be_older.then(|| parse(source.text.clone(), Edition::Edition2015));
        older
            .filter(|older| older.as_ref().is_ok_and(|it| it.problems.is_empty()))
            .unwrap_or(Ok(source))
    });
    parsed.unwrap_or_else(|_| Err("the parser gave up on it".into())).unwrap_or_else(|cause| {
        Source {
            text: String::new(),
            facts: Facts::new(),
            allowed: Vec::new(),
            problems: vec![Problem { message: format!("not scanned: {cause}"), skipped: true }],
        }
    })
}

fn parse(text: String, edition: Edition) -> Result<Source, String> {
    let tokens = ra_ap_parser::LexedStr::new(edition, &text);
    limits::check_depth(&tokens)?;
    let allowed = text::allowances(&tokens);
    let mut cache = rowan::NodeCache::default();
    let (root, errors) = tree::build(&tokens, edition, &mut cache);
    drop(tokens);
    let mut problems = Vec::new();
    let mut warn = |message, skipped| problems.push(Problem { message, skipped });
    // A trait's methods needed no parameter names in 2015. The parser objects, and recovers.
    let is_real = |(_, error): &&(usize, String)| {
        edition != Edition::Edition2015 || error != "missing type for function parameter"
    };
    if let Some((offset, error)) = errors.iter().find(is_real) {
        let line = 1 + text.bytes().take(*offset).filter(|byte| *byte == b'\n').count();
        warn(
            format!("parsed only in part, and scanned as far as it goes: line {line}: {error}"),
            false,
        );
    }
    let is_rule = |id: &str| {
        crate::reference::rules()
            .iter()
            .chain(crate::reference::hazards())
            .any(|rule| rule.id == id)
    };
    for (line, rule) in allowed.iter().filter(|(_, rule)| !is_rule(rule)) {
        warn(format!("line {line} is allowed {rule:?}, which is not a rule"), false);
    }
    let (facts, macros_too_deep) = walker::collect(&root, &text, edition, cache);
    if macros_too_deep {
        warn(
            format!(
                "macro calls nested more than {} deep are not scanned",
                walker::MOST_MACRO_DEPTH
            ),
            true,
        );
    }
    Ok(Source { text, facts, allowed, problems })
}
