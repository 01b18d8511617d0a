//! A copy of one workspace in which edits can be tried.

use super::build::Build;
use super::workspace::{self, folder_of};
use super::{Compiled, Complaint, Error, Options, Progress, cargo};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

/// A copy of a workspace that can be edited and compiled again and again, while the original is
/// only read. It shares its builds of dependencies with [`compile`](super::compile).
///
/// Every path that it takes or gives is one in the copy, unless it is called original.
pub struct WorkingCopy {
    build: Build,
    options: Options,
    root: PathBuf,
    members: Vec<Member>,
    other_workspaces: Vec<PathBuf>,
}

/// A package of a [`WorkingCopy`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member {
    /// Its name.
    pub name: String,
    /// The folder of its manifest.
    pub folder: PathBuf,
    /// Whether the path and the options choose it. Those that need a chosen one are compiled too.
    pub is_chosen: bool,
}

/// What becomes of the lints that the workspace denies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Lints {
    /// They are errors.
    AsSet,
    /// They are warnings, in the crates that have to be compiled again.
    Capped,
}

/// The result of [`WorkingCopy::check`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The uses, and the targets that failed.
    pub compiled: Compiled,
    /// What rustc said under the workspace's own lints, each thing once.
    pub complaints: Vec<Complaint>,
}

impl WorkingCopy {
    /// Copies the workspace that `path` is in. It waits for any other run on that workspace.
    ///
    /// # Errors
    ///
    /// If there is no such workspace, cargo does not accept it, or the copy cannot be written.
    pub fn open(
        path: &Path,
        options: &Options,
        progress: &(dyn Fn(Progress<'_>) + Sync),
    ) -> Result<Self, Error> {
        let mut failures = Vec::new();
        let mut all = workspace::find(path, options, &mut failures)?;
        let real = path.canonicalize().unwrap_or_default();
        let around = all.iter().position(|it| {
            real.starts_with(&it.root) || it.chosen().any(|it| real.starts_with(folder_of(it)))
        });
        let is_meant = |manifest: &Path| manifest.parent().is_some_and(|it| real.starts_with(it));
        let refused = failures.iter().find(|it| all.is_empty() || is_meant(&it.manifest));
        let mut workspace = match (around, refused) {
            (_, Some(failure)) => return Err(Error::Workspace(failure.cause.clone())),
            (Some(index), _) => all.remove(index),
            _ if all.is_empty() => return Err(Error::Workspace("it has no package".into())),
            _ => return Err(Error::AboveWorkspaces(all.into_iter().map(|it| it.root).collect())),
        };
        let chosen = FxHashSet::from_iter(workspace.chosen().map(|it| it.id.clone()));
        workspace.choose_dependents();
        let next = cargo::configured_wrapper(&workspace.current).map_err(Error::Workspace)?;
        let build = Build::new(workspace, next, true, options, progress)?;
        let members = build.workspace.members.iter().map(|it| Member {
            name: it.name.to_string(),
            folder: build.mirror.copy_of(folder_of(it)),
            is_chosen: chosen.contains(&it.id),
        });
        let refused = failures.iter().filter_map(|it| it.manifest.parent().map(PathBuf::from));
        Ok(Self {
            root: build.mirror.copy_of(&build.workspace.root),
            members: members.collect(),
            other_workspaces: all.into_iter().map(|it| it.root).chain(refused).collect(),
            options: options.clone(),
            build,
        })
    }

    /// The folder of the workspace.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The original of a file or a folder. `None` if it is not in the copy.
    pub fn original_of(&self, path: &Path) -> Option<PathBuf> {
        self.build.mirror.original_of(path)
    }

    /// All the packages of the workspace.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The original folders of the further workspaces below the path, which are not compiled.
    pub fn other_workspaces(&self) -> &[PathBuf] {
        &self.other_workspaces
    }

    /// Replaces a file of the copy. A manifest is given as the original is to be.
    ///
    /// # Errors
    ///
    /// If it cannot be written, or if a link leads from `file` out of the copy.
    pub fn write(&self, file: &Path, text: &str) -> Result<(), Error> {
        let mirror = &self.build.mirror;
        let redirected = file.ends_with("Cargo.toml").then(|| mirror.redirected(text)).flatten();
        let write = || match file.canonicalize()? {
            real if real.starts_with(mirror.tree()) => {
                fs::write(real, redirected.as_deref().unwrap_or(text))
            }
            _ => Err(io::Error::other("it is a link that leads out of the copy")),
        };
        write().map_err(Error::writing(file))
    }

    /// Runs `cargo check --all-targets`.
    ///
    /// # Errors
    ///
    /// If the compiler cannot be asked at all.
    pub fn check(
        &self,
        lints: Lints,
        progress: &(dyn Fn(Progress<'_>) + Sync),
    ) -> Result<Checked, Error> {
        let mut compiled = Compiled::default();
        let heard = self.build.run(Some(lints), progress, &mut compiled)?;
        compiled.sort();
        let mut seen = FxHashSet::default();
        let complaints = heard.iter().map(|(package, it)| Complaint::new(&self.build, package, it));
        Ok(Checked {
            compiled,
            complaints: complaints.filter(|it| seen.insert(it.clone())).collect(),
        })
    }

    /// Runs `cargo update` with `arguments`. The inner error is cargo's.
    ///
    /// # Errors
    ///
    /// If cargo cannot be started.
    pub fn update(&self, arguments: &[&str]) -> Result<Result<(), String>, Error> {
        let run = |flags: &[&str]| {
            let mut command = self.build.check.command("update", &self.root.join("Cargo.toml"))?;
            outcome(command.args(arguments).args(flags))
        };
        match run(&[])? {
            Err(error) if cargo::is_of_network(&error) => Ok(run(&["--offline"])?.or(Err(error))),
            other => Ok(other),
        }
    }

    /// Runs `cargo fix --edition` on the chosen members in these folders. The inner error is
    /// cargo's. cargo writes through links, so name no member whose source lies outside the copy.
    ///
    /// # Errors
    ///
    /// If cargo cannot be started.
    pub fn fix_edition(&self, members: &[&Path]) -> Result<Result<(), String>, Error> {
        let Build { workspace, mirror, check, .. } = &self.build;
        let rest = workspace.only(|it| members.contains(&&*mirror.copy_of(folder_of(it))));
        let mut command = check.command("fix", &mirror.copy_of(&rest.manifest()))?;
        command.args(["--edition", "--all-targets", "--allow-no-vcs", "--allow-dirty"]);
        let fixed = outcome(command.args(rest.selection(&self.options)));
        // cargo ran rustc past the wrapper, so what it built must not count as fresh.
        for target in rest.chosen().flat_map(|it| &it.targets) {
            let root = mirror.copy_of(target.src_path.as_std_path());
            let file = fs::File::options().append(true).open(&root);
            let now = std::time::SystemTime::now();
            file.and_then(|it| it.set_modified(now)).map_err(Error::writing(&root))?;
        }
        fixed
    }
}

fn outcome(command: &mut std::process::Command) -> Result<Result<(), String>, Error> {
    let output = command.output().map_err(|cause| cargo::cannot_run(command, cause))?;
    let error = cargo::errors(&String::from_utf8_lossy(&output.stderr)).into_iter().next();
    Ok(match output.status {
        status if status.success() => Ok(()),
        status => Err(error.unwrap_or_else(|| format!("cargo ended with {status}"))),
    })
}

impl fmt::Debug for WorkingCopy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WorkingCopy").field("root", &self.root).finish_non_exhaustive()
    }
}
