//! Locks that are held across a wait: the dining philosophers.

use futures::future;
use std::time::Duration;
// std's `Mutex` is right unless a guard crosses an await.
use tokio::sync::Mutex;

/// Seats at least two philosophers, who each eat
/// `meals` times. Returns how often each fork was used.
pub async fn dine(
    philosophers: usize,
    meals: usize,
    meal_time: Duration,
) -> Vec<usize> {
    let seats = philosophers.max(2);
    let forks: Vec<_> = (0..seats).map(|_| Mutex::new(0)).collect();
    let diners = (0..seats).map(|seat| {
        // The lower fork first, so that no cycle forms.
        let next = (seat + 1) % seats;
        let (low, high) = (&forks[seat.min(next)], &forks[seat.max(next)]);
        async move {
            for _ in 0..meals {
                eat(low, high, meal_time).await;
            }
        }
    });
    future::join_all(diners).await;
    forks.into_iter().map(Mutex::into_inner).collect()
}

async fn eat(low: &Mutex<usize>, high: &Mutex<usize>, meal_time: Duration) {
    // A guard lives to the end of its block, wanted or not.
    let mut low = low.lock().await;
    let mut high = high.lock().await;
    tokio::time::sleep(meal_time).await;
    *low += 1;
    *high += 1;
}
