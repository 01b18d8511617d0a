//! `fix async` on generated functions, each of which the harness then holds to its old self.
//!
//! `FUNCTIONS=5000 SEED=1 cargo test --test command fix::generated` is the long run.

mod chains;
mod scope;

use super::tree::{Texts, Tree, project, split};
use chains::Generator;
use std::process::Command;

/// For one crate. More make rustc slow.
const BATCH: u64 = 250;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |it| it.parse().unwrap())
}

#[test]
fn ports_behave_as_the_old_functions_do() {
    let (count, first) = (setting("FUNCTIONS", 100), setting("SEED", 0) * 1_000_000);
    for start in (0..count).step_by(BATCH as usize) {
        compare(first + start..first + count.min(start + BATCH));
    }
}

fn compare(seeds: std::ops::Range<u64>) {
    let functions = String::from_iter(seeds.clone().map(Generator::case));
    let list = String::from_iter(
        seeds.clone().map(|it| format!("({it}, || Box::new(case{it}(item(0, 1)))),\n")),
    );
    let mut files: Texts = split(include_str!("workspace.txt"));
    let source = format!(
        "{}{functions}pub const CASES: &[(u64, fn() -> Boxed)] = &[\n{list}];\n",
        files["new/src/lib.rs"]
    );
    for name in ["../old", "new"] {
        files.insert(format!("{name}/src/lib.rs"), source.clone());
    }
    files.insert(
        "../harness/Cargo.lock".into(),
        std::fs::read_to_string(project().join("Cargo.lock")).unwrap(),
    );
    let tree = Tree::new(&files);
    let run = tree.fix(&["async", "--shim", project().to_str().unwrap()]);
    assert_eq!(run.status, Some(0), "{}", run.err);
    tree.write("../summary", &run.out);

    // A step that left everything alone would agree too.
    let (ported, count) = (tree.read("new/src/lib.rs"), seeds.count());
    let times =
        |text: &str, words: &[&str]| words.iter().map(|it| text.matches(it).count()).sum::<usize>();
    let chains = [".and_then(", ".then(", ".or_else(", "lazy(", ".for_each(", ".fold("];
    let (before, after) = (times(&source, &chains), times(&ported, &chains));
    println!("{after} of {before} are left, with {} async fn", times(&ported, &["async fn"]));
    assert!(after * 2 < before && ported.contains("async fn"), "{}", run.out);

    let mut harness = Command::new(env!("CARGO"));
    let run = tree.run(
        harness
            .args(["run", "--quiet", "--manifest-path=../harness/Cargo.toml"])
            .env("CARGO_TARGET_DIR", tree.path("../../harness")),
    );
    assert_eq!(run.out, format!("{count} agree\n"), "{}", run.err);
}
