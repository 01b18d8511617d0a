use crate::{scan, scan_source, tree};
use futures_migrate_scan::Confidence;
use tempfile::TempDir;

fn workspace() -> TempDir {
    let manifest = |name: &str, rest: &str| {
        (
            format!("{name}/Cargo.toml"),
            format!("[package]\nname = {name:?}\nedition = \"2018\"\n[dependencies]\n{rest}"),
        )
    };
    let source = |name: &str, text: &str| (format!("{name}/src/lib.rs"), text.to_owned());
    tree([
        ("Cargo.toml".into(), "[workspace]".into()),
        manifest("app", "middle.path = '../middle'\nleaf.path = '../leaf'"),
        source("app", "fn f() -> leaf::Reply {}"),
        manifest("middle", "leaf.path = '../leaf'\nfutures = '0.1'"),
        source(
            "middle",
            "pub(crate) fn f() -> impl futures::Future {}\npub fn g() { futures::future::ok(1); }",
        ),
        manifest("leaf", "futures = '0.1'\n[dev-dependencies]\napp.path = '../app'"),
        source("leaf", "pub use futures::sync::oneshot::Receiver as Reply;"),
    ])
}

#[test]
fn leaves_come_first_and_public_old_types_are_marked() {
    let report = scan(workspace());
    let rows = Vec::from_iter(
        report.packages.iter().map(|it| (it.step, &*it.name, it.uses, it.exposes_old_types)),
    );
    assert_eq!(rows, [(1, "leaf", 1, true), (2, "middle", 2, false), (3, "app", 1, false)]);
    assert_eq!(report.packages[0].old_crates, ["futures 0.1"]);
}

#[test]
fn a_part_of_a_workspace_still_sees_its_siblings() {
    let root = workspace();
    for (part, file) in [
        ("app", "src/lib.rs"),
        ("app/Cargo.toml", "src/lib.rs"),
        ("app/src", "lib.rs"),
        ("app/src/lib.rs", "lib.rs"),
    ] {
        let report = scan(root.path().join(part));
        assert_eq!(Vec::from_iter(report.findings.iter().map(|it| &*it.file)), [file], "{part}");
        assert_eq!(report.packages.len(), 1);
    }
}

#[test]
fn a_finding_has_its_replacement_and_its_confidence() {
    let report = scan_source("fn f(s: impl futures::Stream) { s.fold(0, g); }");
    let rows = Vec::from_iter(
        report
            .findings
            .iter()
            .map(|it| (&*it.api, it.replacement, it.confidence, it.column, it.end_column)),
    );
    let expected = [
        (
            "futures01::Stream",
            "`futures::Stream<Item = Result<T, E>>`",
            Confidence::Certain,
            14,
            29,
        ),
        ("futures01::Stream::fold", "`TryStreamExt::try_fold`", Confidence::Likely, 35, 39),
    ];
    assert_eq!(rows, expected);
}
