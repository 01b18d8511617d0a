//! The parts of [`futures_migrate_reference`] from which the scan takes its rules.

pub use futures_migrate_reference::{
    Mapping, Risk, Section, errors, hazards, mapping_for, mappings, rules,
};

/// Whether the API map has an entry for `path` itself.
pub(crate) fn is_mapped(path: &str) -> bool {
    mapping_for(path).is_some_and(|mapping| mapping.old == path)
}
