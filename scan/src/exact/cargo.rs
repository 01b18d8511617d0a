//! Runs cargo.
//!
//! It runs in the user's folder and is pointed at the copy's manifest. So it finds the same
//! `.cargo/config.toml`, and rustup the same toolchain, as when the user runs it.

use super::messages::Envelope;
use super::wrapper::{SETTINGS, Settings};
use super::{Error, Progress};
use cargo_metadata::Metadata;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A cause is cut at this many characters.
const MOST_CHARACTERS: usize = 600;

fn command(current: &Path, subcommand: &str, manifest: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args([subcommand, "--color=never", "--manifest-path"]).arg(manifest);
    command.current_dir(current).stdin(Stdio::null());
    command.envs([("CARGO_TERM_QUIET", "false"), ("CARGO_TERM_VERBOSE", "false")]);
    command.env("CARGO_TERM_PROGRESS_WHEN", "never");
    command
}

pub(super) fn cannot_run(command: &Command, cause: io::Error) -> Error {
    Error::Cargo { program: command.get_program().into(), cause }
}

/// The members of the workspace of `manifest`, or what cargo has against it. Nothing is written.
pub(super) fn metadata(current: &Path, manifest: &Path) -> Result<Result<Metadata, String>, Error> {
    let mut command = command(current, "metadata", manifest);
    command.args(["--no-deps", "--format-version=1"]).env("CARGO_CACHE_RUSTC_INFO", "0");
    let output = command.output().map_err(|cause| cannot_run(&command, cause))?;
    Ok(serde_json::from_slice(&output.stdout).map_err(|cause| {
        let first = errors(&String::from_utf8_lossy(&output.stderr)).into_iter().next();
        first.unwrap_or_else(|| format!("`cargo metadata` gave no answer: {cause}"))
    }))
}

/// The wrapper that cargo would run in `current`, by the environment or by its configuration.
pub(super) fn configured_wrapper(current: &Path) -> Result<Option<PathBuf>, String> {
    let config = cargo_config2::Config::load_with_cwd(current)
        .map_err(|cause| format!("cannot read cargo's configuration: {cause}"))?;
    Ok(config.build.rustc_wrapper.filter(|path| !path.as_os_str().is_empty()))
}

#[derive(Clone)]
pub(super) struct Check {
    pub(super) current: PathBuf,
    pub(super) manifest: PathBuf,
    pub(super) selection: Vec<String>,
    pub(super) target: PathBuf,
    pub(super) wrapper: PathBuf,
    pub(super) settings: Settings,
}

impl Check {
    /// A `cargo` that builds through the wrapper, in the copy's own target folder.
    pub(super) fn command(&self, subcommand: &str, manifest: &Path) -> Result<Command, Error> {
        let mut command = command(&self.current, subcommand, manifest);
        let settings = serde_json::to_string(&self.settings).map_err(io::Error::from);
        command
            .env("RUSTC_WRAPPER", &self.wrapper)
            .env(SETTINGS, settings.map_err(Error::writing(&self.target))?)
            .env("CARGO_TARGET_DIR", &self.target)
            .env("CARGO_BUILD_BUILD_DIR", &self.target)
            // The marks are warnings, and must not fail the build.
            .env("CARGO_BUILD_WARNINGS", "warn")
            .env("CARGO_INCREMENTAL", "0");
        Ok(command)
    }

    /// Hands each message to `receive`. Returns cargo's own errors, which are none if all went well.
    pub(super) fn run(
        &self,
        progress: &(dyn Fn(Progress<'_>) + Sync),
        receive: &mut dyn FnMut(Envelope),
    ) -> Result<Vec<String>, Error> {
        let mut has_begun = false;
        let errors = self.attempt(&[], progress, &mut |message| {
            has_begun = true;
            receive(message);
        })?;
        // Cargo asks the registry whenever the lock file is missing or stale, though it may have all.
        if has_begun || !errors.iter().any(|error| is_of_network(error)) {
            return Ok(errors);
        }
        progress(Progress::Cargo("Retrying offline"));
        let offline = self.attempt(&["--offline"], progress, &mut |message| {
            has_begun = true;
            receive(message);
        })?;
        Ok(if has_begun { offline } else { errors })
    }

    fn attempt(
        &self,
        flags: &[&str],
        progress: &(dyn Fn(Progress<'_>) + Sync),
        receive: &mut dyn FnMut(Envelope),
    ) -> Result<Vec<String>, Error> {
        let mut command = self.command("check", &self.manifest)?;
        let format = if self.settings.lints.is_some() { "json" } else { "json-diagnostic-short" };
        command.args(["--all-targets", "--keep-going", "--message-format", format]);
        command.args(&self.selection).args(flags).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|cause| cannot_run(&command, cause))?;
        let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
        let log = std::thread::scope(|scope| {
            let log = scope.spawn(|| {
                let mut log = String::new();
                for line in stderr.into_iter().flat_map(lines) {
                    if is_status(&line) {
                        progress(Progress::Cargo(line.trim()));
                    } else {
                        log.extend([&line, "\n"]);
                    }
                }
                log
            });
            // A procedural macro may print lines of its own.
            let messages = stdout.into_iter().flat_map(lines);
            messages.filter_map(|line| serde_json::from_str(&line).ok()).for_each(receive);
            log.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        let status = child.wait().map_err(|cause| cannot_run(&command, cause))?;
        let mut errors = if status.success() { Vec::new() } else { errors(&log) };
        if !status.success() && errors.is_empty() {
            errors.push(format!("cargo ended with {status}"));
        }
        Ok(errors)
    }
}

pub(super) fn is_of_network(error: &str) -> bool {
    error.contains("download") || error.contains("update")
}

fn lines(pipe: impl io::Read) -> impl Iterator<Item = String> {
    let lines = BufReader::new(pipe).split(b'\n').map_while(Result::ok);
    lines.map(|line| String::from_utf8_lossy(&line).into_owned())
}

/// Cargo aligns the verb of a status line to the twelfth column.
fn is_status(line: &str) -> bool {
    const VERBS: &[&str] = &["Blocking", "Checking", "Compiling", "Downloaded", "Updating"];
    line.get(..12).is_some_and(|verb| VERBS.contains(&verb.trim_start()))
}

/// Each error in cargo's `log` on one line, with its causes and a build script's last words.
pub(super) fn errors(log: &str) -> Vec<String> {
    let mut errors: Vec<String> = Vec::new();
    let mut is_wanted = false;
    for line in log.lines() {
        let text = line.trim();
        if let Some(first) = line.strip_prefix("error: ") {
            errors.push(first.into());
            is_wanted = true;
        } else if line.starts_with("warning: ")
            || text.starts_with("--- ")
            || text == "stack backtrace:"
        {
            is_wanted = text == "--- stderr";
        } else if let Some(error) = errors.last_mut().filter(|_| is_wanted) {
            let noise = ["Caused by:", "process didn't exit", "note: run with", "note: To improve"];
            if !text.is_empty() && !noise.iter().any(|it| text.starts_with(it)) {
                error.extend([if error.ends_with(':') { " " } else { ": " }, text]);
            }
        }
    }
    errors.iter().map(|error| error.chars().take(MOST_CHARACTERS).collect()).collect()
}
