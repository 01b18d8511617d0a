use super::{assert_clear, assert_note, lock, manifest, rows, scan_app};
use futures_migrate_scan::Report;

pub(super) const VENDOR: (&str, &str) =
    (".cargo/config.toml", "source.vendored.directory = '.vendor'");

fn in_source(report: &Report) -> Vec<(usize, &str)> {
    let found = report.findings.iter().filter(|it| it.file == "src/lib.rs");
    let mut found = Vec::from_iter(found.map(|it| (it.line, &*it.api)));
    found.sort_unstable();
    found
}

fn client(version: &str, rest: &str) -> String {
    manifest("client", rest).replace("1.0.0", version)
}

#[test]
fn re_exports_are_read_from_the_locked_version_or_else_the_highest() {
    let lock = lock("app 1.0.0: client\nclient 2.0.0: futures\nfutures 0.1.31");
    let files = [
        VENDOR,
        ("src/lib.rs", "use client::Old;\nuse client::Own;"),
        (".vendor/client-2.0.0/Cargo.toml", &client("2.0.0", "futures = '0.1'")),
        (".vendor/client-2.0.0/src/lib.rs", "pub use futures::Future as Old; pub struct Own;"),
        (".vendor/client/Cargo.toml", &client("2.1.0", "futures = '0.1'")),
        (".vendor/client/src/lib.rs", "pub use futures::Stream as Old; pub struct Own;"),
        ("Cargo.lock", &lock),
    ];
    let report = scan_app("client = '2'", &files);
    assert_eq!(in_source(&report), [(1, "futures01::Future")]);
    assert!(report.notes.iter().all(|it| it.starts_with("Edition")), "{:?}", report.notes);
    assert_eq!(Vec::from_iter(report.packages.iter().map(|it| (&*it.name, it.step))), [("app", 1)]);
    assert_eq!(in_source(&scan_app("client = '2'", &files[..6])), [(1, "futures01::Stream")]);
}

#[test]
fn without_its_source_a_dependency_re_exports_what_it_brings() {
    let lock = lock(
        "app 1.0.0: client
         client 2.0.0: hyper, tokio 1.99.0
         hyper 0.12.36: futures, http, tokio 0.1.22
         futures 0.1.31\nhttp 0.1.21\ntokio 0.1.22\ntokio 1.99.0",
    );
    let source = "use client::futures::Future;\nuse client::hyper::Body;
        use client::{tokio::spawn, http::Own, inner::futures::Own2, Own3};";
    let report = scan_app("client = '2'", &[("Cargo.lock", &lock), ("src/lib.rs", source)]);
    assert_eq!(in_source(&report), [(1, "futures01::Future"), (2, "hyper012::Body")]);
    assert_note(&report, &["client", "cargo fetch"]);
}

#[test]
fn without_a_lock_file_manifests_on_disk_are_followed_by_their_features() {
    let client = client(
        "2.0.0",
        "inner = { version = '3', default-features = false }
         [features]\ndefault = ['old']\nold = ['inner/tokio']\n[dev-dependencies]\nfutures = '0.1'",
    );
    let inner =
        manifest("inner", "tokio = { version = '0.2', optional = true }").replace("1.0.0", "3.0.0");
    let files =
        [VENDOR, (".vendor/client/Cargo.toml", &client), (".vendor/inner/Cargo.toml", &inner)];
    let report = scan_app("client = '2'", &files);
    assert_eq!(rows(&report), ["app:5 old-dependency client 2"]);
    assert!(
        report.findings[0].detail.starts_with("client 2 → inner 3.0.0 → tokio 0.2"),
        "{report:#?}"
    );

    let report = scan_app("client = { version = '2', default-features = false }", &files);
    assert_clear(&report);
    assert_note(&report, &["no Cargo.lock", "the sources on disk. Run"]);
}

#[test]
fn a_re_export_is_followed_through_a_second_dependency() {
    let inner = manifest("inner", "futures = '0.1'").replace("1.0.0", "3.0.0");
    let files = [
        VENDOR,
        ("src/lib.rs", "use client::Old;"),
        (".vendor/client/Cargo.toml", &client("2.0.0", "inner = '3'")),
        (".vendor/client/src/lib.rs", "extern crate inner; pub use inner::*;"),
        (".vendor/inner/Cargo.toml", &inner),
        (".vendor/inner/src/lib.rs", "pub use futures::Sink as Old;"),
    ];
    assert_eq!(in_source(&scan_app("client = '2'", &files)), [(1, "futures01::Sink")]);
}
