//! Each state follows the last without a gap, and takes only its own fields along.

use crate::combinator_chain::Next;
use crate::support::*;
use futures_migrate_legacy::state_machine as old;
use futures_migrate_modern::state_machine as new;
use futures_migrate_parity::ProbeGuard;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) request: fn(ProbeGuard, NewFuture, Next<u32>) -> NewFuture,
}

pub(crate) const SHIPPED: Port =
    Port { request: |permit, connect, ask| new::request(permit, connect, ask).boxed() };

fn ask<F>(answer: F, probe: Probe) -> impl FnOnce(u32) -> F {
    move |connection| {
        probe.effect(format_args!("ask on connection {connection}"));
        answer
    }
}

pub(crate) fn check(run: &Run, port: Port) {
    let request = run.futures(
        |(connect, answer, probe): (OldFuture, OldFuture, Probe)| {
            old::request(probe.guard("the permit"), connect, ask(answer, probe))
        },
        move |(connect, answer, probe): (_, NewFuture, Probe)| {
            (port.request)(probe.guard("the permit"), connect, Box::new(ask(answer, probe)))
        },
    );
    request.example("answered", (ok(1).slow(), ok(2).slow(), Probe::default()));
    request.example("no connection", (err("down").slow(), never(), Probe::default()));
    request.example("no answer", (ok(1), err("lost"), Probe::default()));
    request.cancelled("a request", (never(), ok(2), Probe::default()));
    let inputs = (any_future(), any_future(), any::<Probe>());
    request.lesson("the permit is held until there is a connection", inputs);
}
