//! Edits a manifest.
//!
//! toml_edit says where each key and value stands, and the text is then cut at those places. Printing
//! its document would move dotted keys, and change line endings. An edit that does not fit the way a
//! table is written does nothing, and the compiler then has the last word.

mod dependencies;

pub(crate) use dependencies::Entry;

use crate::draft::Draft;
use crate::edits::{Edits, Patch, line_at};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml_edit::{Document, Item, Key, Value};

pub(crate) struct Manifest {
    document: Document<String>,
}

/// The manifests that one patch edits.
pub(crate) struct Manifests<'a> {
    draft: &'a Draft<'a>,
    /// By folder.
    edited: BTreeMap<PathBuf, Manifest>,
}

impl<'a> Manifests<'a> {
    pub(crate) fn new(draft: &'a Draft<'a>) -> Self {
        Self { draft, edited: BTreeMap::new() }
    }

    pub(crate) fn of(&mut self, folder: &Path) -> &mut Manifest {
        self.edited.entry(folder.into()).or_insert_with(|| Manifest::read(self.draft, folder))
    }

    pub(crate) fn add_to(self, patch: &mut Patch) {
        for (folder, manifest) in self.edited {
            let file = folder.join("Cargo.toml");
            *patch.of(&file) = Edits::between(&self.draft.text(&file), manifest.text());
        }
    }
}

/// Where a new key goes.
#[derive(Clone, Copy)]
pub(crate) enum Position<'a> {
    First,
    /// After this key if the table has it, and else last.
    After(&'a str),
    /// In the order of the alphabet if the table is, and else last.
    Sorted,
}

/// A TOML string.
pub(crate) fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

/// The line that begins the table at `path`.
fn header(path: &[&str]) -> String {
    let key = |name: &&str| match name.starts_with("cfg(") && !name.contains('\'') {
        true => format!("'{name}'"),
        false => Key::new(*name).to_string(),
    };
    format!("[{}]", Vec::from_iter(path.iter().map(key)).join("."))
}

impl Manifest {
    pub(crate) fn read(draft: &Draft<'_>, folder: &Path) -> Self {
        Self::new(draft.text(&folder.join("Cargo.toml")))
    }

    /// The manifest of a folder that is not in the copy. It is empty if there is none.
    pub(crate) fn at(folder: &Path) -> Self {
        let file = Some(folder.join("Cargo.toml")).filter(|it| it.is_file());
        Self::new(file.and_then(|it| std::fs::read_to_string(it).ok()).unwrap_or_default())
    }

    pub(crate) fn package_name(&self) -> Option<&str> {
        self.get(&["package", "name"])?.as_str()
    }

    /// A text that is no TOML gives an empty manifest.
    fn new(text: String) -> Self {
        Document::parse(text)
            .map_or_else(|_| Self::new(String::new()), |document| Self { document })
    }

    pub(crate) fn text(&self) -> &str {
        self.document.raw()
    }

    pub(crate) fn get(&self, path: &[&str]) -> Option<&Item> {
        path.iter().try_fold(self.document.as_item(), |item, key| item.get(key))
    }

    /// The keys of the table at `path`.
    pub(crate) fn keys(&self, path: &[&str]) -> Vec<String> {
        let table = self.get(path).and_then(Item::as_table_like);
        table.into_iter().flat_map(|it| it.iter()).map(|(key, _)| key.into()).collect()
    }

    /// The strings of the array at `path`.
    pub(crate) fn strings(&self, path: &[&str]) -> Vec<String> {
        let values = self.get(path).and_then(Item::as_array).into_iter().flatten();
        values.filter_map(Value::as_str).map(String::from).collect()
    }

    /// The value at `path`, as it is written.
    pub(crate) fn written(&self, path: &[&str]) -> Option<&str> {
        self.text().get(self.get(path)?.as_value()?.span()?)
    }

    /// Each place at which the last key of `path` is written. A dotted key may have several.
    pub(crate) fn key_places(&self, path: &[&str]) -> Vec<Range<usize>> {
        let Some((name, parent)) = path.split_last() else { return Vec::new() };
        let key = self.get(parent).and_then(|it| it.as_table_like()?.key(name)?.span());
        let dotted = self.get(path).and_then(Item::as_table_like).filter(|it| it.is_dotted());
        let (Some(key), Some(table)) = (key.clone(), dotted) else { return Vec::from_iter(key) };
        let before_its_key = |(keys, _): (Vec<&Key>, _)| {
            let before = self.text()[..keys.first()?.span()?.start].trim_end();
            let end = before.strip_suffix('.')?.trim_end().len();
            Some(end.checked_sub(key.len())?..end)
        };
        table.get_values().into_iter().filter_map(before_its_key).collect()
    }

    fn edit(&mut self, make: impl FnOnce(&Self, &mut Edits) -> Option<()>) {
        let mut edits = Edits::default();
        let edited = make(self, &mut edits).map(|()| Document::parse(edits.apply(self.text())));
        if let Some(Ok(document)) = edited {
            self.document = document;
        }
    }

    pub(crate) fn rename_key(&mut self, path: &[&str], name: &str) {
        self.edit(|this, edits| {
            this.key_places(path).into_iter().for_each(|place| edits.replace(place, name));
            Some(())
        });
    }

    pub(crate) fn replace_value(&mut self, path: &[&str], value: &str) {
        self.edit(|this, edits| {
            edits.replace(this.get(path)?.as_value()?.span()?, value);
            Some(())
        });
    }

    pub(crate) fn set_edition(&mut self, edition: &str) {
        let path = ["package", "edition"];
        if self.get(&path).is_some_and(Item::is_value) {
            self.replace_value(&path, &quoted(edition));
        } else {
            self.remove(&path);
            self.insert(&["package"], "edition", &quoted(edition), Position::After("version"));
        }
    }

    /// Removes a key that has its lines to itself, unless they hold a comment.
    pub(crate) fn remove(&mut self, path: &[&str]) {
        self.edit(|this, edits| {
            let text = this.text();
            let dotted = this.get(path)?.as_table().filter(|it| it.is_dotted());
            let values = dotted.map_or(vec![this.get(path)?.as_value()], |table| {
                table.get_values().into_iter().map(|it| Some(it.1)).collect()
            });
            for (key, value) in this.key_places(path).into_iter().zip(values) {
                let lines = line_at(text, key.start).start..line_at(text, value?.span()?.end).end;
                let is_alone = text[lines.start..key.start].trim().is_empty();
                (is_alone && !text[lines.clone()].contains('#')).then_some(())?;
                edits.replace(lines.start..text.len().min(lines.end + 1), "");
            }
            Some(())
        });
    }

    /// Adds `key = value` to the table at `path`, which is made if it is not there.
    pub(crate) fn insert(&mut self, path: &[&str], key: &str, value: &str, at: Position<'_>) {
        self.edit(|this, edits| {
            let (text, pair) = (this.text(), format!("{key} = {value}"));
            let is_written =
                |it: &&Item| it.as_table().is_none_or(|it| it.is_dotted() || !it.is_implicit());
            let Some(item) = this.get(path).filter(is_written) else {
                let gap = if text.ends_with("\n\n") {
                    ""
                } else if text.ends_with('\n') {
                    "\n"
                } else {
                    "\n\n"
                };
                edits.insert(text.len(), format!("{gap}{}\n{pair}\n", header(path)));
                return Some(());
            };
            let mut values = item.as_table_like()?.get_values();
            values.sort_by_key(|(_, value)| value.span().map(|it| it.start));
            let names =
                Vec::from_iter(values.iter().filter_map(|(keys, _)| Some(keys.first()?.get())));
            let earlier = match at {
                Position::First => None,
                Position::Sorted if names.is_sorted() => names.iter().rposition(|it| *it < key),
                Position::After(name) if names.contains(&name) => {
                    names.iter().rposition(|it| *it == name)
                }
                _ => names.len().checked_sub(1),
            };
            let earlier = earlier.and_then(|index| values[index].1.span());
            let first = values.first().and_then(|(keys, _)| keys.first()?.span());
            let is_dotted = item.as_table().is_some_and(|it| it.is_dotted());
            // The indentation, and the keys before a dotted one.
            let lead =
                first.as_ref().map_or("", |it| &text[line_at(text, it.start).start..it.start]);
            match (item.is_inline_table(), earlier, first) {
                (true, Some(earlier), _) => edits.insert(earlier.end, format!(", {pair}")),
                (true, None, Some(first)) => edits.insert(first.start, format!("{pair}, ")),
                (true, None, None) => edits.replace(item.span()?, format!("{{ {pair} }}")),
                (false, None, Some(first)) if is_dotted => {
                    edits.insert(first.start, format!("{pair}\n{lead}"))
                }
                (false, earlier, _) => {
                    let above = earlier.map(|it| it.end).or(item.span().map(|it| it.start))?;
                    edits.insert(line_at(text, above).end, format!("\n{lead}{pair}"));
                }
            }
            Some(())
        });
    }

    /// Adds `string` to the array `key` of the table at `path`, unless that has it.
    pub(crate) fn push(&mut self, path: &[&str], key: &str, string: &str) {
        let whole = [path, &[key]].concat();
        if self.get(&whole).is_none() {
            return self.insert(path, key, &format!("[{}]", quoted(string)), Position::After(""));
        }
        self.edit(|this, edits| {
            let (text, array) = (this.text(), this.get(&whole)?.as_array()?);
            array.iter().all(|it| it.as_str() != Some(string)).then_some(())?;
            let Some(last) = array.iter().last().and_then(Value::span) else {
                edits.insert(array.span()?.start + 1, quoted(string));
                return Some(());
            };
            let line = line_at(text, last.start);
            let lead = &text[line.start..last.start];
            if lead.trim().is_empty() && array.trailing_comma() && line.end < array.span()?.end {
                edits.insert(line.end, format!("\n{lead}{},", quoted(string)));
            } else {
                edits.insert(last.end, format!(", {}", quoted(string)));
            }
            Some(())
        });
    }

    /// Gives each string in the lists of features to `change`: those of `[features]`, and the
    /// `required-features` of the targets.
    pub(crate) fn replace_in_feature_lists(&mut self, change: impl Fn(&str) -> Option<String>) {
        self.edit(|this, edits| {
            let features = this.get(&["features"]).and_then(Item::as_table_like);
            let features = features.into_iter().flat_map(|it| it.iter().map(|(_, list)| list));
            let targets = ["bin", "example", "test", "bench"].into_iter();
            let targets =
                targets.filter_map(|kind| this.get(&[kind])?.as_array_of_tables()).flatten();
            let lists = features.chain(targets.filter_map(|it| it.get("required-features")));
            for value in lists.filter_map(Item::as_array).flatten() {
                if let Some(new) = value.as_str().and_then(&change) {
                    edits.replace(value.span()?, quoted(&new));
                }
            }
            Some(())
        });
    }
}
