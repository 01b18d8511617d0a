//! Tells which parts of a compiled file the compiler has really seen.
//!
//! Where rustc reports nothing, a guess of the quick scan is dropped. So wherever it is not sure
//! that rustc saw the code, it counts as not seen.

use super::folder::hash_of;
use crate::source::{Node, Tokens, build_tree, read_text};
use cargo_metadata::cargo_platform::{Cfg, CfgExpr};
use ra_ap_syntax::{Edition, SyntaxKind as K, T};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Macros of std, `log` and the old crates that compile all their arguments.
const PLAIN_MACROS: &str = "assert assert_eq assert_ne dbg debug debug_assert debug_assert_eq \
    debug_assert_ne eprint eprintln error format format_args info matches panic print println \
    trace try try_nb try_ready unreachable vec warn write writeln";

/// The `cfg` set of one run of rustc.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cfgs(Arc<[Cfg]>);

impl Cfgs {
    pub(super) fn parse(lines: &[String]) -> Self {
        Self(lines.iter().filter_map(|line| line.parse().ok()).collect())
    }
}

#[derive(Debug)]
pub(super) struct CompiledFile {
    /// One for each way in which it was compiled.
    builds: Vec<Cfgs>,
    /// Of the text as the scan reads it.
    hash: u64,
    /// The offsets of the bytes that the scan's text does not have.
    dropped: Vec<usize>,
}

/// Ranges in the scan's text. Those of one list are in order, and do not overlap.
#[derive(Default)]
pub(crate) struct Unseen {
    /// What `cfg` turned off in every build.
    pub(super) disabled: Vec<Range<usize>>,
    /// Rules and arguments of macros that may never have been expanded.
    pub(super) unsure: Vec<Range<usize>>,
}

impl Unseen {
    pub(crate) fn holds(&self, offset: usize) -> bool {
        holds(&self.disabled, offset) || holds(&self.unsure, offset)
    }
}

pub(super) fn holds(ranges: &[Range<usize>], offset: usize) -> bool {
    ranges.get(ranges.partition_point(|it| it.end <= offset)).is_some_and(|it| it.contains(&offset))
}

impl CompiledFile {
    pub(super) fn new(path: &Path, on_disk: &str) -> Self {
        let mark = if on_disk.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let dropped = (0..mark).chain(on_disk.match_indices("\r\n").map(|(at, _)| at)).collect();
        Self { builds: Vec::new(), hash: hash_of(read_text(path).unwrap_or_default()), dropped }
    }

    pub(super) fn add(&mut self, cfgs: &Cfgs) {
        if !self.builds.contains(cfgs) {
            self.builds.push(cfgs.clone());
        }
    }

    /// False if the file was edited between the build and the scan.
    pub(super) fn is(&self, text: &str) -> bool {
        self.hash == hash_of(text)
    }

    /// From bytes on disk to bytes in the scan's text.
    pub(super) fn in_text(&self, range: &Range<usize>) -> Range<usize> {
        let place = |offset: usize| offset - self.dropped.partition_point(|&at| at < offset);
        place(range.start)..place(range.end)
    }

    /// `reported` has the offsets of the compiler's uses, in order.
    pub(super) fn unseen(&self, text: &str, edition: Edition, reported: &[usize]) -> Unseen {
        let (syntax, _) = build_tree(&Tokens::new(text, edition));
        let mut unseen = Unseen::default();
        let mut waiting = vec![(syntax.root(), Vec::from_iter(&self.builds))];
        while let Some((node, mut builds)) = waiting.pop() {
            let range = node.range();
            let attributes = node.children().filter(|child| child.kind() == K::ATTR);
            for condition in attributes.filter_map(condition) {
                builds.retain(|cfgs| condition.matches(&cfgs.0));
            }
            if builds.is_empty() {
                unseen.disabled.push(range);
            } else if node.kind() == K::TOKEN_TREE {
                unseen.unsure.extend(unexpanded(node, reported));
            } else {
                let first = waiting.len();
                waiting.extend(node.children().map(|child| (child, builds.clone())));
                waiting[first..].reverse();
            }
        }
        unseen
    }
}

/// What must hold for the code under `attribute` to be compiled.
fn condition(attribute: Node<'_>) -> Option<CfgExpr> {
    let text = attribute.attribute_text();
    let text = text.strip_prefix('[')?.strip_suffix(']')?;
    let (path, arguments) = text.split_once('(').unwrap_or((text, ""));
    let condition = match path.rsplit("::").next()? {
        "cfg" => arguments.strip_suffix(')')?,
        "test" | "bench" => "test",
        "cfg_attr" if arguments.contains(",cfg(") => "",
        _ => return None,
    };
    // One that cannot be read never holds.
    Some(condition.parse().unwrap_or(CfgExpr::Any(Vec::new())))
}

/// The parts of a macro's definition or arguments that may not have been compiled.
fn unexpanded(tokens: Node<'_>, reported: &[usize]) -> Vec<Range<usize>> {
    let parent = tokens.parent();
    let call = parent.filter(|it| it.kind() == K::MACRO_CALL);
    let name = call.and_then(|call| call.child(K::PATH)?.child(K::PATH_SEGMENT)?.name());
    let is_plain = name.is_some_and(|name| PLAIN_MACROS.split(' ').any(|it| it == name));
    let is_unsure = |part: &Node<'_>| {
        let range = part.range();
        let next = reported.get(reported.partition_point(|&at| at < range.start));
        let mut pairs = part.subtree().zip(part.subtree().skip(1));
        !is_plain && !next.is_some_and(|at| range.contains(at))
            || pairs.any(|(before, it)| before.kind() == T!['['] && it.text() == "cfg")
    };
    let is_definition = parent.is_some_and(|parent| parent.kind() == K::MACRO_RULES);
    let parts = if is_definition { tokens.children().collect() } else { vec![tokens] };
    parts.into_iter().filter(is_unsure).map(Node::range).collect()
}
