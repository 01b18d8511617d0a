//! Whatever cargo would compile is read or named, and what it accepts is no error.

use crate::fixtures::check_uses;
use crate::{MANIFEST, scan, scan_source, tree};
use futures_migrate_scan::{Part, Report};

const USE: &str = "use futures::Future;\n";

fn files_with_findings(report: &Report) -> Vec<&str> {
    let files = report.findings.iter().map(|it| &*it.file);
    files.filter(|file| !file.ends_with("Cargo.toml")).collect()
}

fn warnings(report: &Report) -> Vec<String> {
    report.warnings.iter().map(|it| format!("{}: {}", it.file, it.message)).collect()
}

/// A package in `folder` that uses futures 0.1, with `more` at the end of its dependencies.
fn package(folder: &str, more: &str) -> [(String, String); 2] {
    let name = folder.rsplit('/').next().unwrap().trim_start_matches('.');
    let manifest = MANIFEST.replace("\"old\"", &format!("{name:?}\nversion = \"1.0.0\"")) + more;
    [(format!("{folder}/Cargo.toml"), manifest), (format!("{folder}/src/lib.rs"), USE.into())]
}

fn scan_packages(at: &str, files: &[(&str, &str)], packages: &[(&str, &str)]) -> Report {
    let files = files.iter().map(|(path, text)| (path.to_string(), text.to_string()));
    let root = tree(files.chain(packages.iter().flat_map(|(folder, more)| package(folder, more))));
    scan(root.path().join(at))
}

fn names(report: &Report) -> Vec<&str> {
    let mut names = Vec::from_iter(report.packages.iter().map(|it| &*it.name));
    names.sort_unstable();
    names
}

#[test]
fn modules_and_includes_are_followed_past_an_ignore_file() {
    check_uses(include_str!("../fixtures/files/links.txt"));
}

#[test]
fn a_shared_file_resolves_in_each_package_and_is_reported_once() {
    check_uses(include_str!("../fixtures/files/shared.txt"));
}

#[test]
fn examples_in_a_librarys_documentation_are_tests() {
    check_uses(include_str!("../fixtures/files/doctests.txt"));
    let source = "/// ```\n/// use futures::Future;\n/// ```\npub fn f() {}";
    for (more, parts) in [("", &[Part::Test][..]), ("[lib]\ndoctest = false", &[])] {
        let report =
            scan(tree([("Cargo.toml", &*format!("{MANIFEST}{more}")), ("src/lib.rs", source)]));
        let in_source = report.findings.iter().filter(|it| it.file == "src/lib.rs");
        assert_eq!((&*Vec::from_iter(in_source.map(|it| it.part)), report.files), (parts, 1));
    }
}

#[test]
fn members_are_found_wherever_they_lie() {
    let workspace = "[workspace]
        members = ['libs/*', 'out/kept', '.hidden', 'target', 'vendored', '../beside']
        exclude = ['out', 'libs/dropped']
        [patch.crates-io]
        patched.path = 'out/patched'
        [replace]
        'replaced:1.0.0' = { path = 'out/replaced' }";
    let files = [
        ("ws/Cargo.toml", workspace),
        ("ws/.gitignore", "libs"),
        ("ws/libs/README", ""),
        ("ws/vendored/.cargo-checksum.json", "{}"),
    ];
    let packages = [
        (
            "ws/libs/globbed",
            "used.path = '../../out/used'\npatched = '1'\nfar.path = '../../../far'",
        ),
        ("ws/libs/dropped", ""),
        ("ws/out/kept", ""),
        ("ws/out/used", "[dev-dependencies]"),
        ("ws/out/unused", ""),
        ("ws/out/patched", ""),
        ("ws/out/replaced", ""),
        ("ws/.hidden", ""),
        ("ws/target", ""),
        ("ws/vendored", ""),
        ("far", ""),
    ];
    let beside = MANIFEST.replace("\"old\"", "'beside'\nworkspace = '../ws'");
    let files =
        [&files[..], &[("beside/Cargo.toml", &beside), ("beside/src/lib.rs", USE)]].concat();
    let report = scan_packages("ws", &files, &packages);
    let expected = [
        "beside", "globbed", "hidden", "kept", "patched", "replaced", "target", "used", "vendored",
    ];
    assert_eq!(names(&report), expected);
    assert_eq!((files_with_findings(&report).len(), warnings(&report)), (expected.len(), vec![]));
}

#[test]
fn a_patch_stands_for_the_versions_that_it_fits() {
    for (wanted, step) in [("1", 2), ("2", 1)] {
        let more = format!("base = '{wanted}'\n[patch.crates-io]\nbase.path = '../base'");
        let report = scan_packages("app", &[], &[("app", &more), ("base", "")]);
        assert_eq!((names(&report), report.packages[0].step), (vec!["app"], step));
    }
}

#[test]
fn a_missing_path_dependency_is_named_if_cargo_needs_it() {
    let missing = "gone.path = '../gone'";
    let report = scan_packages("app", &[], &[("app", "far.path = '../far'"), ("far", missing)]);
    let expected =
        "../far/Cargo.toml: its dependency \"gone\" is missing: ../gone has no Cargo.toml";
    assert_eq!((report.complete, warnings(&report)), (false, vec![expected.into()]));

    assert!(scan_packages("app", &[("app/.cargo-ok", "")], &[("app", missing)]).complete);

    let for_tests = format!("[dev-dependencies]\n{missing}");
    assert!(!scan_packages("app", &[], &[("app", &for_tests)]).complete);
    let report = scan_packages("app", &[], &[("app", "far.path = '../far'"), ("far", &for_tests)]);
    assert!(report.warnings.is_empty(), "{:?}", report.warnings);
}

#[test]
fn a_broken_manifest_is_a_warning_only_if_cargo_reads_it() {
    let with = |top: (&str, &str), more| {
        let files = [top, ("template/Cargo.toml", "[package]\nname = {{name}}")];
        scan_packages("", &files, &[("app", more), ("demo", "gone.path = 'gone'")])
    };
    let workspace = ("Cargo.toml", "[workspace]\nmembers = ['app']");
    let report = with(workspace, "");
    assert_eq!((names(&report), warnings(&report)), (vec!["app", "demo"], vec![]));
    assert!(report.notes.iter().any(|note| note.starts_with("template/Cargo.toml")));
    assert_eq!(with(workspace, "template.path = '../template'").warnings.len(), 1);
    assert_eq!(with(("README", ""), "").warnings.len(), 2);
}

#[test]
fn a_folder_of_loose_files_is_read_as_the_members_that_name_them_do() {
    let files = [
        ("Cargo.toml", "[workspace]\nmembers = ['app']"),
        ("app/src/main.rs", "#[path = \"../../common/net.rs\"] mod net;"),
        ("common/net.rs", USE),
    ];
    assert_eq!(files_with_findings(&scan_packages("common", &files, &[("app", "")])), ["net.rs"]);
}

#[test]
fn each_file_has_its_part_and_its_module() {
    let manifest = format!("{MANIFEST}[[bench]]\nname = 'speed'\npath = 'tools/speed.rs'");
    let files = [
        ("build.rs", "", Part::BuildScript, ""),
        ("examples/demo/main.rs", "", Part::Example, ""),
        ("src/bin/tool.rs", "", Part::Binary, ""),
        ("src/checks/deep.rs", "", Part::Test, "checks::deep"),
        ("src/checks/mod.rs", "mod deep;", Part::Test, "checks"),
        ("src/cli.rs", "", Part::Binary, "cli"),
        ("src/left/over.rs", "", Part::Library, "left::over"),
        ("src/lib.rs", "#[cfg(test)] mod checks; mod net { pub mod tcp; }", Part::Library, ""),
        ("src/main.rs", "mod cli;", Part::Binary, ""),
        ("src/net/tcp.rs", "", Part::Library, "net::tcp"),
        ("tests/api.rs", "mod common; #[path = \"../src/net/tcp.rs\"] mod t;", Part::Test, ""),
        ("tests/common/mod.rs", "", Part::Test, "common"),
        ("tools/speed.rs", "", Part::Bench, ""),
    ];
    let sources = files.iter().map(|(path, text, ..)| (*path, format!("{USE}{text}")));
    let report = scan(tree(sources.chain([("Cargo.toml", manifest)])));
    let found = Vec::from_iter(report.findings.iter().map(|it| (&*it.file, it.part, &*it.module)));
    assert_eq!(found, files.map(|(path, _, part, module)| (path, part, module)));
}

#[test]
fn a_link_that_leads_nowhere_is_named() {
    for (source, cause, complete) in [
        ("mod gone;", "line 2: `mod gone;` has no file", false),
        ("#[cfg(windows)] pub(crate) mod gone;", "`mod gone;` has no file", true),
        ("include!(\"gone.in\");", "\"gone.in\", which `include!` names, is missing", false),
        ("include!(pick!());", "`include!(pick!())` is not scanned", false),
        ("include!(concat!(env!(\"OUT_DIR\"), \"/api.rs\"));", "/api.rs", true),
        ("tonic::include_proto!(\"api\");", "the build makes its file", true),
    ] {
        let report = scan_source(format!("{USE}{source}"));
        let all = warnings(&report);
        assert!(all.len() == 1 && all[0].contains(cause), "{all:?}");
        assert_eq!(report.complete, complete, "{source}");
    }
}

#[test]
fn what_the_edition_accepts_gives_no_warning() {
    let source =
        "fn f() { quote! { impl#bounds A#generics {} mod gone; include!(\"gone\"); a\"b\" } }";
    let in_edition = |year| {
        let manifest = MANIFEST.replace("2018", year);
        let source = format!("fn g() {{ async move {{}}; }} {source}");
        let files =
            [("Cargo.toml", &*manifest), ("src/lib.rs", &source), ("tests/ui/bad.rs", "fn (")];
        scan(tree(files)).warnings.len()
    };
    assert_eq!([in_edition("2018"), in_edition("2021")], [0, 1]);
}

#[cfg(unix)]
#[test]
fn a_member_behind_a_link_is_reported() {
    let workspace = ("ws/Cargo.toml".into(), "[workspace]\nmembers = ['crates/*']".into());
    let root = tree(
        [workspace, ("ws/crates/README".into(), String::new())]
            .into_iter()
            .chain(package("far", "")),
    );
    std::os::unix::fs::symlink(root.path().join("far"), root.path().join("ws/crates/near"))
        .unwrap();
    assert_eq!(files_with_findings(&scan(root.path().join("ws"))), ["../far/src/lib.rs"]);
}

#[test]
fn a_patched_old_crate_is_no_code_to_port() {
    let copy = "[package]\nname = 'tokio-sync'\nversion = '0.1.8'\n[dependencies]\nfutures = '0.1'";
    for workspace in ["", "[workspace]\n"] {
        let more = format!(
            "tokio-sync = '0.1'\n{workspace}[patch.crates-io]\ntokio-sync.path = 'patched'"
        );
        let files = [("app/patched/Cargo.toml", copy), ("app/patched/src/lib.rs", USE)];
        let report = scan_packages("app", &files, &[("app", &more)]);
        assert_eq!(
            (names(&report), files_with_findings(&report)),
            (vec!["app"], vec!["src/lib.rs"])
        );
        assert_eq!(report.packages[0].step, 1);
        assert_eq!(names(&scan_packages("app/patched", &files, &[("app", &more)])), ["tokio-sync"]);
    }
}

#[test]
fn excluded_packages_and_test_data_are_named_and_caches_are_not_entered() {
    let files = [("app/builds/CACHEDIR.TAG", ""), ("app/builds/a.rs", USE)];
    let packages = [
        ("app", "[workspace]\nexclude = ['attic']"),
        ("app/attic", ""),
        ("app/builds/copy", ""),
        ("app/tests/fixtures/sample", ""),
        ("app/fuzz", "[workspace]"),
    ];
    let report = scan_packages("app", &files, &packages);
    assert_eq!(files_with_findings(&report), ["fuzz/src/lib.rs", "src/lib.rs"]);
    assert!(report.notes[0].ends_with("attic and tests/fixtures/sample."), "{:?}", report.notes);
}
