//! What cargo's configuration puts in the place of a dependency: `[patch]`, and the overrides of `paths`.

use super::manifest::Entry;
use super::sources::packages_in;
use super::values::{at, parse, strings, text_at};
use crate::project::without_dots;
use std::path::{Path, PathBuf};
use toml::de::DeValue;

/// One file of the configuration.
pub(super) struct Config {
    pub(super) file: PathBuf,
    pub(super) patches: Vec<Entry>,
    /// What cannot be followed.
    pub(super) problems: Vec<String>,
}

impl Config {
    /// The file in the folder `dot_cargo` and those that it includes, the strongest first.
    pub(super) fn all_in(dot_cargo: &Path) -> Vec<Self> {
        let names = ["config", "config.toml"].map(|name| dot_cargo.join(name));
        let mut waiting = Vec::from_iter(names.into_iter().find(|it| it.is_file()));
        let (mut all, mut seen) = (Vec::new(), Vec::new());
        while let Some(file) = waiting.pop() {
            let real = file.canonicalize().unwrap_or_else(|_| file.clone());
            if seen.contains(&real) {
                continue;
            }
            seen.push(real);
            let mut this = Self { file, patches: Vec::new(), problems: Vec::new() };
            if let Err(cause) = this.read(&mut waiting) {
                this.problems.push(format!("{cause}. So its `[patch]` and `paths` are not known"));
            }
            all.push(this);
        }
        all
    }

    fn read(&mut self, included: &mut Vec<PathBuf>) -> Result<(), String> {
        let text = crate::source::read_text(&self.file)?;
        let top = parse(&text)?;
        let beside = self.file.parent().unwrap_or(&self.file);
        let base = beside.parent().unwrap_or(beside);
        for path in strings(at(&top, &["paths"])).iter().map(|it| it.get_ref()) {
            let packages = base.join(path).canonicalize().map(|it| packages_in(&it));
            match packages.ok().filter(|it| !it.is_empty()) {
                Some(all) => self.patches.extend(all.into_iter().map(Entry::overriding)),
                None => {
                    self.problems.push(format!("its `paths` has {path:?}, where no package is"))
                }
            }
        }
        for patch in Entry::patches(&top, base) {
            if patch.path.as_ref().is_some_and(|it| !it.join("Cargo.toml").exists()) {
                let name = patch.package;
                self.problems.push(format!("its patch of {name:?} has no Cargo.toml at its path"));
            } else {
                self.patches.push(patch);
            }
        }
        for item in at(&top, &["include"]).and_then(DeValue::as_array).into_iter().flatten() {
            let item = item.get_ref();
            let is_optional = at(item, &["optional"]).and_then(DeValue::as_bool) == Some(true);
            let path = item.as_str().or(text_at(item, &["path"]));
            let path = path.map(|it| without_dots(&beside.join(it)));
            included.extend(path.filter(|it| !is_optional || it.exists()));
        }
        Ok(())
    }
}
