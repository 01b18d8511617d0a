//! The root files of a package's crates, as cargo finds them.

use super::manifest::Table;
use crate::Part;
use serde::Deserialize;
use std::path::{Path, PathBuf};
use toml::Value;

/// The file at which the compiler begins one crate.
pub(crate) struct Root {
    pub(crate) path: PathBuf,
    pub(crate) part: Part,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct TargetTables {
    lib: Option<Table>,
    bin: Vec<Table>,
    test: Vec<Table>,
    example: Vec<Table>,
    bench: Vec<Table>,
}

fn text<'a>(table: &'a Table, key: &str) -> Option<&'a str> {
    table.get(key)?.as_str()
}

impl TargetTables {
    pub(super) fn library_name(&self, package: &str) -> String {
        self.lib.as_ref().and_then(|lib| text(lib, "name")).unwrap_or(package).replace('-', "_")
    }

    pub(super) fn has_doctests(&self) -> bool {
        self.lib.as_ref().and_then(|lib| lib.get("doctest")?.as_bool()).unwrap_or(true)
    }

    /// A file that `fields`, the `[package]` table, or a target names is listed even if it is missing.
    pub(super) fn roots(&self, folder: &Path, name: &str, fields: &Table) -> Vec<Root> {
        let is_on = |key: &str| fields.get(key).and_then(Value::as_bool) != Some(false);
        let existing = |path: &str| Some(folder.join(path)).filter(|path| path.is_file());
        let given = |table: &Table| text(table, "path").map(|path| folder.join(path));
        let mut roots = Vec::new();
        let mut add =
            |part, path: Option<PathBuf>| roots.extend(path.map(|path| Root { path, part }));
        let library = match &self.lib {
            Some(lib) => given(lib)
                .or_else(|| existing("src/lib.rs"))
                .or_else(|| existing(&format!("src/{}.rs", self.library_name(name)))),
            None => existing("src/lib.rs").filter(|_| is_on("autolib")),
        };
        add(Part::Library, library);
        match fields.get("build") {
            Some(Value::String(path)) => add(Part::BuildScript, Some(folder.join(path))),
            _ => add(Part::BuildScript, existing("build.rs").filter(|_| is_on("build"))),
        }
        add(Part::Binary, existing("src/main.rs").filter(|_| is_on("autobins")));
        for (part, declared, home, switch) in [
            (Part::Binary, &self.bin, "src/bin", "autobins"),
            (Part::Test, &self.test, "tests", "autotests"),
            (Part::Example, &self.example, "examples", "autoexamples"),
            (Part::Bench, &self.bench, "benches", "autobenches"),
        ] {
            let named = |name: &str| {
                existing(&format!("{home}/{name}.rs"))
                    .or_else(|| existing(&format!("{home}/{name}/main.rs")))
            };
            for target in declared {
                let name = text(target, "name").unwrap_or_default();
                let in_src = || existing(&format!("src/{name}.rs")).or(existing("src/main.rs"));
                let in_src = || in_src().filter(|_| part == Part::Binary);
                add(part, given(target).or_else(|| named(name)).or_else(in_src));
            }
            for path in discovered(&folder.join(home)).into_iter().filter(|_| is_on(switch)) {
                add(part, Some(path));
            }
        }
        roots
    }
}

/// Each `name.rs` and `name/main.rs` in `folder`, but for hidden ones.
fn discovered(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| entry.path())
        .map(|path| if path.is_dir() { path.join("main.rs") } else { path })
        .filter(|path| path.extension().is_some_and(|it| it == "rs") && path.exists())
        .collect();
    paths.sort();
    paths
}
