//! Iterators are read on demand, and only `collect` stops at an error.

use crate::support::*;
use futures_migrate_legacy::iterate_streams as old;
use futures_migrate_modern::iterate_streams as new;

pub(crate) type Number = Result<u32, Fault>;
pub(crate) type Iter<T> = Box<dyn Iterator<Item = T> + Send>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) iter_ok: fn(Iter<u32>) -> BoxStream<'static, u32>,
    pub(crate) iter_result: fn(Iter<Number>) -> NewStream,
    pub(crate) collect: fn(NewStream) -> NewFuture<Vec<u32>>,
    pub(crate) step_through: fn(NewStream) -> BoxFuture<'static, Vec<Number>>,
    pub(crate) blocking: fn(NewStream) -> Iter<Number>,
}

pub(crate) const SHIPPED: Port = Port {
    iter_ok: |items| new::iter_ok(items).boxed(),
    iter_result: |results| new::iter_result(results).boxed(),
    collect: |stream| new::collect(stream).boxed(),
    step_through: |stream| new::step_through(stream).boxed(),
    blocking: |stream| Box::new(new::blocking(stream)),
};

fn pulled<T: Value>(items: Vec<T>, probe: Probe) -> Iter<T> {
    Box::new(items.into_iter().inspect(move |item| probe.effect(format_args!("pulled {item:?}"))))
}

pub(crate) fn check(run: &Run, port: Port) {
    let (items, results) = match run.code {
        Generation::Old => (old::ITEMS, old::RESULTS),
        Generation::New => (new::ITEMS, new::RESULTS),
    };
    let steps = || Items(results.map(|it| it.map_or_else(Step::Error, Step::Item)).into()).slow();
    let blocking = run.futures(
        |(stream, most): (OldStream, _)| {
            Ok::<_, ()>(Vec::from_iter(old::blocking(stream).take(most)))
        },
        move |(stream, most)| async move { Ok(Vec::from_iter((port.blocking)(stream).take(most))) },
    );
    let all = blocking.result((ready(items), Plain(9))).into_iter().flatten().flatten();
    run.see("blocking", Vec::from_iter(all));
    blocking.item("blocking", (steps(), Plain(9)));

    let collect = run.futures(old::collect, port.collect);
    collect.item("collected", ready(items).slow());
    let step_through = run.futures(old::step_through, move |it| (port.step_through)(it).map(Ok));
    step_through.item("stepped", steps());

    collect.example("collected up to an error", steps());
    collect.cancelled("collect", ready([1]).and(Step::Never));
    collect.lesson("collect stops reading at the first error", any_stream());
    step_through.lesson("step_through reads on past errors", any_stream());
    blocking.item("blocking waits for one item at a time", (steps().and(Step::Never), Plain(2)));

    let iter_ok = run.streams(
        |(items, probe)| old::iter_ok(pulled(items, probe)),
        move |(items, probe)| (port.iter_ok)(pulled(items, probe)).map(Ok),
    );
    iter_ok.collected("iter_ok", (Plain(vec![1, 5]), Probe::default()));
    iter_ok.lesson("iter_ok pulls on demand", (vec(0..9u32, 0..4).prop_map(Plain), any::<Probe>()));

    let iter_result = run.streams(
        |(results, probe)| old::iter_result(pulled(results, probe)),
        move |(results, probe)| (port.iter_result)(pulled(results, probe)),
    );
    run.see("iter_result", iter_result.results((Plain(results[2..].into()), Probe::default())));
    let results = vec(prop_oneof![Just(Ok(1)), Just(Err("down"))], 0..4).prop_map(Plain);
    iter_result.lesson("iter_result goes on after an error", (results, any::<Probe>()));
}
