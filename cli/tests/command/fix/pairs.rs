//! Each case is a tree in `cases/NAME.before`, whose first line gives the steps to take. For each,
//! `cases/NAME.STEP` has the summary and the files that changed. `BLESS=1` writes those.

use super::tree::{Tree, project, split};
use std::fmt::Write;
use std::fs;

fn check(name: &str) {
    let file = |end: &str| project().join(format!("cli/tests/command/fix/cases/{name}.{end}"));
    let before = fs::read_to_string(file("before")).unwrap();
    let (tree, project) = (Tree::new(&split(&before)), project().to_str().unwrap());
    let mut arguments = Vec::new();
    for step in before.lines().next().unwrap().split(", ") {
        arguments = Vec::from_iter(step.split(' ').chain(["--shim", project]));
        let run = tree.fix(&arguments);
        assert_eq!(run.status, Some(0), "{}", run.err);
        let mut after = run.out;
        // What cargo writes there depends on the versions that the project locks.
        for path in tree.changed().iter().filter(|it| *it != "Cargo.lock") {
            write!(after, "\n-- {path} --\n{}", tree.read(path)).unwrap();
        }
        let (after, expected) = (after.replace(project, "PROJECT"), file(arguments[0]));
        if std::env::var_os("BLESS").is_some() {
            fs::write(&expected, &after).unwrap();
        }
        let expected = fs::read_to_string(expected).unwrap();
        let diff = similar::TextDiff::from_lines(&expected, &after);
        assert!(expected == after, "{name}, {step}:\n{}", diff.unified_diff());

        tree.commit();
        tree.tool(env!("CARGO"), &["tree", "--locked", "--depth=0"]);
    }
    let again = tree.fix(&arguments);
    assert!(again.out.contains("has nothing to change"), "{}{}", again.out, again.err);
    assert_eq!(tree.changed(), [""; 0]);
}

#[test]
fn a_name_changes_wherever_it_means_the_old_crate() {
    check("names");
}

#[test]
fn edition_2015_is_left_in_code_that_cargo_does_not_see_too() {
    check("edition");
}

#[test]
fn every_kind_of_dependency_keeps_its_features() {
    check("workspace");
}

#[test]
fn runtimes_move_with_their_imports() {
    check("runtimes");
}

#[test]
fn only_the_runtime_that_a_dependency_demands_is_left() {
    check("demanded");
}

#[test]
fn a_core_and_hyper_011_move() {
    check("core");
}

#[test]
fn servers_of_hyper_012_move() {
    check("servers");
}

#[test]
fn chains_become_async_and_keep_their_drops() {
    check("chains");
}

#[test]
fn a_tree_that_is_half_migrated_is_finished() {
    check("half");
}
