//! What breaks on today's compiler before anything is ported. reference/compiler.md has the causes.

mod editions;
mod in_lock_file;
mod in_source;
mod patches;

pub(crate) use editions::note_on_editions;
pub(crate) use in_lock_file::in_lock_files;
pub(crate) use in_source::in_source;

use crate::Confidence;

/// A fault at one use, or of one locked package.
#[derive(Clone, Copy)]
pub(crate) struct Fault {
    pub(crate) id: &'static str,
    pub(crate) symptom: &'static str,
    pub(crate) cure: &'static str,
    pub(crate) confidence: Confidence,
}

const ONESHOT: Fault = Fault {
    id: "tokio-oneshot-abort",
    symptom: "This call aborts the process",
    cure: "Use the oneshot channel of futures 0.1, or patch tokio-sync",
    confidence: Confidence::Certain,
};
