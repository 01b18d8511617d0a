//! A baseline on disk. docs/baseline.md gives the format, which every later release must open.

use super::{Baseline, Entry};
use serde::Deserialize;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const FORMAT: &str = "futures-migrate baseline";
const VERSION: u64 = 1;

/// Why a baseline cannot be made, read, written or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BaselineError {
    /// The file cannot be read.
    #[error("cannot read the baseline {path:?}: {cause}")]
    Read {
        /// The file.
        path: PathBuf,
        /// What the OS said.
        cause: io::Error,
    },
    /// The file cannot be written. It is as it was.
    #[error("cannot write the baseline {path:?}: {cause}")]
    Write {
        /// The file.
        path: PathBuf,
        /// What the OS said.
        cause: io::Error,
    },
    /// The file holds something else, or is damaged.
    #[error("{path:?} is not a baseline, or is damaged: {cause}")]
    Malformed {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A later release wrote the file.
    #[error(
        "{path:?} has version {version} of the format, and this release knows {VERSION}: update futures-migrate"
    )]
    Version {
        /// The file.
        path: PathBuf,
        /// The version that it gives.
        version: u64,
    },
    /// The scan left code out.
    #[error("no baseline is made of an incomplete scan: mend what its warnings name")]
    Incomplete,
    /// The scan was of a folder or a file in a package.
    #[error("no baseline is made of a part of a package: scan the package or its workspace")]
    PartOfPackage,
    /// Only one of the two scans asked the compiler.
    #[error(
        "the baseline was made {0} --exact, so scan {0} it too, or write the baseline again",
        if *exact { "with" } else { "without" }
    )]
    OtherMode {
        /// Whether that of the baseline did.
        exact: bool,
    },
}

/// What every version begins with.
#[derive(Deserialize)]
struct Head {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
struct Body {
    exact: bool,
    findings: Vec<Entry>,
}

impl Baseline {
    /// Reads a file that [`write`](Self::write) made, in this release or an earlier one.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is not a whole baseline, or is from a later release.
    pub fn read(path: &Path) -> Result<Self, BaselineError> {
        let text =
            read_text(path).map_err(|cause| BaselineError::Read { path: path.into(), cause })?;
        let malformed = |cause: String| BaselineError::Malformed { path: path.into(), cause };
        let unparsed = |error: serde_json::Error| match text.contains("\n<<<<<<< ") {
            true => malformed("it has a merge conflict, so write it again".into()),
            false => malformed(error.to_string()),
        };
        let head: Head = serde_json::from_str(&text).map_err(unparsed)?;
        if head.format != FORMAT {
            return Err(malformed(format!("its format is {:?}", head.format)));
        } else if head.version != VERSION {
            return Err(BaselineError::Version { path: path.into(), version: head.version });
        }
        let Body { exact, findings: mut entries } =
            serde_json::from_str(&text).map_err(unparsed)?;
        entries.sort();
        Ok(Self { exact, entries })
    }

    /// Writes the file whole or not at all, with one finding a line so that its diffs are short.
    ///
    /// # Errors
    ///
    /// If it cannot be written, or would replace a file that is no baseline or is from a later release.
    pub fn write(&self, path: &Path) -> Result<(), BaselineError> {
        match Self::read(path) {
            Err(BaselineError::Read { cause, .. }) if cause.kind() == io::ErrorKind::NotFound => {}
            // Writing it again is the cure for a damaged one.
            Err(BaselineError::Malformed { .. })
                if read_text(path)
                    .is_ok_and(|it| it.is_empty() || it.contains(&format!("{FORMAT:?}"))) => {}
            other => drop(other?),
        }
        self.replace(path).map_err(|cause| BaselineError::Write { path: path.into(), cause })
    }

    fn replace(&self, path: &Path) -> io::Result<()> {
        let lines =
            self.entries.iter().map(|it| Ok(format!("\n    {}", serde_json::to_string(it)?)));
        let text = format!(
            "{{\n  \"format\": {FORMAT:?},\n  \"version\": {VERSION},\n  \"exact\": {},\n  \"findings\": [{}\n  ]\n}}\n",
            self.exact,
            lines.collect::<io::Result<Vec<_>>>()?.join(",")
        );
        // A link stays a link.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        // Made as any file is, where a temporary one would be for its owner alone.
        let mut file =
            tempfile::Builder::new().make_in(folder, |it| std::fs::File::create_new(it))?;
        file.write_all(text.as_bytes())?;
        if let Ok(before) = path.metadata() {
            file.as_file().set_permissions(before.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(&path).map(drop).map_err(|error| error.error)
    }
}

fn read_text(path: &Path) -> io::Result<String> {
    // Opening a named pipe would block.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let text = std::fs::read_to_string(path)?;
    Ok(text.strip_prefix('\u{feff}').map(String::from).unwrap_or(text))
}
