//! A fixture is a tree in one file. `--- path` begins a file, and `//~` lists
//! every finding of its line, so each other line is a near-miss.

use crate::{scan, tree};
use futures_migrate_scan::reference::{hazards, mapping_for};

fn check(fixture: &str) {
    let files: Vec<_> =
        fixture.split("--- ").skip(1).map(|file| file.split_once('\n').unwrap()).collect();
    let mut expected = Vec::new();
    for (path, text) in &files {
        for (index, line) in text.lines().enumerate() {
            let rules =
                line.split_once("//~").into_iter().flat_map(|(_, rules)| rules.split_whitespace());
            expected.extend(rules.map(|rule| format!("{path}:{} {rule}", index + 1)));
        }
    }
    let report = scan(tree(files));
    let mut unexpected = Vec::from_iter(
        report.findings.iter().map(|it| format!("{}:{} {}", it.file, it.line, it.rule)),
    );
    expected.retain(|wanted| {
        unexpected
            .iter()
            .position(|found| found == wanted)
            .map(|index| unexpected.remove(index))
            .is_none()
    });
    assert!(
        expected.is_empty() && unexpected.is_empty(),
        "missing: {expected:#?}\nunexpected: {unexpected:#?}"
    );
    assert!(report.warnings.is_empty(), "{:?}", report.warnings);
}

#[test]
fn versions() {
    check(include_str!("../fixtures/versions.txt"));
}

#[test]
fn imports() {
    check(include_str!("../fixtures/imports.txt"));
}

#[test]
fn edition2015() {
    check(include_str!("../fixtures/edition2015.txt"));
}

#[test]
fn methods() {
    check(include_str!("../fixtures/methods.txt"));
}

#[test]
fn bridges() {
    check(include_str!("../fixtures/bridges.txt"));
}

#[test]
fn every_place_that_a_hazard_names_is_reported() {
    let mut manifest =
        String::from("[package]\nname = \"all\"\nedition = \"2018\"\n[dependencies]\n");
    let crates = [
        ("futures01", "futures", "0.1"),
        ("tokio01", "tokio", "0.1"),
        ("hyper011", "hyper", "0.11"),
        ("hyper012", "hyper", "0.12"),
        ("http01", "http", "0.1"),
        ("bytes04", "bytes", "0.4"),
        ("tokio_core", "tokio-core", "0.1"),
        ("futures_cpupool", "futures-cpupool", "0.1"),
        ("tokio_process", "tokio-process", "0.2"),
    ];
    crates.iter().for_each(|(name, package, version)| {
        manifest += &format!("{name} = {{ package = {package:?}, version = {version:?} }}\n")
    });
    let places: Vec<_> = hazards()
        .iter()
        .flat_map(|hazard| hazard.look_for.iter().map(move |api| (hazard.id, *api)))
        .collect();
    let line = |(_, api): &(&str, &str)| match api
        .strip_suffix("()")
        .and_then(|api| api.rsplit_once("::"))
    {
        Some((owner, method)) => {
            let receiver = owner.replace("tokio01::util", "futures01").replace("Ext", "");
            let calls = ["", "a", "a, b", "a, b, c", "a, b, c, d"].map(|arguments| {
                format!("{{ use {owner}; let it: {receiver}; it.{method}({arguments}); }}")
            });
            format!("fn f() {{ {} }}\n", calls.concat())
        }
        None => format!("fn f() {{ use {}; {api}; }}\n", api.trim_end_matches("(0)")),
    };
    let report =
        scan(tree([("Cargo.toml", manifest), ("src/lib.rs", places.iter().map(line).collect())]));
    for (index, (id, api)) in places.iter().enumerate() {
        assert!(
            report.findings.iter().any(|it| it.line == index + 1 && it.rule == *id),
            "{id} is not reported at {api}"
        );
        assert!(
            mapping_for(api.split('(').next().unwrap()).is_some(),
            "{api} is not in the API map"
        );
    }
}
