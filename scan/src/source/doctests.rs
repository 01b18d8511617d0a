//! The examples in a file's documentation, which `cargo test` compiles.

use ra_ap_parser::{LexedStr, SyntaxKind};

/// What may follow a fence whose code is compiled, beside an edition.
const COMPILED: &[&str] =
    &["", "rust", "no_run", "should_panic", "test_harness", "standalone_crate"];

/// The text with each example as a function and all else blank, so that offsets and lines stay as they are.
pub(super) fn code(tokens: &LexedStr<'_>) -> Option<String> {
    let text = tokens.as_str();
    memchr::memmem::find(text.as_bytes(), b"```")?;
    let mut code = Vec::from_iter(text.bytes().map(|it| if it == b'\n' { it } else { b' ' }));
    // The length of the fence that is open, and whether its code is compiled.
    let (mut open, mut has_any) = (None::<(usize, bool)>, false);
    for index in (0..tokens.len()).filter(|&it| tokens.kind(it) != SyntaxKind::WHITESPACE) {
        let (range, token) = (tokens.text_range(index), tokens.text(index));
        let line = token.strip_prefix("///").or_else(|| token.strip_prefix("//!"));
        let line = line.filter(|_| !token.starts_with("////")).map(str::trim_start);
        let info = line.unwrap_or_default().trim_start_matches('`');
        let fence = line.map_or(0, |line| line.len() - info.len());
        match (open, line) {
            (None, Some(_)) if fence >= 3 && !info.contains('`') && range.end + 1 < code.len() => {
                let is_compiled = (info.split([',', ' ', '\t']))
                    .all(|word| COMPILED.contains(&word) || word.starts_with("edition"));
                if is_compiled {
                    // The shortest fence is one byte too short, and its line then ends one byte later.
                    let head: &[u8] = if range.len() == 6 { b"fn f(){\n" } else { b"fn f(){" };
                    code[range.start..][..head.len()].copy_from_slice(head);
                }
                (open, has_any) = (Some((fence, is_compiled)), has_any || is_compiled);
            }
            (Some((length, is_compiled)), Some(line)) if fence < length => {
                // rustdoc hides a line that begins with `# `, and compiles it.
                let line = line.strip_prefix("# ").unwrap_or(if line == "#" { "" } else { line });
                if is_compiled {
                    code[range.end - line.len()..range.end].copy_from_slice(line.as_bytes());
                }
            }
            (Some((_, is_compiled)), _) => {
                if is_compiled {
                    code[range.end - 1] = b'}';
                }
                open = None;
            }
            (None, _) => {}
        }
    }
    code.truncate(code.trim_ascii_end().len());
    String::from_utf8(code).ok().filter(|_| has_any)
}
