//! Everything that is asked of cargo.

use crate::entry::Tests;
use crate::error::{Error, at};
use crate::scratch::Workspace;
use crate::{probe, sandbox};
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use cargo_metadata::{Message, MetadataCommand};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;
use std::{env, fs};

/// For all the doctests of a crate, each of which is compiled as it is run.
const DOCTEST_DEADLINE: Duration = Duration::from_secs(600);

/// A compiled test program.
pub(crate) struct Program {
    /// The name of its cargo target.
    pub(crate) name: String,
    /// Its executable.
    pub(crate) path: PathBuf,
}

/// The target folder of the workspace at `root`, wherever it has been moved to.
pub(crate) fn target_folder(root: &Path) -> Result<PathBuf, Error> {
    let metadata = MetadataCommand::new().current_dir(root).no_deps().exec()?;
    Ok(metadata.target_directory.into())
}

/// The package's sources in cargo's registry folder, fetched if they are not there.
pub(crate) fn download(name: &str, version: &str) -> Result<PathBuf, Error> {
    let home = env::var_os("CARGO_HOME")
        .map_or_else(|| env::home_dir().unwrap_or_default().join(".cargo"), PathBuf::from);
    let find = || {
        let registries = fs::read_dir(home.join("registry/src")).ok()?.flatten();
        registries
            .map(|registry| registry.path().join(format!("{name}-{version}")))
            // Cargo writes this file last.
            .find(|path| path.join(".cargo-ok").exists())
    };
    if let Some(path) = find() {
        return Ok(path);
    }
    let spec = format!("{name}@{version}");
    crate::progress(&format!("fetching {spec}"));
    run(cargo(&env::temp_dir()).args(["info", &spec]))?;
    find().ok_or(Error::NotDownloaded(spec))
}

/// Sets one dependency's version in the lock file.
pub(crate) fn pin(root: &Path, package: &str, version: &str) -> Result<(), Error> {
    run(cargo(root).args(["update", package, "--precise", version]))
}

/// Completes the lock file and downloads what it lists, so that a build cannot fail for that.
pub(crate) fn fetch(root: &Path) -> Result<(), Error> {
    run(cargo(root).args(["fetch", "--target", "host-tuple"]))
}

/// Compiles the tests without running them.
pub(crate) fn build_tests(workspace: &Workspace, tests: Tests) -> Result<Vec<Program>, Error> {
    let mut command = cargo(&workspace.package);
    command.args(["test", "--no-run", "--frozen", "--message-format=json"]);
    command.arg(match tests {
        Tests::Integration => "--test=*",
        Tests::Unit => "--lib",
        Tests::All => "--tests",
    });
    Ok(compile(&mut command, &workspace.target)?.without_errors()?.programs)
}

/// What the doctests print, with loopback as their only network. [`build_tests`] comes first.
pub(crate) fn run_doctests(workspace: &Workspace) -> Result<String, Error> {
    let mut command = sandbox::command_within(DOCTEST_DEADLINE, program(), &[]);
    command.args(["test", "--doc", "--frozen"]).current_dir(&workspace.package);
    // Each test would otherwise be refused where the crate denies warnings.
    command.env("RUSTDOCFLAGS", "--cap-lints=warn");
    let output = in_target(&mut command, &workspace.target).output().map_err(at(program()))?;
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    let has_no_library = String::from_utf8_lossy(&output.stderr).contains("no library targets");
    if !printed.contains("test result:") && !has_no_library {
        check(&command, &output)?;
    }
    Ok(printed)
}

/// The errors of `cargo check` in the package at `root`, as rustc prints them.
pub(crate) fn errors(root: &Path, target: &Path) -> Result<Vec<String>, Error> {
    let mut command = cargo(root);
    command.args(["check", "--frozen", "--keep-going", "--message-format=json"]);
    if !root.join("src").exists() {
        command.args(["--tests", "--examples"]);
    }
    Ok(compile(&mut command, target)?.errors)
}

/// Checks what an exact scan does, and like it keeps no incremental state. Returns the warnings.
pub(crate) fn check_all_targets(root: &Path, target: &Path) -> Result<Vec<Diagnostic>, Error> {
    let mut command = cargo(root);
    command.args(["check", "--frozen", "--workspace", "--all-targets", "--message-format=json"]);
    Ok(compile(command.env("CARGO_INCREMENTAL", "0"), target)?.without_errors()?.warnings)
}

struct Built {
    programs: Vec<Program>,
    /// As rustc prints them.
    errors: Vec<String>,
    warnings: Vec<Diagnostic>,
}

impl Built {
    fn without_errors(self) -> Result<Self, Error> {
        if self.errors.is_empty() { Ok(self) } else { Err(Error::Compile(self.errors.concat())) }
    }
}

fn in_target<'a>(command: &'a mut Command, target: &Path) -> &'a mut Command {
    // Cargo caps the lints of a crate from a registry, but not of its copy.
    let flags = ["--cap-lints=warn", probe::LAZY_BINDING];
    command.arg("--target-dir").arg(target).env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"))
}

/// A failure with no error of rustc's is one of cargo's own.
fn compile(command: &mut Command, target: &Path) -> Result<Built, Error> {
    let output = in_target(command, target).output().map_err(at(program()))?;
    let (mut programs, mut errors, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for message in Message::parse_stream(&output.stdout[..]).flatten() {
        match message {
            Message::CompilerArtifact(artifact) if artifact.profile.test => {
                let name = artifact.target.name;
                programs
                    .extend(artifact.executable.map(|path| Program { name, path: path.into() }));
            }
            Message::CompilerMessage(it) if it.message.level == DiagnosticLevel::Error => {
                errors.extend(it.message.rendered);
            }
            Message::CompilerMessage(it) if it.message.level == DiagnosticLevel::Warning => {
                warnings.push(it.message);
            }
            _ => {}
        }
    }
    if errors.is_empty() {
        check(command, &output)?;
    }
    Ok(Built { programs, errors, warnings })
}

fn program() -> OsString {
    env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}

fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(program());
    command.current_dir(folder);
    command
}

fn run(command: &mut Command) -> Result<(), Error> {
    let output = command.output().map_err(at(command.get_program()))?;
    check(command, &output)
}

/// Turns a command that failed into an error with its output.
pub(crate) fn check(command: &Command, output: &Output) -> Result<(), Error> {
    if output.status.success() {
        return Ok(());
    }
    let output = String::from_utf8_lossy(&output.stderr).into_owned();
    Err(Error::Command { command: format!("{command:?}"), output })
}
