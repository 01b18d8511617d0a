//! Scans trees that the tests write.

mod bad_input;
mod baseline;
mod comments;
mod dependencies;
mod faults;
mod files;
mod fixtures;
mod hazards;
mod inference;
mod plan;
mod summary;
mod uses;

use futures_migrate_scan::Report;
use std::path::Path;
use tempfile::TempDir;

const MANIFEST: &str =
    "[package]\nname = \"old\"\nedition = \"2018\"\n[dependencies]\nfutures = \"0.1\"\n";

fn tree<C: AsRef<[u8]>>(files: impl IntoIterator<Item = (impl AsRef<Path>, C)>) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (path, content) in files {
        let path = root.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    root
}

fn try_scan(path: &Path) -> Result<Report, futures_migrate_scan::Error> {
    let (path, (done, result)) = (path.to_owned(), std::sync::mpsc::channel());
    std::thread::spawn(move || drop(done.send(futures_migrate_scan::scan(&path, &|_, _| {}))));
    result.recv_timeout(std::time::Duration::from_secs(60)).expect("the scan ends")
}

fn scan(root: impl AsRef<Path>) -> Report {
    try_scan(root.as_ref()).unwrap()
}

fn scan_source(source: impl AsRef<[u8]>) -> Report {
    scan(tree([("Cargo.toml", MANIFEST.as_bytes()), ("src/lib.rs", source.as_ref())]))
}
