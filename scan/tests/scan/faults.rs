//! What breaks on today's compiler.

use crate::{scan, tree};
use futures_migrate_scan::{Confidence, Kind, Report};

const MANIFEST: &str =
    "[package]\nname = 'app'\nversion = '0.1.0'\nedition = '2018'\n[dependencies]
futures = '0.1'\nfutures-cpupool = '0.1'\ntokio = '0.1'\ntokio-sync = '0.1'\n";

const SOURCE: &str = "use futures::executor::Notify;
use futures_cpupool::{Builder, CpuPool};
use tokio::sync::oneshot::{self, channel};
fn near_misses<N: Notify>(_: oneshot::Sender<u8>, _: CpuPool) { futures::sync::oneshot::channel(); }
fn a() { CpuPool::new(1); }
fn b() { Builder::new().create(); }
impl Notify for Flag {}
fn c() { channel::<u8>(); }
fn d() { tokio_sync::oneshot::channel(); }
fn e() { channel(); } // futures-migrate: allow(tokio-oneshot-abort)
";

fn faults(report: &Report) -> Vec<(usize, &str, Confidence)> {
    let first = report.findings.iter().take_while(|it| it.kind == Kind::Fault);
    first.map(|it| (it.line, it.rule, it.confidence)).collect()
}

fn with_patch(patch: &str, files: &[(&str, &str)]) -> Report {
    let manifest = format!("{MANIFEST}[patch.crates-io]\n{patch}");
    scan(tree([("Cargo.toml", &*manifest), ("src/lib.rs", SOURCE)].iter().chain(files).copied()))
}

const ALL: [(usize, &str, Confidence); 5] = [
    (5, "cpupool-crash", Confidence::Certain),
    (6, "cpupool-crash", Confidence::Certain),
    (7, "notify-loses-writes", Confidence::Likely),
    (8, "tokio-oneshot-abort", Confidence::Certain),
    (9, "tokio-oneshot-abort", Confidence::Certain),
];

#[test]
fn calls_that_crash_come_ahead_of_all_else() {
    let report = with_patch("", &[]);
    assert_eq!(faults(&report), ALL);
    assert_eq!((report.packages[0].shipped.faults, report.warnings.len()), (5, 0));
}

#[test]
fn only_a_patch_that_has_the_cure_ends_a_fault() {
    let futures = |notifier| {
        let manifest = "[package]\nname = 'futures'\nversion = '0.1.31'";
        let files = [
            ("f/Cargo.toml", manifest),
            ("f/src/lib.rs", ""),
            ("f/src/task_impl/std/mod.rs", notifier),
        ];
        with_patch("futures01 = { package = 'futures', path = 'f' }", &files)
    };
    assert_eq!(faults(&futures("struct ArcWrapped<T>(PhantomData<T>, UnsafeCell<()>);")), ALL[3..]);
    assert_eq!(faults(&futures("struct ArcWrapped<T>(PhantomData<T>); struct B(Cell<u8>);")), ALL);

    let manifest = "[package]\nname = 'tokio-sync'\nversion = '0.1.8'";
    let files =
        [("s/Cargo.toml", manifest), ("s/src/lib.rs", ""), ("s/src/oneshot.rs", "struct Task;")];
    assert_eq!(faults(&with_patch("tokio-sync.path = 's'", &files)), ALL[..3]);
    let unread = with_patch("tokio-sync.git = 'https://example.invalid/tokio'", &[]);
    assert_eq!(faults(&unread)[3], (8, "tokio-oneshot-abort", Confidence::Likely));
}

/// A workspace whose members `a`, `b` and `c` need the first, the second and the third of `direct`.
/// `others` are dependencies of the first. Each is a name and a version.
fn locked(direct: [(&str, &str); 3], others: &[(&str, &str)], rest: &str) -> Report {
    let entry = |(name, version): &(&str, &str), needs: &[(&str, &str)], source: &str| {
        let needs = Vec::from_iter(needs.iter().map(|(name, version)| format!("{name} {version}")));
        format!(
            "[[package]]\nname = {name:?}\nversion = {version:?}\n{source}dependencies = {needs:?}\n"
        )
    };
    let registry = "source = 'registry+https://example.invalid/index'\n";
    let mut lock = String::from_iter(others.iter().map(|it| entry(it, &[], registry)));
    let mut files =
        vec![("Cargo.toml".into(), format!("[workspace]\nmembers = ['a', 'b', 'c']\n{rest}"))];
    for (index, (member, needed)) in ["a", "b", "c"].into_iter().zip(direct).enumerate() {
        let (name, version) = needed;
        let manifest = format!(
            "[package]\nname = '{member}'\nversion = '1.0.0'\n[dependencies]\n{name} = '{version}'"
        );
        files.extend([
            (format!("{member}/Cargo.toml"), manifest),
            (format!("{member}/src/lib.rs"), String::new()),
        ]);
        lock += &entry(&(member, "1.0.0"), &[needed], "");
        if !others.contains(&needed) {
            lock += &entry(&needed, if index == 0 { others } else { &[] }, registry);
        }
    }
    files.push(("Cargo.lock".into(), lock));
    scan(tree(files))
}

fn locked_faults(report: &Report) -> Vec<(&str, &str, &str)> {
    let faults = report.findings.iter().filter(|it| it.kind == Kind::Fault);
    faults.map(|it| (it.rule, &*it.api, &*it.package)).collect()
}

#[test]
fn a_locked_version_is_reported_once_and_only_below_its_line() {
    let others = [
        ("net2", "0.2.35"),
        ("url", "1.7.0"),
        ("socket2", "0.2.4"),
        ("tower-buffer", "0.1.2"),
        ("url", "0.5.0"),
        ("socket2", "0.3.16"),
        ("mio", "0.6.23"),
        ("memoffset", "0.2.1"),
        ("tokio-sync", "0.1.8"),
    ];
    let mut report =
        locked([("server", "1.0.0"), ("net2", "0.2.35"), ("plain", "1.0.0")], &others, "");
    let expected = [
        ("socket-invalid-argument", "net2 0.2.35", "a"),
        ("lowest-safe-versions", "url 1.7.0", "a"),
        ("lowest-safe-versions", "socket2 0.2.4", "a"),
        ("tokio-oneshot-abort", "tower-buffer 0.1.2", "a"),
    ];
    assert_eq!(locked_faults(&report), expected);
    let first = &report.findings[0];
    assert_eq!((&*first.file, first.line), ("Cargo.lock", 2));
    let detail = "A socket cannot bind or connect: `Invalid argument`. It works from 0.2.36 on. \
                  It comes by server 1.0.0 → net2 0.2.35";
    assert_eq!(first.detail, detail);

    report.retain_packages(|name| name != "a");
    assert_eq!(locked_faults(&report), [("socket-invalid-argument", "net2 0.2.35", "b")]);
    report.retain_packages(|name| name == "c");
    assert!(report.findings.is_empty());
}

#[test]
fn a_locked_fault_can_be_allowed_by_name() {
    let direct = [("url", "1.7.0"), ("net2", "0.2.33"), ("plain", "1.0.0")];
    let report = locked(direct, &[], "[workspace.metadata.futures-migrate]\nallow = ['net2']");
    assert_eq!(locked_faults(&report), [("lowest-safe-versions", "url 1.7.0", "a")]);
    assert_eq!((report.allowed, report.warnings.len()), (vec!["net2 0.2.33".into()], 0));
}

#[test]
fn what_only_may_break_is_a_note_where_no_old_crate_is_built() {
    let report =
        locked([("memoffset", "0.2.1"), ("arrayvec", "0.3.25"), ("plain", "1.0.0")], &[], "");
    let notes = Vec::from_iter(report.notes.iter().filter_map(|it| it.split(" may break").next()));
    assert_eq!((report.findings.len(), notes), (0, vec!["memoffset 0.2.1", "arrayvec 0.3.25"]));
}

#[test]
fn edition_2015_is_pointed_out() {
    let has_note = |manifest: &str| {
        let report = scan(tree([("Cargo.toml", manifest), ("src/lib.rs", SOURCE)]));
        report.notes.iter().any(|it| it.contains("cargo fix --edition"))
    };
    assert!(has_note(&MANIFEST.replace("2018", "2015")) && !has_note(MANIFEST));
}
