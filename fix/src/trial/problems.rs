//! What the compiler holds against a patch.

use crate::draft::Draft;
use crate::edits::{Patch, Place, line_at, line_number, plain_offset};
use crate::job::Job;
use futures_migrate_scan::exact::{Checked, Complaint};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const MOST_QUOTED_BYTES: usize = 60;

/// An error or a warning that the draft does not have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    /// The folder of the member in which it is. `None` for cargo's, and for a dependency's.
    pub(crate) package: Option<PathBuf>,
    /// Such as `error[E0308]`.
    label: String,
    pub(crate) message: String,
    /// In the draft, the chief one first.
    pub(crate) places: Vec<Place>,
    /// The files of other packages that it shows.
    pub(crate) elsewhere: Vec<PathBuf>,
}

impl Problem {
    /// The same in each round in which the problem is still there.
    pub(super) fn key(&self) -> (String, Vec<Place>) {
        (self.label.clone(), self.places.clone())
    }

    pub(crate) fn is_error(&self) -> bool {
        self.label.starts_with("error")
    }

    pub(crate) fn is_unused_import(&self) -> bool {
        self.label == "warning[unused_imports]"
    }

    /// The compiler's words, and the code that they are about. Its line's number may yet change.
    pub(crate) fn told(&self, draft: &Draft<'_>) -> String {
        let place = self.places.first().map(|Place { file, offset }| {
            let text = draft.text(file);
            let line = text[line_at(&text, *offset)].trim();
            let shown = &line[..line.floor_char_boundary(MOST_QUOTED_BYTES)];
            format!(
                " in {}, at `{shown}{}`",
                draft.shown(file),
                if shown == line { "" } else { ".." }
            )
        });
        format!("{}{}: {}", self.label, place.unwrap_or_default(), self.message)
    }
}

/// `checked` is of the job's draft with `patch`.
pub(super) fn new_in(checked: &Checked, job: &Job<'_>, patch: &Patch) -> Vec<Problem> {
    let before = job.checked.as_ref().map(|it| by_kind(it, &job.draft, &Patch::default()));
    let (before, mut problems) = (before.unwrap_or_default(), Vec::new());
    for (kind, now) in by_kind(checked, &job.draft, patch) {
        // An edit can change a message and its place, so those only tell which of a kind is the new one.
        let earlier = before.get(&kind).map_or(&[][..], |it| it);
        if now.len() > earlier.len() {
            let is_new = |it: &&(usize, Problem)| earlier.iter().all(|old| old.0 != it.0);
            let has_new = now.iter().any(|it| is_new(&it));
            problems.extend(now.iter().filter(|it| !has_new || is_new(it)).map(|it| it.1.clone()));
        }
    }
    // Warnings about code that does not compile mean little.
    if problems.iter().any(Problem::is_error) {
        problems.retain(Problem::is_error);
        return problems;
    }
    let failed_before = job.checked.iter().flat_map(|it| &it.compiled.failures);
    let is_new = |it: &&futures_migrate_scan::exact::Failure| {
        failed_before.clone().all(|old| (&old.package, &old.targets) != (&it.package, &it.targets))
    };
    match checked.compiled.failures.iter().find(is_new) {
        Some(it) => {
            vec![Problem { label: "error".into(), message: it.cause.clone(), ..Problem::default() }]
        }
        None => problems,
    }
}

/// By label and file, each problem with its line in the draft.
type Kinds = BTreeMap<(String, Option<PathBuf>), Vec<(usize, Problem)>>;

fn by_kind(checked: &Checked, draft: &Draft<'_>, patch: &Patch) -> Kinds {
    let mut reader = Reader { draft, patch, texts: BTreeMap::new() };
    let (mut kinds, mut seen) = (Kinds::new(), BTreeSet::new());
    for complaint in &checked.complaints {
        // A library and its tests are two builds, which may word one thing differently. In a macro,
        // each call gives its own.
        let problem = reader.problem(complaint);
        let is_ours = complaint.is_error || problem.package.is_some();
        if is_ours
            && seen.insert((
                problem.label.clone(),
                complaint.places.first().map(|it| (&it.0, it.1.start)),
                problem.places.clone(),
            ))
        {
            let place = problem.places.first();
            let line =
                place.and_then(|it| Some(line_number(&reader.texts(&it.file)?.plain, it.offset)));
            let kind = (problem.label.clone(), place.map(|it| it.file.clone()));
            kinds.entry(kind).or_default().push((line.unwrap_or_default(), problem));
        }
    }
    kinds
}

struct Reader<'a> {
    draft: &'a Draft<'a>,
    patch: &'a Patch,
    /// `None` for a file that is not the workspace's.
    texts: BTreeMap<PathBuf, Option<Texts>>,
}

struct Texts {
    plain: String,
    compiled: String,
}

impl Reader<'_> {
    fn texts(&mut self, file: &Path) -> Option<&Texts> {
        let read = || {
            let on_disk = self.draft.on_disk(file)?;
            let compiled = self.patch.0.get(file).map(|it| it.apply(&on_disk));
            Some(Texts {
                plain: crate::edits::plain(&on_disk),
                compiled: compiled.unwrap_or(on_disk),
            })
        };
        self.texts.entry(file.into()).or_insert_with(read).as_ref()
    }

    fn problem(&mut self, complaint: &Complaint) -> Problem {
        let is_member = self.draft.copy.members().iter().any(|it| it.folder == complaint.package);
        let level = if complaint.is_error { "error" } else { "warning" };
        let mut problem = Problem {
            package: is_member.then(|| complaint.package.clone()),
            label: format!("{level}[{}]", complaint.code).replace("[]", ""),
            message: complaint.message.clone(),
            ..Problem::default()
        };
        for (file, bytes) in &complaint.places {
            let edits = self.patch.0.get(file);
            match self.texts(file).map(|it| plain_offset(&it.compiled, bytes.start)) {
                Some(at) => {
                    problem.places.push(Place::new(file, edits.map_or(at, |it| it.backward(at))))
                }
                None => problem.elsewhere.push(file.clone()),
            }
        }
        problem
    }
}
