//! Stores are asked one after another, up to the first that has the key.

use crate::support::*;
use futures_migrate_legacy::async_trait as old;
use futures_migrate_modern::async_trait as new;
use std::collections::HashMap;
use std::sync::Mutex;

pub(crate) type Stores = Vec<Box<dyn new::DynStore>>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) first_hit: fn(Stores, &'static str) -> BoxFuture<'static, Option<String>>,
}

pub(crate) const SHIPPED: Port =
    Port { first_hit: |stores, key| new::first_hit(stores, key).boxed() };

/// A store that is asked once. It has the key if its future gives an odd number.
struct Scripted<F>(Mutex<Option<F>>, Probe);

impl<F> Scripted<F> {
    fn boxed(answer: F, probe: &Probe) -> Box<Self> {
        Box::new(Self(Mutex::new(Some(answer)), probe.clone()))
    }

    fn ask(&self, key: &str) -> F {
        self.1.effect(format_args!("a store is asked for {key}"));
        self.0.lock().ok().and_then(|mut answer| answer.take()).expect("a store is asked once")
    }
}

fn found(number: u32) -> Option<String> {
    (number % 2 == 1).then(|| number.to_string())
}

impl old::Store for Scripted<OldFuture<u32, ()>> {
    fn get(&self, key: &str) -> old::Lookup {
        Box::new(self.ask(key).map(found))
    }
}

impl new::Store for Scripted<NewFuture<u32, ()>> {
    fn get(&self, key: &str) -> impl Future<Output = Option<String>> + Send {
        self.ask(key).map(|number| number.ok().and_then(found))
    }
}

fn map(value: Option<&str>) -> HashMap<String, String> {
    let entries = [("Key", Some("another")), ("key", value)].into_iter();
    entries.filter_map(|(key, value)| Some((key.into(), value?.into()))).collect()
}

/// A store that never has the key, and tells when it is asked, answers and is dropped.
struct Empty(Probe);

impl Drop for Empty {
    fn drop(&mut self) {
        self.0.effect("dropped");
    }
}

impl Empty {
    fn ask(&self) -> impl FnOnce() -> Option<String> + use<> {
        self.0.effect("asked");
        let probe = self.0.clone();
        move || {
            probe.effect("answers");
            None
        }
    }
}

impl old::Store for Empty {
    fn get(&self, _: &str) -> old::Lookup {
        let answer = self.ask();
        Box::new(futures01::lazy(|| Ok(answer())))
    }
}

impl new::Store for Empty {
    fn get(&self, _: &str) -> impl Future<Output = Option<String>> + Send {
        let answer = self.ask();
        async { answer() }
    }
}

/// What happens to two empty stores. `call` returns what polls the lookup to its end.
fn two_misses<P: FnOnce()>(call: impl FnOnce([Box<Empty>; 2]) -> P + Send + 'static) -> String {
    let trace = futures_migrate_parity::Trace::record(PATIENCE, |probe| {
        let poll = call([(); 2].map(|()| Box::new(Empty(probe.clone()))));
        probe.effect("polled");
        poll();
    });
    trace.lines().join(" ")
}

pub(crate) fn check(run: &Run, port: Port) {
    let in_maps = run.futures(
        |values: Vec<_>| {
            old::first_hit(values.into_iter().map(|it| Box::new(map(it)) as _).collect(), "key")
        },
        move |values: Vec<_>| {
            let stores = values.into_iter().map(|it| Box::new(map(it)) as _).collect();
            (port.first_hit)(stores, "key").map(Ok)
        },
    );
    in_maps.example("hit", Plain(vec![None, Some("second"), Some("third")]));
    in_maps.example("miss", Plain(vec![None]));
    in_maps.example("an empty value is a hit", Plain(vec![Some(""), Some("second")]));

    // Both are put off until the first poll, which leaves out the stated difference.
    let scripted = run.futures(
        |(answers, probe): (Vec<OldFuture<u32, ()>>, Probe)| {
            let stores = answers.into_iter().map(|it| Scripted::boxed(it, &probe) as _).collect();
            futures01::lazy(|| old::first_hit(stores, "key"))
        },
        move |(answers, probe): (Vec<NewFuture<u32, ()>>, Probe)| {
            let stores = answers.into_iter().map(|it| Scripted::boxed(it, &probe) as _).collect();
            async move { Ok((port.first_hit)(stores, "key").await) }
        },
    );
    let slow = |number| Later(vec![Step::Pend, Step::Item(number)]);
    scripted.example("slow stores", (vec![slow(2), slow(3), slow(5)], Probe::default()));
    scripted.cancelled("first_hit", (vec![slow(2), slow(3)], Probe::default()));
    let inputs = (vec(later(pause(), item()), 0..5), any::<Probe>());
    scripted.lesson("a store is asked only after a miss", inputs);

    run.stated(
        "the first store is asked at the first poll, and each is dropped once it has answered",
        ("asked dropped polled answers asked dropped answers".into(), || {
            two_misses(|stores| {
                let lookup = old::first_hit(stores.map(|store| store as _).into(), "key");
                || drop(lookup.wait())
            })
        }),
        ("polled asked answers dropped asked answers dropped".into(), move || {
            two_misses(move |stores| {
                let lookup = (port.first_hit)(stores.map(|store| store as _).into(), "key");
                || drop(futures::executor::block_on(lookup))
            })
        }),
    );
}
