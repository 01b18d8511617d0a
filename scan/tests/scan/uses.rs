//! Which paths and method calls are those of an old crate.

use crate::fixtures::check_uses;

#[test]
fn versions() {
    check_uses(include_str!("../fixtures/versions.txt"));
}

#[test]
fn imports() {
    check_uses(include_str!("../fixtures/imports.txt"));
}

#[test]
fn edition2015() {
    check_uses(include_str!("../fixtures/edition2015.txt"));
}

#[test]
fn methods() {
    check_uses(include_str!("../fixtures/methods.txt"));
}

#[test]
fn bridges() {
    check_uses(include_str!("../fixtures/bridges.txt"));
}
