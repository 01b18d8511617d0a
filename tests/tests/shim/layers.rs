//! The modules of the shim and of the harness use only those that their lib.rs declares before them.

use std::path::Path;

fn source_of(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source_of(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path.with_extension("rs")).unwrap(),
    }
}

/// The names from the crate root that a piece of code uses.
fn used_names(code: &str) -> Vec<&str> {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let mut names = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let paths = rest.strip_prefix('{').map_or(vec![rest], |list| {
            list.split('}').next().unwrap().split(',').map(str::trim_start).collect()
        });
        names.extend(paths.iter().filter_map(|path| path.split(|c| !is_name(c)).next()));
    }
    names
}

#[test]
fn no_module_uses_a_later_one() {
    check("../compat/src");
    check("../parity/src");
}

fn check(folder: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    // Each module, with the names by which the crate root offers it.
    let mut layers: Vec<(&str, Vec<&str>)> = Vec::new();
    let lib = source_of(&root.join("lib"));
    for line in lib
        .lines()
        .filter(|line| !line.starts_with("//"))
        .take_while(|line| !line.starts_with("pub mod prelude") && *line != "pub use proptest;")
    {
        let words =
            line.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty());
        match Vec::from_iter(words.skip_while(|word| *word == "pub")).as_slice() {
            ["mod", name] => layers.push((name, vec![name])),
            ["use", names @ ..] => layers.last_mut().unwrap().1.extend(names),
            _ => {}
        }
    }
    assert!(layers.len() > 10, "{layers:?}");
    for (index, (module, _)) in layers.iter().enumerate() {
        let source = source_of(&root.join(module));
        let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
        for used in used_names(&code.collect::<String>()) {
            let later = layers[index + 1..].iter().find(|(_, names)| names.contains(&used));
            assert_eq!(later, None, "`{module}` uses `{used}`");
        }
    }
}
