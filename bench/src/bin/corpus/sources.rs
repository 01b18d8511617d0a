//! The crates on which the scan and `fix` are measured. docs/corpus.md says how to add one.

use crate::cargo;
use crate::error::{Error, at};
use crate::files::Files;
use crate::scratch::{LOCK_FILES, Scratch, lock_versions};
use std::fs;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

/// A published package, and what it takes to compile all its targets.
pub(crate) struct Source {
    pub(crate) name: &'static str,
    pub(crate) version: &'static str,
    /// In the place of its default features.
    features: Option<&'static [&'static str]>,
    /// Dev-dependencies to leave out.
    without: &'static [&'static str],
    /// Folders to leave out.
    skipped: &'static [&'static str],
    lock: Lock,
}

/// Where the versions of its dependencies come from.
enum Lock {
    /// The project's lock file, with these pins.
    Project(&'static [(&'static str, &'static str)]),
    /// The lock file that was published with it.
    Published,
}

const fn plain(name: &'static str, version: &'static str) -> Source {
    Source { name, version, features: None, without: &[], skipped: &[], lock: Lock::Project(&[]) }
}

/// The quick scan's rules were written with these in view.
pub(crate) const TUNED: &[Source] = &[
    plain("bb8", "0.3.1"),
    plain("hubcaps", "0.5.0"),
    Source {
        features: Some(&["http"]),
        without: &["jsonrpc-ipc-server"],
        ..plain("jsonrpc-client-transports", "14.2.1")
    },
    plain("jsonrpc-core", "14.2.0"),
    plain("jsonrpc-http-server", "14.2.0"),
    plain("jsonrpc-tcp-server", "14.2.0"),
    plain("mysql_async", "0.20.0"),
    Source { features: Some(&["chrono", "unix-socket"]), ..plain("shiplift", "0.6.0") },
    plain("tokio-retry", "0.2.0"),
    Source { features: Some(&[]), ..plain("warp", "0.1.23") },
];

/// No inference may be written for these, so that they show how it does on code that is new to it.
const HELD_OUT: &[Source] = &[
    plain("basic-http-server", "0.6.3"),
    plain("doh-proxy", "0.1.6"),
    plain("etcd", "0.9.0"),
    plain("fantoccini", "0.11.9"),
    plain("irc", "0.13.6"),
    // The build script of ring 0.14 does not compile with the newest cc.
    Source { lock: Lock::Project(&[("cc", "1.0.83")]), ..plain("rumqtt", "0.31.0") },
    // It needs a release that was yanked, and selenium-rs needs an OpenSSL older than 3.
    Source {
        features: Some(&[]),
        without: &["selenium-rs"],
        skipped: &["tests"],
        lock: Lock::Published,
        ..plain("sccache", "0.2.12")
    },
    plain("telebot", "0.3.1"),
    plain("tokio-zookeeper", "0.1.3"),
    plain("websocat", "1.5.0"),
];

/// No hazard's condition may be written for these. They are only read, and need not compile.
pub(crate) const FOR_HAZARDS: &[(&str, &str)] = &[
    ("actix-connect", "0.2.5"),
    ("actix-utils", "0.4.7"),
    ("egg-mode", "0.13.0"),
    ("hyper", "0.11.27"),
    ("hyper-multipart-rfc7578", "0.3.1"),
    ("lapin-futures", "0.18.0"),
    ("shadowsocks-rust", "1.7.0"),
    ("tarpc", "0.12.1"),
    ("tower-buffer", "0.1.2"),
    ("trust-dns-server", "0.16.1"),
    ("web3", "0.8.0"),
];

/// Each group with its name, in the order of the report.
pub(crate) const GROUPS: [(&str, &[Source]); 2] = [("tuned", TUNED), ("held out", HELD_OUT)];

/// The crates of all groups.
pub(crate) fn all() -> impl Iterator<Item = &'static Source> {
    GROUPS.into_iter().flat_map(|(_, sources)| sources)
}

impl Source {
    /// Writes a copy with a lock file, downloads its dependencies, and returns its folder.
    pub(crate) fn lay_out(&self, scratch: &Scratch) -> Result<PathBuf, Error> {
        let root = scratch.scan().join(self.name);
        let mut files = Files::read(&cargo::download(self.name, self.version)?)?;
        files.0.retain(|file, _| !self.skipped.iter().any(|folder| file.starts_with(folder)));
        let manifest = self.adapt(files.manifest(self.name)?);
        files.0.insert("Cargo.toml".into(), manifest.to_string().into());
        match self.lock {
            Lock::Project(pins) => {
                keep_the_lock(&root, &mut files)?;
                files.write(&root)?;
                lock_versions(&root, pins)?;
            }
            Lock::Published => {
                files.write(&root)?;
                cargo::fetch(&root)?;
            }
        }
        Ok(root)
    }

    fn adapt(&self, mut manifest: Table) -> Table {
        if let Some(Value::Table(dependencies)) = manifest.get_mut("dev-dependencies") {
            dependencies.retain(|name, _| !self.without.contains(&name));
        }
        if let (Some(wanted), Some(Value::Table(features))) =
            (self.features, manifest.get_mut("features"))
        {
            features.insert("default".into(), wanted.to_vec().into());
        }
        manifest.insert("workspace".into(), Table::new().into());
        manifest
    }
}

/// Adds what an earlier run resolved, so that the figures of two runs are of the same versions.
fn keep_the_lock(root: &Path, files: &mut Files) -> Result<(), Error> {
    for name in LOCK_FILES.into_iter().filter(|name| root.join(name).exists()) {
        let path = root.join(name);
        files.0.insert(name.into(), fs::read(&path).map_err(at(&path))?);
    }
    Ok(())
}
