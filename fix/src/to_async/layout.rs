//! Lays out the statements and signatures that have changed, and no others.

use crate::Error;
use crate::draft::Draft;
use crate::edits::{Edits, Patch, Place, line_at};
use crate::job::{Job, Remark};
use crate::syntax::Tokens;
use crate::to_async::STILL_SEND;
use crate::to_async::reading::{Unit, bytes};
use crate::trial::{self, Choice, Part, Plan};
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::{AstNode, ast};
use std::collections::BTreeSet;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Each file with its package, and with its texts from the best laid out to the least.
struct Layouts(Vec<(PathBuf, PathBuf, Vec<String>)>);

pub(super) fn run(job: &mut Job<'_>) -> Result<(), Error> {
    let mut layouts = Vec::new();
    for (file, before) in
        job.draft.edited().into_iter().filter(|it| it.0.extension().is_some_and(|it| it == "rs"))
    {
        let bare = job.draft.text(&file).replace(STILL_SEND, "");
        let known =
            BTreeSet::from_iter(pieces(&before).concat().into_iter().map(|it| before[it].trim()));
        let has_tabs = before.matches("\n\t").count() > before.matches("\n  ").count();
        let own = with_pieces_of(&bare, &indented(&bare, has_tabs), &known);
        let formatted = rustfmt(&own, job.draft.copy.original_of(&file).as_deref(), has_tabs);
        if formatted.is_none() {
            job.remarks.push(Remark::left(
                Place::new(&file, 0),
                "the layout of new code",
                "rustfmt is missing, or cannot format the file",
            ));
        }
        let best = formatted.map(|it| with_pieces_of(&own, &it, &known));
        let members = job.draft.copy.members().iter().map(|it| &it.folder);
        let package = members.filter(|it| file.starts_with(it)).max().cloned().unwrap_or_default();
        layouts.push((file, package, best.into_iter().chain([own, bare]).collect()));
    }
    trial::settle(job, &Layouts(layouts))
}

impl Plan for Layouts {
    fn parts(&self) -> Vec<Part> {
        let part = |(file, package, texts): &(PathBuf, PathBuf, Vec<String>)| Part {
            package: package.clone(),
            places: vec![Place::new(file, 0)],
            name: None,
            forms: texts.len(),
        };
        self.0.iter().map(part).collect()
    }

    fn patch(&self, draft: &Draft<'_>, choice: &Choice) -> Patch {
        let edits =
            |((file, _, texts), form): (&(PathBuf, PathBuf, Vec<String>), &Result<usize, _>)| {
                Some((
                    file.clone(),
                    Edits::between(&draft.text(file), &texts[*form.as_ref().ok()?]),
                ))
            };
        Patch(self.0.iter().zip(choice).filter_map(edits).collect())
    }

    fn remarks(&self, _: &Draft<'_>, _: &Choice) -> Vec<Remark> {
        Vec::new()
    }
}

/// For each outermost function and alias: its head, each statement with what stands before it, and its end.
fn pieces(text: &str) -> Vec<Vec<Range<usize>>> {
    let tree = Unit::parse(text);
    let items = tree.descendants().filter(|it| {
        matches!(it.kind(), K::FN | K::TYPE_ALIAS)
            && it.ancestors().skip(1).all(|it| it.kind() != K::FN)
    });
    let cut = |item: ra_ap_syntax::SyntaxNode| {
        let first = item
            .children_with_tokens()
            .find(|it| !matches!(it.kind(), K::ATTR | K::COMMENT | K::WHITESPACE));
        let mut ends =
            vec![first.map_or(item.text_range().start(), |it| it.text_range().start()).into()];
        if let Some(body) = ast::Fn::cast(item.clone()).and_then(|it| it.body()?.stmt_list()) {
            ends.push(bytes(&body).start + 1);
            ends.extend(body.syntax().children().map(|it| usize::from(it.text_range().end())));
        }
        ends.push(item.text_range().end().into());
        ends.windows(2).map(|it| it[0]..it[1]).collect()
    };
    items.map(cut).collect()
}

/// `text`, with each piece that is not among `known` as `laid_out` has it.
fn with_pieces_of(text: &str, laid_out: &str, known: &BTreeSet<&str>) -> String {
    let (ours, theirs, mut edits) = (pieces(text), pieces(laid_out), Edits::default());
    let whole = |all: &[Range<usize>]| {
        Vec::from_iter(std::iter::once(all[0].start..all[all.len() - 1].end))
    };
    for (own, other) in ours.iter().zip(&theirs).filter(|_| ours.len() == theirs.len()) {
        let is_new = |it: &Range<usize>| !known.contains(text[it.clone()].trim());
        // A function that stood on one line may not now.
        let is_one_line = own
            .get(1)
            .is_some_and(|it| !text[it.clone()].trim_start_matches(' ').starts_with(['\n', '/']));
        let (own, other) = if own.len() == other.len() && !is_one_line {
            (own.clone(), other.clone())
        } else if own.iter().any(is_new) {
            (whole(own), whole(other))
        } else {
            continue;
        };
        own.into_iter()
            .zip(other)
            .filter(|it| is_new(&it.0))
            .for_each(|(at, new)| edits.replace(at, &laid_out[new]));
    }
    edits.apply(text)
}

/// By brackets alone, for where rustfmt is missing or gives up.
fn indented(text: &str, has_tabs: bool) -> String {
    let (tokens, mut edits) = (Tokens::new(text), Edits::default());
    let mut starts =
        Vec::from_iter((0..tokens.len()).map(|at| (tokens.range(at).start, tokens.kind(at))));
    starts.extend(tokens.comments.iter().map(|it| (it.start, K::COMMENT)));
    starts.sort();
    // For each open bracket, the depth of its line.
    let (mut open, mut depth, mut end) = (Vec::new(), 0, 0);
    for (start, kind) in starts {
        let closed = matches!(kind, T![')'] | T![']'] | T!['}']).then(|| open.pop().unwrap_or(0));
        let line = (start >= end).then(|| line_at(text, start));
        if let Some(line) =
            line.inspect(|it| end = it.end).filter(|it| text[it.start..start].trim().is_empty())
        {
            depth =
                closed.unwrap_or(open.last().map_or(0, |it| it + 1) + usize::from(kind == T![.]));
            edits.replace(line.start..start, if has_tabs { "\t" } else { "    " }.repeat(depth));
        }
        open.extend(matches!(kind, T!['('] | T!['['] | T!['{']).then_some(depth));
    }
    edits.apply(text)
}

/// It runs beside the user's file, and so finds their settings.
fn rustfmt(text: &str, original: Option<&Path>, has_tabs: bool) -> Option<String> {
    let mut command = Command::new(std::env::var_os("RUSTFMT").unwrap_or_else(|| "rustfmt".into()));
    command.args([
        "--edition=2018",
        "--color=never",
        &format!("--config=newline_style=Unix,hard_tabs={has_tabs}"),
    ]);
    command
        .current_dir(original?.parent()?)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().ok()?;
    // rustfmt reads all of its input before it writes.
    let written = child.stdin.take()?.write_all(text.as_bytes());
    let output =
        child.wait_with_output().ok().filter(|it| it.status.success() && written.is_ok())?;
    String::from_utf8(output.stdout).ok().filter(|it| !it.is_empty())
}
