//! The order of work, and the places that are shown first.

use crate::{MANIFEST, scan, tree};
use futures_migrate_scan::{Kind, Part, Report};
use tempfile::TempDir;

const OLD: &str = "pub fn f() { futures::future::ok(1); }";

/// Each member is a name, the end of its manifest, and its library.
fn workspace(members: &[(&str, &str, &str)]) -> TempDir {
    let files = members.iter().flat_map(|(name, manifest, library)| {
        let manifest = MANIFEST.replace("\"old\"", &format!("{name:?}")) + manifest;
        [
            (format!("{name}/Cargo.toml"), manifest),
            (format!("{name}/src/lib.rs"), (*library).into()),
        ]
    });
    let names = Vec::from_iter(members.iter().map(|member| member.0));
    tree(files.chain([("Cargo.toml".into(), format!("[workspace]\nmembers = {names:?}"))]))
}

fn steps(report: &Report) -> Vec<(&str, usize, usize)> {
    report.packages.iter().map(|it| (&*it.name, it.step, it.test_step)).collect()
}

#[test]
fn a_members_step_is_the_same_from_its_own_folder() {
    let root = workspace(&[
        ("base", "", OLD),
        ("ported", "base.path = '../base'", ""),
        ("app", "ported.path = '../ported'", OLD),
        ("top", "app.path = '../app'", OLD),
    ]);
    let whole = scan(&root);
    assert_eq!(steps(&whole), [("base", 1, 1), ("app", 2, 2), ("ported", 2, 2), ("top", 3, 3)]);
    for member in steps(&whole) {
        assert_eq!(steps(&scan(root.path().join(member.0))), [member]);
    }
}

#[test]
fn tests_wait_for_dev_dependencies_and_hold_nobody_back() {
    let only_tested = format!("#[cfg(test)] mod tests {{ {OLD} }}");
    let root = workspace(&[
        ("base", "[dev-dependencies]\nmocks.path = '../mocks'\nbase.path = '.'", OLD),
        ("mocks", "base.path = '../base'", OLD),
        ("tested", "", &only_tested),
        ("user", "tested.path = '../tested'", OLD),
    ]);
    let expected = [("base", 1, 3), ("tested", 1, 1), ("user", 1, 1), ("mocks", 2, 2)];
    assert_eq!(steps(&scan(&root)), expected);
    assert_eq!(steps(&scan(root.path().join("base"))), expected[..1]);
}

#[test]
fn a_module_comes_after_those_whose_old_items_it_names() {
    let old = "futures::future::ok(1);";
    let root = tree([
        ("Cargo.toml", MANIFEST.into()),
        ("src/lib.rs", "mod api; mod db; mod left; mod right; mod util; pub use db::Db;".into()),
        (
            "src/api.rs",
            format!("pub const PORT: u8 = 1; pub fn serve() {{ crate::left::ping(); {old} }}"),
        ),
        // Neither a ported item nor a test makes it wait.
        (
            "src/db.rs",
            format!(
                "pub struct Db; impl Db {{ fn get() {{ crate::api::PORT; {old} }} }} #[test] fn t() {{ crate::api::serve(); }}"
            ),
        ),
        (
            "src/left.rs",
            format!("pub fn ping() {{ crate::Db::get(); crate::right::pong(); {old} }}"),
        ),
        ("src/right.rs", format!("use super::left::ping as other; pub fn pong() {{ {old} }}")),
        ("src/util.rs", format!("#[test] fn t() {{ {old} }}")),
    ]);
    let report = scan(&root);
    let modules = Vec::from_iter(report.packages[0].modules.iter().map(|it| (it.step, &*it.file)));
    assert_eq!(
        modules,
        [(1, "src/db.rs"), (2, "src/right.rs"), (2, "src/left.rs"), (3, "src/api.rs")]
    );
    assert_eq!(scan(root.path().join("src/api.rs")).packages[0].modules[0].step, 3);
}

#[test]
fn a_finding_knows_its_part_its_module_and_its_item() {
    let library = "mod net; use futures::Sink;
        #[cfg(all(unix, test))] mod checks { use futures::Sink; }
        #[cfg(any(unix, test))] mod both { use futures::Sink; }
        #[cfg(not(test))] const A: futures::Poll = 0;
        #[tokio::test] async fn t() { futures::future::ok(1); }";
    let report = scan(tree([
        ("Cargo.toml", MANIFEST),
        ("examples/tour.rs", OLD),
        ("src/lib.rs", library),
        (
            "src/net.rs",
            "mod tcp { impl<T> a::Server<T> { fn run() { fn inner(_: futures::Poll) {} } } }",
        ),
    ]));
    let rows = Vec::from_iter(report.findings.iter().map(|it| (it.part, &*it.module, &*it.item)));
    let expected = [
        (Part::Example, "", "f"),
        (Part::Library, "", ""),
        (Part::Test, "checks", ""),
        (Part::Library, "both", ""),
        (Part::Library, "", "A"),
        (Part::Test, "", "t"),
        (Part::Library, "net::tcp", "Server::run"),
    ];
    assert_eq!(rows, expected);
    assert_eq!((report.packages[0].shipped.uses, report.packages[0].tests.uses), (4, 3));
}

#[test]
fn the_largest_impl_of_the_library_is_the_worst_place() {
    let trap =
        "fn f(all: Vec<F>) { futures::future::join_all(all); futures::sync::mpsc::channel(0); }";
    let library = format!(
        "use futures::{{Async, Future}};\n{trap}\nimpl Future for A {{}}\nimpl Future for B {{ fn poll() {{ Async::NotReady }} }}"
    );
    let example = format!("impl futures::Stream for C {{}} {}", trap.repeat(9));
    let report = scan(tree([
        ("Cargo.toml", MANIFEST),
        ("src/lib.rs", &library),
        ("examples/a.rs", &example),
    ]));
    let worst = Vec::from_iter(report.worst(5).iter().map(|it| (it.kind, it.line, it.part)));
    let (library, example) = (Part::Library, Part::Example);
    assert_eq!(
        worst[..3],
        [(Kind::Impl, 4, library), (Kind::Impl, 3, library), (Kind::Hazard, 2, library)]
    );
    assert_eq!(worst[3..5], [(Kind::Use, 1, library), (Kind::Impl, 1, example)]);
    assert_eq!(report.worst(1)[0].covers.len(), 2);
}

#[test]
fn packages_of_one_name_are_counted_apart() {
    let mut report = scan(tree([
        ("a/Cargo.toml", MANIFEST),
        ("a/src/lib.rs", OLD),
        ("b/Cargo.toml", MANIFEST),
        ("b/src/lib.rs", &OLD.repeat(2)),
    ]));
    report.retain(|_| true);
    assert_eq!(Vec::from_iter(report.packages.iter().map(|it| it.uses)), [1, 2]);
}

#[test]
fn a_clean_part_of_an_old_package_says_that_it_is_a_part() {
    let root = tree([("Cargo.toml", MANIFEST), ("src/lib.rs", OLD), ("src/clean.rs", "")]);
    let report = scan(root.path().join("src/clean.rs"));
    assert!(report.findings.is_empty());
    assert!(report.notes.iter().any(|note| note.contains("1 more finding")), "{:?}", report.notes);
}
