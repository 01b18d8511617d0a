//! The part that cargo runs in the place of rustc.
//!
//! What it does to a crate depends only on that crate and on the build folder, never on the packages
//! that were chosen, since cargo reuses its output without asking it.

use super::Lints;
use super::folder::hash_of;
use super::marks::Mark;
use super::mirror;
use crate::project::Verdict;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::{env, fs, io};

/// Holds the [`Settings`] as JSON, and tells the program that it runs as the wrapper.
pub(super) const SETTINGS: &str = "FUTURES_MIGRATE_WRAP_RUSTC";
/// The code of the diagnostic that carries a [`Unit`].
pub(super) const UNIT: &str = "futures_migrate_unit";
/// A lint that does not exist. rustc's complaint shows that its warnings reach us.
pub(super) const CANARY: &str = "futures_migrate_canary";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Settings {
    /// The crates below it are the user's.
    pub(super) tree: PathBuf,
    /// Where the marked copies go.
    pub(super) marked: PathBuf,
    /// The folders of members that are scanned as the user's code, though they have an old crate's name.
    pub(super) namesakes: Vec<PathBuf>,
    /// The wrapper that the user has set.
    pub(super) next: Option<PathBuf>,
    /// `None` silences the user's own lints. That may change only with a new copy of the tree.
    pub(super) lints: Option<Lints>,
}

impl Settings {
    /// The mark that the library of the package in `folder` gets, if any.
    pub(super) fn mark<'a>(
        &self,
        folder: &Path,
        name: &'a str,
        version: &'a str,
        has_compat: bool,
    ) -> Option<Mark<'a>> {
        let is_own = self.namesakes.iter().any(|it| it == folder)
            || folder.starts_with(&self.tree)
                && Verdict::of_local(name, &version.parse().ok()?) == Verdict::Other;
        Mark::of(name, version, has_compat).filter(|_| !is_own)
    }
}

/// One run of rustc on a user's crate. It is sent as a diagnostic, which cargo keeps and repeats
/// for as long as the crate is fresh.
#[derive(Serialize, Deserialize)]
pub(super) struct Unit {
    pub(super) succeeded: bool,
    /// As `--print cfg` gives them.
    pub(super) cfgs: Vec<String>,
    /// The files that rustc read. They may be relative to the workspace's root.
    pub(super) files: Vec<PathBuf>,
}

/// Does the work of a `RUSTC_WRAPPER` if [`compile`](super::compile) started this process as one,
/// and returns the status with which it must exit. In any other process it returns `None` at once.
#[must_use]
pub fn wrap_rustc() -> Option<ExitCode> {
    let settings = env::var(SETTINGS).ok()?;
    let status = serde_json::from_str(&settings).map_err(io::Error::from).and_then(wrap);
    Some(match status {
        Ok(status) => status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(101).into(),
        Err(cause) => {
            let _ = writeln!(io::stderr(), "error: cannot wrap rustc: {cause}");
            ExitCode::FAILURE
        }
    })
}

fn wrap(settings: Settings) -> io::Result<ExitStatus> {
    let mut call = Call::from_arguments(settings.next.clone())?;
    let variable = |name| env::var(name).unwrap_or_default();
    // A build script's probe of the compiler comes through here too.
    if call.value_of("--crate-name") != Some(&variable("CARGO_CRATE_NAME")) {
        return call.run();
    }
    let folder = PathBuf::from(variable("CARGO_MANIFEST_DIR"));
    let (name, version) = (variable("CARGO_PKG_NAME"), variable("CARGO_PKG_VERSION"));
    let has_compat = call.options.iter().any(|it| it == "feature=\"compat\"");
    let is_library = call.value_of("--crate-type").is_some_and(|it| it.ends_with("lib"));
    match settings.mark(&folder, &name, &version, has_compat).filter(|_| is_library) {
        Some(mark) => {
            let copy = settings.marked.join(mark.folder(hash_of(call.dep_info())));
            call.run_marked(&mark, &folder, &copy)
        }
        None if folder.starts_with(&settings.tree) => call.run_reporting(settings.lints),
        None => call.run(),
    }
}

struct Call {
    next: Option<PathBuf>,
    /// rustc, after `RUSTC_WORKSPACE_WRAPPER` if there is one, and the arguments.
    arguments: Vec<OsString>,
    /// The same, with each `@file` replaced by its lines.
    options: Vec<String>,
    /// Whether the command was too long for the OS, so that cargo put it in a file.
    is_long: bool,
}

impl Call {
    fn from_arguments(next: Option<PathBuf>) -> io::Result<Self> {
        let arguments: Vec<_> = env::args_os().skip(1).collect();
        let (mut options, mut is_long) = (Vec::new(), false);
        for argument in arguments.iter().map(|it| it.to_string_lossy()) {
            match argument.strip_prefix('@').and_then(|file| fs::read_to_string(file).ok()) {
                Some(lines) => {
                    is_long |= lines.lines().any(|line| line == "--crate-name");
                    options.extend(lines.lines().map(String::from));
                }
                None => options.push(argument.into()),
            }
        }
        if arguments.is_empty() {
            return Err(io::Error::other(format!("{SETTINGS} is set, and no compiler is named")));
        }
        Ok(Self { next, arguments, options, is_long })
    }

    fn value_of(&self, option: &str) -> Option<&String> {
        self.options.iter().skip_while(|it| *it != option).nth(1)
    }

    fn dep_info(&self) -> Option<PathBuf> {
        let extra = self.options.iter().find_map(|it| it.strip_prefix("extra-filename="));
        let name = format!("{}{}.d", self.value_of("--crate-name")?, extra.unwrap_or_default());
        Some(Path::new(self.value_of("--out-dir")?).join(name))
    }

    fn command(&self, next: Option<&Path>) -> Command {
        let mut words =
            next.map(Path::as_os_str).into_iter().chain(self.arguments.iter().map(|it| &**it));
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).env_remove(SETTINGS);
        command
    }

    fn run(&self) -> io::Result<ExitStatus> {
        let mut command = self.command(self.next.as_deref());
        command.status().map_err(|cause| {
            io::Error::other(format!("cannot run {:?}: {cause}", command.get_program()))
        })
    }

    /// A cache behind us sees another path and another text, so it keeps the two builds apart.
    fn run_marked(
        &mut self,
        mark: &Mark<'_>,
        folder: &Path,
        copy: &Path,
    ) -> io::Result<ExitStatus> {
        let current = env::current_dir()?;
        let source = self.options.iter().enumerate().find_map(|(index, option)| {
            let path = current.join(option);
            let within = path.strip_prefix(folder).ok().filter(|_| option.ends_with(".rs"))?;
            path.is_file().then(|| (index, within.to_owned()))
        });
        let (index, root) = source.ok_or_else(|| io::Error::other("found no source file"))?;
        mirror::remove(copy)?;
        mark.copy(folder, &folder.join(&root), copy)?;
        self.options[index] = copy.join(root).to_string_lossy().into();
        // What is a warning in a crate of a registry must not be an error in a vendored one.
        if !self.options.iter().any(|it| it.starts_with("--cap-lints")) {
            self.options.push("--cap-lints=allow".into());
        }
        let mut words = self.options.clone();
        if let Some(first) =
            words.iter().position(|it| it == "--crate-name").filter(|_| self.is_long)
        {
            let file = copy.join("rustc-arguments");
            fs::write(&file, words.split_off(first).join("\n"))?;
            words.push(format!("@{}", file.display()));
        }
        self.arguments = words.into_iter().map(OsString::from).collect();
        let status = self.run()?;
        // Cargo must watch the original, which may be a path dependency that is edited.
        if let Some(file) = self.dep_info()
            && let Ok(text) = fs::read_to_string(&file)
        {
            let escaped = |path: &Path| path.to_string_lossy().replace(' ', "\\ ");
            fs::write(file, text.replace(&escaped(copy), &escaped(folder)))?;
        }
        Ok(status)
    }

    fn run_reporting(&mut self, lints: Option<Lints>) -> io::Result<ExitStatus> {
        let printed = self.command(None).arg("--print=cfg").stderr(Stdio::null()).output()?;
        // No attribute and no flag can silence a forced warning, and the cap disarms `deny`.
        let forced = ["deprecated", "unknown_lints", CANARY].map(|it| format!("--force-warn={it}"));
        self.arguments.extend(forced.map(OsString::from));
        if lints != Some(Lints::AsSet)
            && !self.options.iter().any(|it| it.starts_with("--cap-lints"))
        {
            self.arguments
                .push(format!("--cap-lints={}", lints.map_or("allow", |_| "warn")).into());
        }
        let status = self.run()?;
        let dep_info = self.dep_info().and_then(|file| fs::read_to_string(file).ok());
        // After the rules, each file that was read stands alone on a line, as `path:`.
        let lines =
            dep_info.iter().flat_map(|text| text.lines()).filter(|it| !it.starts_with("# "));
        let files = lines.filter_map(|line| line.strip_suffix(':'));
        let unit = Unit {
            succeeded: status.success(),
            cfgs: String::from_utf8_lossy(&printed.stdout).lines().map(String::from).collect(),
            files: files.map(|file| file.replace("\\ ", " ").into()).collect(),
        };
        let diagnostic = serde_json::json!({
            "$message_type": "diagnostic",
            "message": serde_json::to_string(&unit)?,
            "code": { "code": UNIT, "explanation": null },
            "level": "note",
            "spans": [],
            "children": [],
            "rendered": "",
        });
        io::stderr().write_all(format!("{diagnostic}\n").as_bytes())?;
        Ok(status)
    }
}
