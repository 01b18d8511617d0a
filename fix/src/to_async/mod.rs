//! The step `async`.
//!
//! `bodies` makes async blocks of chains, and leaves every type as it was. `signatures` then has
//! functions return those blocks, and `layout` formats what is new. Each leaves a draft that compiles.

mod bodies;
mod imports;
mod layout;
mod probe;
mod reading;
mod signatures;
mod writing;

pub(crate) use reading::is_sequential;

use crate::edits::Place;
use crate::job::{Job, Remark};
use crate::shim::Shim;
use crate::{Error, Step, unused_imports};
use futures_migrate_scan::names::Names;
use reading::{Seen, Unit};
use std::collections::BTreeSet;

/// Holds an `impl Future` to being `Send`, as it was without saying so, until the step ends.
const STILL_SEND: &str = " + /* as it was */ Send";

pub(crate) fn run(job: &mut Job<'_>) -> Result<Option<Step>, Error> {
    job.begin()?;
    let (seen, shim, remarks) = job.read(|names| {
        let seen = Seen::all(job, names);
        let packages = BTreeSet::from_iter(
            seen.iter().filter(|it| it.has_old_futures()).map(|it| &it.package),
        );
        let shim = Shim::new(job, names, &packages);
        (seen, shim, beyond_reach(job, names))
    })?;
    let shim = shim?;
    job.remarks.extend(remarks);
    let units = Vec::from_iter(seen.into_iter().map(Unit::new));
    unused_imports::after(job, |job| {
        bodies::run(job, &units, &shim)?;
        signatures::run(job, &shim)
    })?;
    layout::run(job)?;
    Ok(None)
}

fn beyond_reach(job: &Job<'_>, names: &Names<'_>) -> Vec<Remark> {
    let mut remarks = job.unread(names);
    for package in job.chosen(names) {
        if names.files().iter().any(|it| it.package() == package.folder && it.edition() == 2015) {
            let place = Place::new(&package.folder.join("Cargo.toml"), 0);
            remarks.push(Remark::left(
                place,
                "a package",
                "edition 2015 has no `async`, so run `fix rename` first",
            ));
        }
    }
    remarks
}
