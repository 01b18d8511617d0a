//! The first result wins, an error too. A tie goes to the left, and the loser is dropped or kept.

use crate::support::*;
use futures_migrate_legacy::select as old;
use futures_migrate_modern::select as new;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) first: fn(NewFuture, NewFuture) -> NewFuture,
    pub(crate) in_order_of_arrival: fn(NewFuture, NewFuture) -> NewFuture<[u32; 2]>,
}

pub(crate) const SHIPPED: Port = Port {
    first: |a, b| new::first(a, b).boxed(),
    in_order_of_arrival: |a, b| new::in_order_of_arrival(a, b).boxed(),
};

pub(crate) fn check(run: &Run, port: Port) {
    let first = run.futures(|(a, b)| old::first(a, b), move |(a, b)| (port.first)(a, b));
    // One tie would go to `a` by luck half the time.
    let ties = (0..40).map(|_| first.result((ok(1), ok(2))));
    run.see("tie", ties.max().expect("a result"));
    first.example("error wins", (never(), err("down").slow()));
    let in_order = run.futures(
        |(a, b)| old::in_order_of_arrival(a, b),
        move |(a, b)| (port.in_order_of_arrival)(a, b),
    );
    in_order.example("both", (ok(1), ok(2)));
    in_order.example("the second comes first", (ok(1).slow(), ok(2)));

    first.cancelled("first", (never(), never()));
    in_order.cancelled("in_order_of_arrival", (never(), ok(2)));
    first.lesson("the loser is dropped", (any_future(), any_future()));
    in_order.lesson("the loser runs on, and the winner is dropped", (any_future(), any_future()));
}
