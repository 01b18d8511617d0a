//! `scan --exact`, on the real futures 0.1 and with no network. Each tree costs a build of it.

use super::{Run, command, finish};
use futures_migrate_scan::exact::{self, Options, Origin, Syntax};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

const FUTURES: &str = "futures = '0.1.31'\n";

/// The quick scan cannot know what the closure is given.
const HIDDEN: &str = "
pub fn hidden() {
    let apply = |f: &dyn Fn(futures::future::Empty<u8, ()>)| drop(f);
    apply(&|it| drop(Some(it).map(|it| { use futures::Future as _; it.fuse() })));
}";

/// A tree in `a tree`, and its builds beside it.
struct Tree(TempDir);

impl Tree {
    fn new(files: &[(&str, &str)]) -> Self {
        let tree = Self(tempfile::tempdir().unwrap());
        // For the library too, whose environment is ours.
        tree.write("../.cargo/config.toml", "net.offline = true");
        files.iter().for_each(|(path, text)| tree.write(path, text));
        tree
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join("a tree").join(path)
    }

    fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    fn command(&self, flags: &[&str]) -> Command {
        let mut command = command(&["scan", "--exact", "--format=json"]);
        command.args(flags).current_dir(self.path(""));
        command.env("XDG_CACHE_HOME", self.0.path().join("cache"));
        command.env_remove("RUSTC_WRAPPER").env_remove("CARGO_BUILD_RUSTC_WRAPPER");
        command
    }

    fn scan(&self, flags: &[&str]) -> Scan {
        Scan::of(&mut self.command(flags))
    }
}

struct Scan {
    run: Run,
    report: Value,
}

impl Scan {
    fn of(command: &mut Command) -> Self {
        let run = finish(command);
        let report = serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{}", run.err));
        Self { run, report }
    }

    /// The findings on `line` of `file`, without the crate's name, and with `?` if only likely.
    fn at(&self, file: &str, line: usize) -> Vec<String> {
        let all = self.report["findings"].as_array().unwrap().iter();
        let show = |it: &Value| {
            let api = it["api"].as_str().unwrap().trim_start_matches("futures01::");
            format!("{api}{}", if it["confidence"] == "certain" { "" } else { "?" })
        };
        all.filter(|it| it["file"] == file && it["line"] == line).map(show).collect()
    }

    fn warnings(&self, file: &str) -> String {
        let all = self.report["warnings"].as_array().unwrap().iter();
        all.filter(|it| it["file"] == file).map(|it| it["message"].as_str().unwrap()).collect()
    }

    fn has_hidden(&self, file: &str) -> bool {
        self.at(file, 4).contains(&"Future::fuse".into())
    }
}

fn manifest(name: &str, dependencies: &str) -> String {
    format!(
        "[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2021'\n[dependencies]\n{dependencies}"
    )
}

/// Every file and folder, with its bytes and its date.
fn snapshot(folder: &Path) -> BTreeMap<PathBuf, (Vec<u8>, std::time::SystemTime)> {
    let mut all = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            all.extend(snapshot(&path));
        }
        let date = path.metadata().unwrap().modified().unwrap();
        all.insert(path.clone(), (fs::read(path).unwrap_or_default(), date));
    }
    all
}

/// After `=>`, each line has the findings that it must get.
const CASES: &str = r#"#![forbid(deprecated)] #![deny(warnings)] // é =>
use futures::{future::{self, FutureResult}, Future}; // => future future::FutureResult Future
type Ready = FutureResult<u8, ()>; // => future::FutureResult
pub fn ready() -> Ready { future::ok(1) } // => future::ok
pub fn bound<F: Future<Item = u8>>(_: F) -> Option<F::Error> { None } // => Future Future::Error
#[deprecated] pub fn outdated() { ready().fuse(); } // => Future::fuse
pub fn deprecated_already() { ready().boxed(); } // => Future::boxed
pub fn inherent() { futures::oneshot::<u8>().0.is_canceled(); } // => oneshot sync::oneshot::Sender::is_canceled
pub fn pattern(it: futures::Async<u8>) { if let futures::Async::Ready(_n) = it {} } // => Async Async::Ready
trait Own { fn shared(&self) {} } impl<T> Own for T {} // =>
pub fn wrong_guess(it: &Ready) { it.shared(); } // =>
#[cfg(feature = "extra")] pub fn extra() { ready().fuse(); } // => Future::fuse?
#[cfg(all(test, not(feature = "extra")))] fn in_tests() { ready().fuse(); } // => Future::fuse
pub fn statement() { #[cfg(any())] ready().fuse(); ready().fuse(); } // => Future::fuse? Future::fuse
mod off { #![cfg(any())] use super::*; fn f() { ready().fuse(); } } // => Future::fuse?
macro_rules! two { (a $e:expr) => { $e.fuse() }; // => Future::fuse
    (b) => { future::ok(1).fuse() } } // => future::ok Future::fuse?
pub fn expands() { two!(a ready()); } // =>
pub fn old_macro() -> Result<futures::Async<u8>, ()> { // => Async
    futures::try_ready!(ready().poll()); loop {} } // => try_ready Future::poll
pub const TEXT: &str = include_str!("text.rs"); // =>
"#;

#[test]
fn compiled_code_is_certain_and_the_rest_keeps_its_guesses() {
    let guess = "use futures::Future;\nfn f() { futures::future::ok(1).fuse(); }";
    let tree = Tree::new(&[
        ("Cargo.toml", &manifest("app", &format!("{FUTURES}[features]\nextra = []"))),
        ("src/lib.rs", &format!("\u{feff}{}", CASES.replace('\n', "\r\n"))),
        ("src/stray.rs", guess),
        ("src/text.rs", guess),
    ]);
    let scan = Scan::of(tree.command(&[]).env("RUSTFLAGS", "-Dwarnings -Adeprecated"));
    assert_eq!((scan.run.status, &scan.report["exact"]), (Some(1), &true.into()));
    assert_eq!(scan.report["warnings"], Value::Array(Vec::new()));
    for (index, line) in CASES.lines().enumerate() {
        let expected = line.rsplit_once("=>").unwrap().1.trim();
        assert_eq!(scan.at("src/lib.rs", index + 1).join(" "), expected, "{line}");
    }
    for file in ["src/stray.rs", "src/text.rs"] {
        assert_eq!(scan.at(file, 2), ["future::ok", "Future::fuse?"]);
    }
    assert!(scan.report["notes"].to_string().contains("of 3 source files"));
    assert!(scan.run.err.contains("runs its build scripts and proc macros"));
    assert!(scan.run.err.contains("Checking futures v0.1"));

    let scan = Scan::of(tree.command(&["-F", "extra"]).env("RUSTFLAGS", "-Dwarnings -Adeprecated"));
    assert_eq!(
        [scan.at("src/lib.rs", 12), scan.at("src/lib.rs", 13)].concat(),
        ["Future::fuse", "Future::fuse?"]
    );
    assert!(!scan.run.err.contains("Checking futures"), "{}", scan.run.err);
}

#[test]
fn the_tree_stays_as_it_was_and_the_next_run_sees_each_edit() {
    let script = r#"fn main() {
        let text = std::fs::read_to_string("../../shared/text").unwrap();
        std::fs::write("src/made.rs", &text).unwrap();
        std::fs::write(std::env::var("OUT_DIR").unwrap() + "/out.rs", text).unwrap();
    }"#;
    let modules =
        "\nmod made; mod more; mod out { include!(concat!(env!(\"OUT_DIR\"), \"/out.rs\")); }";
    let stale = "[root]\nname = \"app\"\nversion = \"0.0.1\"\n";
    let tree = Tree::new(&[
        ("Cargo.toml", "[workspace]\nmembers = ['app']"),
        ("Cargo.lock", stale),
        (".cargo/config.toml", "[build]\nbuild-dir = 'between'\nrustflags = ['--cfg=configured']"),
        ("target/CACHEDIR.TAG", ""),
        ("app/Cargo.toml", &manifest("app", &format!("{FUTURES}http.path = '../../http'"))),
        ("app/build.rs", script),
        ("app/src/lib.rs", &format!("{HIDDEN}{modules}\npub use http::Own;")),
        ("app/src/more.rs", &format!("#![cfg(configured)]{HIDDEN}")),
        ("../shared/text", HIDDEN),
        ("../http/Cargo.toml", &manifest("http", "")),
        ("../http/build.rs", "fn main() { std::fs::write(\"litter\", \"\").unwrap() }"),
        ("../http/src/lib.rs", "pub struct Own;"),
    ]);
    let state = || [snapshot(&tree.path("")), snapshot(&tree.path("../http"))];
    let before = state();
    let scan =
        || Scan::of(tree.command(&[]).env("CARGO_TARGET_DIR", "target").env_remove("RUSTFLAGS"));
    let (first, second) = std::thread::scope(|scope| {
        let other = scope.spawn(scan);
        (scan(), other.join().unwrap())
    });
    assert_eq!(state(), before);
    assert_eq!(first.report, second.report);
    assert!(first.run.err.contains("Checking") != second.run.err.contains("Checking"));
    assert!(
        first.has_hidden("app/src/lib.rs") && first.has_hidden("app/src/more.rs"),
        "{}",
        first.run.err
    );
    assert_eq!(first.at("app/src/lib.rs", 7), [""; 0], "a package of one's own is not http 0.1");
    let generated = first.warnings("app/Cargo.toml");
    assert!(generated.contains("made.rs, which the build wrote"), "{generated}");
    assert!(generated.contains("out.rs, which the build wrote"), "{generated}");

    fs::remove_file(tree.path("app/src/more.rs")).unwrap();
    assert!(scan().warnings("app/Cargo.toml").contains("E0583"));
    tree.write("app/src/more/mod.rs", HIDDEN);
    assert!(scan().has_hidden("app/src/more/mod.rs"));
}

#[test]
fn what_does_not_compile_falls_back_with_its_cause() {
    let guess = "use futures::Future;\npub fn f() { futures::future::ok::<u8, ()>(1).fuse(); }\n";
    let tree = Tree::new(&[
        ("one/Cargo.toml", "[workspace]\nmembers = ['*']"),
        ("one/good/Cargo.toml", &manifest("good", FUTURES)),
        ("one/good/src/lib.rs", guess),
        ("one/good/examples/stale.rs", &format!("{guess}fn main() {{ gone() }}")),
        ("one/broken/Cargo.toml", &manifest("broken", FUTURES)),
        ("one/broken/src/lib.rs", &format!("{guess}const N: u8 = \"\";")),
        (
            "one/behind/Cargo.toml",
            &manifest("behind", &format!("{FUTURES}broken.path = '../broken'")),
        ),
        ("one/behind/src/lib.rs", guess),
        ("one/script/Cargo.toml", &manifest("script", FUTURES)),
        ("one/script/build.rs", "fn main() { panic!(\"no protoc\") }"),
        ("one/script/src/lib.rs", guess),
        ("two/Cargo.toml", &manifest("two", "futures = '=0.1.999'")),
        ("two/src/lib.rs", guess),
    ]);
    let scan = tree.scan(&[]);
    assert_eq!((scan.run.status, &scan.report["complete"]), (Some(1), &true.into()));
    assert_eq!(scan.at("one/good/src/lib.rs", 2), ["future::ok", "Future::fuse"]);
    for (package, file, cause) in [
        ("one/good", "examples/stale.rs", "in full (example \"stale\"): error[E0425]"),
        ("one/broken", "src/lib.rs", "not compiled: error[E0308] at broken/src/lib.rs:3"),
        ("one/behind", "src/lib.rs", "it needs \"broken\": error[E0308]"),
        ("one/script", "src/lib.rs", "no protoc"),
        ("two", "src/lib.rs", "failed to select a version"),
    ] {
        let warning = scan.warnings(&format!("{package}/Cargo.toml"));
        assert!(warning.contains(cause), "{package}: {warning}");
        assert_eq!(scan.at(&format!("{package}/{file}"), 2), ["future::ok", "Future::fuse?"]);
    }
    assert_eq!(tree.scan(&["-p", "two"]).report["exact"], false);
}

/// A tree that has a small futures 0.1 of its own, and so is quick to build.
fn patched() -> Tree {
    let futures = "#![deny(warnings)] pub mod future { pub struct Empty<T, E>(pub T, pub E); }
        pub trait Future: Sized { fn fuse(self) {} } impl<T, E> Future for future::Empty<T, E> {}";
    let patch = format!("{FUTURES}[patch.crates-io]\nfutures.path = '../fork'");
    Tree::new(&[
        ("Cargo.toml", &manifest("app", &patch)),
        ("src/lib.rs", HIDDEN),
        ("../fork/Cargo.toml", &manifest("futures", "").replace("0.1.0", "0.1.99")),
        ("../fork/src/lib.rs", futures),
    ])
}

#[test]
fn a_patched_old_crate_is_marked_again_when_it_changes() {
    let tree = patched();
    // Cargo's switch for passing arguments in a file, as it does when they are too long.
    let scan = || Scan::of(tree.command(&[]).env("__CARGO_TEST_FORCE_ARGFILE", "1"));
    let first = scan();
    assert!(first.has_hidden("src/lib.rs"), "{}", first.run.err);
    assert!(!scan().run.err.contains("Checking"), "nothing has changed");
    tree.write("../fork/src/lib.rs", "");
    assert!(scan().warnings("Cargo.toml").contains("error[E043"));
    assert!(!tree.path("Cargo.lock").exists() && !tree.path("target").exists());
}

#[test]
fn finds_bridges_and_what_a_procedural_macro_writes() {
    let tree = patched();
    let dependencies =
        format!("{FUTURES}make.path = '../make'\ntokio-compat-02.path = '../bridge'");
    let patch = "[patch.crates-io]\nfutures.path = '../fork'";
    tree.write("Cargo.toml", &manifest("app", &format!("{dependencies}\n{patch}")));
    tree.write("../make/Cargo.toml", &manifest("make", "[lib]\nproc-macro = true"));
    tree.write("../make/src/lib.rs", r#"use proc_macro::TokenStream;
        #[proc_macro] pub fn old(_: TokenStream) -> TokenStream { "futures::future::Empty(1, 2)".parse().unwrap() }"#);
    tree.write("../bridge/Cargo.toml", &manifest("tokio-compat-02", ""));
    tree.write(
        "../bridge/src/lib.rs",
        "pub trait FutureExt { fn compat(&self) {} } impl FutureExt for u8 {}",
    );
    tree.write(
        "src/lib.rs",
        "use tokio_compat_02::*; pub struct Own; impl Own { pub fn compat(&self) {} }
        pub fn bridged() { 1_u8.compat() }
        pub fn own(it: &[Own]) { it[0].compat() }
        pub fn made() { make::old!(); }",
    );
    let scan = tree.scan(&["--rule", "bridge", "--rule", "old-api"]);
    assert_eq!(scan.report["warnings"], Value::Array(Vec::new()));
    let [bridged, own, made] = [2, 3, 4].map(|line| scan.at("src/lib.rs", line).join(" "));
    assert!(bridged.starts_with("tokio_compat_02") && !bridged.contains('?'), "{bridged}");
    assert_eq!([own, made], ["", "future::Empty"]);
    let column = scan.report["findings"].as_array().unwrap().last().map(|it| &it["end_column"]);
    assert_eq!(column, Some(&34.into()), "it marks the macro's path");
}

#[cfg(unix)]
#[test]
fn a_wrapper_that_is_set_is_run_and_cannot_hide_the_marks() {
    let tree = patched();
    let script = |name: &str, body: &str| {
        // Written by another process, so that no thread of ours can hold it open while it is run.
        let mut write = Command::new("sh");
        write.args(["-c", "printf '#!/bin/sh\\n%s\\n' \"$1\" > \"$0\" && chmod +x \"$0\""]);
        assert!(write.arg(tree.path(name)).arg(body).status().unwrap().success());
        tree.path(name)
    };
    let log = "echo \"$CARGO_CRATE_NAME\" >> \"$0.log\"; exec \"$@\"";
    let crates = |name: &str| fs::read_to_string(tree.path(&format!("{name}.log"))).unwrap();

    let deaf = script("deaf", "exec \"$@\" 2>/dev/null");
    let scan = Scan::of(tree.command(&[]).env("RUSTC_WRAPPER", deaf));
    assert!(scan.warnings("Cargo.toml").contains("did not arrive"), "{}", scan.run.err);
    // As a cache would that answers with what it built before the marks.
    let swap = r#"for it; do shift; case $it in */marked/*.rs) it=$CARGO_MANIFEST_DIR/src/lib.rs; esac
        set -- "$@" "$it"; done; exec "$@""#;
    let scan = Scan::of(tree.command(&[]).env("CARGO_BUILD_RUSTC_WRAPPER", script("stale", swap)));
    assert!(scan.warnings("Cargo.toml").contains("futures 0.1.99 was built without the marks"));
    assert_eq!(scan.report["exact"], false);

    script("outer", log);
    tree.write(".cargo/config.toml", "build.rustc-wrapper = './outer'");
    let scan = Scan::of(tree.command(&[]).env("RUSTC_WORKSPACE_WRAPPER", script("inner", log)));
    assert!(scan.has_hidden("src/lib.rs"), "{}", scan.run.err);
    assert!(crates("outer").contains("futures") && crates("outer").contains("app"));
    assert!(!crates("inner").contains("futures") && crates("inner").contains("app"));
}

#[test]
fn an_old_crate_that_only_the_build_shows_is_no_all_clear() {
    let tree = patched();
    // The quick scan does not follow a member's configuration, so it cannot know what `carrier` is.
    let config = "[patch.crates-io]\ncarrier.path = '../../carrier'\nfutures.path = '../../fork'";
    tree.write("Cargo.toml", "workspace.members = ['app']");
    tree.write("app/.cargo/config.toml", config);
    tree.write("app/Cargo.toml", &manifest("app", "carrier = '0.1'"));
    tree.write("app/src/lib.rs", "");
    tree.write("../carrier/Cargo.toml", &manifest("carrier", FUTURES));
    tree.write("../carrier/src/lib.rs", "");
    let unlocked = tree.scan(&["app"]);
    assert_eq!(unlocked.at("Cargo.toml", 6), ["carrier 0.1.0"], "{}", unlocked.run.out);
    assert!(!unlocked.report["notes"].to_string().contains("no Cargo.lock"));

    tree.write("Cargo.lock", "version = 4\n[[package]]\nname = 'app'\nversion = '0.1.0'");
    let stale = tree.scan(&["app"]);
    assert_eq!(stale.at("Cargo.toml", 6), ["carrier 0.1.0"], "{}", stale.run.out);
    assert!(stale.report["notes"].to_string().contains("differs in carrier and futures"));

    let allowing = |rest: &str| {
        let allow = "package.metadata.futures-migrate";
        tree.write(
            "app/Cargo.toml",
            &manifest("app", &format!("{rest}\n[{allow}]\nallow = ['carrier']")),
        );
        tree.scan(&["app"])
    };
    let allowed = allowing("carrier = '0.1'");
    assert_eq!(allowed.run.status, Some(0), "{}", allowed.run.out);

    // No lock file records an override.
    tree.write(
        "app/.cargo/config.toml",
        &format!("paths = ['../../override']\n{config}\nplain.path = '../../plain'"),
    );
    for (folder, name, rest) in [
        ("plain", "plain", ""),
        ("override", "plain", "http.path = '../http'"),
        ("http", "http", ""),
    ] {
        tree.write(&format!("../{folder}/Cargo.toml"), &manifest(name, rest));
        tree.write(&format!("../{folder}/src/lib.rs"), "");
    }
    let hidden = allowing("carrier = '0.1'\nplain = '0.1'");
    assert_eq!(hidden.run.status, Some(2), "{}", hidden.run.out);
    assert!(hidden.run.out.contains("the build compiles http 0.1.0, and"), "{}", hidden.run.out);
}

#[test]
fn the_library_gives_the_bytes_of_each_name_as_they_are_on_disk() {
    let source = "\u{feff}// é\r\nuse futures::Future;\r\nmacro_rules! m { ($e:expr) => { $e.fuse() } }\r\n\
        futures::task_local!(static N: u8 = 1);\r\n\
        pub fn f(it: impl Future<Item = u8>) { m!(it); }";
    let tree = Tree::new(&[("Cargo.toml", &manifest("app", FUTURES)), ("src/lib.rs", source)]);
    let mut options = Options::default();
    options.wrapper = Some(env!("CARGO_BIN_EXE_futures-migrate").into());
    options.build_folder = Some(tree.path("../builds"));
    let compiled = exact::compile(&tree.path(""), &options, &|_| {}).unwrap();
    assert_eq!(compiled.failures, []);
    let uses = compiled.uses_in(&tree.path("src/lib.rs")).iter();
    let uses = uses.map(|it| (&source[it.range.clone()], &*it.api, it.syntax, it.origin));
    let expected = [
        ("Future", "futures01::Future", Syntax::Path, Origin::Written),
        ("fuse", "futures01::Future::fuse", Syntax::Method, Origin::MacroDefinition),
        ("task_local", "futures01::task_local", Syntax::Macro, Origin::MacroExpansion),
        ("Future", "futures01::Future", Syntax::Path, Origin::Written),
        ("Item", "futures01::Future::Item", Syntax::Constraint, Origin::Written),
    ];
    assert_eq!(Vec::from_iter(uses), expected);
    assert!(compiled.uses.iter().all(|it| it.package == "futures" && !it.is_bridge));
}

#[test]
fn what_stops_the_build_is_named() {
    let tree = patched();
    let error = |command: &mut Command| {
        let run = finish(command);
        assert_eq!(run.status, Some(2));
        run.err
    };
    assert!(
        error(tree.command(&[]).env_remove("CARGO").env("PATH", ""))
            .contains("cannot run \"cargo\"")
    );
    assert!(error(&mut tree.command(&["--features", "tls"])).contains("the feature \"tls\""));
    assert!(error(&mut tree.command(&["-p", "ap"])).contains("did you mean `app`"));
    assert!(error(&mut tree.command(&["--build-dir", "Cargo.toml"])).contains("build folder"));
    assert!(error(&mut command(&["scan", "--all-features"])).contains("--exact"));
}
