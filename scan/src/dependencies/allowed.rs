//! The crates that a manifest allows by name.

use super::values::{at, rows, strings};
use toml::Spanned;
use toml::de::DeValue;

/// The names under `metadata.futures-migrate.allow`.
#[derive(Default)]
pub(super) struct Allowed {
    pub(super) names: Vec<String>,
    pub(super) mistakes: Vec<String>,
}

impl Allowed {
    /// `owner` is the table `package` or `workspace`.
    pub(super) fn new(owner: Option<&DeValue<'_>>, owner_name: &str) -> Self {
        let mut this = Self::default();
        let Some(table) = owner.and_then(|it| at(it, &["metadata", "futures-migrate"])) else {
            return this;
        };
        let header = format!("[{owner_name}.metadata.futures-migrate]");
        if !table.is_table() {
            this.mistakes.push(format!("{header} must be a table, with `allow = [\"name\"]`"));
        }
        for (key, value) in rows(Some(table)) {
            if *key.get_ref() != "allow" {
                this.mistakes
                    .push(format!("{header} has {:?}, but only takes `allow`", key.get_ref()));
                continue;
            }
            this.names.extend(strings(Some(value)).into_iter().map(Spanned::into_inner));
            if value.as_array().is_none_or(|all| all.len() != this.names.len()) {
                this.mistakes.push(format!(
                    "`allow` of {header} must be a list of names, as in [\"bytes\"]"
                ));
            }
        }
        this
    }
}
