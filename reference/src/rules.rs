//! Everything that a scan can report.

use crate::{Section, errors, hazards, rules};

/// The sections of step 0 that can be seen in source or in a lock file.
const FAULTS: &[&str] = &[
    "cpupool-crash",
    "notify-loses-writes",
    "tokio-oneshot-abort",
    "socket-invalid-argument",
    "lowest-safe-versions",
];

/// Every section whose id a finding can have: the faults of today's compiler, the scan's own
/// [`rules`], and the [`hazards`].
///
/// ```
/// let ids = Vec::from_iter(futures_migrate_reference::all_rules().map(|rule| rule.id));
/// assert!(["cpupool-crash", "old-api", "stream-map"].iter().all(|id| ids.contains(id)));
/// ```
pub fn all_rules() -> impl Iterator<Item = &'static Section> {
    errors().iter().filter(|it| FAULTS.contains(&it.id)).chain(rules()).chain(hazards())
}
