//! A wrapper passes on waits and errors, and starts nothing by itself.

use crate::support::*;
use futures_migrate_legacy::pinned_combinator as old;
use futures_migrate_modern::pinned_combinator as new;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) tagged: fn(NewFuture, &'static str) -> NewFuture<(&'static str, u32)>,
    pub(crate) had_to_wait: fn(NewFuture) -> NewFuture<(bool, u32)>,
    pub(crate) boxed: fn(NewFuture) -> NewFuture,
}

pub(crate) const SHIPPED: Port = Port {
    tagged: |future, tag| new::Tagged::new(future, tag).boxed(),
    had_to_wait: |future| new::had_to_wait(future).boxed(),
    boxed: new::boxed,
};

pub(crate) fn check(run: &Run, port: Port) {
    let tagged = run
        .futures(|it: OldFuture| old::Tagged::new(it, "one"), move |it| (port.tagged)(it, "one"));
    tagged.example("tagged", ok(1).slow());
    tagged.example("failed", err("down").slow());
    let had_to_wait = run.futures(old::had_to_wait, port.had_to_wait);
    had_to_wait.example("waited", ok(2));
    had_to_wait.example("waited after a pend", ok(2).slow());
    let boxed = run.futures(old::boxed, port.boxed);
    boxed.example("boxed", ok(3).slow());

    tagged.cancelled("Tagged", never());
    tagged.lesson("Tagged passes on waits and errors", any_future());
    had_to_wait.lesson("had_to_wait sees every wait", any_future());
    boxed.lesson("boxed starts nothing", any_future());
}
