//! tower 0.1's middleware against today's, and against ports that are wrong.

use crate::{assert_fails, blamed_on, ms};
use futures_migrate_parity::input::{
    Dependency, ModernDependency, Promise, ReadyDependency, Refused, Requests,
};
use futures_migrate_parity::service::{self, ModernService};
use futures_migrate_parity::{Check, Divergence, DivergenceKind, Step};
use futures01::Future as _;
use std::convert::identity;
use tower::limit::ConcurrencyLimit;
use tower::timeout::Timeout;

type Backend = Dependency<u8, u8, Refused>;

fn check() -> Check<(Requests<u8>, Backend)> {
    Check::new().cases(64).compare_times()
}

fn against_old_timeout<S>(
    port: fn(ModernDependency<u8, u8, Refused>) -> S,
) -> Result<(), Divergence>
where
    S: ModernService<u8, Response = u8, Error: std::fmt::Display>,
{
    check().services(
        |backend| service::errors_as_text(tower_timeout::Timeout::new(backend, ms(5000))),
        |backend| service::errors_as_text(port(backend)),
    )
}

#[test]
fn a_timeout_is_compared_with_its_readiness() {
    against_old_timeout(|backend| Timeout::new(backend, ms(5000))).unwrap();
    assert!(blamed_on(against_old_timeout(identity)).contains("Delay(5s)"));
    let never_asks = against_old_timeout(|backend| {
        Timeout::new(service::from_fn(move |n| backend.call(n)), ms(5000))
    });
    assert_fails(DivergenceKind::Differs, "not asked if ready", never_asks);
}

#[test]
fn requests_are_in_flight_together() {
    let limited = |port_limit| {
        check().cancel_at_each_wait().cases(16).services(
            |backend| service::errors_as_text(tower_limit::ConcurrencyLimit::new(backend, 2)),
            |backend| service::errors_as_text(ConcurrencyLimit::new(backend, port_limit)),
        )
    };
    limited(2).unwrap();
    assert_eq!(blamed_on(limited(3)).matches("Item(0)").count(), 4);
}

#[test]
fn events_name_the_request_and_the_dependency() {
    let slow = Promise::from([Step::Delay(ms(10)), Step::Item(1)]);
    let refuses = Promise::from([Step::Error(Refused)]);
    let ready = || Promise::from([Step::Item(())]);
    let backend = Backend::new([ready(), ready(), refuses], [slow, Promise::from([Step::Item(2)])]);
    let input = (Requests::from([7, 8, 9, 10].map(Step::Item)), backend.named("store"));
    let result =
        Check::on([input]).services(identity, |_| service::from_fn(|_| std::future::pending()));
    let expected = [
        "store: called with 7",
        "store: called with 8",
        "Ok(request 2: 2)",
        "Err(poll_ready 3: Refused)",
        "Ok(request 1: 1)",
        "end",
    ];
    assert_eq!(result.unwrap_err().traces().unwrap().0.lines(), expected);
}

#[test]
fn a_call_to_the_wrong_dependency_or_a_dropped_answer_is_a_difference() {
    type Store = ReadyDependency<u8, u8, u8>;
    let check = |swaps: bool, waits_for_both: bool| {
        Check::<(Requests<u8>, (Store, Store))>::new().cases(32).services(
            |(first, second)| service::from_fn(move |n| first.call(n).join(second.call(n)).map(|both| both.0)),
            |(first, second)| {
                let (first, second) = if swaps { (second, first) } else { (first, second) };
                service::from_fn(move |n| {
                    let (a, b) = (first.call(n), second.call(n));
                    async move { if waits_for_both { Ok(futures::try_join!(a, b)?.0) } else { a.await } }
                })
            },
        )
    };
    check(false, true).unwrap();
    assert_fails(DivergenceKind::Differs, "#2: called with 0   <-", check(true, true));
    assert_fails(DivergenceKind::Differs, "#2: drop the answer to call 1", check(false, false));
}
