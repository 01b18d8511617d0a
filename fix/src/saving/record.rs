//! Writes a step's files so that no interruption loses anything.
//!
//! Every new text is first written in full to a folder of ours, and so is a record of all the
//! changes. Only then do the files take their places, each by one rename. So a file is always the
//! old one or the new one. While the record is there, the next run finishes its job, and does
//! nothing else. Without the record, the folder is litter, and no file has changed.

use super::Change;
use crate::draft::relative;
use crate::manifest::Manifest;
use crate::{Error, Report};
use serde::{Deserialize, Serialize};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::{NamedTempFile, TempPath};

const FOLDER: &str = ".futures-migrate-unfinished";
const RECORD: &str = "record.json";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    /// Their paths are relative to the parent of [`FOLDER`], so that the tree may be moved.
    changes: Vec<Change>,
    report: Report,
}

/// `asked` is the path that the step was given, and `folders` are those of the workspace.
pub(crate) fn save(
    asked: &Path,
    folders: &[PathBuf],
    mut changes: Vec<Change>,
    report: &Report,
) -> Result<(), Error> {
    if let Some(change) = changes.iter().find(|it| !holds(&it.path, &it.before)) {
        return Err(Error::ChangedMeanwhile(change.path.clone()));
    } else if changes.is_empty() {
        return Ok(());
    }
    // The next run looks for it above the same path, as cargo may not be able to read the workspace.
    let asked = asked.canonicalize().unwrap_or_default();
    let home = folders.iter().find(|it| asked.starts_with(it)).unwrap_or(&report.root);
    changes.iter_mut().for_each(|it| it.path = relative(home, &it.path).into());
    let record = Record { version: VERSION, changes, report: report.clone() };
    let folder = home.join(FOLDER);
    let _lock = lock(home);
    fs::create_dir(&folder).map_err(Error::writing(&folder))?;
    let staged = stage(home, &record).and_then(|staged| {
        write_record(&folder, &record).map_err(Error::writing(&folder))?;
        Ok(staged)
    });
    match staged {
        Ok(staged) => put_in_place(home, staged),
        Err(error) => {
            let _ = fs::remove_dir_all(&folder);
            Err(error)
        }
    }
}

/// Finishes the run that was cut off while it wrote at or above `asked`, if one was.
pub(crate) fn resume(asked: &Path, dry_run: bool) -> Result<Option<Report>, Error> {
    let asked = asked.canonicalize().unwrap_or_default();
    let has_folder =
        |home: &&Path| home.join(FOLDER).symlink_metadata().is_ok_and(|it| it.is_dir());
    let Some(home) = asked.ancestors().find(has_folder) else { return Ok(None) };
    let folder = home.join(FOLDER);
    let unfinished = |cause: String| Error::Unfinished { record: folder.clone(), cause };
    let _lock = lock(home);
    let bytes = match fs::read(folder.join(RECORD)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            if !dry_run && folder.exists() {
                fs::remove_dir_all(&folder).map_err(Error::writing(&folder))?;
            }
            return Ok(None);
        }
        Ok(_) if dry_run => return Err(unfinished("a dry run writes nothing".into())),
        read => read.map_err(|cause| unfinished(format!("its record cannot be read: {cause}")))?,
    };
    let record = serde_json::from_slice::<Record>(&bytes).ok().filter(|it| it.version == VERSION);
    let mut record = record
        .ok_or_else(|| unfinished("its record is damaged, or is of a later release".into()))?;
    if let Some(change) = record.changes.iter().find(|it| !is_in_workspace(home, &it.path)) {
        return Err(unfinished(format!("{:?} is not in the workspace", change.path)));
    }
    record.changes.retain(|it| !holds(&home.join(&it.path), &it.after));
    if let Some(change) = record.changes.iter().find(|it| !holds(&home.join(&it.path), &it.before))
    {
        return Err(unfinished(format!("{:?} has changed since", change.path)));
    }
    let staged = stage(home, &record).map_err(|error| match error {
        Error::Write { path, cause } => unfinished(format!("{path:?} cannot be written: {cause}")),
        other => other,
    })?;
    put_in_place(home, staged)?;
    Ok(Some(Report { resumed: true, ..record.report }))
}

/// A member that lies beside its workspace's folder must name that folder.
fn is_in_workspace(home: &Path, file: &Path) -> bool {
    let workspace = |folder: &Path| {
        let manifest = Manifest::at(folder);
        let named = manifest.get(&["package", "workspace"]).and_then(|it| it.as_str());
        folder.join(named.unwrap_or_default()).canonicalize().ok()
    };
    let (ours, file) = (workspace(home), home.join(file).canonicalize().unwrap_or_default());
    ours.is_some() && file.ancestors().any(|folder| workspace(folder) == ours)
}

/// Keeps another run from taking our folder for litter. Where a folder cannot be locked, the
/// comparisons of each file's text still hold.
fn lock(home: &Path) -> Option<fs::File> {
    fs::File::open(home).ok().filter(|folder| folder.lock().is_ok())
}

fn holds(path: &Path, text: &str) -> bool {
    let is_file = path.symlink_metadata().is_ok_and(|it| it.is_file());
    is_file && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
}

fn write_record(folder: &Path, record: &Record) -> io::Result<()> {
    fs::write(folder.join(".gitignore"), "*\n")?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(&serde_json::to_vec(record)?)?;
    file.as_file().sync_all()?;
    file.persist(folder.join(RECORD))?;
    // Not every system can sync a folder.
    let _ = fs::File::open(folder).and_then(|it| it.sync_all());
    Ok(())
}

fn stage<'a>(home: &Path, record: &'a Record) -> Result<Vec<(&'a Change, TempPath)>, Error> {
    let staged = record.changes.iter().map(|change| {
        let path = home.join(&change.path);
        let new = twin(&path, &change.after, &home.join(FOLDER)).map_err(Error::writing(&path))?;
        Ok((change, new))
    });
    staged.collect()
}

/// A file in `folder` that has `text`, and the owner and the permissions of `path`.
fn twin(path: &Path, text: &str, folder: &Path) -> io::Result<TempPath> {
    let (old, mut new) = (path.metadata()?, NamedTempFile::new_in(folder)?);
    new.write_all(text.as_bytes())?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away.
        let _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new.as_file(), None, Some(old.gid())));
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    Ok(new.into_temp_path())
}

fn put_in_place(home: &Path, staged: Vec<(&Change, TempPath)>) -> Result<(), Error> {
    let folder = home.join(FOLDER);
    let unfinished = |cause| Error::Unfinished { record: folder.clone(), cause };
    for (change, new) in staged {
        let path = home.join(&change.path);
        if !holds(&path, &change.before) && !holds(&path, &change.after) {
            return Err(unfinished(format!("{:?} has changed meanwhile", change.path)));
        }
        let moved = new.persist(&path).or_else(|failed| match path.parent() {
            Some(parent) if failed.error.kind() == io::ErrorKind::CrossesDevices => {
                Ok(twin(&path, &change.after, parent)?.persist(&path)?)
            }
            _ => Err(failed.error),
        });
        moved
            .map_err(|cause| unfinished(format!("{:?} cannot be written: {cause}", change.path)))?;
    }
    fs::remove_dir_all(&folder).map_err(|cause| unfinished(format!("its record stays: {cause}")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use tempfile::TempDir;

    /// A record as the first release of it is written. It must always be finished.
    const FIRST_VERSION: &str = r#"{"version":1,"changes":[
        {"path":"a.rs","before":"old a","after":"new a"},{"path":"b.rs","before":"old b","after":"new b"}],
        "report":{"step":"rename","root":"/","dry_run":false,"resumed":false,"files":["a.rs","b.rs"],"changed":[],
        "left":[],"public_api":[],"unchecked":[],"next":null,"has_shim":false,"checks":2,"diff":""}}"#;

    fn home(a: &str, b: &str) -> TempDir {
        let home = tempfile::tempdir().unwrap();
        fs::write(home.path().join("a.rs"), a).unwrap();
        fs::write(home.path().join("b.rs"), b).unwrap();
        home
    }

    fn cut_off(a: &str, b: &str, file: &str) -> TempDir {
        let home = home(a, b);
        fs::create_dir(home.path().join(FOLDER)).unwrap();
        fs::write(home.path().join(FOLDER).join(file), FIRST_VERSION).unwrap();
        home
    }

    /// The two texts, and whether our folder is there.
    fn state(home: &TempDir) -> String {
        let [a, b] = ["a.rs", "b.rs"].map(|it| fs::read_to_string(home.path().join(it)).unwrap());
        format!("{a}, {b}, {}", home.path().join(FOLDER).exists())
    }

    #[test]
    fn a_run_that_is_cut_off_at_any_point_is_finished() {
        for (a, b) in [("old a", "old b"), ("new a", "old b"), ("new a", "new b")] {
            let home = cut_off(a, b, RECORD);
            assert!(matches!(resume(home.path(), true), Err(Error::Unfinished { .. })));
            assert_eq!(state(&home), format!("{a}, {b}, true"));
            assert!(resume(home.path(), false).unwrap().unwrap().resumed);
            assert_eq!(state(&home), "new a, new b, false");
        }
        let before_the_record = cut_off("old a", "old b", ".tmp");
        assert!(resume(before_the_record.path(), false).unwrap().is_none());
        assert_eq!(state(&before_the_record), "old a, old b, false");
    }

    #[test]
    fn a_file_that_was_edited_since_is_kept() {
        let home = cut_off("old a", "edited", RECORD);
        let error = resume(home.path(), false).unwrap_err().to_string();
        assert!(error.contains("\"b.rs\" has changed since"), "{error}");
        assert_eq!(state(&home), "old a, edited, true");
    }

    #[test]
    fn a_record_writes_nothing_outside_its_workspace() {
        let outside = home("old a", "old b");
        let inside = outside.path().join("inside");
        fs::create_dir_all(inside.join(FOLDER)).unwrap();
        let record = FIRST_VERSION.replace("\"path\":\"", "\"path\":\"../");
        fs::write(inside.join(FOLDER).join(RECORD), record).unwrap();
        assert!(matches!(resume(&inside, false), Err(Error::Unfinished { .. })));
        assert_eq!(state(&outside), "old a, old b, false");
    }
}
