//! What an old lock file does, and what to do with it.

use crate::package::{Build, Package, REGISTRY, our_crate};
use crate::page::{Section, program};

#[test]
#[ignore = "builds a scratch package"]
fn a_socket_cannot_bind_until_net2_is_updated() {
    let section = Section::named("socket-invalid-argument");
    let ([fault], [update]) = (section.blocks("rust"), section.blocks("sh"));
    let package = Package::new("bind", "2024", "mio06 = { package = 'mio', version = '0.6' }");
    package.lock("mio@0.6.21 miow@0.2.1 net2@0.2.33 iovec@0.1.4 libc@0.2.67 log@0.4.8 slab@0.4.2");
    let [debug, display] = section.messages();
    package.write("src/main.rs", &program(fault));
    package.run(Build::Debug).assert_fails_with(debug);
    package.replace("src/main.rs", ".unwrap();", ".unwrap_or_else(|error| panic!(\"{error}\"));");
    package.run(Build::Debug).assert_fails_with(display);

    package.write("src/main.rs", &program(fault));
    package.shell(update).assert_succeeds();
    package.run(Build::Debug).assert_succeeds();
    assert_eq!(package.locked("mio"), ["0.6.21"]);
}

/// A package whose lock file is in the first format, and has a series that is yanked whole.
fn with_a_root_table(name: &str) -> Package {
    let package = Package::new(name, "2015", "net2 = '0.2'\nuntrusted = '0.5'");
    let lock = include_str!("fixtures/locks/root.lock");
    package.write("Cargo.lock", &lock.replace("PACKAGE", name).replace("REGISTRY", REGISTRY));
    package
}

#[test]
#[ignore = "builds a scratch package"]
fn a_yanked_crate_resolves_only_while_the_lock_file_has_it() {
    let section = Section::named("old-lock-file");
    let ([yanked], [update, restore]) = (section.messages(), section.blocks("sh"));
    let package = with_a_root_table("yanked");
    let commit = "git -c user.name=test -c user.email=test@example.com commit --no-gpg-sign -m old";
    package.shell(&format!("git init; git add Cargo.lock; {commit}")).assert_succeeds();
    package.shell("cargo update").assert_fails_with(yanked);
    package.shell("rm Cargo.lock; cargo build").assert_fails_with(yanked);

    package.shell(restore).assert_succeeds();
    package.shell(update).assert_succeeds();
    package.run(Build::Debug).assert_succeeds();
    assert_eq!(package.locked("net2"), ["0.2.36"]);
    assert_eq!(package.locked("untrusted"), ["0.5.1"]);
}

#[test]
#[ignore = "builds a scratch package"]
fn cargo_reads_the_first_format_and_upgrades_it_at_the_first_change() {
    let package = with_a_root_table("root-table");
    let original = package.read("Cargo.lock");
    package.shell("cargo build --locked").assert_succeeds();
    assert_eq!(package.read("Cargo.lock"), original);

    package.shell("cargo build").assert_succeeds();
    assert!(!package.read("Cargo.lock").contains("[root]"));
    assert_eq!(package.locked("net2"), ["0.2.33"]);

    package.shell("cargo update -p net2").assert_succeeds();
    let lock = package.read("Cargo.lock");
    assert!(lock.contains("\nversion = 4\n") && !lock.contains("[metadata]"), "{lock}");
}

#[test]
#[ignore = "builds a scratch package"]
fn the_shim_moves_an_old_lock_file_forward_unless_a_manifest_forbids_it() {
    let section = Section::named("shim-version-conflict");
    let ([conflict], [diff]) = (section.messages(), section.blocks("diff"));
    let side = |sign| diff.lines().find_map(|line| line.strip_prefix(sign)).unwrap();
    let dependencies = format!("hyper = '0.12'\ntokio = '0.1'\n{}", side('-'));
    let package = Package::new("conflict", "2018", &dependencies);
    package.lock(include_str!("fixtures/locks/2018-10.txt"));
    let [resolve] = section.blocks("sh");
    package.shell(resolve).assert_succeeds();
    assert_eq!(package.locked("hyper"), ["0.12.11"]);

    package.add_to_manifest(&our_crate("compat", &["hyper012"]));
    package.shell(resolve).assert_fails_with(conflict);

    package.replace("Cargo.toml", side('-'), side('+'));
    package.shell(resolve).assert_succeeds();
    assert_eq!(package.locked("futures"), ["0.1.31"]);
    assert_eq!(package.locked("hyper")[0], "0.12.36");
    assert_eq!(package.locked("tokio")[0], "0.1.22");
}
