//! The panic hook belongs to the whole process, so this binary has a single test.

#[path = "../../compat/examples/no_panics.rs"]
#[expect(unreachable_pub, reason = "it is an example too")]
mod no_panics;

use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{in_task, multi_thread};
use std::sync::mpsc;

#[test]
fn the_hook_sees_the_programs_panics_and_none_of_the_shims() {
    no_panics::main();

    let (report, reports) = mpsc::channel();
    std::panic::set_hook(Box::new(move |panic| drop(report.send(panic.to_string()))));
    let outcome = in_task(multi_thread, || {
        let fails = || tokio_threadpool::blocking(|| panic!("the program's own"));
        tokio::spawn(compat::scope(futures01::future::poll_fn(fails).into_modern()))
    });
    drop(std::panic::take_hook());
    assert!(outcome.map(|_: Result<(), _>| ()).unwrap_err().is_panic());
    let reports = Vec::from_iter(reports.try_iter());
    assert!(matches!(&reports[..], [one] if one.contains("the program's own")), "{reports:?}");
}
