//! Everything runs at once, and the first error ends the rest, however many there are.

use crate::support::*;
use futures::executor::block_on;
use futures_migrate_legacy::join as old;
use futures_migrate_modern::join as new;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) both: fn(NewFuture, NewFuture) -> NewFuture<(u32, u32)>,
    pub(crate) all: fn(Vec<NewFuture>) -> NewFuture<Vec<u32>>,
}

pub(crate) const SHIPPED: Port =
    Port { both: |a, b| new::both(a, b).boxed(), all: |futures| new::all(futures).boxed() };

pub(crate) fn check(run: &Run, port: Port) {
    let both = run.futures(|(a, b)| old::both(a, b), move |(a, b)| (port.both)(a, b));
    both.example("both", (ok(1).slow(), ok(2)));
    both.example("one fails", (never(), err("down").slow()));
    let all = run.futures(old::all, port.all);
    all.example("all", vec![ok(1).slow().slow(), ok(2), ok(3).slow()]);
    all.example("the 40th fails", [vec![never(); 39], vec![err("down")]].concat());

    both.example("of two errors at once", (err("first").slow(), err("second").slow()));
    both.cancelled("both", (ok(1), never()));
    all.cancelled("all", vec![never(), ok(2)]);
    both.lesson("both run at once, until the first error", (any_future(), any_future()));
    let one_error = prop_oneof![5 => item(), 1 => Just(Step::Error("down"))];
    all.lesson("all run at once, and keep their order", vec(later(delay(), one_error), 0..6));
    let countdown = |n| Later(vec![Step::Delay(BEAT * (300 - n)), Step::Item(n)]);
    all.lesson_on("there is no bound on how many run at once", [(0..300).map(countdown).collect()]);

    run.stated(
        "of two errors that are there at once, the earlier wins, not the first in the list",
        (Err("first in the list"), || {
            let [(a, first), (b, second)] = [(); 2].map(|()| futures01::oneshot());
            let fails =
                |it: futures01::Oneshot<Fault>| it.then(|it| Err::<u32, _>(it.unwrap_or("")));
            let fail = futures01::lazy(|| Ok((b.send("earlier"), a.send("first in the list"))));
            old::all(vec![fails(first), fails(second)]).join(fail).wait().map(drop)
        }),
        (Err("earlier"), move || {
            let [(a, first), (b, second)] = [(); 2].map(|()| futures::channel::oneshot::channel());
            let fails = [first, second].map(|it| it.map(|it| Err(it.unwrap_or(""))).boxed());
            let fail = async { Ok((b.send("earlier"), a.send("first in the list"))) };
            block_on(futures::future::try_join((port.all)(fails.into()), fail)).map(drop)
        }),
    );
}
