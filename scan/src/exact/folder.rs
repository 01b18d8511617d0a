//! The folder in which one workspace is copied and built, and which is kept for the next run.

use super::marks::MARKS_VERSION;
use super::{Error, Progress};
use std::env;
use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, Hash};
use std::path::{Path, PathBuf};

/// Tells backup tools, and our own copy, to leave a folder out.
pub(super) const CACHE_TAG: &str = "CACHEDIR.TAG";

/// No other run uses it while this value lives.
pub(super) struct Folder {
    pub(super) path: PathBuf,
    _lock: File,
}

impl Folder {
    /// `key` is whatever else decides how the crates are compiled. The wrapper is not in cargo's
    /// fingerprints, so each change in what it does needs a folder of its own.
    pub(super) fn open(
        parent: Option<&Path>,
        workspace: &Path,
        key: impl Hash,
        progress: &dyn Fn(Progress<'_>),
    ) -> Result<Self, Error> {
        let parent = parent.map(Path::to_owned).or_else(default_parent).ok_or_else(|| {
            Error::writing("~".as_ref())(std::io::Error::other("there is no home folder"))
        })?;
        let name = workspace.file_name().unwrap_or_default().to_string_lossy();
        let name: String = name.chars().filter(char::is_ascii_alphanumeric).take(24).collect();
        let hash = hash_of((workspace, key, MARKS_VERSION, env!("CARGO_PKG_VERSION")));
        let path = parent.join(format!("{name}-{hash:016x}"));
        let create = || {
            let mut builder = fs::DirBuilder::new();
            // It will hold a copy of sources that may be private.
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            builder.recursive(true).create(&path)?;
            fs::write(path.join(CACHE_TAG), "Signature: 8a477f597d28d172789f06886806bc55\n")?;
            Ok((File::create(path.join("lock"))?, path.canonicalize()?))
        };
        let (lock, path) = create().map_err(Error::writing(&path))?;
        match lock.try_lock() {
            Ok(()) => Ok(()),
            Err(TryLockError::WouldBlock) => {
                progress(Progress::Waiting(&path));
                lock.lock()
            }
            Err(TryLockError::Error(cause)) => Err(cause),
        }
        .map_err(Error::writing(&path))?;
        Ok(Self { path, _lock: lock })
    }

    pub(super) fn target(&self) -> PathBuf {
        self.path.join("target")
    }

    /// Where the wrapper keeps its copies of the old crates.
    pub(super) fn marked(&self) -> PathBuf {
        self.path.join("marked")
    }
}

fn default_parent() -> Option<PathBuf> {
    let stated = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let caches = stated("XDG_CACHE_HOME")
        .or_else(|| stated("LOCALAPPDATA"))
        .or_else(|| Some(env::home_dir()?.join(in_home)));
    Some(caches?.join("futures-migrate"))
}

/// The same in every run of one program.
pub(super) fn hash_of(value: impl Hash) -> u64 {
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(value)
}
