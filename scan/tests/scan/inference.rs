//! Which method calls inference finds, and which method it takes each for.

use crate::fixtures::compare;
use crate::scan_source;
use futures_migrate_scan::{Confidence, Kind};

/// Each mark is a method, as `Owner::name`. Paths are left out.
fn check_methods(fixture: &str) {
    compare(fixture, |it| {
        let start = it.api.rmatch_indices("::").nth(1).map_or(0, |(at, _)| at + 2);
        let name: &str = it.api[start..].to_owned().leak();
        let is_method = it.confidence == Confidence::Likely && it.kind != Kind::Bridge;
        Vec::from_iter(is_method.then_some(name))
    });
}

#[test]
fn from_declarations() {
    check_methods(include_str!("../fixtures/inference/declarations.txt"));
}

#[test]
fn from_where_a_value_goes_and_from_names() {
    check_methods(include_str!("../fixtures/inference/destinations.txt"));
}

#[test]
fn from_the_types_of_the_old_crates() {
    check_methods(include_str!("../fixtures/inference/old_crates.txt"));
}

#[test]
fn beside_the_new_traits() {
    check_methods(include_str!("../fixtures/inference/half_migrated.txt"));
}

/// The number of method calls that are found in `code`.
fn calls_in(code: &str) -> usize {
    let report = scan_source(format!("use futures::{{future, Future}};\n{code}"));
    assert!(report.warnings.is_empty(), "{:?}", report.warnings);
    report.findings.iter().filter(|it| it.confidence == Confidence::Likely).count()
}

#[test]
fn cycles_among_types_end_and_hide_nothing_else() {
    let doubling = String::from_iter((1..60).map(|n| format!("type D{n} = (D{0}, D{0});", n - 1)));
    let code = "
        type A = B; type B = Box<A>; impl A { fn get(&self) -> B {} }
        trait Up: Down<Item = Self> {} trait Down: Up {}
        struct Ring; impl Deref for Ring { type Target = Ring; }
        struct Grow<T>(T);
        impl<T> Deref for Grow<T> where Grow<Grow<T>>: Up<Item = T> { type Target = Grow<(T, T)>; }
        impl<T: Down> Up for T { type Item = <(T, T) as Up>::Item; } impl<T: Up> Down for T {}
        struct Own<T = Own>(T);
        fn f<T: Up<Item = T>>(a: A, t: T, ring: Ring, grow: Grow<u8>, d: D59, own: Own, item: T::Item::Item) {
            a.get().map(f); t.map(f); ring.x.map(f); ring.map(f); grow.map(f); d.0.1.map(f); own.0.0.map(f);
            let mut nest = unknown(); nest = (nest, nest); nest = (nest, nest); nest.0.map(f);
            future::ok(1).map(f);
        }";
    assert_eq!(calls_in(&(doubling + code)), 1);
}

#[test]
fn long_generated_code_is_followed_to_its_end() {
    let steps = "let it = it.map(f);".repeat(1000);
    assert_eq!(calls_in(&format!("fn f(it: impl Future) {{ {steps} }}")), 1000);
    assert_eq!(calls_in(&format!("fn f() -> impl Future {{ let it = g(); {steps} it }}")), 1000);
}
