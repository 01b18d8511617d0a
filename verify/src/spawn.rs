//! A task starts at the call, reports its panic, and is aborted with its handle.

use crate::support::*;
use futures_migrate_legacy::spawn as old;
use futures_migrate_modern::spawn as new;

pub(crate) type Failure = new::Failure<Fault>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) task: fn(NewFuture) -> NewFuture<u32, Failure>,
}

pub(crate) const SHIPPED: Port = Port { task: |work| new::task(work).boxed() };

/// The work panics instead of giving this item.
const PANIC: u32 = 99;

fn or_panic(item: u32) -> u32 {
    if item == PANIC { unwind() } else { item }
}

pub(crate) fn check(run: &Run, port: Port) {
    let task = run.futures(
        |work: OldFuture| {
            old::task(work.map(or_panic)).map_err(|failure| match failure {
                old::Failure::Error(error) => Failure::Error(error),
                old::Failure::Panicked => Failure::Panicked,
            })
        },
        move |work: NewFuture| (port.task)(work.map_ok(or_panic).boxed()),
    );
    task.example("result", ok(1).slow());
    task.example("error", err("down").slow());
    task.example("panic", ok(PANIC).slow());
    run.see("aborted", Ok::<_, ()>(task.lets_go(never())));
    task.lesson("it runs from the call until its handle is dropped", any_future());

    run.stated(
        "a task whose runtime has ended is a failure, not a panic",
        (None, || {
            let mut runtime = tokio01::runtime::Runtime::new().or_end();
            let start =
                futures01::lazy(|| Ok::<_, ()>(old::task(futures01::empty::<u32, Fault>())));
            let handle = runtime.block_on(start).expect("no error");
            drop(runtime);
            (!panics(|| drop(handle.wait()))).then_some(Ok(0))
        }),
        (Some(Err(Failure::Panicked)), move || {
            let [handle] = on_paused(async { [(port.task)(std::future::pending().boxed())] });
            futures::executor::block_on(std::panic::AssertUnwindSafe(handle).catch_unwind()).ok()
        }),
    );
}
