//! How far the faults reach: other builds, other callers, and the suspects that held.

use crate::faults::{
    FUTURES, LOST, TOKIO_SYNC, leave_futures_unoptimised, notifier, patch_futures,
    patch_tokio_sync, pool,
};
use crate::package::{Build, LTO, Package, our_crate};
use crate::page::{Section, program};

#[test]
#[ignore = "builds a scratch package"]
fn no_other_setting_and_no_release_cures_the_pool() {
    let package = pool("pool-settings");
    for setting in ["opt-level=1", "lto='thin'", "package.futures-cpupool.opt-level=0"] {
        package.run(Build::ReleaseWith(setting)).assert_fails_with("SIGSEGV");
    }
    package.shell("cargo update -p futures").assert_succeeds();
    assert_eq!(package.locked("futures"), ["0.1.31"]);
}

#[test]
#[ignore = "builds a scratch package"]
fn the_patch_reaches_a_dependency_from_an_old_lock_file_and_spares_futures_03() {
    let dependencies = "futures-cpupool = '0.1'\nfutures = '0.3'";
    let package = Package::new("both-futures", "2024", dependencies);
    package.lock("futures@0.1.24");
    patch_futures(&package);
    let source = |version| {
        let tree = format!("cargo tree --quiet --depth 0 -i futures@{version}");
        package.shell(&tree).assert_succeeds()
    };
    assert!(source("0.1").contains("patched/futures-0.1.31"));
    assert!(!source("0.3").contains("patched"));
}

#[test]
#[ignore = "builds a scratch package"]
fn an_unoptimised_futures_does_not_save_a_notifier() {
    let package = notifier("notifier-unoptimised");
    package.run(LTO).assert_fails_with(LOST);
    leave_futures_unoptimised(&package);
    package.run(Build::Release).assert_fails_with(LOST);
    package.run(LTO).assert_fails_with(LOST);
    patch_futures(&package);
    package.run(LTO).assert_succeeds();
}

#[test]
#[ignore = "builds a scratch package"]
fn a_static_notifier_has_the_same_fault_and_cure() {
    let package = notifier("notifier-static");
    let leaked = "&*Box::leak(Box::new(Flag(Mutex::new(false))))";
    package.replace("src/main.rs", "Arc::new(Flag(Mutex::new(false)))", leaked);
    package.run(LTO).assert_fails_with(LOST);
    patch_futures(&package);
    package.run(LTO).assert_succeeds();
}

#[test]
#[ignore = "builds a scratch package"]
fn shared_holds_only_until_its_notifier_is_inlined() {
    let package = Package::new("shared", "2024", FUTURES);
    package.write("src/main.rs", include_str!("fixtures/shared.rs"));
    package.run(Build::Release).assert_succeeds();
    package.run(LTO).assert_succeeds();
    package.run(Build::Inlined).assert_fails_with("signal: ");
    patch_futures(&package);
    package.run(Build::Inlined).assert_succeeds();
}

#[test]
#[ignore = "builds a scratch package"]
fn the_other_notifiers_hold_even_when_inlined() {
    let others = "futures-cpupool = '0.1.8'\ntokio-current-thread = '0.1.7'";
    let dependencies = format!("{FUTURES}{}{others}", our_crate("compat", &[]));
    let package = Package::new("notifiers", "2024", &dependencies);
    package.write("src/main.rs", include_str!("fixtures/notifiers.rs"));
    for build in [Build::Release, LTO, Build::Inlined] {
        package.run(build).assert_succeeds();
    }
}

#[test]
#[ignore = "builds a scratch package"]
fn the_old_runtimes_and_hypers_hold_when_optimised() {
    let others = "hyper011 = { package = 'hyper', version = '0.11.27', default-features = false }
        hyper012 = { package = 'hyper', version = '0.12.36' }
        tokio01 = { package = 'tokio', version = '0.1.22' }
        tokio-core = '0.1.18'";
    let package = Package::new("stack", "2024", &format!("{FUTURES}{others}"));
    package.write("src/main.rs", include_str!("fixtures/stack.rs"));
    for build in [Build::Debug, Build::Release, LTO] {
        package.run(build).assert_succeeds();
    }
}

#[test]
#[ignore = "builds a scratch package"]
fn tokios_oneshot_aborts_with_lto_too() {
    let section = Section::named("tokio-oneshot-abort");
    let ([message], [fault, _]) = (section.messages(), section.blocks("rust"));
    let package = Package::new("oneshot-lto", "2024", &format!("{FUTURES}{TOKIO_SYNC}"));
    package.write("src/main.rs", &program(fault));
    package.run(LTO).assert_fails_with(message);
    patch_tokio_sync(&package);
    package.run(LTO).assert_succeeds();
}

#[test]
#[ignore = "builds a scratch package"]
fn a_tower_buffer_aborts_until_tokio_sync_is_patched() {
    let [message] = Section::named("tokio-oneshot-abort").messages();
    let others = "tower-buffer = '0.1.2'\ntower-service = '0.2'\ntokio-current-thread = '0.1.7'";
    let package = Package::new("buffer", "2024", &format!("{FUTURES}{others}"));
    package.write("src/main.rs", include_str!("fixtures/buffer.rs"));
    package.run(Build::Debug).assert_fails_with(message);
    package.shell("RUST_BACKTRACE=1 cargo run --quiet").assert_fails_with("tower_buffer::service");
    patch_tokio_sync(&package);
    package.run(Build::Debug).assert_succeeds();
}
