//! Reads one file into the facts that the rules need. The syntax tree is not kept.

mod declarations;
mod declared;
mod doctests;
mod expressions;
mod facts;
mod imports;
mod items;
mod limits;
mod links;
mod macros;
mod modules;
mod outline;
mod patterns;
mod shapes;
mod steps;
mod syntax;
mod text;
mod tokens;
mod tree;
mod types;
mod walker;

pub(crate) use declared::*;
pub(crate) use facts::*;
pub(crate) use links::{Link, Linked, Module, Reach};
pub(crate) use outline::{Outline, is_test_only};
pub(crate) use steps::*;
pub(crate) use syntax::{Node, NodeId, Syntax};
pub(crate) use text::{is_in_name, read_text};
pub(crate) use tokens::{Token, Tokens};
pub(crate) use tree::build as build_tree;
pub(crate) use walker::facts_of;

use crate::hazards::Bodies;
use ra_ap_syntax::Edition;
use std::path::Path;

pub(crate) struct Problem {
    pub(crate) message: String,
    pub(crate) severity: Severity,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Severity {
    Remark,
    /// The parser objected, and went on.
    Syntax,
    /// Code was left out.
    Skipped,
}

pub(crate) struct Source {
    pub(crate) text: String,
    pub(crate) facts: Facts,
    pub(crate) outline: Outline,
    pub(crate) bodies: Bodies,
    /// Each silenced rule, with the line at which it is silenced.
    pub(crate) allowed: Vec<(usize, String)>,
    pub(crate) problems: Vec<Problem>,
    pub(crate) links: Vec<Link>,
    /// The code of the examples in its documentation. It moves to the source that is read from it.
    pub(crate) doctests: Option<String>,
    /// The Markdown files that are part of its documentation, each as a [`Linked::Include`].
    pub(crate) pages: Vec<Linked>,
}

impl Default for Source {
    fn default() -> Self {
        Self {
            text: String::new(),
            facts: Facts::new(),
            outline: Outline::default(),
            bodies: Bodies::default(),
            allowed: Vec::new(),
            problems: Vec::new(),
            links: Vec::new(),
            doctests: None,
            pages: Vec::new(),
        }
    }
}

pub(crate) fn read(path: &Path, edition: Edition) -> Source {
    or_skipped(|| {
        let source = parse(read_text(path)?, edition)?;
        // A file that no `mod` names may have been left behind in the first edition.
        let may_be_older = edition != Edition::Edition2015 && !source.problems.is_empty();
        let older = may_be_older.then(|| parse(source.text.clone(), Edition::Edition2015));
        older
            .filter(|older| older.as_ref().is_ok_and(|it| it.problems.is_empty()))
            .unwrap_or(Ok(source))
    })
}

/// Reads a file without its comments and the bodies of its functions. Positions are not the file's.
pub(crate) fn read_declarations(path: &Path, edition: Edition) -> Source {
    or_skipped(|| parse(declarations::only(&read_text(path)?), edition))
}

/// Reads the [`Source::doctests`] of `text`, at the positions that they have there.
pub(crate) fn read_doctests(code: String, text: &str, edition: Edition) -> Source {
    let read = or_skipped(|| parse(code, edition));
    Source { text: text.into(), doctests: Some(read.text), outline: Outline::default(), ..read }
}

/// Reads the examples of a Markdown file, if it has any.
pub(crate) fn read_page(path: &Path, edition: Edition) -> Option<Source> {
    let text = read_text(path).ok()?;
    Some(read_doctests(doctests::in_page(&text)?, &text, edition))
}

fn or_skipped(read: impl FnOnce() -> Result<Source, String> + std::panic::UnwindSafe) -> Source {
    // The parser asserts that it makes progress, and one file must not end the scan.
    let parsed = std::panic::catch_unwind(read);
    parsed.unwrap_or_else(|_| Err("the parser gave up on it".into())).unwrap_or_else(|cause| {
        let message = format!("not scanned: {cause}");
        Source {
            problems: vec![Problem { message, severity: Severity::Skipped }],
            ..Source::default()
        }
    })
}

fn parse(text: String, edition: Edition) -> Result<Source, String> {
    let tokens = Tokens::new(&text, edition);
    limits::check_depth(&tokens.solid)?;
    let allowed = text::allowances(&tokens.all);
    let (syntax, errors) = tree::build_file(&tokens);
    let mut links = links::find(&tokens.solid, &text);
    let doctests = doctests::in_comments(&tokens.all);
    let pages = links::pages(&tokens.solid);
    drop(tokens);
    let mut problems = Vec::new();
    let mut warn = |message, severity| problems.push(Problem { message, severity });
    if let Some((offset, error)) = errors.first() {
        let line = 1 + text.bytes().take(*offset).filter(|byte| *byte == b'\n').count();
        warn(
            format!("parsed only in part, and scanned as far as it goes: line {line}: {error}"),
            Severity::Syntax,
        );
    }
    let is_rule = |id: &str| futures_migrate_reference::all_rules().any(|rule| rule.id == id);
    for (line, rule) in allowed.iter().filter(|(_, rule)| !is_rule(rule)) {
        warn(format!("line {line} is allowed {rule:?}, which is not a rule"), Severity::Remark);
    }
    let root = syntax.root();
    let (mut facts, macros_too_deep) = walker::collect(root, edition);
    if macros_too_deep {
        warn(
            format!(
                "macro calls nested more than {} deep are not scanned",
                walker::MOST_MACRO_DEPTH
            ),
            Severity::Skipped,
        );
    }
    let (outline, bodies) = (Outline::of(root), Bodies::keep(root));
    facts.place_links(&mut links, &outline);
    Ok(Source { text, facts, outline, bodies, allowed, problems, links, doctests, pages })
}
