//! Calls and impls that crash, unless the old crate is patched.

use super::patches::{READ_ONLY_NOTIFIER, UNINITIALISED_TASK, remains};
use super::{Fault, ONESHOT};
use crate::Confidence;
use crate::uses::{FileUses, Form, Use};
use std::cell::LazyCell;

const CPUPOOL: Fault = Fault {
    id: "cpupool-crash",
    symptom: "In a release build, a future that has to wait on this pool corrupts memory",
    cure: "Patch futures 0.1",
    confidence: Confidence::Certain,
};

const NOTIFY: Fault = Fault {
    id: "notify-loses-writes",
    symptom: "In a release build, this notifier can lose what it writes to its own fields",
    cure: "Patch futures 0.1",
    // One that writes only atomically, or to another allocation, is safe.
    confidence: Confidence::Likely,
};

/// The fault, if any, at each of `file.uses`.
pub(crate) fn in_source(file: &FileUses<'_>) -> Vec<Option<Fault>> {
    let package = file.tree.package(file.file);
    let futures = LazyCell::new(|| remains(&READ_ONLY_NOTIFIER, package));
    let tokio_sync = LazyCell::new(|| remains(&UNINITIALISED_TASK, package));
    let facts = &file.tree.sources[file.file].facts;
    let is_implemented =
        |it: &Use| facts.impls.iter().any(|of| facts.paths[of.of].range.end == it.range.end);
    let fault_at = |it: &Use| {
        let is_called = matches!(it.form, Form::Call { .. } | Form::Value);
        let (fault, remains) = match &*it.api {
            "futures_cpupool::CpuPool::new"
            | "futures_cpupool::CpuPool::new_num_cpus"
            | "futures_cpupool::Builder::new"
                if is_called =>
            {
                (CPUPOOL, *futures)
            }
            "futures01::executor::Notify" if is_implemented(it) => (NOTIFY, *futures),
            "tokio01::sync::oneshot::channel" if is_called => (ONESHOT, *tokio_sync),
            _ => return None,
        };
        Some(if remains? == Confidence::Certain {
            fault
        } else {
            Fault { confidence: Confidence::Likely, ..fault }
        })
    };
    file.uses.iter().map(fault_at).collect()
}
