//! The trees on which `fix` is run.

use crate::cargo;
use crate::error::{Error, at};
use crate::files::Files;
use crate::scratch::{Scratch, project};
use crate::sources::{self, Source, TUNED};
use std::path::{Path, PathBuf};
use toml::{Table, Value};

/// The name of the walkthrough's first stage.
pub(crate) const STAGE_0: &str = "stage0";

/// A dependency that builds the runtime of these crates, and so is fixed as a member beside them.
const SERVER_UTILS: (&str, &str, [&str; 2]) =
    ("jsonrpc-server-utils", "14.2.0", ["jsonrpc-http-server", "jsonrpc-tcp-server"]);

/// Some crates deny warnings, and compile only where cargo caps that.
const CONFIG: &str = "build.rustflags = ['--cap-lints=warn']\nprofile.dev = { debug = false, incremental = false }\n";

/// No names stand for the ten tuned crates and stage 0.
pub(super) fn chosen(names: &[String]) -> Vec<&str> {
    match names {
        [] => TUNED.iter().map(|it| it.name).chain([STAGE_0]).collect(),
        _ => names.iter().map(|it| &**it).collect(),
    }
}

/// Returns the folder of the workspace, and that of the package whose tests are run. `fix` has a
/// build folder for each path, so all trees take turns at one, and the old stack is built once.
pub(super) fn lay_out(name: &str, scratch: &Scratch) -> Result<(PathBuf, PathBuf), Error> {
    let (mut files, package) = match sources::all().find(|it| it.name == name) {
        Some(source) => (published(source, scratch)?, ""),
        None => (stage_0()?, STAGE_0),
    };
    files.0.insert(".cargo/config.toml".into(), CONFIG.into());
    let root = scratch.fix().join("turn");
    if root.exists() {
        std::fs::remove_dir_all(&root).map_err(at(&root))?;
    }
    files.write(&root)?;
    cargo::fetch(&root)?;
    Ok((root.clone(), root.join(package)))
}

fn published(source: &Source, scratch: &Scratch) -> Result<Files, Error> {
    let mut files = Files::read(&source.lay_out(scratch)?)?;
    let (name, version, users) = SERVER_UTILS;
    if users.contains(&source.name) {
        add_folder(&mut files, name, &cargo::download(name, version)?)?;
        let patch = format!("\n[patch.crates-io]\n{name}.path = '{name}'\n");
        let mut manifest = files.manifest(source.name)?;
        manifest["workspace"] = toml::toml! { members = [name] }.into();
        files.0.insert("Cargo.toml".into(), (manifest.to_string() + &patch).into());
    }
    Ok(files)
}

/// In a workspace of its own, which does not know the shim.
fn stage_0() -> Result<Files, Error> {
    let mut files = Files::default();
    for name in ["Cargo.toml", "Cargo.lock"] {
        let path = project().join(name);
        files.0.insert(name.into(), std::fs::read(&path).map_err(at(&path))?);
    }
    let mut manifest = files.manifest(STAGE_0)?;
    manifest.remove("profile");
    manifest["workspace"]["members"] = vec![STAGE_0].into();
    if let Value::Table(dependencies) = &mut manifest["workspace"]["dependencies"] {
        dependencies.retain(|_, entry| entry.get("path").is_none());
    }
    files.0.insert("Cargo.toml".into(), Table::to_string(&manifest).into());
    for name in [STAGE_0, "common"] {
        add_folder(&mut files, name, &project().join("walkthrough").join(name))?;
    }
    files.0.insert("stage0/tests/answers.rs".into(), include_str!("../added/stage0.rs").into());
    Ok(files)
}

fn add_folder(files: &mut Files, name: &str, folder: &Path) -> Result<(), Error> {
    let inner = Files::read(folder)?.0.into_iter();
    files.0.extend(inner.map(|(file, bytes)| (Path::new(name).join(file), bytes)));
    Ok(())
}
