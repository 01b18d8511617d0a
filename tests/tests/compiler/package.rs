//! A package in a temporary folder, and the outcome of what is run in it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};
use tempfile::TempDir;

/// A command may first have to wait for the builds of all the other tests.
const COMMAND_DEADLINE: Duration = Duration::from_secs(1800);
const PROGRAM_DEADLINE: Duration = Duration::from_secs(60);

/// How a lock file names the default registry.
pub(crate) const REGISTRY: &str = "registry+https://github.com/rust-lang/crates.io-index";

/// The ways in which a program is built.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Build {
    Debug,
    Release,
    /// A release build with one more setting in its profile.
    ReleaseWith(&'static str),
    /// With LTO, and far more inlining than usual. This brings out a fault that is there, but that
    /// the optimiser happens not to reach.
    Inlined,
}

pub(crate) const LTO: Build = Build::ReleaseWith("lto=true");

pub(crate) struct Package {
    name: String,
    folder: TempDir,
}

impl Package {
    /// Makes a package that starts from this project's lock file, so that new releases of other
    /// crates cannot change a result. The tests share a target folder, so `name` must be unique.
    pub(crate) fn new(name: &str, edition: &str, dependencies: &str) -> Self {
        let package = Self { name: name.into(), folder: TempDir::new().unwrap() };
        let head =
            format!("[package]\nname = {name:?}\nversion = \"0.0.0\"\nedition = {edition:?}");
        let manifest = format!("{head}\n\n[workspace]\n\n[dependencies]\n{dependencies}\n");
        package.write("Cargo.toml", &manifest);
        package.write("Cargo.lock", include_str!("../../../Cargo.lock"));
        package.write("src/main.rs", "fn main() {}\n");
        package
    }

    pub(crate) fn read(&self, file: &str) -> String {
        fs::read_to_string(self.folder.path().join(file)).unwrap()
    }

    pub(crate) fn write(&self, file: &str, text: &str) {
        let path = self.folder.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    #[track_caller]
    pub(crate) fn replace(&self, file: &str, old: &str, new: &str) {
        let text = self.read(file);
        assert!(text.contains(old), "{file} does not have {old:?}:\n{text}");
        self.write(file, &text.replace(old, new));
    }

    pub(crate) fn add_to_manifest(&self, lines: &str) {
        self.write("Cargo.toml", &format!("{}\n{lines}", self.read("Cargo.toml")));
    }

    /// Replaces the lock file by one that has these `name@version`s, which may be yanked.
    pub(crate) fn lock(&self, crates: &str) {
        let entries = crates.split_whitespace().map(|entry| {
            let (name, version) = entry.split_once('@').unwrap();
            format!("[[package]]\nname = {name:?}\nversion = {version:?}\nsource = {REGISTRY:?}\n")
        });
        self.write("Cargo.lock", &String::from_iter(entries));
    }

    /// The versions of a crate that the lock file has.
    pub(crate) fn locked(&self, name: &str) -> Vec<String> {
        let lock = self.read("Cargo.lock");
        let start = format!("name = {name:?}\nversion = \"");
        lock.split(&start).skip(1).map(|rest| rest.split('"').next().unwrap().into()).collect()
    }

    /// Runs commands as a user would type them, and stops at the first that fails.
    pub(crate) fn shell(&self, script: &str) -> Outcome {
        let cargo_folder = Path::new(env!("CARGO")).parent().unwrap().to_owned();
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([cargo_folder].into_iter().chain(env::split_paths(&inherited)));
        let mut command = Command::new("sh");
        command.args(["-ec", script]).env("PATH", path.unwrap());
        self.finish(command, COMMAND_DEADLINE)
    }

    /// Builds the program and runs it. If it does not build, the outcome is that of the build.
    pub(crate) fn run(&self, build: Build) -> Outcome {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["rustc", "--bin", &self.name]);
        match build {
            Build::Debug => &mut cargo,
            Build::Release => cargo.arg("--release"),
            Build::ReleaseWith(setting) => {
                cargo.args(["--release", "--config", &format!("profile.release.{setting}")])
            }
            Build::Inlined => cargo
                .args(["--release", "--config", "profile.release.lto=true"])
                .args(["--", "-Cllvm-args=-inline-threshold=3000"]),
        };
        let built = self.finish(cargo, COMMAND_DEADLINE);
        if !built.succeeded {
            return built;
        }
        let profile = if matches!(build, Build::Debug) { "debug" } else { "release" };
        self.finish(Command::new(target().join(profile).join(&self.name)), PROGRAM_DEADLINE)
    }

    fn finish(&self, mut command: Command, deadline: Duration) -> Outcome {
        let what = format!("{}: {:?}", self.name, Vec::from_iter(command.get_args()));
        // The faults depend on how the code is optimised, which the caller's settings must not alter.
        for (name, _) in env::vars_os() {
            let text = name.to_string_lossy();
            if text.ends_with("RUSTFLAGS") || text.starts_with("CARGO_PROFILE_") {
                command.env_remove(&name);
            }
        }
        let log = File::create(self.folder.path().join("output")).unwrap();
        let mut child = command
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", target())
            .envs([("CARGO_INCREMENTAL", "0"), ("CARGO_TERM_COLOR", "never")])
            .envs([("CARGO_PROFILE_DEV_DEBUG", "false"), ("RUST_BACKTRACE", "0")])
            .stdin(Stdio::null())
            .stdout(log.try_clone().unwrap())
            .stderr(log)
            .spawn()
            .unwrap();
        let start = Instant::now();
        loop {
            if let Some(status) = child.try_wait().unwrap() {
                let text = format!("{}{status}", self.read("output"));
                return Outcome { what, succeeded: status.success(), text };
            }
            if start.elapsed() > deadline {
                child.kill().unwrap();
                child.wait().unwrap();
                panic!("{what} took over {deadline:?}:\n{}", self.read("output"));
            }
            thread::sleep(Duration::from_millis(10));
        }
    }
}

fn target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("compiler")
}

/// A line of a manifest that depends on one of this project's crates.
pub(crate) fn our_crate(folder: &str, features: &[&str]) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(folder);
    format!("futures-migrate-{folder} = {{ path = {path:?}, features = {features:?} }}\n")
}

#[must_use]
pub(crate) struct Outcome {
    what: String,
    succeeded: bool,
    /// All that was printed, and then the exit status or the signal.
    text: String,
}

impl Outcome {
    /// Returns what was printed.
    #[track_caller]
    pub(crate) fn assert_succeeds(self) -> String {
        assert!(self.succeeded, "{} failed:\n{}", self.what, self.text);
        self.text
    }

    /// Like `explain`, this ignores backticks, which a message in the page cannot hold.
    pub(crate) fn says(&self, message: &str) -> bool {
        self.text.replace('`', "").contains(message)
    }

    #[track_caller]
    pub(crate) fn assert_fails_with(&self, message: &str) {
        assert!(
            !self.succeeded && self.says(message),
            "{} should have failed with {message:?}:\n{}",
            self.what,
            self.text
        );
    }
}
