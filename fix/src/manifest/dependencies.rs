//! A manifest's entries for its dependencies.

use super::{Manifest, Position, header};
use crate::edits::line_at;
use futures_migrate_scan::Part;
use toml_edit::Item;

const TABLES: [(&str, Part); 5] = [
    ("dependencies", Part::Library),
    ("dev-dependencies", Part::Test),
    ("dev_dependencies", Part::Test),
    ("build-dependencies", Part::BuildScript),
    ("build_dependencies", Part::BuildScript),
];

/// Where one dependency is declared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    /// The keys that lead to its table, such as `target`, `cfg(unix)` and `dependencies`.
    table: Vec<String>,
    pub(crate) key: String,
    /// [`Part::Library`], [`Part::Test`] or [`Part::BuildScript`].
    pub(crate) part: Part,
}

impl Entry {
    /// In the plain table for `part`.
    pub(crate) fn new(part: Part, key: &str) -> Self {
        Self { table: vec![String::new()], key: String::new(), part }.beside(part, key)
    }

    /// In `[workspace.dependencies]`.
    pub(crate) fn of_workspace(key: &str) -> Self {
        let table = vec!["workspace".into(), "dependencies".into()];
        Self { table, key: key.into(), part: Part::Library }
    }

    /// For the same platforms, in the table for `part`.
    pub(crate) fn beside(&self, part: Part, key: &str) -> Self {
        let mut table = self.table.clone();
        if part != self.part || table.last().is_some_and(String::is_empty) {
            table.pop();
            table.extend(TABLES.iter().find(|it| it.1 == part).map(|it| it.0.into()));
        }
        Self { table, key: key.into(), part }
    }

    pub(crate) fn is_for_all_platforms(&self) -> bool {
        self.table.len() == 1
    }

    pub(crate) fn table(&self) -> Vec<&str> {
        self.table.iter().map(|it| &**it).collect()
    }

    pub(crate) fn path(&self) -> Vec<&str> {
        [self.table(), vec![&self.key]].concat()
    }

    pub(crate) fn field<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        [self.path(), vec![name]].concat()
    }
}

impl Manifest {
    /// Those of the package, for every platform.
    pub(crate) fn entries(&self) -> Vec<Entry> {
        let platforms = self.keys(&["target"]).into_iter().map(|it| vec!["target".into(), it]);
        let mut entries = Vec::new();
        for platform in [Vec::new()].into_iter().chain(platforms) {
            for (name, part) in TABLES {
                let table = Entry {
                    table: [&platform[..], &[name.into()]].concat(),
                    key: String::new(),
                    part,
                };
                entries.extend(
                    self.keys(&table.table()).into_iter().map(|key| Entry { key, ..table.clone() }),
                );
            }
        }
        entries
    }

    /// Whether the entry has `flag = true`.
    pub(crate) fn has_flag(&self, entry: &Entry, flag: &str) -> bool {
        self.get(&entry.field(flag)).and_then(|it| it.as_bool()) == Some(true)
    }

    /// The name of the package, unless the workspace's entry gives another.
    pub(crate) fn package_of<'a>(&'a self, entry: &'a Entry) -> &'a str {
        self.get(&entry.field("package")).and_then(|it| it.as_str()).unwrap_or(&entry.key)
    }

    /// Where its key stands.
    pub(crate) fn offset(&self, entry: &Entry) -> usize {
        self.key_places(&entry.path()).first().map_or(0, |it| it.start)
    }

    /// Each of its fields as `key = value`.
    pub(crate) fn fields(&self, entry: &Entry) -> Vec<(String, String)> {
        if self.get(&entry.path()).is_some_and(|it| it.is_str()) {
            return vec![(
                "version".into(),
                self.written(&entry.path()).unwrap_or_default().into(),
            )];
        }
        let field = |key: String| {
            Some((self.written(&entry.field(&key))?.into(), key)).map(|(a, b)| (b, a))
        };
        self.keys(&entry.path()).into_iter().filter_map(field).collect()
    }

    pub(crate) fn add_entry(&mut self, entry: &Entry, fields: &[(String, String)]) {
        let fields = Vec::from_iter(fields.iter().map(|(key, value)| format!("{key} = {value}")));
        // Where each dependency has a table of its own, so does this one.
        let tables = self
            .get(&entry.table())
            .and_then(Item::as_table)
            .filter(|it| it.is_implicit() && !it.is_dotted());
        let values = tables
            .into_iter()
            .flatten()
            .filter_map(|it| it.1.as_table())
            .flat_map(|it| it.get_values());
        match values.filter_map(|it| Some(it.1.span()?.end)).max() {
            Some(end) => self.edit(|this, edits| {
                let table = format!("\n\n{}\n{}", header(&entry.path()), fields.join("\n"));
                edits.insert(line_at(this.text(), end).end, table);
                Some(())
            }),
            None => {
                let value = format!("{{ {} }}", fields.join(", "));
                self.insert(&entry.table(), &entry.key, &value, Position::Sorted);
            }
        }
    }

    /// Turns `name = "1"` into a table, so that it can take more fields.
    pub(crate) fn spell_out(&mut self, entry: &Entry) {
        let version =
            self.get(&entry.path()).filter(|it| it.is_str()).and(self.written(&entry.path()));
        if let Some(table) = version.map(|it| format!("{{ version = {it} }}")) {
            self.replace_value(&entry.path(), &table);
        }
    }

    /// Whether cargo makes a feature of the name of the optional dependency `key`.
    pub(crate) fn has_implicit_feature(&self, key: &str) -> bool {
        let features = self.keys(&["features"]);
        let hides = |it: &String| {
            it == key || self.strings(&["features", it]).contains(&format!("dep:{key}"))
        };
        let is_optional = |it: &Entry| it.key == key && self.has_flag(it, "optional");
        self.entries().iter().any(is_optional) && !features.iter().any(hides)
    }

    /// The features that name the dependency `key` so as to turn it on.
    pub(crate) fn features_with(&self, key: &str) -> Vec<String> {
        let turns_on = |it: &String| {
            it.strip_prefix("dep:") == Some(key) || it.split_once('/').is_some_and(|it| it.0 == key)
        };
        let mut features = self.keys(&["features"]);
        features.retain(|it| self.strings(&["features", it]).iter().any(turns_on));
        features
    }
}
