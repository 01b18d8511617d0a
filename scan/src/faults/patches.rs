//! Whether a workspace has patched the old crates as step 0 says.

use crate::Confidence;
use crate::project::Package;
use crate::source::read_text;

/// A fault in the source of an old crate, and how to tell that a copy no longer has it.
pub(super) struct Flaw {
    package: &'static str,
    file: &'static str,
    is_cured: fn(&str) -> bool,
}

pub(super) const READ_ONLY_NOTIFIER: Flaw = Flaw {
    package: "futures",
    file: "src/task_impl/std/mod.rs",
    is_cured: |text| {
        let after_name = text.split_once("struct ArcWrapped").unwrap_or_default().1;
        after_name.split(';').next().is_some_and(|fields| fields.contains("Cell"))
    },
};

pub(super) const UNINITIALISED_TASK: Flaw = Flaw {
    package: "tokio-sync",
    file: "src/oneshot.rs",
    is_cured: |text| !text.contains("mem::uninitialized()"),
};

/// How sure it is that `package` builds the crate with `flaw`. `None` if a patch cures it.
pub(super) fn remains(flaw: &Flaw, package: &Package) -> Option<Confidence> {
    let mut confidence = Confidence::Certain;
    for patch in package.needs.iter().flat_map(|needs| needs.patches(flaw.package)) {
        match patch.path.as_ref().map(|folder| read_text(&folder.join(flaw.file))) {
            Some(Ok(text)) if (flaw.is_cured)(&text) => return None,
            Some(_) => {}
            None => confidence = Confidence::Likely,
        }
    }
    Some(confidence)
}
