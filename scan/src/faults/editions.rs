//! The packages that cannot use `async` yet.

use crate::Finding;
use crate::dependencies::list;
use crate::project::Project;
use ra_ap_syntax::Edition;
use std::collections::BTreeSet;

/// Edition 2015 compiles, so it is a note and no finding.
pub(crate) fn note_on_editions(project: &Project, findings: &[(usize, Finding)]) -> Option<String> {
    let with_work = findings.iter().map(|(package, _)| &project.packages[*package]);
    let early = with_work.filter(|it| it.reported && it.edition == Edition::Edition2015);
    let names = Vec::from_iter(BTreeSet::from_iter(early.map(|it| &it.name)));
    (!names.is_empty()).then(|| {
        let names = list(&names, 4);
        format!("Edition 2015 has no `async`, so run `cargo fix --edition --all-targets` before you port {names}.")
    })
}
