//! Old traits that are implemented by hand. Each is ported as a whole, so it is one finding.

use crate::resolve::Meaning;
use crate::uses::{FileUses, Form, Use};

const HAND_WRITTEN_TRAITS: &[&str] = &[
    "futures01::Future",
    "futures01::Stream",
    "futures01::Sink",
    "hyper011::server::Service",
    "hyper012::service::Service",
    "hyper013::service::Service",
];

/// A `Service` of a crate outside the old stack, as the API map names it.
const OTHER_SERVICE: &str = "Service";

pub(super) struct HandWritten {
    /// The trait, at the `impl` and up to its opening brace.
    pub(super) header: Use,
    /// The offset after its closing brace.
    pub(super) end: usize,
}

/// In the order of the file. Each has at least one of the file's uses in it.
pub(super) fn of(file: &FileUses<'_>) -> Vec<HandWritten> {
    let facts = &file.tree.sources[file.file].facts;
    let first_from = |offset| file.uses.partition_point(|it| it.range.start < offset);
    let impls = facts.impls.iter().filter_map(|it| {
        let inside = first_from(it.header.start)..first_from(it.end);
        let (uses, path) = (&file.uses[inside], &facts.paths[it.of]);
        // The compiler may have resolved a name that the scan could not.
        let by_compiler = uses.iter().find(|named| named.range.end == path.range.end);
        let named = match &file.meanings[it.of] {
            Meaning::Old(api) => Some(api),
            _ => by_compiler.map(|named| &named.api),
        };
        let api = match named {
            Some(api) if HAND_WRITTEN_TRAITS.contains(&&**api) => api,
            // tower and actix each had one. Its `poll_ready` shows the generation.
            _ if path.segments.last().is_some_and(|name| name == OTHER_SERVICE)
                && uses.iter().any(|other| other.api == "futures01::Poll") =>
            {
                OTHER_SERVICE
            }
            _ => return None,
        };
        let public = facts.public_types.contains(&it.for_type);
        Some(HandWritten {
            header: Use { public, ..Use::new(api, Form::Type, &it.header) },
            end: it.end,
        })
    });
    let mut impls = Vec::from_iter(impls);
    impls.sort_by_key(|it| it.header.range.start);
    impls
}
