//! A user's workspace, in git.
//!
//! `fix` keeps one build folder for each path. So all trees take turns at one path, and the old
//! stack is compiled once.

use crate::{Run, command, finish_within};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

/// The first run compiles both stacks.
const DEADLINE: Duration = Duration::from_secs(900);

/// The text of each file, by its path.
pub(super) type Texts = BTreeMap<String, String>;

pub(super) struct Tree {
    home: PathBuf,
    _turn: File,
}

pub(super) fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Reads files that each begin with a line `-- PATH --`.
pub(super) fn split(archive: &str) -> Texts {
    let files = archive.split("\n-- ").skip(1).map(|it| it.split_once(" --\n").unwrap());
    files.map(|(path, text)| (path.into(), text.into())).collect()
}

impl Tree {
    /// The workspace is `tree`, and has the versions that the project locks. A path may begin with `../`.
    pub(super) fn new(files: &Texts) -> Self {
        let shared = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fix");
        fs::create_dir_all(&shared).unwrap();
        let turn = File::create(shared.join("turn")).unwrap();
        turn.lock().unwrap();
        let home = shared.canonicalize().unwrap().join("home");
        if home.exists() {
            fs::remove_dir_all(&home).unwrap();
        }
        let tree = Self { home, _turn: turn };
        tree.write("../.cargo/config.toml", "net.offline = true\nprofile.dev.debug = false");
        tree.write("Cargo.lock", &fs::read_to_string(project().join("Cargo.lock")).unwrap());
        for (path, text) in files {
            tree.write(path, &text.replace("PROJECT", project().to_str().unwrap()));
        }
        tree.tool(env!("CARGO"), &["update", "--workspace"]);
        tree.tool("git", &["init"]);
        tree.commit();
        tree
    }

    pub(super) fn path(&self, path: &str) -> PathBuf {
        self.home.join("tree").join(path)
    }

    pub(super) fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    pub(super) fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// Runs a program that must succeed, and returns what it prints.
    pub(super) fn tool(&self, program: &str, arguments: &[&str]) -> String {
        let mut command = Command::new(program);
        let output = self.enter(command.args(arguments)).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub(super) fn commit(&self) {
        self.tool("git", &["add", "--all"]);
        let author = ["-c", "user.name=test", "-c", "user.email=test@localhost"];
        self.tool("git", &[&author[..], &["commit", "--allow-empty", "--message=test"]].concat());
    }

    /// The files that differ from the last commit, ignored ones too.
    pub(super) fn changed(&self) -> Vec<String> {
        let status = self.tool("git", &["status", "--porcelain", "-z", "--ignored"]);
        status.split_terminator('\0').map(|it| it[3..].into()).collect()
    }

    fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.current_dir(self.path("")).env("XDG_CACHE_HOME", self.home.with_file_name("cache"));
        // git must see neither the project's repository nor the user's settings.
        command.env("GIT_CEILING_DIRECTORIES", &self.home).env("GIT_CONFIG_GLOBAL", "/dev/null");
        command.env_remove("RUSTC_WRAPPER").env_remove("CARGO_BUILD_RUSTC_WRAPPER")
    }

    pub(super) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command(&["fix"]);
        self.enter(command.args(arguments));
        command
    }

    pub(super) fn fix(&self, arguments: &[&str]) -> Run {
        self.run(&mut self.command(arguments))
    }

    pub(super) fn run(&self, command: &mut Command) -> Run {
        finish_within(DEADLINE, self.enter(command).stdout(Stdio::piped()).stderr(Stdio::piped()))
    }
}
