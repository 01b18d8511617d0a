//! The examples in documentation, which `cargo test` compiles.
//!
//! They are given as a text with each example in a function and all else blank, so that offsets and
//! lines stay those of the file.

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
use ra_ap_parser::{LexedStr, SyntaxKind};
use std::ops::Range;

/// What may follow a fence whose code is compiled, beside an edition.
const COMPILED: &[&str] =
    &["", "rust", "no_run", "should_panic", "test_harness", "standalone_crate"];

/// The bytes of each line of a comment, a page or an example, without the line's ending.
type Lines = Vec<Range<usize>>;

/// The examples in a file's doc comments.
pub(super) fn in_comments(tokens: &LexedStr<'_>) -> Option<String> {
    let text = tokens.as_str();
    let mut comments = vec![Lines::new()];
    for index in (0..tokens.len()).filter(|&it| tokens.kind(it) != SyntaxKind::WHITESPACE) {
        let range = tokens.text_range(index);
        match (tokens.text(index).as_bytes(), comments.last_mut()?) {
            ([b'/', b'/', b'/', b'/', ..] | [b'/', b'*', b'*', b'*' | b'/', ..], _) => {}
            ([b'/', b'/', b'/' | b'!', ..], open) => open.push(range.start + 3..range.end),
            ([b'/', b'*', b'*' | b'!', .., b'*', b'/'], open) => {
                open.extend(without_stars(text, lines(text, range.start + 3..range.end - 2)));
            }
            (_, open) if open.is_empty() || tokens.kind(index) == SyntaxKind::COMMENT => {}
            _ => comments.push(Lines::new()),
        }
    }
    code(text, comments.iter().flat_map(|it| examples(text, it)))
}

/// The examples in a Markdown file.
pub(super) fn in_page(text: &str) -> Option<String> {
    code(text, examples(text, &lines(text, 0..text.len())).into_iter())
}

fn lines(text: &str, range: Range<usize>) -> Lines {
    let next = |start: &mut usize, line: &str| {
        let range = *start..*start + line.len();
        *start = range.end + 1;
        Some(range)
    };
    text[range.clone()].split('\n').scan(range.start, next).collect()
}

/// A block comment may have a star at the start of each line but its first.
fn without_stars(text: &str, mut lines: Lines) -> Lines {
    let rest = |line: &Range<usize>| text[line.clone()].trim_start();
    if lines.iter().skip(1).map(rest).all(|it| it.is_empty() || it.starts_with('*')) {
        for line in lines.iter_mut().skip(1) {
            line.start = line.end - rest(line).len().saturating_sub(1);
        }
    }
    lines
}

fn examples(text: &str, lines: &[Range<usize>]) -> Vec<Lines> {
    let texts = || lines.iter().map(|it| &text[it.clone()]);
    // Most comments are prose, and need no parser.
    if !texts().any(|line| ["```", "~~~", "    ", "\t"].iter().any(|it| line.contains(it))) {
        return Vec::new();
    }
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = texts().filter(|it| !it.trim().is_empty()).map(indent).min().unwrap_or_default();
    // Where each line begins in the Markdown, and in the text.
    let (mut markdown, mut starts) = (String::new(), Vec::new());
    for (line, range) in texts().zip(lines) {
        let skipped = shared.min(indent(line));
        starts.push((markdown.len(), range.start + skipped));
        markdown.extend([&line[skipped..], "\n"]);
    }
    let in_text = |line: Range<usize>| {
        let (from, to) = starts[starts.partition_point(|it| it.0 <= line.start) - 1];
        line.start - from + to..line.end - from + to
    };
    let (mut all, mut open) = (Vec::new(), None::<Lines>);
    for (event, range) in Parser::new(&markdown).into_offset_iter() {
        match (event, &mut open) {
            (Event::Start(Tag::CodeBlock(kind)), _) => open = is_compiled(&kind).then(Lines::new),
            (Event::Text(_), Some(example)) => {
                example.extend(
                    self::lines(&markdown, range)
                        .into_iter()
                        .filter(|it| !it.is_empty())
                        .map(in_text),
                );
            }
            (Event::End(TagEnd::CodeBlock), _) => all.extend(open.take()),
            _ => {}
        }
    }
    all
}

fn is_compiled(kind: &CodeBlockKind<'_>) -> bool {
    let CodeBlockKind::Fenced(info) = kind else { return true };
    info.split([',', ' ', '\t']).all(|word| COMPILED.contains(&word) || word.starts_with("edition"))
}

fn code(text: &str, examples: impl Iterator<Item = Lines>) -> Option<String> {
    let mut examples = examples.filter(|it| !it.is_empty()).peekable();
    examples.peek()?;
    let mut code = Vec::from_iter(text.bytes().map(|it| if it == b'\n' { it } else { b' ' }));
    // All from here on is blank.
    let mut free = 0;
    for example in examples {
        let (start, end) = (example.first()?.start, example.last()?.end);
        let is_open = open_function(&mut code[free.min(start)..start]);
        for range in example {
            // rustdoc hides a line that begins with `# `, and compiles it.
            let line = text[range.clone()].trim_start();
            let line = line.strip_prefix("# ").unwrap_or(if line == "#" { "" } else { line });
            code[range.end - line.len()..range.end].copy_from_slice(line.as_bytes());
        }
        free = end;
        if let Some(gap) = code[end..].iter().position(|&it| it == b' ').filter(|_| is_open) {
            (code[end + gap], free) = (b'}', end + gap + 1);
        }
    }
    code.truncate(code.trim_ascii_end().len());
    String::from_utf8(code).ok()
}

/// Writes a function's head as late in `blank` as it fits between the line endings, if it does.
fn open_function(blank: &mut [u8]) -> bool {
    let (mut end, mut places) = (blank.len(), Vec::new());
    for piece in ["{", "()", "f", "fn "] {
        let fits = |bytes: &[u8]| !bytes.contains(&b'\n');
        let Some(start) = blank[..end].windows(piece.len()).rposition(fits) else { return false };
        places.push((start, piece));
        end = start;
    }
    for (start, piece) in places {
        blank[start..][..piece.len()].copy_from_slice(piece.as_bytes());
    }
    true
}
