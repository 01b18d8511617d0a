//! The faults that the last release of a crate still has, and their cures.

use crate::package::{Build, LTO, Package};
use crate::page::{Section, program};

pub(crate) const FUTURES: &str = "futures01 = { package = 'futures', version = '0.1.31' }\n";

/// Follows the steps by which a section patches a local copy of a crate.
pub(crate) fn patch(package: &Package, section: Section, file: &str, manifest: &str) {
    let ([diff], [commands]) = (section.blocks("diff"), section.blocks("sh"));
    package.write(file, diff);
    package.shell(commands).assert_succeeds();
    package.add_to_manifest(manifest);
}

pub(crate) fn patch_futures(package: &Package) {
    let section = Section::named("cpupool-crash");
    let [manifest, _] = section.blocks("toml");
    patch(package, section, "futures.diff", manifest);
}

pub(crate) fn patch_tokio_sync(package: &Package) {
    let section = Section::named("tokio-oneshot-abort");
    let [manifest] = section.blocks("toml");
    patch(package, section, "tokio-sync.diff", manifest);
}

pub(crate) fn leave_futures_unoptimised(package: &Package) {
    let [_, profile] = Section::named("cpupool-crash").blocks("toml");
    package.add_to_manifest(profile);
}

/// The page's program that crashes a pool.
pub(crate) fn pool(name: &str) -> Package {
    let [fault] = Section::named("cpupool-crash").blocks("rust");
    let package = Package::new(name, "2024", &format!("{FUTURES}futures-cpupool = '0.1.8'"));
    package.write("src/main.rs", &program(fault));
    package
}

#[test]
#[ignore = "builds a scratch package"]
fn a_pool_crashes_when_optimised_until_futures_is_patched() {
    let [signal, from_a_shell] = Section::named("cpupool-crash").messages();
    let package = pool("pool-patched");
    package.run(Build::Debug).assert_succeeds();
    package.run(LTO).assert_fails_with(signal);
    package.run(Build::Release).assert_fails_with(signal);
    let by_hand = "LC_ALL=C; cargo run --release || exit";
    package.shell(by_hand).assert_fails_with(from_a_shell);

    patch_futures(&package);
    package.run(Build::Release).assert_succeeds();
    package.run(LTO).assert_succeeds();
}

#[test]
#[ignore = "builds a scratch package"]
fn an_unoptimised_futures_hides_the_crash_of_a_pool() {
    let package = pool("pool-unoptimised");
    package.run(Build::Release).assert_fails_with("SIGSEGV");

    leave_futures_unoptimised(&package);
    package.run(Build::Release).assert_succeeds();
    package.run(LTO).assert_succeeds();
}

/// The page's program whose notifier loses a write.
pub(crate) fn notifier(name: &str) -> Package {
    let [fault] = Section::named("notify-loses-writes").blocks("rust");
    let package = Package::new(name, "2024", FUTURES);
    package.write("src/main.rs", &program(fault));
    package
}

pub(crate) const LOST: &str = "the wake-up was lost";

#[test]
#[ignore = "builds a scratch package"]
fn a_notifier_loses_its_write_until_futures_is_patched() {
    let package = notifier("notifier-patched");
    package.run(Build::Debug).assert_succeeds();
    package.run(Build::Release).assert_fails_with(LOST);

    patch_futures(&package);
    package.run(Build::Release).assert_succeeds();
}

pub(crate) const TOKIO_SYNC: &str = "tokio01 = { package = 'tokio', version = '0.1.22', default-features = false, features = ['sync'] }\n";

#[test]
#[ignore = "builds a scratch package"]
fn tokios_oneshot_aborts_until_it_is_replaced_or_patched() {
    let section = Section::named("tokio-oneshot-abort");
    let ([message], [fault, replaced]) = (section.messages(), section.blocks("rust"));
    let package = Package::new("oneshot", "2024", &format!("{FUTURES}{TOKIO_SYNC}"));
    package.write("src/main.rs", &program(fault));
    for build in [Build::Debug, Build::Release] {
        let outcome = package.run(build);
        outcome.assert_fails_with(message);
        outcome.assert_fails_with("SIGABRT");
    }

    package.write("src/main.rs", &program(replaced));
    package.run(Build::Debug).assert_succeeds();

    patch_tokio_sync(&package);
    for source in [&program(fault), include_str!("fixtures/oneshot.rs")] {
        package.write("src/main.rs", source);
        package.run(Build::Debug).assert_succeeds();
        package.run(Build::Release).assert_succeeds();
    }
}
