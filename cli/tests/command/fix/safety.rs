//! Nothing is lost, whatever the tree is like and however a step ends.

use super::tree::{Texts, Tree};
use crate::Run;
use serde_json::{Value, json};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

const MANIFEST: &str = "[package]\nname = 'safe'\nversion = '0.1.0'\nedition = '2018'\n\n[dependencies]\nfutures = '0.1'\n\n[workspace]\n";
const OLD: &str = "pub type Old = futures::Async<u8>;\n";
const RENAMED: &str = "pub type Old = futures01::Async<u8>;\n";
const NOTHING: [&str; 0] = [];

fn tree(files: &[(&str, &str)]) -> Tree {
    let all = [("Cargo.toml", MANIFEST), ("src/lib.rs", OLD)].iter().chain(files);
    Tree::new(&Texts::from_iter(all.map(|&(path, text)| (path.into(), text.into()))))
}

#[track_caller]
fn assert_refused(run: &Run, words: &str) {
    assert!(run.status == Some(2) && run.out.is_empty() && run.err.contains(words), "{}", run.err);
}

#[track_caller]
fn done(run: Run) -> String {
    assert_eq!(run.status, Some(0), "{}", run.err);
    run.out
}

#[test]
fn what_git_could_not_undo_is_refused_unless_allowed() {
    let tree = tree(&[]);
    tree.write("src/untracked.rs", "");
    assert_refused(&tree.fix(&["rename"]), "src/untracked.rs");
    assert_eq!(tree.changed(), ["src/untracked.rs"]);
    done(tree.fix(&["rename", "--allow-dirty"]));
    assert_eq!(tree.read("src/lib.rs"), RENAMED);

    tree.tool("git", &["checkout", "."]);
    fs::remove_dir_all(tree.path(".git")).unwrap();
    assert_refused(&tree.fix(&["rename", "--allow-dirty"]), "--allow-no-vcs");
    assert_eq!(tree.read("src/lib.rs"), OLD);
    done(tree.fix(&["rename", "--allow-no-vcs"]));
    assert_eq!(tree.read("src/lib.rs"), RENAMED);
}

#[test]
fn a_tree_that_does_not_compile_is_refused_in_the_compilers_words() {
    let tree = tree(&[("tests/broken.rs", "const WRONG: u8 = \"text\";")]);
    for step in ["rename", "runtime", "http"] {
        let run = tree.fix(&[step]);
        assert_refused(&run, "error[E0308]: mismatched types\n --> tests/broken.rs:1:19");
        assert_eq!(tree.changed(), NOTHING);
    }
}

#[test]
fn a_step_that_needs_the_shim_says_so() {
    let manifest = MANIFEST.replace("'0.1'\n", "'0.1'\ntokio = '0.1'\n");
    let source = "pub fn run() { tokio::run(futures::future::ok(())) }";
    let tree = tree(&[("Cargo.toml", &manifest), ("src/lib.rs", source)]);
    assert_refused(&tree.fix(&["runtime"]), "--shim takes the git URL");
    assert_refused(
        &tree.fix(&["runtime", "--shim=src"]),
        "holds the package futures-migrate-compat",
    );
    assert!(done(tree.fix(&["http"])).contains("nothing to change"));
    assert_eq!(tree.changed(), NOTHING);
}

#[test]
fn only_the_names_change_and_a_dry_run_gives_the_same_as_a_patch() {
    let odd = "src/é \"b\".rs";
    let library = "\u{feff}#[path = \"é \\\"b\\\".rs\"]\r\npub mod odd;\n\tpub use  futures :: Async ;\r\n// \r \r\n";
    let manifest = MANIFEST.replace('\n', "\r\n");
    let tree = tree(&[("Cargo.toml", &manifest), ("src/lib.rs", library), (odd, OLD.trim_end())]);
    fs::set_permissions(tree.path(odd), fs::Permissions::from_mode(0o551)).unwrap();
    tree.commit();
    let files = ["Cargo.toml", "src/lib.rs", odd];
    let expected = [
        manifest
            .replace("futures = '0.1'", "futures01 = { package = \"futures\", version = '0.1' }"),
        library.replace("futures", "futures01"),
        RENAMED.trim_end().into(),
    ];

    let patch = done(tree.fix(&["rename", "--dry-run"]));
    assert_eq!(tree.changed(), NOTHING);
    let report: Value =
        serde_json::from_str(&done(tree.fix(&["rename", "--format=json"]))).unwrap();
    assert_eq!(files.map(|it| tree.read(it)), expected);
    assert_eq!(tree.path(odd).metadata().unwrap().permissions().mode() & 0o777, 0o551);
    assert_eq!((&report["files"], &report["diff"]), (&json!(files), &json!(patch)));
    let change = json!({ "file": "src/lib.rs", "line": 3, "what": "`futures` is now `futures01`", "why": "" });
    assert_eq!(report["changed"][1], change);

    tree.tool("git", &["checkout", "."]);
    tree.write("../patch", &patch);
    tree.tool("git", &["apply", "../patch"]);
    assert_eq!(files.map(|it| tree.read(it)), expected);
}

#[test]
fn nothing_is_written_through_a_link_out_of_the_workspace() {
    let tree =
        tree(&[("../outside.rs", OLD), ("inside.rs", OLD), ("src/lib.rs", "pub mod linked;")]);
    let link = tree.path("src/linked.rs");
    symlink("../../outside.rs", &link).unwrap();
    tree.commit();
    assert!(done(tree.fix(&["rename"])).contains("lies outside the workspace"));
    assert_eq!((tree.changed(), &*tree.read("../outside.rs")), (vec![], OLD));

    fs::remove_file(&link).unwrap();
    symlink("../inside.rs", &link).unwrap();
    fs::hard_link(tree.path("inside.rs"), tree.path("../twin.rs")).unwrap();
    tree.commit();
    done(tree.fix(&["rename"]));
    assert!(link.is_symlink());
    assert_eq!([tree.read("inside.rs"), tree.read("../twin.rs")], [RENAMED, OLD]);
}

/// A build script that runs the shell command in `MEANWHILE` while the edits are being tried.
const MEANWHILE: &str = r#"fn main() {
    let is_edited = std::fs::read_to_string("Cargo.toml").unwrap().contains("futures01");
    if let (true, Ok(command)) = (is_edited, std::env::var("MEANWHILE")) {
        std::process::Command::new("sh").args(["-c", &command]).status().unwrap();
    }
}"#;

#[test]
fn a_file_that_changes_meanwhile_is_not_overwritten() {
    let tree = tree(&[("build.rs", MEANWHILE)]);
    let mut command = tree.command(&["rename"]);
    command.env("MEANWHILE", "echo '// new' >>\"$FILE\"").env("FILE", tree.path("src/lib.rs"));
    assert_refused(&tree.run(&mut command), "lib.rs\" changed while the step ran");
    assert_eq!(tree.changed(), ["src/lib.rs"]);
    assert_eq!(tree.read("src/lib.rs"), format!("{OLD}// new\n"));
}

#[test]
fn a_step_that_is_killed_leaves_the_tree_and_can_be_run_again() {
    let tree = tree(&[("build.rs", MEANWHILE)]);
    let mut command = Command::new("sh");
    command.args(["-c", "MEANWHILE=\"kill -9 $$\" exec \"$0\" fix rename"]);
    let killed = tree.run(command.arg(env!("CARGO_BIN_EXE_futures-migrate")));
    assert_eq!((killed.status, tree.changed()), (None, vec![]));
    done(tree.fix(&["rename"]));
    assert_eq!(tree.read("src/lib.rs"), RENAMED);
}

/// The version need not be downloaded, since it is not to be built.
fn lock_at(tree: &Tree, name: &str, version: &str) {
    let lock = tree.read("Cargo.lock");
    let entry = lock.split("\n\n").find(|it| it.contains(&format!("name = \"{name}\""))).unwrap();
    let source = entry.lines().find(|it| it.starts_with("source")).unwrap();
    let older = format!("[[package]]\nname = \"{name}\"\nversion = \"{version}\"\n{source}");
    tree.write("Cargo.lock", &lock.replace(entry, &older));
    tree.commit();
}

#[test]
fn every_version_that_is_too_old_for_the_shim_is_lifted() {
    let more = "tokio = '0.1'\nfutures-migrate-compat.path = 'PROJECT/compat'\n\
        [target.'cfg(any())'.dependencies]\natomic-waker = '1'\npin-project-lite = '0.2'\n[workspace]";
    let source = "pub fn run() { tokio::run(futures::future::ok(())) }";
    let tree =
        tree(&[("Cargo.toml", &MANIFEST.replace("[workspace]", more)), ("src/lib.rs", source)]);
    lock_at(&tree, "atomic-waker", "1.0.0");
    lock_at(&tree, "pin-project-lite", "0.2.0");
    let summary = done(tree.fix(&["runtime"]));
    assert!(
        ["atomic-waker 1.0.0 is now", "pin-project-lite 0.2.0 is now"]
            .iter()
            .all(|it| summary.contains(it)),
        "{summary}"
    );
}

#[test]
fn a_broken_version_is_lifted_and_no_other() {
    let manifest = MANIFEST.replace("'0.1'\n", "'0.1'\nslab = '0.4'\n");
    let tree = tree(&[("Cargo.toml", &manifest)]);
    let good = tree.read("Cargo.lock");
    lock_at(&tree, "futures", "0.1.29");
    let summary = done(tree.fix(&["rename"]));
    assert!(summary.contains("futures 0.1.29 is now 0.1.31"), "{summary}");
    assert_eq!(tree.read("Cargo.lock"), good);
}

#[test]
fn a_name_that_cannot_change_is_backed_out_alone() {
    let manifest = MANIFEST.replace("'0.1'\n", "'0.1'\nbytes = '0.4'\n");
    // Only the compiler knows that this `bytes` is the crate.
    let hidden =
        "macro_rules! of { ($name:ident) => { $name::Bytes } }\npub type Hidden = of!(bytes);\n";
    let tree = tree(&[("Cargo.toml", &manifest), ("src/lib.rs", &format!("{OLD}{hidden}"))]);
    let summary = done(tree.fix(&["rename"]));
    assert!(
        summary.contains("the name `bytes`: as `bytes04` it gives error[E0433] in src/lib.rs"),
        "{summary}"
    );
    assert_eq!(tree.read("src/lib.rs"), format!("{RENAMED}{hidden}"));
}
