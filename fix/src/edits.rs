//! Changes to texts.
//!
//! Every offset in this crate is in a file's *plain* text, which has no byte-order mark and has LF
//! for each CRLF. Only this module knows how that differs from the text on disk.

use similar::{DiffTag, TextDiff};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

const MARK: char = '\u{feff}';

/// An offset in a file of the copy.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) file: PathBuf,
    pub(crate) offset: usize,
}

impl Place {
    pub(crate) fn new(file: &Path, offset: usize) -> Self {
        Self { file: file.into(), offset }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Edit {
    start: usize,
    end: usize,
    text: String,
}

/// The edits of one text. One that is made twice counts once, and one that begins inside an earlier
/// one does not count.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Edits(BTreeSet<Edit>);

/// The edits of several files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Patch(pub(crate) BTreeMap<PathBuf, Edits>);

impl Patch {
    pub(crate) fn of(&mut self, file: &Path) -> &mut Edits {
        self.0.entry(file.into()).or_default()
    }

    pub(crate) fn add(&mut self, other: &Self) {
        for (file, edits) in &other.0 {
            self.of(file).0.extend(edits.0.iter().cloned());
        }
    }
}

impl Edits {
    /// Those that turn one plain text into another, by whole lines.
    pub(crate) fn between(old: &str, new: &str) -> Self {
        let (old, new) = (lines(old), lines(new));
        let lengths = old.iter().scan(0, |end, line| {
            *end += line.len();
            Some(*end)
        });
        let starts = Vec::from_iter([0].into_iter().chain(lengths));
        let mut edits = Self::default();
        for (tag, before, after) in
            TextDiff::from_slices(&old, &new).ops().iter().map(|it| it.as_tag_tuple())
        {
            if tag == DiffTag::Replace && before.len() == after.len() {
                // So each keeps its own line ending, and its own number.
                for (at, line) in before.zip(&new[after]) {
                    edits.replace(starts[at]..starts[at + 1], *line);
                }
            } else if tag != DiffTag::Equal {
                edits.replace(starts[before.start]..starts[before.end], new[after].concat());
            }
        }
        edits
    }

    pub(crate) fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.0.insert(Edit { start: range.start, end: range.end, text: text.into() });
    }

    pub(crate) fn insert(&mut self, offset: usize, text: impl Into<String>) {
        self.replace(offset..offset, text);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Where each begins.
    pub(crate) fn offsets(&self) -> impl Iterator<Item = usize> {
        self.counted().map(|it| it.start)
    }

    fn counted(&self) -> impl Iterator<Item = &Edit> {
        let mut done = 0;
        self.0.iter().filter(move |it| {
            let counts = it.start >= done;
            done = if counts { it.end } else { done };
            counts
        })
    }

    /// Edits a text as it is on disk. New lines end as the line does in which they are put.
    pub(crate) fn apply(&self, on_disk: &str) -> String {
        let mark = on_disk.len() - on_disk.strip_prefix(MARK).unwrap_or(on_disk).len();
        let pairs = on_disk.match_indices("\r\n").enumerate();
        let crlf = Vec::from_iter(pairs.map(|(earlier, (at, _))| at - mark - earlier));
        let place = |plain: usize| plain + mark + crlf.partition_point(|&at| at < plain);
        let (mut edited, mut done) = (String::new(), 0);
        for edit in self.counted() {
            let (start, end) = (place(edit.start), place(edit.end));
            let Some(kept) = on_disk.get(done..start).filter(|_| on_disk.is_char_boundary(end))
            else {
                continue;
            };
            let line_end = on_disk[start..].find('\n').map(|at| start + at).or(on_disk.rfind('\n'));
            let is_crlf = line_end.is_some_and(|at| on_disk[..at].ends_with('\r'));
            edited.extend([kept, &edit.text.replace('\n', if is_crlf { "\r\n" } else { "\n" })]);
            done = end;
        }
        edited + &on_disk[done..]
    }

    /// Where `offset` is after the edits.
    pub(crate) fn forward(&self, offset: usize) -> usize {
        let mut moved = offset;
        for edit in self.counted().take_while(|it| it.start <= offset) {
            if offset < edit.end {
                return moved - (offset - edit.start);
            }
            moved = moved + edit.text.len() - (edit.end - edit.start);
        }
        moved
    }

    /// Where `offset` was before the edits.
    pub(crate) fn backward(&self, mut offset: usize) -> usize {
        for edit in self.counted() {
            if offset < edit.start + edit.text.len() {
                return offset.min(edit.start);
            }
            offset = offset - edit.text.len() + (edit.end - edit.start);
        }
        offset
    }
}

/// With their endings. As for git and rustc, a CR alone ends no line.
pub(crate) fn lines(text: &str) -> Vec<&str> {
    text.split_inclusive('\n').collect()
}

pub(crate) fn plain(on_disk: &str) -> String {
    on_disk.strip_prefix(MARK).unwrap_or(on_disk).replace("\r\n", "\n")
}

/// The plain offset of one on disk.
pub(crate) fn plain_offset(on_disk: &str, offset: usize) -> usize {
    plain(on_disk.get(..offset).unwrap_or(on_disk)).len()
}

/// The line that holds `offset`, without its ending.
pub(crate) fn line_at(text: &str, offset: usize) -> Range<usize> {
    let offset = text.floor_char_boundary(offset);
    let end = text[offset..].find('\n').map_or(text.len(), |length| offset + length);
    text[..offset].rfind('\n').map_or(0, |at| at + 1)..end
}

/// Counted from 1.
pub(crate) fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_and_each_line_s_ending_stay() {
        let on_disk = "\u{feff}one\r\ntwo\nthree\r\nfour";
        let mut edits = Edits::default();
        edits.replace(0..3, "1\n1");
        edits.insert(7, "\n2");
        edits.insert(18, "\n");
        assert_eq!(edits.apply(on_disk), "\u{feff}1\r\n1\r\ntwo\n2\nthree\r\nfour\r\n");
        let by_lines = Edits::between(&plain(on_disk), "1\n2\nthree\nfour");
        assert_eq!(by_lines.apply(on_disk), "\u{feff}1\r\n2\nthree\r\nfour");
        assert_eq!(plain_offset(on_disk, on_disk.find("four").unwrap()), 14);
    }

    #[test]
    fn offsets_follow_the_text_both_ways() {
        let mut edits = Edits::default();
        edits.replace(2..4, "longer");
        edits.replace(3..5, "inside the first");
        edits.replace(6..8, "");
        assert_eq!(edits.apply("0123456789"), "01longer4589");
        assert_eq!([1, 3, 4, 7, 9].map(|it| edits.forward(it)), [1, 2, 8, 10, 11]);
        assert_eq!([1, 5, 8, 10, 11].map(|it| edits.backward(it)), [1, 2, 4, 8, 9]);
    }
}
