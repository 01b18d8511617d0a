//! Which crates, in which versions, the scan knows.

use semver::{Version, VersionReq};
use std::fmt;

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

/// What one version of a package is to the migration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Old(Old),
    /// The package's name, and its name in source.
    Bridge(&'static str, &'static str),
    /// A version of an old crate that is not on the old stack.
    New,
    /// Not old, though its user will have to leave it, for this reason.
    Dated(&'static str),
    Other,
}

/// A series of an old crate, shown as `hyper 0.12`. The ones that say most about a dependency sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Old {
    row: usize,
    minor: u64,
    /// Whether it came before a series that the API map covers, and differs from it.
    is_alpha: bool,
}

/// The package, its minor versions of 0.x that are old, and its name in the API map if the map covers them.
const OLD: &[(&str, &[u64], Option<&str>)] = &[
    ("hyper", &[11], Some("hyper011")),
    ("hyper", &[12], Some("hyper012")),
    ("hyper", &[13], Some("hyper013")),
    ("tokio", &[1], Some("tokio01")),
    ("tokio", &[2], Some("tokio02")),
    ("tokio", &[0, 3], None),
    ("tokio-core", &[1], Some("tokio_core")),
    ("futures", &[1], Some("futures01")),
    ("futures", &[2], None),
    ("futures-preview", &[2, 3], None),
    ("http", &[1], Some("http01")),
    ("bytes", &[4], Some("bytes04")),
    ("futures-cpupool", &[1], Some("futures_cpupool")),
    ("tokio-buf", &[1], Some("tokio_buf")),
    ("tokio-codec", &[1], Some("tokio_codec")),
    ("tokio-current-thread", &[1], Some("tokio_current_thread")),
    ("tokio-executor", &[1], Some("tokio_executor")),
    ("tokio-fs", &[1], Some("tokio_fs")),
    ("tokio-io", &[1], Some("tokio_io")),
    ("tokio-process", &[1, 2], Some("tokio_process")),
    ("tokio-proto", &[1], Some("tokio_proto")),
    ("tokio-reactor", &[1], Some("tokio_reactor")),
    ("tokio-service", &[1], Some("tokio_service")),
    ("tokio-signal", &[1, 2], Some("tokio_signal")),
    ("tokio-sync", &[1], Some("tokio_sync")),
    ("tokio-tcp", &[1], Some("tokio_tcp")),
    ("tokio-threadpool", &[1], Some("tokio_threadpool")),
    ("tokio-timer", &[1, 2], Some("tokio_timer")),
    ("tokio-tls", &[1, 2], Some("tokio_tls")),
    ("tokio-udp", &[1], Some("tokio_udp")),
    ("tokio-uds", &[1, 2], Some("tokio_uds")),
    ("futures-channel", &[2], None),
    ("futures-channel-preview", &[2, 3], None),
    ("futures-core", &[2], None),
    ("futures-core-preview", &[2, 3], None),
    ("futures-executor", &[2], None),
    ("futures-executor-preview", &[2, 3], None),
    ("futures-io", &[2], None),
    ("futures-io-preview", &[2, 3], None),
    ("futures-sink", &[2], None),
    ("futures-sink-preview", &[2, 3], None),
    ("futures-stable", &[2], None),
    ("futures-util", &[2], None),
    ("futures-util-preview", &[2, 3], None),
    ("tokio-buf", &[2], None),
    ("tokio-codec", &[2], None),
    ("tokio-current-thread", &[2], None),
    ("tokio-executor", &[2], None),
    ("tokio-fs", &[2], None),
    ("tokio-io", &[2], None),
    ("tokio-net", &[2], None),
    ("tokio-process", &[3], None),
    ("tokio-reactor", &[2], None),
    ("tokio-signal", &[3], None),
    ("tokio-sync", &[2], None),
    ("tokio-tcp", &[2], None),
    ("tokio-threadpool", &[2], None),
    ("tokio-timer", &[3], None),
    ("tokio-tls", &[3], None),
    ("tokio-udp", &[2], None),
    ("tokio-uds", &[3], None),
    ("tokio-util", &[2, 3, 4, 5], None),
];

const BRIDGES: &[(&str, &str)] = &[
    ("tokio-compat", "tokio_compat"),
    ("tokio-compat-02", "tokio_compat_02"),
    ("futures-migrate-compat", "futures_migrate_compat"),
];

/// The crates that have uses to report in some versions, and live on in others.
const LIVING: &[&str] = &["futures", "tokio", "hyper", "http", "bytes"];

/// Stands for the last patch, minor or major version there will be.
const LAST: u64 = 999_999_999;

impl Old {
    pub(crate) fn name(self) -> &'static str {
        OLD[self.row].0
    }

    /// Its name in the API map. It has none if the scan cannot report its uses.
    pub(crate) fn in_map(self) -> Option<&'static str> {
        OLD[self.row].2.filter(|_| !self.is_alpha)
    }
}

impl fmt::Display for Old {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{} 0.{}{}",
            self.name(),
            self.minor,
            if self.is_alpha { ".0-alpha" } else { "" }
        )
    }
}

/// The old crates that a dependency may re-export under their own names.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Exports(u128);

const _: () = assert!(OLD.len() <= u128::BITS as usize, "`Exports` has a bit for each row");

impl Exports {
    /// Adds `old`, unless another version has its name already.
    pub(crate) fn add(&mut self, old: Old) {
        if old.in_map().is_some() && self.rows().all(|row| OLD[row].0 != old.name()) {
            self.0 |= 1 << old.row;
        }
    }

    /// The crate that is called `name` in source.
    pub(crate) fn named(self, name: &str) -> Option<Crate> {
        OLD[self.rows().find(|&row| OLD[row].0.replace('-', "_") == name)?].2.map(Crate::Old)
    }

    fn rows(self) -> impl Iterator<Item = usize> {
        (0..self.0.checked_ilog2().map_or(0, |last| last as usize + 1))
            .filter(move |row| self.0 >> row & 1 == 1)
    }
}

/// Whether the package has a `compat` feature that brings futures 0.1 in.
pub(crate) fn has_compat(name: &str, verdict: Verdict) -> bool {
    match name {
        "futures" | "futures-util" => verdict == Verdict::New,
        "futures-preview" | "futures-util-preview" => true,
        _ => false,
    }
}

impl Verdict {
    pub(crate) fn of(name: &str, version: &Version) -> Self {
        if let Some((package, in_source)) = BRIDGES.iter().find(|it| it.0 == name) {
            return Self::Bridge(package, in_source);
        }
        let &Version { major, minor, patch, .. } = version;
        let row = OLD.iter().position(|it| major == 0 && it.0 == name && it.1.contains(&minor));
        match (row, name, major, minor) {
            (Some(row), ..) => {
                let is_alpha = OLD[row].2.is_some() && patch == 0 && !version.pre.is_empty();
                Self::Old(Old { row, minor, is_alpha })
            }
            (_, "hyper", 0, ..=10) => Self::Dated("it blocks, and has neither futures nor tokio"),
            (_, "bytes", 0, _) => Self::Dated("it needs no runtime, though tokio 1 takes bytes 1"),
            _ if LIVING.contains(&name) || has_old_version(name) => Self::New,
            _ => Self::Other,
        }
    }

    /// As [`Self::of`], for a package in a folder, where `http` 0.1.0 is what `cargo new http` makes.
    pub(crate) fn of_local(name: &str, version: &Version) -> Self {
        let is_own = matches!(name, "http" | "bytes") && *version <= Version::new(0, 1, 0);
        if is_own { Self::Other } else { Self::of(name, version) }
    }

    /// The verdict on the version that cargo would choose. `None` if only a lock file can tell.
    pub(crate) fn of_requirement(name: &str, wanted: &VersionReq) -> Option<Self> {
        if !has_old_version(name) {
            return Some(Self::of(name, &Version::new(0, 0, 0)));
        }
        let verdicts = Vec::from_iter(samples(wanted).iter().map(|it| Self::of(name, it)));
        let highest = *verdicts.last()?;
        let is_covered = |it: &&Self| matches!(it, Self::Old(old) if old.in_map().is_some());
        match verdicts.iter().rfind(is_covered) {
            // A crate that ended with the old stack has no later version.
            Some(covered) if !LIVING.contains(&name) => Some(*covered),
            Some(_) if !matches!(highest, Self::Old(_)) => None,
            _ => Some(highest),
        }
    }
}

fn has_old_version(name: &str) -> bool {
    OLD.iter().any(|it| it.0 == name)
}

/// The highest version that `wanted` allows, whether or not there is such a release.
pub(crate) fn highest(wanted: &VersionReq) -> Option<Version> {
    samples(wanted).pop()
}

/// In their order, versions that `wanted` allows: those at its bounds, and one of each early series.
fn samples(wanted: &VersionReq) -> Vec<Version> {
    let mut all = Vec::from_iter((0..=14).map(|minor| Version::new(0, minor, LAST)));
    all.push(Version::new(LAST, 0, 0));
    for bound in &wanted.comparators {
        let (major, minor, patch) =
            (bound.major, bound.minor.unwrap_or(0), bound.patch.unwrap_or(0));
        all.extend([
            Version { pre: bound.pre.clone(), ..Version::new(major, minor, patch) },
            Version::new(major, minor, LAST),
            Version::new(major, LAST, LAST),
            Version::new(major, minor, patch.saturating_sub(1)),
            Version::new(major, minor.saturating_sub(1), LAST),
            Version::new(major.saturating_sub(1), LAST, LAST),
        ]);
    }
    all.retain(|version| wanted.matches(version));
    all.sort();
    all
}
