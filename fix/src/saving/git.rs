//! Asks git whether it could undo a step.

use crate::{Error, Options};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// What git prints, or the first line of its complaint.
fn git(folder: &Path, arguments: &[&str]) -> Result<String, String> {
    let mut command = Command::new("git");
    // Without this, even `git status` writes the index.
    command.arg("--no-optional-locks").args(arguments).current_dir(folder).stdin(Stdio::null());
    let output = command.output().map_err(|cause| format!("git cannot be run: {cause}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(complaint.lines().next().unwrap_or_default().replace("fatal:", "git says:")),
    }
}

/// The top of the repository that tracks `folder`, or why there is none.
pub(super) fn repository(folder: &Path) -> Result<PathBuf, String> {
    let top = git(folder, &["rev-parse", "--show-toplevel"])?;
    match git(folder, &["check-ignore", "--quiet", "Cargo.toml"]) {
        Ok(_) => Err("git ignores it".into()),
        Err(_) => Path::new(top.trim_end_matches('\n')).canonicalize().map_err(|it| it.to_string()),
    }
}

pub(crate) fn check_committed(folder: &Path, options: &Options) -> Result<(), Error> {
    let unknown = |cause| Error::NoVersionControl { folder: folder.into(), cause };
    let top = match repository(folder) {
        // As with `cargo fix`, whoever needs no version control needs no clean tree.
        _ if options.allow_no_vcs => return Ok(()),
        Ok(_) if options.allow_dirty => return Ok(()),
        top => top.map_err(unknown)?,
    };
    let arguments =
        ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=normal", "."];
    let status = git(folder, &arguments).map_err(unknown)?;
    let files = status.split('\0').filter_map(|entry| entry.get(3..));
    let is_build_output = |file: &&str| top.join(file).join("CACHEDIR.TAG").exists();
    let files = Vec::from_iter(files.filter(|it| !is_build_output(it)).map(String::from));
    if files.is_empty() { Ok(()) } else { Err(Error::Uncommitted(files)) }
}
