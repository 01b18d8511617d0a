//! Locks that are held across a wait: the dining philosophers.

use futures01::{Future, Stream, future, stream};
use std::time::Duration;
use tokio01::sync::lock::{Lock, LockGuard};
use tokio01::{clock, timer::Delay};

/// Seats at least two philosophers, who each eat
/// `meals` times. Returns how often each fork was used.
pub fn dine(
    philosophers: usize,
    meals: usize,
    meal_time: Duration,
) -> impl Future<Item = Vec<usize>, Error = ()> {
    let seats = philosophers.max(2);
    let forks: Vec<_> = (0..seats).map(|_| Lock::new(0)).collect();
    let diners: Vec<_> = (0..seats)
        .map(|seat| {
            // The lower fork first, so that no cycle forms.
            let next = (seat + 1) % seats;
            let (low, high) = (
                forks[seat.min(next)].clone(),
                forks[seat.max(next)].clone(),
            );
            stream::iter_ok(0..meals)
                .for_each(move |_| eat(low.clone(), high.clone(), meal_time))
        })
        .collect();
    future::join_all(diners).and_then(|_| {
        future::join_all(
            forks.into_iter().map(|fork| lock(fork).map(|uses| *uses)),
        )
    })
}

fn eat(
    low: Lock<usize>,
    high: Lock<usize>,
    meal_time: Duration,
) -> impl Future<Item = (), Error = ()> {
    // A guard lives on only if each closure passes it on.
    lock(low).and_then(|low| lock(high).map(|high| (low, high))).and_then(
        move |(mut low, mut high)| {
            Delay::new(clock::now() + meal_time).map_err(drop).map(
                move |()| {
                    *low += 1;
                    *high += 1;
                },
            )
        },
    )
}

fn lock(
    mut fork: Lock<usize>,
) -> impl Future<Item = LockGuard<usize>, Error = ()> {
    future::poll_fn(move || Ok(fork.poll_lock()))
}
