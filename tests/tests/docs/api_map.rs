//! Holds the API map to the source of the crates that it names.

use futures_migrate_reference::{hazards, mappings};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// The name, version and `src` folder of each dependency.
static PACKAGES: LazyLock<Vec<(String, String, PathBuf)>> = LazyLock::new(|| {
    let arguments = ["metadata", "--format-version=1", "--locked", "--filter-platform=host-tuple"];
    let output = futures_migrate_tests::deadline(move || {
        std::process::Command::new(env!("CARGO")).args(arguments).output().unwrap()
    });
    let metadata: serde_json::Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    let describe = |package: &serde_json::Value| {
        let field = |name: &str| package[name].as_str().unwrap().to_owned();
        (field("name"), field("version"), Path::new(&field("manifest_path")).with_file_name("src"))
    };
    metadata["packages"].as_array().unwrap().iter().map(describe).collect()
});

fn futures01(file: &str) -> String {
    let (_, _, src) = PACKAGES
        .iter()
        .find(|(name, version, _)| name == "futures" && version.starts_with("0.1."))
        .unwrap();
    std::fs::read_to_string(src.join(file)).unwrap()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn assert_mapped<'a>(prefix: &str, names: impl Iterator<Item = &'a str>, at_least: usize) {
    let paths: Vec<_> = names.map(|name| format!("futures01::{prefix}::{name}")).collect();
    assert!(paths.len() >= at_least, "{paths:?}");
    let missing = Vec::from_iter(
        paths.iter().filter(|path| !mappings().iter().any(|mapping| mapping.old == **path)),
    );
    assert!(missing.is_empty(), "not in the map: {missing:?}");
}

#[test]
fn every_method_of_the_three_traits_is_mapped() {
    for (name, at_least) in [("Future", 20), ("Stream", 35), ("Sink", 12)] {
        let source = futures01(&format!("{}/mod.rs", name.to_lowercase()));
        let body = source
            .split(&format!("pub trait {name} {{"))
            .nth(1)
            .unwrap()
            .split("\n}\n")
            .next()
            .unwrap();
        let methods = body.lines().filter_map(|line| words(line.strip_prefix("    fn ")?).next());
        assert_mapped(name, methods, at_least);
    }
}

#[test]
fn every_free_function_is_mapped() {
    for (module, file) in [
        ("future", "future/mod.rs"),
        ("stream", "stream/mod.rs"),
        ("task", "task.rs"),
        ("executor", "executor.rs"),
    ] {
        let source = futures01(file);
        let exports = source
            .lines()
            .filter_map(|line| line.trim().strip_prefix("pub use ")?.rsplit("::").next());
        assert_mapped(
            module,
            exports
                .flat_map(words)
                .filter(|word| word.starts_with(char::is_lowercase) && *word != "as"),
            2,
        );
    }
    for (module, file) in [
        ("sync::mpsc", "sync/mpsc/mod.rs"),
        ("sync::oneshot", "sync/oneshot.rs"),
        ("unsync::mpsc", "unsync/mpsc.rs"),
        ("unsync::oneshot", "unsync/oneshot.rs"),
    ] {
        let source = futures01(file);
        assert_mapped(
            module,
            source.lines().filter_map(|line| words(line.strip_prefix("pub fn ")?).next()),
            3,
        );
    }
}

/// Every word in the code, not the comments, of the old crates or of the new ones.
fn vocabulary(old: bool) -> BTreeSet<String> {
    let is_of_the_stack = |name: &str| {
        ["futures", "tokio", "hyper", "http", "bytes"].iter().any(|family| name.starts_with(family))
    };
    let is_old = |name: &str, version: &str| match name {
        "hyper-util" | "http-body-util" | "tokio-stream" | "tokio-macros" => false,
        _ if name.starts_with("futures-migrate") => false,
        _ if name.starts_with("futures") => version.starts_with("0.1."),
        _ => version.starts_with("0.") && !(name == "tokio-util" && version.starts_with("0.7")),
    };
    let chosen = PACKAGES
        .iter()
        .filter(|(name, version, _)| is_of_the_stack(name) && is_old(name, version) == old);
    let mut vocabulary = BTreeSet::new();
    for (name, _, src) in
        chosen.filter(|(name, ..)| !name.starts_with("futures-migrate") || name.ends_with("compat"))
    {
        vocabulary.insert(name.replace('-', "_"));
        for file in crate::pages::files_below(src, "rs") {
            let text = std::fs::read_to_string(file).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            vocabulary
                .extend(BTreeSet::from_iter(code.flat_map(words)).into_iter().map(String::from));
        }
    }
    vocabulary
}

#[test]
fn every_name_in_the_map_occurs_in_its_generation_of_the_crates() {
    let (old, new) = (vocabulary(true), vocabulary(false));
    let mut unknown = BTreeSet::new();
    for mapping in mappings() {
        unknown.extend(mapping.old.split("::").skip(1).filter(|name| !old.contains(*name)));
        // A span with a space or a bracket is an expression, and has names of its own.
        let paths = mapping
            .new
            .split('`')
            .skip(1)
            .step_by(2)
            .filter(|span| !span.contains([' ', '(', '<']) && !span.starts_with('_'))
            .filter(|span| !hazards().iter().any(|hazard| hazard.id == *span));
        unknown.extend(paths.flat_map(words).filter(|name| {
            !new.contains(*name)
                && !old.contains(*name)
                && !futures_migrate_modern::SOURCES.iter().any(|recipe| recipe.0 == *name)
        }));
    }
    assert!(unknown.is_empty(), "{unknown:?}");
}

#[test]
fn no_name_has_two_rows() {
    let mut seen = BTreeSet::new();
    let twice = Vec::from_iter(mappings().iter().filter(|mapping| !seen.insert(&mapping.old)));
    assert!(twice.is_empty(), "{twice:?}");
}

#[test]
fn every_hazard_that_a_cell_names_exists() {
    let named = mappings().iter().flat_map(|mapping| mapping.new.split("the hazard `").skip(1));
    let ids = BTreeSet::from_iter(named.filter_map(|rest| rest.split('`').next()));
    assert!(!ids.is_empty());
    let unknown = Vec::from_iter(ids.iter().filter(|id| !hazards().iter().any(|it| it.id == **id)));
    assert!(unknown.is_empty(), "{unknown:?}");
}
