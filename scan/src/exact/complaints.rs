//! rustc's errors and warnings about a working copy.

use super::build::Build;
use super::marks::Mark;
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel, DiagnosticSpan};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// An error or a warning. The deprecations that mark old crates are not among them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Complaint {
    /// The folder of the package that was being compiled.
    pub package: PathBuf,
    /// False for a warning.
    pub is_error: bool,
    /// Such as `E0308`, or the name of a lint. It may be empty.
    pub code: String,
    /// Its headline, with the label of its first place.
    pub message: String,
    /// All of it, as rustc prints it.
    pub rendered: String,
    /// The canonical path and the bytes on disk of each place that it shows, the chief one first.
    /// A place in a macro is followed by the macro's call. Those in old crates and bridges are left out.
    pub places: Vec<(PathBuf, Range<usize>)>,
    /// How many of those are what it is about, and do not only explain it.
    pub chief_places: usize,
    /// What it says at those places.
    pub labels: Vec<String>,
}

impl Complaint {
    pub(super) fn new(build: &Build, package: &Path, diagnostic: &Diagnostic) -> Self {
        let (chief, others): (Vec<_>, Vec<_>) =
            diagnostic.spans.iter().partition(|it| it.is_primary);
        let of_notes = diagnostic.children.iter().flat_map(|note| &note.spans);
        let spans = chief.iter().copied().chain(others).chain(of_notes).flat_map(|span| {
            std::iter::successors(Some(span), |span| Some(&span.expansion.as_ref()?.span))
        });
        let place = |span: &DiagnosticSpan| {
            let file = build.file_named(span.file_name.as_ref())?;
            let marked = file.strip_prefix(&build.check.settings.marked);
            let range = span.byte_start as usize..span.byte_end as usize;
            marked.ok().and_then(Mark::of_copy).is_none().then_some(range).map(|it| (file, it))
        };
        let label = chief.first().and_then(|span| span.label.as_ref());
        let as_original = |text: &str| text.replace(&*build.mirror.tree().to_string_lossy(), "");
        Self {
            package: package.into(),
            is_error: diagnostic.level != DiagnosticLevel::Warning,
            code: diagnostic.code.as_ref().map(|it| it.code.clone()).unwrap_or_default(),
            message: match label {
                Some(label) => format!("{}: {label}", diagnostic.message),
                None => diagnostic.message.clone(),
            },
            rendered: as_original(diagnostic.rendered.as_ref().unwrap_or(&diagnostic.message)),
            places: spans.filter_map(place).collect(),
            chief_places: chief.iter().copied().filter_map(place).count(),
            labels: diagnostic.spans.iter().filter_map(|it| it.label.clone()).collect(),
        }
    }
}
