//! Applies a package's rewrites, and refuses a result that would prove nothing.

use crate::entry::{Package, Rewrite};
use crate::error::Error;
use crate::files::Files;
use crate::{paths, scratch};
use proc_macro2::LexError;
use similar::{DiffTag, TextDiff};
use std::fmt::Display;
use std::path::Path;

const SHIM_PACKAGE: &str = "futures-migrate-compat";
const SHIM_CRATE: &str = "futures_migrate_compat";

/// The rewritten copy. Each rewrite must change something, and no forbidden path may be left.
pub(crate) fn apply(package: &Package, original: &Files) -> Result<Files, Error> {
    if sources(package, original).next().is_none() {
        return Err(Error::NoSources { package: package.name, folder: package.folder });
    }
    let mut files = original.clone();
    for &rewrite in package.rewrites {
        let next = match rewrite {
            Rewrite::Path { old, new } => {
                edit_sources(package, &files, |text| paths::replace(text, old, new))?
            }
            Rewrite::ExternCrate { after } => {
                edit_sources(package, &files, |text| match paths::find(text, SHIM_CRATE)? {
                    Some(_) => paths::declare(text, after, SHIM_CRATE),
                    None => Ok(text.to_owned()),
                })?
            }
            Rewrite::Text { old, new } => {
                edit_sources(package, &files, |text| Ok(text.replace(old, new)))?
            }
            Rewrite::Dependency { features } => add_dependency(&files, features),
        };
        if next == files {
            return Err(Error::NoMatch { package: package.name, rewrite });
        }
        files = next;
    }
    check_nothing_is_left(package, &files)?;
    Ok(files)
}

/// The lines of Rust that were changed, added or removed. A changed line counts once.
pub(crate) fn changed_lines(original: &Files, rewritten: &Files) -> usize {
    let count = |before: &[u8], after: &[u8]| -> usize {
        let (before, after) = (String::from_utf8_lossy(before), String::from_utf8_lossy(after));
        let diff = TextDiff::from_lines(&before, &after);
        let changes = diff.ops().iter().filter(|op| op.tag() != DiffTag::Equal);
        changes.map(|op| op.old_range().len().max(op.new_range().len())).sum()
    };
    let sources = rewritten.0.iter().filter(|(file, _)| is_rust(file));
    sources.map(|(file, after)| count(original.0.get(file).map_or(&[], Vec::as_slice), after)).sum()
}

fn is_rust(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == "rs")
}

fn sources<'a>(
    package: &'a Package,
    files: &'a Files,
) -> impl Iterator<Item = Result<(&'a Path, &'a str), Error>> {
    let chosen =
        files.0.iter().filter(|(file, _)| file.starts_with(package.folder) && is_rust(file));
    chosen.map(|(file, bytes)| Ok((&**file, str::from_utf8(bytes).map_err(syntax(package, file))?)))
}

fn syntax<E: Display>(package: &Package, file: &Path) -> impl FnOnce(E) -> Error {
    |error| Error::Syntax {
        package: package.name,
        file: file.to_owned(),
        reason: error.to_string(),
    }
}

fn edit_sources(
    package: &Package,
    files: &Files,
    edit: impl Fn(&str) -> Result<String, LexError>,
) -> Result<Files, Error> {
    let mut edited = files.clone();
    for source in sources(package, files) {
        let (file, text) = source?;
        edited.0.insert(file.to_owned(), edit(text).map_err(syntax(package, file))?.into_bytes());
    }
    Ok(edited)
}

/// Appends a table, which is how a published manifest lists every dependency.
fn add_dependency(files: &Files, features: &[&str]) -> Files {
    let path = toml::Value::from(&*scratch::project().join("compat").to_string_lossy());
    let features = toml::Value::from(features.to_vec());
    let table = format!("\n[dependencies.{SHIM_PACKAGE}]\npath = {path}\nfeatures = {features}\n");
    let mut edited = files.clone();
    if let Some(manifest) = edited.0.get_mut(Path::new("Cargo.toml")) {
        manifest.extend(table.bytes());
    }
    edited
}

fn check_nothing_is_left(package: &Package, files: &Files) -> Result<(), Error> {
    for source in sources(package, files) {
        let (file, text) = source?;
        for &path in package.forbidden {
            if let Some(line) = paths::find(text, path).map_err(syntax(package, file))? {
                let file = file.to_owned();
                return Err(Error::LeftBehind { package: package.name, file, line, path });
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const RUN: Rewrite = Rewrite::Path { old: "tokio::run", new: "futures_migrate_compat::run" };

    fn package(rewrites: &'static [Rewrite]) -> Package {
        Package {
            name: "a",
            version: "1.0.0",
            folder: "tests",
            rewrites,
            forbidden: &["tokio::run"],
        }
    }

    fn files(files: &[(&str, &str)]) -> Files {
        Files(files.iter().map(|&(name, text)| (name.into(), text.into())).collect())
    }

    #[test]
    fn changes_only_the_files_that_need_it_and_counts_their_lines() {
        let tree = |changed: &str| {
            files(&[
                ("src/lib.rs", "tokio::run(f);\n"),
                ("tests/notes.txt", "tokio::run(f);\n"),
                ("tests/other.rs", "extern crate tokio;\n"),
                ("tests/run.rs", changed),
            ])
        };
        let before = tree("extern crate tokio;\n\ntokio::run(f);\n");
        let after =
            apply(&package(&[RUN, Rewrite::ExternCrate { after: "tokio" }]), &before).unwrap();
        let expected = "extern crate tokio;\nextern crate futures_migrate_compat;\n\n\
                        futures_migrate_compat::run(f);\n";
        assert_eq!(after, tree(expected));
        assert_eq!(changed_lines(&before, &after), 2);
    }

    #[test]
    fn a_rewrite_that_matches_nothing_is_an_error() {
        let result = apply(&package(&[RUN]), &files(&[("tests/a.rs", "// tokio::run(f);")]));
        assert!(matches!(result, Err(Error::NoMatch { .. })), "{result:?}");
    }

    #[test]
    fn an_old_path_that_is_left_is_an_error() {
        let tree = files(&[("tests/a.rs", "tokio::run(f);\nuse tokio::{run};")]);
        let result = apply(&package(&[RUN]), &tree);
        assert!(matches!(result, Err(Error::LeftBehind { line: 2, .. })), "{result:?}");
        let result = apply(&package(&[]), &tree);
        assert!(matches!(result, Err(Error::LeftBehind { line: 1, .. })), "{result:?}");
    }

    #[test]
    fn a_folder_without_sources_is_an_error() {
        let result = apply(&package(&[]), &files(&[("tests2/a.rs", "")]));
        assert!(matches!(result, Err(Error::NoSources { .. })), "{result:?}");
    }
}
