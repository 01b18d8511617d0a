//! Finds the paths of a file.

use super::{Import, Tokens};
use futures_migrate_scan::Part;
use futures_migrate_scan::names::{File, Position, Step};
use ra_ap_parser::{SyntaxKind as K, T};
use std::ops::Range;

/// Macros whose arguments are text, or code for another crate.
const QUOTING: &[&str] =
    &["stringify", "quote", "quote_spanned", "parse_quote", "parse_quote_spanned"];

#[derive(Clone, Debug)]
pub(crate) struct Segment {
    /// `$crate` is `crate`.
    pub(crate) name: String,
    pub(crate) range: Range<usize>,
}

/// For whom a path is written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Setting {
    #[default]
    Own,
    /// It is in a library's `#[macro_export]`, and so is resolved in other crates too.
    ExportedMacro,
    Quoted,
}

#[derive(Clone, Debug)]
pub(crate) struct Path {
    /// In an import, all from the root of its tree, without a last `self`. Only `use *` has none.
    pub(crate) segments: Vec<Segment>,
    /// Where its leading `::` stands.
    pub(crate) colons: Option<usize>,
    pub(crate) position: Position,
    pub(crate) setting: Setting,
    /// `None` unless it binds a name, or is a glob.
    pub(crate) leaf: Option<Leaf>,
}

/// The end of an import or of an `extern crate`.
#[derive(Clone, Debug)]
pub(crate) struct Leaf {
    /// Its last name, its `self` or its `*`.
    pub(crate) last: Range<usize>,
    pub(crate) alias: Option<String>,
    pub(crate) is_glob: bool,
    /// Whether it is `pub` in a library.
    pub(crate) is_exported: bool,
}

impl Path {
    /// An offset that belongs to no other path.
    pub(crate) fn offset(&self) -> usize {
        let first = self.segments.first().map(|it| it.range.start);
        self.leaf.as_ref().map(|it| it.last.start).or(first).unwrap_or_default()
    }

    /// The bytes from its start to the end of the segment `last`.
    pub(crate) fn up_to(&self, last: usize) -> Range<usize> {
        self.colons.unwrap_or(self.segments[0].range.start)..self.segments[last].range.end
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.colons
            .map(|_| "")
            .into_iter()
            .chain(self.segments.iter().map(|it| &*it.name))
            .collect()
    }

    /// As an import of its own would be written.
    pub(crate) fn as_leaf(&self) -> String {
        let end = match &self.leaf {
            Some(Leaf { is_glob: true, .. }) => "::*".into(),
            Some(Leaf { alias: Some(alias), .. }) => format!(" as {alias}"),
            _ => String::new(),
        };
        self.names().join("::") + &end
    }

    /// One step for each segment.
    pub(crate) fn resolve(&self, file: &File<'_>) -> Vec<Step> {
        file.resolve(self.offset(), &self.names(), self.position)
    }
}

/// The paths of one file, in order.
#[derive(Default)]
pub(crate) struct Paths {
    pub(crate) all: Vec<Path>,
    pub(crate) imports: Vec<Import>,
    /// The stretches that are not [`Setting::Own`].
    settings: Vec<(Range<usize>, Setting)>,
}

impl Paths {
    pub(crate) fn of(file: &File<'_>, tokens: &Tokens<'_>) -> Self {
        let mut paths = Self::default();
        // The setting holds up to this token.
        let (mut setting, mut until, mut at) = (Setting::Own, 0, 0);
        while at < tokens.len() {
            let in_library = || file.part_at(tokens.range(at).start) == Part::Library;
            if at >= until {
                (setting, until) = match tokens.text(at) {
                    _ if tokens.kind(at + 1) != T![!] => (Setting::Own, 0),
                    "macro_rules" if is_exported_macro(tokens, at) && in_library() => {
                        (Setting::ExportedMacro, tokens.partner(at + 3))
                    }
                    name if QUOTING.contains(&name) => (Setting::Quoted, tokens.partner(at + 2)),
                    _ => (Setting::Own, 0),
                };
                paths.settings.extend((until > at).then(|| (tokens.span(at, until), setting)));
            }
            let is_exported = tokens.before(at, 1) == T![pub] && in_library();
            let first = paths.all.len();
            at = match tokens.kind(at) {
                T![use] => paths.import(tokens, at, is_exported),
                T![extern] if tokens.kind(at + 1) == T![crate] => {
                    paths.extern_crate(tokens, at + 2, is_exported)
                }
                _ => paths.plain(tokens, at, Position::Other),
            };
            paths.all[first..].iter_mut().for_each(|it| it.setting = setting);
        }
        paths
    }

    pub(crate) fn setting_at(&self, offset: usize) -> Setting {
        self.settings.iter().find(|it| it.0.contains(&offset)).map_or(Setting::Own, |it| it.1)
    }

    /// The import whose leaf is in `range`.
    pub(crate) fn leaf_in(&self, range: &Range<usize>) -> Option<usize> {
        let first = self.all.partition_point(|it| it.offset() < range.start);
        self.all.get(first).filter(|it| it.leaf.is_some() && it.offset() < range.end).map(|_| first)
    }

    fn import(&mut self, tokens: &Tokens<'_>, keyword: usize, is_exported: bool) -> usize {
        let Some((import, end)) = Import::read(tokens, keyword, is_exported, &mut self.all) else {
            // A macro fills in a part of it.
            return self.plain(tokens, keyword + 1, Position::Import);
        };
        self.imports.push(import);
        end
    }

    fn extern_crate(&mut self, tokens: &Tokens<'_>, at: usize, is_exported: bool) -> usize {
        let Some((segment, end)) = segment(tokens, at) else { return at };
        let alias = (tokens.kind(end) == T![as]).then(|| tokens.text(end + 1).into());
        let leaf = Leaf { last: segment.range.clone(), alias, is_glob: false, is_exported };
        self.all.push(Path {
            segments: vec![segment],
            colons: None,
            position: Position::ExternCrate,
            setting: Setting::Own,
            leaf: Some(leaf),
        });
        end
    }

    /// Reads the path that begins at `first`, if one does. Returns the token to go on with.
    fn plain(&mut self, tokens: &Tokens<'_>, first: usize, position: Position) -> usize {
        let (colons, segments, end) = segments(tokens, first);
        let touches = tokens.range(first.wrapping_sub(1)).end == tokens.range(first).start;
        let goes_on = match tokens.before(first, 1) {
            T![.] => tokens.before(first, 2) != T![.],
            T![$] => true,
            T![>] => {
                colons.is_some() && touches && !matches!(tokens.before(first, 2), T![-] | T![=])
            }
            _ => false,
        };
        let is_no_item = match &segments[..] {
            [] => true,
            // A variable, a field, or a name that is being declared.
            [only] if colons.is_none() && position == Position::Other => {
                tokens.kind(end) == T![:]
                    || matches!(tokens.before(first, 1), T![fn] | T![struct] | T![enum] | T![type])
                    || !only.name.starts_with(char::is_uppercase)
                        && !matches!(tokens.kind(end), T!['('] | T![::])
            }
            _ => false,
        };
        if !goes_on && !is_no_item {
            self.all.push(Path { segments, colons, position, setting: Setting::Own, leaf: None });
        }
        end.max(first + 1)
    }
}

fn is_exported_macro(tokens: &Tokens<'_>, at: usize) -> bool {
    (tokens.item_start(at)..at).any(|it| tokens.text(it) == "macro_export")
}

/// The segment that begins at `at`, and the token after it.
fn segment(tokens: &Tokens<'_>, at: usize) -> Option<(Segment, usize)> {
    let last = at + usize::from(tokens.kind(at) == T![$] && tokens.kind(at + 1) == T![crate]);
    let is_keyword = tokens.text(last) == "dyn" && tokens.kind(last + 1) != K::L_PAREN;
    let segment = Segment { name: tokens.text(last).into(), range: tokens.span(at, last) };
    (tokens.is_name(last) && !is_keyword).then_some((segment, last + 1))
}

/// Where a leading `::` stands, the segments from `at` on, and the token after the last.
pub(super) fn segments(tokens: &Tokens<'_>, at: usize) -> (Option<usize>, Vec<Segment>, usize) {
    let colons = (tokens.kind(at) == T![::]).then(|| tokens.range(at).start);
    let (mut segments, mut end, mut next) = (Vec::new(), at, at + usize::from(colons.is_some()));
    while let Some((segment, after)) = segment(tokens, next) {
        segments.push(segment);
        (end, next) = (after, after + 1);
        if tokens.kind(after) != T![::] {
            break;
        }
    }
    (colons, segments, end)
}
