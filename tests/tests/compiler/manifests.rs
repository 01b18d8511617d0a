//! The settings that an old manifest has by default: edition 2015 and resolver 1.

use crate::package::{Build, Package, our_crate};
use crate::page::Section;

#[test]
#[ignore = "builds a scratch package"]
fn edition_2015_has_no_async_until_it_is_fixed() {
    let section = Section::named("edition-2015");
    let ([message], [fix]) = (section.messages(), section.blocks("sh"));
    let [edition, renamed] = section.blocks("toml");
    let package = Package::new("edition", "2015", "futures = '0.1'");
    package.replace("Cargo.toml", "edition = \"2015\"\n", "");
    package.write("src/main.rs", include_str!("fixtures/edition2015.rs"));
    package.write("tests/old.rs", "#[test]\nfn keyword() { let async = 1; assert_eq!(async, 1) }");
    package.run(Build::Debug).assert_succeeds();
    let (old, ported) = ("fn main() {", "async fn ported() {}\n\nfn main() {");
    package.replace("src/main.rs", old, ported);
    package.run(Build::Debug).assert_fails_with(message);
    package.replace("src/main.rs", ported, old);

    let in_2015 = package.read("Cargo.toml");
    package.replace("Cargo.toml", "[package]\n", edition);
    package.run(Build::Debug).assert_fails_with("found keyword async");
    let in_2018 = package.read("Cargo.toml");
    package.write("Cargo.toml", &in_2015);

    package.shell(&format!("{} --allow-no-vcs", fix.trim_end())).assert_succeeds();
    assert_eq!(package.read("Cargo.toml"), in_2015);
    package.write("Cargo.toml", &in_2018);
    package.replace("src/main.rs", old, ported);
    package.shell("cargo test").assert_succeeds();
    for rewritten in ["r#async", "r#try!", "use crate::double"] {
        assert!(package.read("src/main.rs").contains(rewritten), "no {rewritten}");
    }

    package.replace("Cargo.toml", "[dependencies]\nfutures = '0.1'", renamed);
    package.shell("cargo check").assert_fails_with("cannot find macro try_ready");
    let [diff] = section.blocks("diff");
    let side = |sign| {
        let lines = diff.lines().filter_map(|line| line.strip_prefix([' ', sign]));
        Vec::from_iter(lines).join("\n")
    };
    package.replace("src/main.rs", &side('-'), &side('+'));
    package.shell("cargo check").assert_succeeds();
}

#[test]
#[ignore = "builds a scratch package"]
fn resolver_1_puts_the_features_of_the_harness_in_a_normal_build() {
    let section = Section::named("resolver-1");
    let ([tree], [resolver]) = (section.blocks("sh"), section.blocks("toml"));
    let has_test_util =
        |package: &Package| package.shell(tree).assert_succeeds().contains("test-util");
    let tokio = "tokio = { version = '1', features = ['time'] }";
    let harness = format!("[dev-dependencies]\n{}", our_crate("parity", &[]));

    let package = Package::new("resolver", "2018", tokio);
    assert!(!has_test_util(&package));
    package.write("Cargo.lock", include_str!("../../../Cargo.lock"));
    package.add_to_manifest(&harness);
    assert!(has_test_util(&package));
    let in_2018 = package.read("Cargo.toml");
    package.replace("Cargo.toml", "[workspace]\n", resolver);
    assert!(!has_test_util(&package));

    let in_2021 = in_2018.replace("edition = \"2018\"", "edition = \"2021\"");
    package.write("Cargo.toml", &in_2021);
    assert!(!has_test_util(&package));

    // In a member of a workspace, neither the edition nor the resolver counts.
    package.write("member/Cargo.toml", &in_2021.replace("[workspace]\n", "resolver = '2'\n"));
    package.write("member/src/main.rs", "fn main() {}");
    package.write("Cargo.toml", "[workspace]\nmembers = ['member']\n");
    assert!(has_test_util(&package));
    package.replace("Cargo.toml", "[workspace]\n", resolver);
    assert!(!has_test_util(&package));
}
