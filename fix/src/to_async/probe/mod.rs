//! Asks the compiler what source cannot show: types, destructors and callers.
//!
//! The copy is given code that draws warnings, is compiled once, and is put back. Warnings are used
//! because an error would keep the crates that come later from being compiled.
//!
//! | Question | Warning |
//! |---|---|
//! | What is the type of this value? | `unused_results` prints it |
//! | Which variables and temporaries have a destructor still to run at the end of this block? | `tail_expr_drop_order` lists them |
//! | Where is this function or alias named? | `deprecated` |
//! | Can other crates reach it? | `unreachable_pub` |

mod questions;

use questions::SELF;
pub(super) use questions::{ITEM, Probe, is_only_in_part};

use super::reading::Unit;
use crate::Error;
use crate::edits::{Patch, Place, plain_offset};
use crate::job::Job;
use crate::manifest::Manifests;
use futures_migrate_scan::exact::Complaint;
use ra_ap_syntax::{SyntaxNode, ast};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// Each round gives up a function at least, and lets the crates that need it be compiled.
const MOST_ROUNDS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Question {
    /// Of an expression.
    Type,
    /// The error type of a future or a stream.
    Error,
    /// What a callback returns.
    Returns,
    /// Of the parameters, captures or pattern bindings of a body.
    Bindings,
    /// Of the variables that a block declares, and the temporaries in its last expression.
    Locals,
    /// Whether a function's `impl Future` is `Send`.
    Send,
    /// Of a function or an alias.
    Mentions,
}

/// The index of a unit, the bytes of a node, and what is asked of it.
type Key = (usize, usize, usize, Question);

/// What has a destructor that matters, and may not have been moved, when a block's value is made.
#[derive(Clone, Default)]
pub(super) struct Live {
    pub(super) variables: Vec<String>,
    pub(super) has_temporaries: bool,
}

#[derive(Default)]
pub(super) struct Answers {
    types: BTreeMap<Key, String>,
    live: BTreeMap<Key, Live>,
    /// Each place is the last name of a path.
    mentions: BTreeMap<Key, BTreeSet<Place>>,
    /// The `pub` of each item that other crates cannot reach.
    unreachable: BTreeSet<Place>,
    /// The functions and aliases that the compiler was asked about, by unit and start.
    asked: BTreeSet<(usize, usize)>,
}

fn key(unit: usize, node: &SyntaxNode, question: Question) -> Key {
    let Range { start, end } = node.text_range().into();
    (unit, start, end, question)
}

impl Answers {
    /// `probes` each have the questions about one item.
    pub(super) fn get(
        job: &mut Job<'_>,
        units: &[Unit],
        mut probes: Vec<Probe>,
    ) -> Result<Self, Error> {
        // `tail_expr_drop_order` is silent from 2024 on.
        let newest = units.iter().filter(|it| it.edition > 2021).map(|it| &*it.package);
        let mut turned_back = BTreeSet::from_iter(newest);
        let mut answers = Self::default();
        for _ in 0..MOST_ROUNDS {
            if probes.is_empty() {
                break;
            }
            job.announce(&format!("Asking the compiler about {} items", probes.len()));
            let (patch, keys) = Self::patch(job, units, &probes, &turned_back);
            job.draft.try_out(&patch)?;
            let complaints = job.check()?.complaints;
            let mut reader = Reader { patch: &patch, texts: BTreeMap::new() };
            let errors = Vec::from_iter(complaints.iter().filter(|it| it.is_error));
            if errors.is_empty() {
                complaints.iter().for_each(|it| _ = answers.add(it, &keys, &mut reader));
                answers.asked = probes.iter().map(|it| (it.unit, it.item.start)).collect();
                break;
            }
            let mut guilty = BTreeSet::new();
            for error in errors {
                let places = Vec::from_iter(error.places.iter().take(1).map(|it| reader.place(it)));
                let is_near = |it: &Probe| {
                    places.iter().any(|at| {
                        at.file == units[it.unit].path
                            && (it.item.start..=it.item.end).contains(&at.offset)
                    })
                };
                let is_beside = |it: &Probe| units[it.unit].package == error.package;
                let is_near = if probes.iter().any(is_near) {
                    &is_near as &dyn Fn(&Probe) -> bool
                } else if turned_back.remove(&*error.package) {
                    continue;
                } else {
                    &is_beside
                };
                guilty.extend(
                    probes.iter().filter(|it| is_near(it)).map(|it| (it.unit, it.item.start)),
                );
            }
            probes.retain(|it| !guilty.contains(&(it.unit, it.item.start)));
        }
        job.draft.try_out(&Patch::default())?;
        Ok(answers)
    }

    /// Also returns what each number in the patch stands for.
    fn patch(
        job: &Job<'_>,
        units: &[Unit],
        probes: &[Probe],
        turned_back: &BTreeSet<&Path>,
    ) -> (Patch, Vec<Key>) {
        let (mut patch, mut keys) = (Patch::default(), Vec::new());
        for of_one in probes.chunk_by(|a, b| a.unit == b.unit) {
            *patch.of(&units[of_one[0].unit].path) = questions::edits(of_one, &mut keys);
        }
        let mut manifests = Manifests::new(&job.draft);
        turned_back.iter().for_each(|package| manifests.of(package).set_edition("2021"));
        manifests.add_to(&mut patch);
        (patch, keys)
    }

    fn add(&mut self, warning: &Complaint, keys: &[Key], reader: &mut Reader<'_>) -> Option<()> {
        let key_after = |text: &str, mark: &str| {
            let digits = text.split_once(mark)?.1.split(|it: char| !it.is_ascii_digit()).next()?;
            keys.get(digits.parse::<usize>().ok()?).copied()
        };
        let place = warning.places.first()?;
        match &*warning.code {
            "unused_results" => {
                let key = key_after(reader.text(&place.0).get(place.1.clone())?, "probe_type(")?;
                let written = warning.message.split_once("`*const ")?.1.trim_end_matches('`');
                self.types.insert(key, written.into());
            }
            "tail_expr_drop_order" => {
                let labelled = |end: &'static str| {
                    warning
                        .labels
                        .iter()
                        .filter_map(move |it| it.strip_prefix('`')?.strip_suffix(end))
                };
                let (marks, names): (Vec<_>, Vec<_>) =
                    labelled("` will be dropped later as of Edition 2024")
                        .partition(|it| it.starts_with("_probe_"));
                // An enclosing block's mark is listed too if the temporary outlives that.
                let key = marks
                    .iter()
                    .filter_map(|it| key_after(it, "_probe_"))
                    .min_by_key(|it| it.2 - it.1)?;
                let live = self.live.entry(key).or_default();
                live.has_temporaries |=
                    warning.labels.iter().any(|it| it.ends_with("let us call it `#2`"));
                if live.variables.is_empty() {
                    live.variables = names
                        .into_iter()
                        .map(|it| if it == SELF { "self" } else { it }.into())
                        .collect();
                }
            }
            "deprecated" => {
                let key = key_after(&warning.message, "probe_mentions(")?;
                let name = reader.text(&place.0).get(place.1.clone())?;
                let last = place.1.end - name.rsplit("::").next()?.len();
                self.mentions
                    .entry(key)
                    .or_default()
                    .insert(reader.place(&(place.0.clone(), last..last)));
            }
            "unreachable_pub" => _ = self.unreachable.insert(reader.place(place)),
            _ => {}
        }
        Some(())
    }

    pub(super) fn were_asked(&self, unit: usize, item: &SyntaxNode) -> bool {
        self.asked.contains(&(unit, item.text_range().start().into()))
    }

    /// As rustc prints it, so with short paths, and with `...` for parts of a long one.
    pub(super) fn type_of(
        &self,
        unit: usize,
        node: &SyntaxNode,
        question: Question,
    ) -> Option<&str> {
        self.types.get(&key(unit, node, question)).map(|it| &**it)
    }

    pub(super) fn live(&self, unit: usize, node: &SyntaxNode, question: Question) -> Option<&Live> {
        self.live.get(&key(unit, node, question))
    }

    pub(super) fn mentions(
        &self,
        unit: usize,
        item: &SyntaxNode,
    ) -> impl Iterator<Item = &Place> + use<'_> {
        self.mentions.get(&key(unit, item, Question::Mentions)).into_iter().flatten()
    }

    /// Whether a library lets other crates name the item.
    pub(super) fn is_exported(&self, unit: &Unit, item: &impl ast::HasVisibility) -> bool {
        item.visibility().is_some_and(|it| {
            it.to_string() == "pub" && !self.unreachable.contains(&unit.place(&it))
        })
    }
}

/// Leads from the places in warnings to those in the draft.
struct Reader<'a> {
    patch: &'a Patch,
    texts: BTreeMap<PathBuf, String>,
}

impl Reader<'_> {
    fn text(&mut self, file: &Path) -> &str {
        self.texts
            .entry(file.into())
            .or_insert_with(|| fs::read_to_string(file).unwrap_or_default())
    }

    fn place(&mut self, (file, bytes): &(PathBuf, Range<usize>)) -> Place {
        let offset = plain_offset(self.text(file), bytes.start);
        Place::new(file, self.patch.0.get(file).map_or(offset, |it| it.backward(offset)))
    }
}
