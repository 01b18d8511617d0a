use super::sources::VENDOR;
use super::{assert_clear, assert_note, lock, manifest, rows, scan_app};
use futures_migrate_scan::{Confidence, Report};

const CLIENT: &str = "inner = '3'
    futures = '0.3'
    futures01 = { package = 'futures', version = '0.1', optional = true }
    made-up = { version = '4', optional = true }
    [dev-dependencies]\ntokio = '0.1'
    [features]
    old = ['dep:futures01']\nall = ['plain', 'old']\nplain = []\ndeep = ['inner/tokio']
    weak = ['futures01?/std']\ntests = ['tokio/io']\nbridged = ['futures/compat']";

/// What cargo locks for `client` with no features.
const PLAIN: &str = "app 1.0.0: client\nclient 2.0.0: inner, futures\ninner 3.0.0\nfutures 0.3.99";
const WITH_OLD: &str = "app 1.0.0: client\nclient 2.0.0: inner, futures 0.3.99, futures 0.1.31
    inner 3.0.0\nfutures 0.3.99\nfutures 0.1.31";

fn scan_client(features: &[&str], client: &str, locked: Option<&str>) -> Report {
    let client = manifest("client", client).replace("1.0.0", "2.0.0");
    let inner =
        manifest("inner", "tokio = { version = '0.2', optional = true }").replace("1.0.0", "3.0.0");
    let locked = locked.map(lock);
    let mut files =
        vec![VENDOR, (".vendor/client/Cargo.toml", &client), (".vendor/inner/Cargo.toml", &inner)];
    files.extend(locked.as_deref().map(|it| ("Cargo.lock", it)));
    scan_app(&format!("client = {{ version = '2', features = {features:?} }}"), &files)
}

#[test]
fn a_feature_that_is_newer_than_the_lock_file_is_followed() {
    for (feature, path) in [
        ("old", "client 2.0.0 → futures 0.1"),
        ("all", "client 2.0.0 → futures 0.1"),
        ("deep", "client 2.0.0 → inner 3.0.0 → tokio 0.2"),
    ] {
        let report = scan_client(&[feature], CLIENT, Some(PLAIN));
        assert_eq!(rows(&report), ["app:5 old-dependency client 2.0.0"], "{feature}");
        assert!(report.findings[0].detail.starts_with(path), "{report:#?}");
        assert_eq!(report.findings[0].confidence, Confidence::Likely);
        assert_note(&report, &["out of date"]);
    }
    let report = scan_client(&["bridged"], CLIENT, Some(PLAIN));
    assert_eq!(rows(&report), ["app:5 bridge client 2.0.0"]);

    let report = scan_client(&["made-up"], CLIENT, Some(PLAIN));
    assert_clear(&report);
    assert_note(&report, &["out of date", "could not check client"]);
}

#[test]
fn a_fresh_lock_file_is_not_doubted() {
    let report = scan_client(&["plain", "weak", "tests", "inner"], CLIENT, Some(PLAIN));
    assert_clear(&report);
    assert_eq!(report.notes, [""; 0]);

    let report = scan_client(&["all"], CLIENT, Some(WITH_OLD));
    assert_eq!((report.findings[0].confidence, report.notes.len()), (Confidence::Certain, 0));
}

#[test]
fn the_advice_is_to_turn_a_feature_off_only_where_that_is_enough() {
    for locked in [None, Some(PLAIN), Some(WITH_OLD)] {
        let report = scan_client(&["plain", "old"], CLIENT, locked);
        let [finding] = &report.findings[..] else { panic!("{report:#?}") };
        assert!(finding.detail.ends_with("; only through its feature `old`"), "{finding:?}");
        assert!(finding.replacement.starts_with("Turn that feature off"), "{finding:?}");
    }
    for client in [format!("{CLIENT}\ndefault = ['old']"), format!("hyper = '0.12'\n{CLIENT}")] {
        let report = scan_client(&["old"], &client, Some(WITH_OLD));
        let [finding] = &report.findings[..] else { panic!("{report:#?}") };
        assert!(!finding.detail.contains("feature"), "{finding:?}");
        assert!(finding.replacement.starts_with("A release"), "{finding:?}");
    }
}
