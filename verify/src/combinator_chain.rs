//! What runs after what, what an error skips, and what happens already at the call.

use crate::support::*;
use futures::future;
use futures_migrate_legacy::combinator_chain as old;
use futures_migrate_modern::combinator_chain as new;

pub(crate) type Next<A> = Box<dyn FnOnce(A) -> NewFuture + Send>;
pub(crate) type Recover = Box<dyn FnOnce(Fault) -> Result<u32, Fault> + Send>;
pub(crate) type Attempt = Box<dyn FnMut() -> NewFuture + Send>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) chain: fn(NewFuture, Next<u32>, Recover) -> NewFuture,
    pub(crate) cached_or: fn(Option<u32>, Attempt) -> NewFuture,
    pub(crate) retry: fn(usize, Attempt) -> NewFuture,
}

pub(crate) const SHIPPED: Port = Port {
    chain: |first, second, recover| new::chain(first, second, recover).boxed(),
    cached_or: |cached, fetch| new::cached_or(cached, fetch).boxed(),
    retry: |retries, attempt| new::retry(retries, attempt).boxed(),
};

fn recover(probe: Option<Probe>) -> Recover {
    Box::new(move |error| {
        probe.inspect(|probe| probe.effect(format_args!("recovers from {error}")));
        if error == "down" { Ok(0) } else { Err("beyond repair") }
    })
}

/// Gives the next of `futures` at each call, and `spare` once they have run out.
fn in_turn<F>(futures: Vec<F>, spare: fn() -> F, probe: Option<Probe>) -> impl FnMut() -> F {
    let mut futures = futures.into_iter();
    move || {
        probe.iter().for_each(|probe| probe.effect("the closure is called"));
        futures.next().unwrap_or_else(spare)
    }
}

fn old_turns(futures: Vec<OldFuture>, probe: Option<Probe>) -> impl FnMut() -> OldFuture {
    in_turn(futures, || Box::new(futures01::future::err("no more")), probe)
}

fn new_turns(futures: Vec<NewFuture>, probe: Option<Probe>) -> Attempt {
    Box::new(in_turn(futures, || future::err("no more").boxed(), probe))
}

pub(crate) fn check(run: &Run, port: Port) {
    let chain = run.futures(
        |(first, second, probe): (OldFuture, OldFuture, Option<Probe>)| {
            let mut second = old_turns(vec![second], probe.clone());
            old::chain(first, move |n| second().map(move |m| n + m), recover(probe))
        },
        move |(first, second, probe): (_, _, Option<Probe>)| {
            let mut second = new_turns(vec![second], probe.clone());
            let second = Box::new(move |n| second().map_ok(move |m| n + m).boxed());
            (port.chain)(first, second, recover(probe))
        },
    );
    chain.example("chained", (ok(20).slow(), ok(1).slow(), None));
    chain.example("recovered", (err("down").slow(), never(), None));

    let cached_or = run.futures(
        |(cached, fetch, probe)| old::cached_or(cached, old_turns(vec![fetch], probe)),
        move |(cached, fetch, probe)| (port.cached_or)(cached, new_turns(vec![fetch], probe)),
    );
    cached_or.example("cached", (Plain(Some(7)), never(), None));
    cached_or.example("fetched", (Plain(None), ok(8).slow(), None));

    let retry = run.futures(
        |(retries, attempts, probe)| old::retry(retries, old_turns(attempts, probe)),
        move |(retries, attempts, probe)| (port.retry)(retries, new_turns(attempts, probe)),
    );
    let flaky = || vec![err("not yet"), err("not yet").slow(), ok(3)];
    retry.example("retried", (Plain(2), flaky(), None));
    retry.example("gave up", (Plain(1), flaky(), None));

    chain.cancelled("chain", (ok(1), never(), None));
    retry.cancelled("retry", (Plain(1), vec![err("down"), never()], None));
    let probe = || any::<Probe>().prop_map(Some);
    chain
        .lesson("an error of either step is recovered from", (any_future(), any_future(), probe()));
    let cached = prop_oneof![Just(Plain(None)), Just(Plain(Some(7)))];
    cached_or.lesson_of_results(
        "fetch is called at the call, unless there is a value",
        (cached, any_future(), probe()),
    );
    let attempts = vec(later(pause(), prop_oneof![outcome(), Just(Step::Error("busy"))]), 0..5);
    retry.lesson_of_results(
        "the first attempt starts at the call, and each other at an error",
        ((0..4usize).prop_map(Plain), attempts, probe()),
    );
    let failures = vec(later(pause(), Just(Step::Error("busy"))), 3);
    retry.lesson("a failed attempt is dropped at once", (Just(Plain(2)), failures, Just(None)));
}
