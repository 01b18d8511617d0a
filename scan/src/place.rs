//! Makes findings at positions of a text, with their lines, columns and excerpts.

use crate::finding::Origin;
use crate::{Confidence, Finding, Kind, Part};
use std::ops::Range;
use std::path::Path;

/// Bytes of a long line that are shown on either side of a finding.
const CONTEXT_BYTES: usize = 100;

/// Moves through one file. It is fastest if it is given the positions in their order.
pub(crate) struct Cursor<'a> {
    text: &'a str,
    file: &'a str,
    package: &'a str,
    at: usize,
    line: usize,
    line_start: usize,
    column: usize,
}

impl<'a> Cursor<'a> {
    /// `file` is the path as it is shown, and `package` a name.
    pub(crate) fn new(text: &'a str, file: &'a str, package: &'a str) -> Self {
        Self { text, file, package, at: 0, line: 1, line_start: 0, column: 1 }
    }

    /// Returns the line and the column of `offset`.
    pub(crate) fn move_to(&mut self, offset: usize) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset);
        if offset < self.at {
            *self = Self::new(self.text, self.file, self.package);
        }
        let skipped = &self.text[self.at..offset];
        if let Some(last_break) = skipped.rfind('\n') {
            self.line += skipped.bytes().filter(|byte| *byte == b'\n').count();
            (self.line_start, self.column) = (self.at + last_break + 1, 1);
        }
        self.column += self.text[self.at.max(self.line_start)..offset].chars().count();
        self.at = offset;
        (self.line, self.column)
    }

    /// A certain finding in the library at the bytes `range`, with nothing more said of it yet.
    pub(crate) fn finding(
        &mut self,
        range: &Range<usize>,
        rule: &'static str,
        kind: Kind,
        api: &str,
    ) -> Finding {
        let (line, column) = self.move_to(range.start);
        let (text, at) = (self.text, self.at);
        let start = text.floor_char_boundary(at.saturating_sub(CONTEXT_BYTES)).max(self.line_start);
        let rest = &text[at..text.floor_char_boundary(at + 2 * CONTEXT_BYTES)];
        let rest = rest.lines().next().unwrap_or_default();
        let marked = rest[..rest.floor_char_boundary(range.len())].trim_end();
        Finding {
            rule,
            file: self.file.into(),
            line,
            column,
            end_column: column + marked.chars().count(),
            package: self.package.into(),
            api: api.into(),
            replacement: "",
            risk: None,
            confidence: Confidence::Certain,
            public: false,
            kind,
            part: Part::Library,
            module: String::new(),
            item: String::new(),
            also: Vec::new(),
            detail: String::new(),
            covers: Vec::new(),
            origin: Origin::default(),
            excerpt: text[start..at + rest.len()].into(),
            marked: at - start..at - start + marked.len(),
        }
    }
}

/// The way from the folder `base` to `path`, with `/` between its parts.
pub(crate) fn relative(base: &Path, path: &Path) -> String {
    let mut bases = base.ancestors().enumerate();
    let common = bases.find_map(|(up, base)| Some((up, path.strip_prefix(base).ok()?)));
    let (up, rest) = common.unwrap_or((0, path));
    let down = rest.iter().map(|part| part.to_string_lossy());
    let parts = Vec::from_iter(std::iter::repeat_n("..".into(), up).chain(down));
    if parts.is_empty() { ".".into() } else { parts.join("/") }
}
