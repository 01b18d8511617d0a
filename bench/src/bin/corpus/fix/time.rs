//! Compares the CPU time of each step, cold, with that of a cold `cargo check` of the tree before it.

use super::{STEPS, options, trees};
use crate::clock::cold_seconds;
use crate::error::Error;
use crate::scratch::Scratch;
use crate::{cargo, progress};
use futures_migrate_fix::Step;

/// Returns the report, and whether every step is within the target.
pub(crate) fn run(names: &[String], scratch: &Scratch) -> Result<(String, bool), Error> {
    let mut report =
        format!("{:26}{:8}{:>13}{:>13}{:>7}\n", "crate", "step", "cargo check", "fix", "ratio");
    let (cold, mut is_good) = (scratch.fix().join("cold"), true);
    let options = options(&cold);
    for name in trees::chosen(names) {
        let (root, _) = trees::lay_out(name, scratch)?;
        // It holds for as long as no step changes the tree.
        let mut last_check = None;
        for step in STEPS {
            progress(&format!("{name}: timing fix {step}"));
            let check = match last_check {
                Some(seconds) => seconds,
                None => cold_seconds(&cold, || cargo::check_all_targets(&root, &cold).map(drop))?,
            };
            let fix = cold_seconds(&cold, || {
                let report = futures_migrate_fix::fix(step, &root, &options, &|_| {})?;
                last_check = report.files.is_empty().then_some(check);
                Ok(())
            })?;
            let (is_async, step, ratio) = (step == Step::Async, step.to_string(), fix / check);
            report += &format!("{name:26}{step:8}{check:11.1} s{fix:11.1} s{ratio:7.2}\n");
            is_good &= ratio <= if is_async { 5.0 } else { 3.0 };
        }
    }
    Ok((report, is_good))
}
