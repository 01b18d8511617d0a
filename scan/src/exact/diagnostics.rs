//! Reads a use out of a deprecation warning.

use super::marks::Mark;
use super::{Origin, Syntax, Use, naming};
use crate::source::is_in_name;
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticSpan};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A warning about one of our marks.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Sighting {
    /// rustc's word for the item, such as `method` or `tuple variant`.
    kind: String,
    path: String,
    note: String,
    /// Where the name stands, and then each macro call that led there, from the inside out.
    pub(super) places: Vec<Place>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// It may be relative to the workspace's root.
    pub(super) file: PathBuf,
    range: Range<usize>,
}

impl Sighting {
    /// The message is "use of deprecated KIND `PATH`: NOTE".
    pub(super) fn of(warning: &Diagnostic) -> Option<Self> {
        let (kind, rest) = warning.message.strip_prefix("use of deprecated ")?.split_once(" `")?;
        let (path, note) = rest.split_once("`: ")?;
        Mark::parse(note)?;
        let primary = warning.spans.iter().find(|span| span.is_primary);
        let spans = std::iter::successors(primary, |span| Some(&span.expansion.as_ref()?.span));
        let place = |span: &DiagnosticSpan| Place {
            file: span.file_name.clone().into(),
            range: span.byte_start as usize..span.byte_end as usize,
        };
        let places = spans.map(place).collect();
        Some(Self { kind: kind.into(), path: path.into(), note: note.into(), places })
    }

    /// The use at `places[depth]`, the first that is in a user's file. `text` is that of the file.
    /// `macro_owner` is the marked crate that defines the macro which is called there, if one does.
    pub(super) fn to_use(
        &self,
        depth: usize,
        file: &Path,
        text: &str,
        macro_owner: Option<Mark<'_>>,
    ) -> Option<Use> {
        let mut mark = Mark::parse(&self.note)?;
        let span = self.places[depth].range.clone();
        let (before, written) = (text.get(..span.start)?, text.get(span.clone())?);
        let (mut path, mut api) = (self.path.clone(), naming::api(&self.kind, &self.path, &mark));
        let (name, syntax, origin) = if depth > 0 {
            let name = macro_name(written);
            if let Some(owner) = macro_owner {
                mark = owner;
                path = format!("{}::{}", mark.package.replace('-', "_"), &written[name.clone()]);
                api = naming::api("macro", &path, &mark);
            }
            (name, Syntax::Macro, Origin::MacroExpansion)
        } else {
            let (name, syntax) = self.name_in(written, before)?;
            (
                name,
                syntax,
                if self.places.len() > 1 { Origin::MacroDefinition } else { Origin::Written },
            )
        };
        Some(Use {
            file: file.into(),
            range: span.start + name.start..span.start + name.end,
            package: mark.package.into(),
            version: mark.version.into(),
            is_bridge: mark.is_bridge,
            path,
            api,
            syntax,
            origin,
        })
    }

    /// Narrows rustc's span to the name. `None` if no name is written, as for a tuple's field in a
    /// pattern.
    fn name_in(&self, written: &str, before: &str) -> Option<(Range<usize>, Syntax)> {
        let name = self.path.rsplit("::").next().unwrap_or_default();
        let after_name = written.strip_prefix(name).map(str::trim_start);
        let leads =
            |sign| after_name.is_some_and(|it| it.starts_with(sign) && !it.starts_with("::"));
        let (first, last) = (0..name.len(), last_word(written));
        Some(match &*self.kind {
            "field" if written == name || leads(':') => (first, Syntax::Field),
            "field" => {
                let owner = written.strip_suffix(name)?;
                owner.trim_end().ends_with('.').then_some((last, Syntax::Field))?
            }
            "associated type" if leads('=') || leads(':') => (first, Syntax::Constraint),
            "crate" if written.contains("extern") => {
                let rest = written.split_once("extern")?.1.split_once("crate")?.1.trim_start();
                let start = written.len() - rest.len();
                (start..start + rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()), Syntax::Path)
            }
            "macro" => (macro_name(written), Syntax::Macro),
            "method" if !before.trim_end().ends_with("::") && last.start == 0 => {
                (last, Syntax::Method)
            }
            _ if last.is_empty() => (0..written.len(), Syntax::Path),
            _ => (last, Syntax::Path),
        })
    }
}

fn last_word(text: &str) -> Range<usize> {
    text.trim_end_matches(is_in_name).len()..text.len()
}

/// The last segment of the path in `a::b!(..)`, `#[a::b(..)]` or a derive's `B`.
fn macro_name(call: &str) -> Range<usize> {
    let path = call.trim_start_matches(['#', '[']);
    let length = path.find(|c| !is_in_name(c) && !matches!(c, ':' | '$')).unwrap_or(path.len());
    last_word(&call[..call.len() - path.len() + length])
}
