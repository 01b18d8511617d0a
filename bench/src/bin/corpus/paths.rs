//! Finds and replaces paths in Rust source.
//!
//! It reads tokens, so it sees into macro calls, passes over comments and strings, and takes any
//! edition. It resolves no names. So [`replace`] changes only what is spelled out in full, and
//! [`find`] reports the other ways in which the old path could be reached.

use proc_macro2::{Delimiter, LexError, Spacing, Span, TokenStream, TokenTree};
use std::collections::BTreeMap;

/// Replaces `old` at the start of each path, or just after a leading `self`.
pub(crate) fn replace(source: &str, old: &str, new: &str) -> Result<String, LexError> {
    let old: Vec<&str> = old.split("::").collect();
    let old_name = old[old.len() - 1];
    // By position, since the paths of one `use` list share their start.
    let mut edits = BTreeMap::new();
    for path in parse(source)? {
        let segments = &path.segments[usize::from(path.segments[0].name == "self")..];
        let Some((start, rest)) = segments.split_at_checked(old.len()) else { continue };
        let (first, last) = (&start[0], &start[old.len() - 1]);
        if !is_named(start, &old) || first.depth != last.depth {
            continue;
        }
        edits.insert((first.span.byte_range().start, last.span.byte_range().end), new.to_owned());
        // The rest of the file knows an import by its old name.
        let is_imported = path.is_import && !path.is_renamed && without_self(rest).is_empty();
        if is_imported && new.rsplit("::").next() != Some(old_name) {
            let end = rest.last().unwrap_or(last).span.byte_range().end;
            edits.insert((end, end), format!(" as {old_name}"));
        }
    }
    let mut text = source.to_owned();
    for ((start, end), replacement) in edits.into_iter().rev() {
        text.replace_range(start..end, &replacement);
    }
    Ok(text)
}

/// The first line that has `old` anywhere in a path, or hides it by importing one of its parents
/// with a glob or under another name.
pub(crate) fn find(source: &str, old: &str) -> Result<Option<usize>, LexError> {
    let old: Vec<&str> = old.split("::").collect();
    let reaches = |path: &Path| {
        let hidden = match path.segments.split_last() {
            Some((last, parent)) if last.name == "*" => parent,
            _ if path.is_import && path.is_renamed => without_self(&path.segments),
            _ => &[],
        };
        path.segments.windows(old.len()).any(|window| is_named(window, &old))
            || (1..old.len().min(hidden.len() + 1))
                .any(|length| is_named(&hidden[hidden.len() - length..], &old[..length]))
    };
    let found = parse(source)?.into_iter().find(reaches);
    Ok(found.and_then(|path| path.segments.last().map(|last| last.span.start().line)))
}

/// Adds `extern crate NEW;` on a line of its own after each `extern crate OLD;`.
pub(crate) fn declare(source: &str, old: &str, new: &str) -> Result<String, LexError> {
    let tokens: Vec<TokenTree> = source.parse::<TokenStream>()?.into_iter().collect();
    let mut text = source.to_owned();
    for window in tokens.windows(4).rev() {
        if window.iter().map(TokenTree::to_string).eq(["extern", "crate", old, ";"]) {
            text.insert_str(window[3].span().byte_range().end, &format!("\nextern crate {new};"));
        }
    }
    Ok(text)
}

/// One name or more, joined by `::`. A `use` list gives a whole path for each of its members.
struct Path {
    segments: Vec<Segment>,
    /// It is in a `use` or an `extern crate`.
    is_import: bool,
    /// `as` follows it.
    is_renamed: bool,
}

#[derive(Clone)]
struct Segment {
    name: String,
    span: Span,
    /// The number of segments before the `use` list that holds this one.
    depth: usize,
}

fn is_named(segments: &[Segment], names: &[&str]) -> bool {
    segments.iter().map(|segment| &segment.name).eq(names)
}

/// `a::{self}` imports `a`.
fn without_self(segments: &[Segment]) -> &[Segment] {
    match segments.split_last() {
        Some((last, parent)) if last.name == "self" => parent,
        _ => segments,
    }
}

fn parse(source: &str) -> Result<Vec<Path>, LexError> {
    let mut paths = Vec::new();
    collect(source.parse()?, &[], false, &mut paths);
    Ok(paths)
}

fn collect(stream: TokenStream, prefix: &[Segment], mut is_import: bool, paths: &mut Vec<Path>) {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let mut segments = prefix.to_vec();
    for (index, token) in tokens.iter().enumerate() {
        let rest = &tokens[index + 1..];
        let name = match token {
            TokenTree::Group(group) => {
                let is_list = is_import && group.delimiter() == Delimiter::Brace;
                collect(group.stream(), if is_list { &segments } else { &[] }, is_list, paths);
                segments = prefix.to_vec();
                continue;
            }
            TokenTree::Ident(name) => name.to_string(),
            TokenTree::Punct(mark) if mark.as_char() == '*' && is_import => "*".to_owned(),
            TokenTree::Punct(mark) if mark.as_char() == ':' => continue,
            other => {
                is_import &= other.to_string() != ";";
                segments = prefix.to_vec();
                continue;
            }
        };
        let precedes = |word: &str| matches!(rest, [TokenTree::Ident(next), ..] if next == word);
        // `use<..>` is a bound, not an import.
        let is_use = name == "use" && rest.first().is_some_and(|next| next.to_string() != "<");
        if is_use || (name == "extern" && precedes("crate")) {
            is_import = true;
            continue;
        }
        let follows_as = matches!(&tokens[..index], [.., TokenTree::Ident(word)] if word == "as");
        if is_import && follows_as {
            continue;
        }
        segments.push(Segment { name, span: token.span(), depth: prefix.len() });
        if !continues_path(rest) || is_keyword_before_path(token) {
            let segments = std::mem::replace(&mut segments, prefix.to_vec());
            paths.push(Path { segments, is_import, is_renamed: precedes("as") });
        }
    }
}

/// Whether `::` comes next, and is not the start of `::<T>`.
fn continues_path(tokens: &[TokenTree]) -> bool {
    let [TokenTree::Punct(first), TokenTree::Punct(second), next, ..] = tokens else {
        return false;
    };
    (first.as_char(), first.spacing(), second.as_char()) == (':', Spacing::Joint, ':')
        && !matches!(next, TokenTree::Punct(mark) if mark.as_char() == '<')
}

/// In `&mut ::tokio::runtime::Runtime`, `mut` is not the path's first segment.
fn is_keyword_before_path(token: &TokenTree) -> bool {
    ["as", "dyn", "for", "if", "impl", "in", "match", "mut", "return"]
        .contains(&&*token.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewritten(source: &str) -> String {
        let source = replace(source, "tokio::runtime", "shim::runtime01").unwrap();
        replace(&source, "tokio::run", "shim::runtime01::run").unwrap()
    }

    #[test]
    fn replaces_a_path_wherever_it_stands() {
        for (before, after) in [
            ("use tokio::runtime::Runtime;", "use shim::runtime01::Runtime;"),
            ("use self::tokio::runtime::{a, b};", "use self::shim::runtime01::{a, b};"),
            ("use {std::io, tokio::run};", "use {std::io, shim::runtime01::run};"),
            ("f(tokio::run, tokio::run)", "f(shim::runtime01::run, shim::runtime01::run)"),
            ("fn f(a:tokio::runtime::A) {}", "fn f(a:shim::runtime01::A) {}"),
            ("&mut ::tokio::runtime::A", "&mut ::shim::runtime01::A"),
            ("t!(\"é\", tokio :: run::<F>(f))", "t!(\"é\", shim::runtime01::run::<F>(f))"),
        ] {
            assert_eq!(rewritten(before), after);
        }
    }

    #[test]
    fn an_import_keeps_its_name() {
        for (before, after) in [
            ("use tokio::runtime;", "use shim::runtime01 as runtime;"),
            ("use tokio::runtime::{self, a};", "use shim::runtime01::{self as runtime, a};"),
            ("use tokio::runtime as rt;", "use shim::runtime01 as rt;"),
            ("use tokio::runtime::{self as rt};", "use shim::runtime01::{self as rt};"),
            ("use tokio::runtime::a::{self};", "use shim::runtime01::a::{self};"),
            ("use a; m!(tokio::runtime);", "use a; m!(shim::runtime01);"),
            ("use a; tokio::runtime", "use a; shim::runtime01"),
        ] {
            assert_eq!(rewritten(before), after);
        }
    }

    #[test]
    fn near_misses_are_neither_replaced_nor_found() {
        for source in [
            "tokio::runtimes::A; tokio::run_all(); my_tokio::run(); tokio::spawn(f);",
            "// tokio::run\n/* tokio::run */ /// tokio::runtime\nfn f() {}",
            r##"f("tokio::run", r#"tokio::runtime"#)"##,
            "A { tokio: run }; tokio.run(); f(tokio, run); tokio * run; tokio as u8;",
            "use tokio::prelude::*; use tokio::{self, io as run, net::{runtime}};",
            "use a::{tokio, run}; extern crate tokio;",
        ] {
            assert_eq!(rewritten(source), source);
            assert_eq!(find(source, "tokio::run").unwrap(), None, "{source}");
            assert_eq!(find(source, "tokio::runtime").unwrap(), None, "{source}");
        }
    }

    #[test]
    fn what_cannot_be_replaced_is_found() {
        for line in [
            "use tokio::{io, runtime::Runtime};",
            "use utils::{tokio::{self, runtime}};",
            "utils::tokio::runtime::Runtime::new();",
            "use tokio::*;",
            "use utils::tokio::{io, *};",
            "use tokio as old;",
            "use tokio::{self as old};",
            "extern crate tokio as old;",
        ] {
            let source = format!("use std::io;\n{line}");
            assert_eq!(rewritten(&source), source);
            assert_eq!(find(&source, "tokio::runtime").unwrap(), Some(2), "{line}");
        }
    }

    #[test]
    fn declares_a_crate_after_the_named_one_only() {
        let others = "extern crate tokio_io;\n// extern crate tokio;\nuse tokio;\n";
        assert_eq!(
            declare(&format!("{others}extern crate tokio;\n"), "tokio", "shim").unwrap(),
            format!("{others}extern crate tokio;\nextern crate shim;\n")
        );
    }
}
