//! Which crates, in which versions, the scan knows.

use semver::{Version, VersionReq};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Crate {
    /// Its name in the API map.
    Old(&'static str),
    Bridge(&'static str),
    /// Its `compat` module is a bridge.
    Futures03 {
        compat: bool,
    },
}

impl Crate {
    pub(super) fn is_worth_a_scan(self) -> bool {
        self != Self::Futures03 { compat: false }
    }
}

pub(super) enum Verdict {
    Old(Crate, String),
    Is(Crate),
    Other,
}

/// The package, the minor versions of 0.x that are old, and its name in the API map.
const OLD: &[(&str, &[u64], &str)] = &[
    ("futures", &[1], "futures01"),
    ("futures-cpupool", &[1], "futures_cpupool"),
    ("tokio", &[1], "tokio01"),
    ("tokio", &[2], "tokio02"),
    ("tokio-buf", &[1], "tokio_buf"),
    ("tokio-codec", &[1], "tokio_codec"),
    ("tokio-core", &[1], "tokio_core"),
    ("tokio-current-thread", &[1], "tokio_current_thread"),
    ("tokio-executor", &[1], "tokio_executor"),
    ("tokio-fs", &[1], "tokio_fs"),
    ("tokio-io", &[1], "tokio_io"),
    ("tokio-process", &[1, 2], "tokio_process"),
    ("tokio-proto", &[1], "tokio_proto"),
    ("tokio-reactor", &[1], "tokio_reactor"),
    ("tokio-service", &[1], "tokio_service"),
    ("tokio-signal", &[1, 2], "tokio_signal"),
    ("tokio-sync", &[1], "tokio_sync"),
    ("tokio-tcp", &[1], "tokio_tcp"),
    ("tokio-threadpool", &[1], "tokio_threadpool"),
    ("tokio-timer", &[1, 2], "tokio_timer"),
    ("tokio-tls", &[1, 2], "tokio_tls"),
    ("tokio-udp", &[1], "tokio_udp"),
    ("tokio-uds", &[1, 2], "tokio_uds"),
    ("hyper", &[11], "hyper011"),
    ("hyper", &[12], "hyper012"),
    ("hyper", &[13], "hyper013"),
    ("http", &[1], "http01"),
    ("bytes", &[4], "bytes04"),
];

const BRIDGES: &[(&str, &str)] = &[
    ("tokio-compat", "tokio_compat"),
    ("tokio-compat-02", "tokio_compat_02"),
    ("futures-migrate-compat", "futures_migrate_compat"),
];

/// `None` if `wanted` allows both an old version and another.
pub(super) fn classify(name: &str, wanted: &VersionReq) -> Option<Verdict> {
    if let Some((_, bridge)) = BRIDGES.iter().find(|(package, _)| *package == name) {
        return Some(Verdict::Is(Crate::Bridge(bridge)));
    }
    let is_futures = matches!(name.trim_end_matches("-preview"), "futures" | "futures-util");
    let otherwise = || {
        if is_futures { Verdict::Is(Crate::Futures03 { compat: false }) } else { Verdict::Other }
    };
    let allows = |major, minor| {
        let mut patches =
            wanted.comparators.iter().filter_map(|comparator| comparator.patch).chain([0, 999]);
        patches.any(|patch| wanted.matches(&Version::new(major, minor, patch)))
    };
    let rows = OLD.iter().filter(|row| row.0 == name);
    let old: Vec<_> = rows
        .flat_map(|row| row.1.iter().map(move |minor| (row, *minor)))
        .filter(|(_, minor)| allows(0, *minor))
        .collect();
    let Some(&(row, minor)) = old.last() else { return Some(otherwise()) };
    // A crate that only ever had one generation needs no version.
    let ended = !matches!(name, "futures" | "tokio" | "hyper" | "http" | "bytes");
    let is_open = allows(0, minor + 1) || allows(1, 999) || old.len() > 1;
    (ended || !is_open).then(|| Verdict::Old(Crate::Old(row.2), format!("0.{minor}")))
}
