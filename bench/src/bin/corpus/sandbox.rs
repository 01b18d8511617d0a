//! Runs a program with a deadline, and with a loopback of its own as its only network.

use crate::error::Error;
use std::ffi::{OsStr, OsString};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

/// How long one test may take.
pub(crate) const DEADLINE: Duration = Duration::from_secs(30);

/// A command for `program`, to which arguments can be added. The settings in `environment`, as
/// `NAME=VALUE`, reach the program and not the tools around it.
pub(crate) fn command(program: impl AsRef<OsStr>, environment: &[OsString]) -> Command {
    command_within(DEADLINE, program, environment)
}

/// A [`command`] with another deadline.
pub(crate) fn command_within(
    deadline: Duration,
    program: impl AsRef<OsStr>,
    environment: &[OsString],
) -> Command {
    let mut command = Command::new("timeout");
    command.arg("--kill-after=5").arg(deadline.as_secs().to_string());
    command.args(["unshare", "--map-root-user", "--net"]);
    // `ip` is often in a folder that only root has on its path.
    let script = r#"PATH="$PATH:/usr/sbin:/sbin"; ip link set lo up && exec env "$@""#;
    command.args(["sh", "-c", script, "sh"]);
    command.args(environment).arg(program).stdin(Stdio::null());
    command
}

/// Whether the deadline ended a [`command`].
pub(crate) fn timed_out(status: ExitStatus) -> bool {
    status.code() == Some(124)
}

/// Fails unless a [`command`] runs, and sees loopback alone.
pub(crate) fn check() -> Result<(), Error> {
    let output = command("ip", &[]).args(["-brief", "link", "show", "up"]).output();
    let output = output.map_err(|error| Error::NoIsolation(format!("timeout: {error}")))?;
    let links = String::from_utf8_lossy(&output.stdout);
    let names = links.lines().filter_map(|line| line.split_whitespace().next());
    if output.status.success() && names.eq(["lo"]) {
        return Ok(());
    }
    Err(Error::NoIsolation(format!("{links}{}", String::from_utf8_lossy(&output.stderr))))
}
