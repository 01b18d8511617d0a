//! Whether a finding in source could stem from a crate that the manifest names.
//!
//! A finding has its item's path in the API map, and not the crate through which it was reached.
//! Where it could have been either of two crates, both count as used.

use crate::{Finding, Kind};
use futures_migrate_reference::path_in_map;

/// The items that the map spells apart from the rest of their crate.
const SET_APART: &[&str] = &["io", "codec", "clock", "Service", "NewService"];

/// `krate` is a name in the API map.
pub(super) fn old_crate(krate: &str, findings: &[&Finding]) -> bool {
    let rest = path_in_map(krate, "");
    let mut homes = vec![krate.to_owned(), rest.trim_end_matches(':').into()];
    homes.extend(SET_APART.iter().map(|name| path_in_map(krate, name)));
    // `tokio::prelude` and `hyper::rt` re-export futures.
    homes.extend(matches!(krate, "tokio01" | "hyper012").then(|| "futures01".into()));
    findings.iter().any(|it| homes.iter().any(|home| is_within(&it.api, home)))
}

/// `krate` is the name of a bridge in source, or `futures` for its `compat`.
pub(super) fn bridge(krate: &str, findings: &[&Finding]) -> bool {
    findings.iter().any(|it| it.kind == Kind::Bridge && is_within(&it.api, krate))
}

fn is_within(path: &str, parent: &str) -> bool {
    path.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}
