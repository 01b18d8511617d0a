//! Lays out the copies under the target folder: one cargo workspace for each crate and side.

use crate::cargo;
use crate::entry::{Entry, Package};
use crate::error::{Error, at};
use crate::files::{Files, write_if_changed};
use std::fmt;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

/// What [`lock_versions`] writes: the lock file, and a record of what it was made from.
pub(crate) const LOCK_FILES: [&str; 2] = ["Cargo.lock", "lock-inputs"];

/// Which of a crate's two runs.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    /// As published.
    Control,
    /// After its rewrites.
    Rewritten,
}

impl fmt::Display for Side {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Control => "control",
            Self::Rewritten => "rewritten",
        })
    }
}

/// The folder `corpus` in the target folder, which one run has to itself.
pub(crate) struct Scratch {
    root: PathBuf,
    _lock: File,
}

/// One side of one crate, ready to build.
pub(crate) struct Workspace {
    /// The folder of the package whose tests are run.
    pub(crate) package: PathBuf,
    /// The build folder, which all workspaces share so that the old stack is built once.
    pub(crate) target: PathBuf,
    /// The folder for the output of its tests.
    pub(crate) logs: PathBuf,
}

/// The root of this checkout.
pub(crate) fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the package is in a workspace")
}

impl Scratch {
    /// Makes the folder, and waits for any other run to leave it.
    pub(crate) fn open() -> Result<Self, Error> {
        let root = cargo::target_folder(project())?.join("corpus");
        fs::create_dir_all(&root).map_err(at(&root))?;
        let path = root.join("lock");
        let lock = File::create(&path).map_err(at(&path))?;
        if lock.try_lock().is_err() {
            crate::progress("waiting for another run of the corpus");
            lock.lock().map_err(at(&path))?;
        }
        Ok(Self { root, _lock: lock })
    }

    /// The build folder, which all copies share.
    pub(crate) fn target(&self) -> PathBuf {
        self.root.join("target")
    }

    /// The folder for the bumped copies and their errors.
    pub(crate) fn messages(&self) -> PathBuf {
        self.root.join("messages")
    }

    /// The folder for the copies that are scanned, their builds and their verdicts.
    pub(crate) fn scan(&self) -> PathBuf {
        self.root.join("scan")
    }

    /// The folder for the copies that are fixed, their builds and their patches.
    pub(crate) fn fix(&self) -> PathBuf {
        self.root.join("fix")
    }

    /// Writes the files of each of `entry.packages()`, and settles their dependencies' versions.
    pub(crate) fn prepare(
        &self,
        entry: &Entry,
        side: Side,
        packages: Vec<Files>,
    ) -> Result<Workspace, Error> {
        let root = self.root.join(entry.name()).join(side.to_string());
        // Cargo tells builds apart by a package's path within its workspace. With equal paths, one
        // copy could be handed what was built from another.
        let folder = |package: &Package| format!("{}.{}.{side}", package.name, entry.name());

        let mut manifest = format!(
            "[workspace]\nresolver = \"3\"\nmembers = [\"{}\"]\n\n\
             [profile.dev]\ndebug = false\nincremental = false\n\n[patch.crates-io]\n",
            folder(&entry.package)
        );
        for package in entry.with {
            manifest += &format!("{} = {{ path = \"{}\" }}\n", package.name, folder(package));
        }
        write_if_changed(&root.join("Cargo.toml"), manifest.as_bytes())?;
        for (package, files) in entry.packages().zip(packages) {
            files.write(&root.join(folder(package)))?;
        }
        lock_versions(&root, entry.pins)?;
        Ok(Workspace {
            package: root.join(folder(&entry.package)),
            target: self.target(),
            logs: root.join("logs"),
        })
    }
}

/// Starts from the project's lock file, so that both stacks are at the versions that it tests.
pub(crate) fn lock_versions(root: &Path, pins: &[(&str, &str)]) -> Result<(), Error> {
    let path = project().join("Cargo.lock");
    let seed = fs::read_to_string(&path).map_err(at(&path))?;
    let [lock, record] = LOCK_FILES.map(|name| root.join(name));
    // While these stay the same, the registry is not asked again.
    let inputs = format!("{pins:?}\n{seed}");
    if !lock.exists() || !fs::read_to_string(&record).is_ok_and(|it| it == inputs) {
        write_if_changed(&record, b"")?;
        write_if_changed(&lock, seed.as_bytes())?;
        // Only what is in the lock file can be pinned.
        cargo::fetch(root)?;
        for (package, version) in pins {
            cargo::pin(root, package, version)?;
        }
        write_if_changed(&record, inputs.as_bytes())?;
    }
    cargo::fetch(root)
}
