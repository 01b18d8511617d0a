//! The changes as a patch for `git apply`.

use super::Change;
use crate::draft::relative;
use crate::edits::lines;
use similar::{ChangeTag, TextDiff};
use std::fmt::Write;
use std::path::Path;

const CONTEXT_LINES: usize = 3;

/// The paths begin at the top of the repository, as git wants them, or else at `root`.
pub(crate) fn diff(root: &Path, changes: &[Change]) -> String {
    let top = super::git::repository(root).unwrap_or_else(|_| root.into());
    let mut patch = String::new();
    for change in changes {
        let [a, b] =
            ["a", "b"].map(|side| quoted(&format!("{side}/{}", relative(&top, &change.path))));
        let _ = write!(patch, "diff --git {a} {b}\n--- {a}\n+++ {b}\n");
        let (before, after) = (lines(&change.before), lines(&change.after));
        let diff = TextDiff::from_slices(&before, &after);
        for hunk in diff.unified_diff().context_radius(CONTEXT_LINES).iter_hunks() {
            let _ = writeln!(patch, "{}", hunk.header());
            for line in hunk.iter_changes() {
                patch.push(match line.tag() {
                    ChangeTag::Equal => ' ',
                    ChangeTag::Delete => '-',
                    ChangeTag::Insert => '+',
                });
                patch += line.value();
                if !line.value().ends_with('\n') {
                    patch += "\n\\ No newline at end of file\n";
                }
            }
        }
    }
    patch
}

/// A name as git quotes it, if it is not plain.
fn quoted(name: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !b"\"\\".contains(&byte);
    if name.bytes().all(is_plain) {
        return name.into();
    }
    let escaped = name.bytes().map(|byte| match is_plain(byte) || byte == b' ' {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", String::from_iter(escaped))
}
